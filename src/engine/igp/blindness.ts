/** Why the interfaces of a process that runs do not show it the whole of its levels or its area. */
import type { IgpInterface, IgpProcess } from '../../igp/index.js';

export function blindSpots(process: IgpProcess, faultOf: (interfaceName: string) => string | undefined): string[] {
  if (!process.identity.sure) return [];
  const listening = [...process.interfaces.values()].filter(({ config }) => !config.passive);
  if (listening.length === 0) return ['it has no interface that can have a neighbor'];
  return hiding(listening).map(
    ({ name, diagnosis }) => `on ${name}, ${faultOf(name) ?? diagnosis.finding ?? 'no neighbor is heard'}`,
  );
}

/** An interface that shows nothing hides nothing while another leads into the same level or area. */
function hiding(interfaces: readonly IgpInterface[]): readonly IgpInterface[] {
  const adjacent = interfaces.filter((iface) => iface.adjacent);
  if (adjacent.length === 0) return interfaces;
  const seen = new Set(adjacent.flatMap(({ scopes, deadEnds }) => scopes.filter((scope) => !deadEnds.includes(scope))));
  return adjacent.filter(({ deadEnds }) => deadEnds.some((scope) => !seen.has(scope)));
}
