/** Which discriminator an S-BFD monitor probes, and whose answers count. */
import { firstOf } from '../../common/lists.js';
import type { SbfdMethod } from '../../dataplane/oam/messages.js';
import type { ReflectingRouter, ReflectorDirectory } from '../../sr/paths/types.js';

const MOST_NAMED = 3;

interface SbfdTarget {
  readonly method: SbfdMethod;
  readonly problem?: string;
}

interface TargetRequest {
  /** Undefined if it is to be learned. */
  readonly configured: number | undefined;
  /** An address of the router that is to answer. */
  readonly endpoint: string | undefined;
  /** One of the router where the segments end. */
  readonly pathEnd: string | undefined;
  /** Those of this node's own reflector. */
  readonly own: readonly number[];
}

const namesOf = (routers: readonly Pick<ReflectingRouter, 'name'>[]): string =>
  firstOf(
    routers.map(({ name }) => name),
    MOST_NAMED,
  );

const isAmong = (routers: readonly ReflectingRouter[], { id }: ReflectingRouter): boolean =>
  routers.some((each) => each.id === id);

export function sbfdTargetOf(reflectors: ReflectorDirectory, request: TargetRequest): SbfdTarget {
  const { configured, endpoint, pathEnd, own } = request;
  const owners = endpoint === undefined ? [] : reflectors.at(endpoint);
  const rivalsFor = (discriminator: number): Pick<ReflectingRouter, 'name'>[] => [
    ...reflectors.withDiscriminator(discriminator).filter((each) => !isAmong(owners, each)),
    ...(own.includes(discriminator) ? [{ name: 'this node' }] : []),
  ];
  // Any router of an anycast address may get the probe.
  const offered = (owners[0]?.discriminators ?? []).filter((each) =>
    owners.every(({ discriminators }) => discriminators.includes(each)),
  );
  const discriminator = configured ?? offered.find((each) => rivalsFor(each).length === 0) ?? offered[0];
  if (discriminator === undefined)
    return {
      method: { kind: 'sbfd', discriminator },
      problem: `${whyNone(owners, endpoint)}; set remote-discriminator`,
    };

  const [method, rivals] = [{ kind: 'sbfd', discriminator } as const, rivalsFor(discriminator)];
  if (owners.length === 0) {
    const problem = `${namesOf(rivals)} have the discriminator ${discriminator}, so an answer may be from any of them`;
    return { method, problem: rivals.length > 1 ? problem : undefined };
  }
  const ends = pathEnd === undefined || pathEnd === endpoint ? [] : reflectors.at(pathEnd);
  const astray =
    ends.length > 0 && !ends.some((each) => isAmong(owners, each))
      ? `the path ends at ${namesOf(ends)}, and not at its endpoint ${namesOf(owners)}`
      : undefined;
  if (rivals.length === 0) {
    const isOther = offered.length > 0 && !offered.includes(discriminator);
    const other = `${namesOf(owners)} advertises the discriminator ${offered[0]}, and not ${discriminator}`;
    return { method, problem: astray ?? (isOther ? other : undefined) };
  }
  // The discriminator no longer tells who has answered, so the source address must.
  const answerers = [...new Set([endpoint!, ...owners.flatMap((owner) => owner.addresses())])];
  const shared = `the discriminator ${discriminator} is also that of ${namesOf(rivals)}`;
  return {
    method: { ...method, answerers },
    problem: astray ?? `${shared}, so only answers from an address of ${namesOf(owners)} count`,
  };
}

function whyNone(owners: readonly ReflectingRouter[], endpoint: string | undefined): string {
  if (endpoint === undefined) return 'the router where the path ends is not known, nor is its S-BFD discriminator';
  if (owners.length > 1) return `${namesOf(owners)} have ${endpoint}, and no S-BFD discriminator in common`;
  return `no S-BFD discriminator is known for ${owners[0]?.name ?? endpoint}`;
}
