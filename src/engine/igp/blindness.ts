/** Why an instance that is enabled cannot vouch for the SIDs of its levels or its area. */
import type { IgpInterface } from '../../igp/interface.js';
import type { IgpInstance } from './instance.js';

export function blindness(instance: IgpInstance): string[] {
  const { speaker, obstacle, overflow, intent } = instance;
  if (!speaker) return obstacle === undefined ? [] : [obstacle];
  const ignored = intent.sr.enabled ? undefined : 'segment routing is not enabled, so all SIDs are ignored';
  const reasons = [speaker.identity.fault, overflow, ignored].flatMap((reason) => reason ?? []);
  if (!speaker.identity.sure) return reasons;
  const listening = instance.circuits.filter(({ config }) => !config.passive);
  if (listening.length === 0) return [...reasons, 'it has no interface that can have a neighbor'];
  const why = ({ name, diagnosis }: IgpInterface): string =>
    `on ${name}, ${instance.faultOf(name) ?? diagnosis.finding ?? 'no neighbor is heard'}`;
  return [...reasons, ...hiding(listening).map(why)];
}

/** A circuit that shows nothing hides nothing while another leads into the same level or area. */
function hiding(circuits: readonly IgpInterface[]): readonly IgpInterface[] {
  const adjacent = circuits.filter((circuit) => circuit.adjacent);
  if (adjacent.length === 0) return circuits;
  const seen = new Set(adjacent.flatMap(({ scopes, deadEnds }) => scopes.filter((scope) => !deadEnds.includes(scope))));
  return adjacent.filter(({ deadEnds }) => deadEnds.some((scope) => !seen.has(scope)));
}
