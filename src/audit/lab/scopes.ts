/** The areas, levels and border routers of a lab, from what the routers advertise. */
import { ipv4ToNumber } from '../../common/address.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import { avoidsTransit, type LabNetwork, type LabRouter } from './members.js';
import type { Caveats } from './caveats.js';
import type { NodePrefixes } from './prefixes.js';
import type { Wire } from './wires.js';

const [BACKBONE, LEVEL_1] = ['0.0.0.0', 'level-1'];

const areaOf = (id: string): string | number => (id.startsWith('0.0.0.') ? ipv4ToNumber(id) : id);

/** Of a node or a link. Nothing where the lab's default is right. */
export function scopeSettingOf(own: ReadonlySet<string>, { igp, scopes }: LabNetwork): Record<string, unknown> {
  const [first = BACKBONE] = own;
  if (igp === 'static') return {};
  if (igp !== 'isis') return first === BACKBONE ? {} : { area: areaOf(first) };
  if (!scopes.some(({ name, routers }) => name === LEVEL_1 && routers.size > 1)) return {};
  return { level: own.size > 1 ? 'both' : first === LEVEL_1 ? 1 : 2 };
}

/** No LSA says of what type its area is, but the routes in it and this node's configuration do. */
export function areaTypesOf({ igp, members }: LabNetwork): Record<string, string> {
  const types = new Map<string, string>();
  const areas = new Set(members.flatMap(({ scopes }) => [...scopes]));
  for (const { scope, router } of igp.startsWith('ospf') ? members.flatMap(({ reports }) => reports) : []) {
    if (scope === BACKBONE || !areas.has(scope)) continue;
    const isNssa =
      router.roles?.translator === true || router.prefixes.some(({ routeType }) => routeType?.startsWith('nssa'));
    const isStub =
      router.inStubArea === true ||
      router.prefixes.some(({ prefix, routeType }) => routeType === 'inter-area' && prefix.endsWith('/0'));
    if (isNssa || (isStub && !types.has(scope))) types.set(scope, isNssa ? 'nssa' : 'stub');
  }
  return Object.fromEntries(Array.from(types, ([id, type]) => [areaOf(id), type]));
}

/** An address for each group of routers that level 1 joins. The others keep the lab's own. */
function areaAddressesOf(
  members: readonly LabRouter[],
  wires: readonly Wire[],
  caveats: Caveats,
): Map<LabRouter, string> {
  const addresses = new Map<LabRouter, string>();
  const inLevel1 = wires.filter(({ scopes }) => scopes.has(LEVEL_1));
  const neighbors = new Map(members.map((member): [LabRouter, LabRouter[]] => [member, []]));
  for (const { ends } of inLevel1)
    for (const { member } of ends) neighbors.get(member)!.push(...ends.map((end) => end.member));
  let count = 1;
  for (const first of members) {
    if (addresses.has(first) || neighbors.get(first)!.length === 0) continue;
    const [area, address] = [new Set([first]), `49.${String(++count).padStart(4, '0')}`];
    for (const member of area) for (const far of neighbors.get(member)!) area.add(far);
    for (const member of area) addresses.set(member, address);
    caveats.add('The IS-IS area addresses are made up');
  }
  return addresses;
}

/** Gives the keys `level`, `area` and `leak` of a node. */
export function nodeScopes(
  network: LabNetwork,
  wires: readonly Wire[],
  holdings: ReadonlyMap<LabRouter, NodePrefixes>,
  caveats: Caveats,
): (member: LabRouter) => Record<string, unknown> {
  const { igp, members } = network;
  const addresses = igp === 'isis' ? areaAddressesOf(members, wires, caveats) : new Map<LabRouter, string>();
  const owners = new Map<string, LabRouter>();
  for (const [member, { prefixes }] of holdings) for (const prefix of prefixes.keys()) owners.set(prefix, member);
  return (member) => {
    const { name, scopes, reports } = member;
    const { prefixes, passedOn, leaked } = holdings.get(member)!;
    if (scopes.size > 1 && passedOn.size === 0 && !avoidsTransit(member))
      caveats.add('In several areas or levels a lab’s node is a border router, and these pass nothing on', name);
    if (igp === 'isis') {
      const leak = [...leaked].filter((prefix) => owners.has(prefix) && !prefixes.has(prefix));
      const isAll = [...owners].every(
        ([prefix, owner]) => leaked.has(prefix) || addresses.get(owner) === addresses.get(member),
      );
      const leaks = scopes.size > 1 && leak.length > 0;
      return {
        ...scopeSettingOf(scopes, network),
        area: addresses.get(member),
        leak: leaks ? isAll || leak : undefined,
      };
    }
    const homes = new Set([...prefixes.values()].map(({ scope }) => scope));
    if (igp !== 'static' && homes.size > 1) caveats.add('All prefixes of a node are in one area', name);
    const home = [...homes, ...reports.map(({ scope }) => baseOfScope(scope))].find(
      (scope) => scopes.size === 0 || scopes.has(scope),
    );
    return scopes.size === 1 || home === undefined ? {} : scopeSettingOf(new Set([home]), network);
  };
}
