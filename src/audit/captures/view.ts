/** The view of a network that captures of its IGPs give. */
import { livingIn, readCapture, type CapturedInstance, type CaptureFile } from '../../capture/index.js';
import { DEFAULT_LIMITS, type Limits } from '../../common/limits.js';
import { inSlices } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { IPV6_TOPOLOGY, scopeIn } from '../../sr/topology/topologies.js';
import { sidsOf } from '../sids.js';
import type { NetworkView, ViewScope, ViewSource } from '../view.js';
import { gapsIn, leftOutOf } from './gaps.js';

export type { CaptureFile };

interface CapturedSource extends Pick<NetworkView, 'blind' | 'unseen'> {
  readonly source: ViewSource;
}

const partial = (reason: string): string => `the capture is partial: ${reason}`;

/** The files are one capture, in any order. One that is no capture, or all without an IGP, are an InputError. */
export async function viewOfCaptures(
  files: readonly CaptureFile[],
  limits: Limits = DEFAULT_LIMITS,
): Promise<NetworkView> {
  const { instances, faults, remarks } = await readCapture(files, limits);
  const all = instances.map((instance) => sourceOf(instance, faults.length > 0));
  const sources = all.map(({ source }) => source);
  return {
    sources,
    sids: await inSlices(sidsOf(sources)),
    blind: [...faults.map(partial), ...all.flatMap(({ blind }) => blind)],
    unseen: all.flatMap(({ unseen }) => unseen),
    warnings: [...faults, ...remarks],
  };
}

/** What could not be read of a capture may have been of any scope. */
function sourceOf(instance: CapturedInstance, isFaulty: boolean): CapturedSource {
  const { name, protocol } = instance;
  const [scopes, blind, unseen]: [ViewScope[], string[], string[]] = [[], [], []];
  const isKnown = (id: string): boolean => instance.scopes.some(({ routers, gone }) => routers.has(id) || gone.has(id));
  const told = new Set<string>();
  for (const scope of instance.scopes) {
    const standing = livingIn(scope);
    const place = `in ${name} ${protocol === 'isis' ? '' : 'area '}${scope.name}`;
    const { lacks, hidden } = gapsIn(scope, standing, (id) => isKnown(id) || told.has(id));
    for (const id of scope.hellos.keys()) told.add(id);
    blind.push(...lacks.map((reason) => partial(`${place}, ${reason}`)));
    blind.push(...hidden.map((reason) => `${place}, ${reason}`));
    unseen.push(...leftOutOf(scope, standing).map((reason) => `${place}, ${reason}`));
    const livingOf = (routers: ReadonlyMap<string, LearnedRouter>): typeof routers =>
      standing.living.size === scope.routers.size
        ? routers
        : new Map([...routers].filter(([id]) => standing.living.has(id)));
    const [routers, ipv6] = [livingOf(scope.routers), livingOf(scope.ipv6Routers)];
    const isPartial = isFaulty || lacks.length > 0;
    if (routers.size > 0 || lacks.length > 0) scopes.push({ name: scope.name, routers, partial: isPartial });
    if ([...ipv6.values()].some(({ pseudonode }) => !pseudonode))
      scopes.push({ name: scopeIn(scope.name, IPV6_TOPOLOGY), routers: ipv6, partial: isPartial });
  }
  const sharedIds = instance.scopes.flatMap((scope) => scope.sharedIds);
  return { source: { name, protocol, via: 'capture', scopes, sharedIds }, blind, unseen };
}
