import type { RouterAttributes } from '../../sr/topology/attributes.js';
import { listOf, type Omissions } from '../ignored.js';
import type { LearnedRouter, TeOnlyLink } from '../learned-routers.js';

/** The members that most routers lack. They are left out and not undefined, so that they take no room there. */
export function extrasOf(
  attributes: RouterAttributes,
  teLinks: readonly TeOnlyLink[],
  omissions: Omissions,
): Pick<LearnedRouter, 'attributes' | 'teLinks' | 'ignored'> {
  const isStated = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : value !== undefined);
  return {
    ...(Object.values(attributes).some(isStated) && { attributes }),
    ...(teLinks.length > 0 && { teLinks }),
    ...(omissions.ignored && { ignored: listOf(omissions) }),
  };
}
