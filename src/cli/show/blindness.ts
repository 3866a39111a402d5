/** The warning below each table that an IGP fills. */
import type { Entry } from './entry.js';

export const BLIND = 'igp/instances/instance/blind';

export function blindness(data: Entry): string[] {
  return data.all('igp/instances/instance').flatMap((instance) => {
    const name = `${instance.text('protocol')} instance ${instance.text('name')}`;
    return instance.texts('blind').map((reason) => `${name} is blind: ${reason}`);
  });
}
