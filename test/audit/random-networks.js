/** Random networks with planted faults: one level, two levels or three areas, with a LAN, parallel links and ECMP. */
import { labelRange } from '#dist/sr/index.js';

const SHAPES = [
  { protocol: 'isis', names: ['level-2'] },
  { protocol: 'isis', names: ['level-2', 'level-1'] },
  { protocol: 'ospf', names: ['0.0.0.0', '0.0.0.1', '0.0.0.2'] },
];

/** The same seed gives the same network. `size` routers are in the core, and `faults` is the chance of each fault. */
export function randomSource(seed, size, faults) {
  let state = seed >>> 0;
  const below = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const [pick, happens] = [(items) => items[below(items.length)], (chance) => below(1000) < 1000 * chance];
  below(1);
  const { protocol, names } = pick(SHAPES);
  const nodes = [];
  const grow = (count) =>
    Array.from({ length: count }, () => {
      const [number, first] = [nodes.length + 1, pick([16000, 20000])];
      const odd = [undefined, [labelRange(first, first + below(3 * size))], [labelRange(16, 99), labelRange(50, 999)]];
      const srgb = happens(2 * faults) ? pick(odd) : [labelRange(first, first + 999)];
      const common = { name: `R${number}`, routerId: `192.0.2.${number}`, srgb, algorithms: [0] };
      nodes.push({ id: `R${number}`, common: { ...common, overload: names.length === 1 && happens(faults) } });
      return nodes.at(-1);
    });
  const core = grow(size);
  // As by default, every router is at both levels, and none passes anything on.
  const isFlat = names[1] === 'level-1' && happens(0.4);
  const scopes = names.map((name, at) => {
    const borders = at === 0 ? [] : isFlat ? core : [...new Set([pick(core), pick(core)])];
    const members = at === 0 ? core : [...borders, ...grow(1 + below(size / 2))];
    const routers = new Map(members.map(({ id, common }) => [id, { ...common, links: [], prefixes: [], sids: [] }]));
    const link = (from, to, metric) => {
      const { links, srgb } = routers.get(from);
      const adjacencySids = srgb && happens(faults / 4) ? [{ label: srgb[0].first + below(size) }] : undefined;
      links.push({ to, metric, interface: `${name} ${links.length}`, adjacencySids });
    };
    const join = ({ id: a }, { id: b }) => {
      const metric = 1 + below(3);
      if (a !== b) [link(a, b, metric), link(b, a, happens(0.2) ? 1 + below(3) : metric)];
    };
    members.forEach((member, place) => place > 0 && join(member, members[below(place)]));
    for (let more = below(members.length); more > 0; more--) join(pick(members), pick(members));
    if (happens(0.5)) {
      routers.set(`LAN${at}`, { pseudonode: true, links: [], prefixes: [], sids: [] });
      for (const { id } of new Set([pick(members), pick(members), pick(members)])) {
        link(id, `LAN${at}`, 1 + below(3));
        link(`LAN${at}`, id, 0);
      }
    }
    return { name, routers, members, borders };
  });
  for (const { id } of scopes.flatMap(({ borders }) => borders))
    for (const { routers } of scopes) if (routers.has(id)) routers.get(id).roles = { areaBorder: true };

  const advertise = (scope, { id }, target, sid, flags) => {
    const { prefixes, sids, srgb } = scope.routers.get(id);
    if (prefixes.some(({ prefix }) => prefix === target)) return;
    const hasSid = sid !== undefined && srgb !== undefined;
    const lastHop = hasSid ? flags.lastHop : flags.readvertised ? 'no-php' : 'php';
    prefixes.push({ prefix: target, ...flags, lastHop });
    if (hasSid)
      sids.push({ target, algorithm: 0, sid, count: 1, type: 'prefix-sid', lastHop, readvertised: flags.readvertised });
  };
  const passOn = (from, to, target, index) => {
    const isHeard = [...from.routers.values()].some(({ sids }) => sids.some((sid) => sid.target === target));
    const sid = isHeard && !happens(faults) ? index : undefined;
    const routeType = protocol === 'ospf' ? 'inter-area' : to === scopes[0] ? 'level-2' : 'level-2-to-1';
    for (const border of (to === scopes[0] ? from : to).borders) {
      const lastHop = happens(faults / 2) ? 'php' : 'no-php';
      advertise(to, border, target, sid, { metric: 1 + below(3), routeType, readvertised: true, lastHop });
    }
  };
  for (let number = 1; number <= 3 * size; number++) {
    const [home, target] = [pick(scopes), `10.0.0.${number}/32`];
    const index = happens(faults / 2) ? below(3 * size) : number;
    const routeType = protocol === 'isis' ? home.name : 'intra-area';
    const isMapped = happens(0.1);
    for (let owners = happens(0.15) ? 2 : 1; owners > 0; owners--) {
      const lastHop = pick(['php', 'php', 'php', 'no-php', 'explicit-null']);
      const sid = isMapped ? undefined : owners === 2 && happens(4 * faults) ? 500 + number : index;
      const owner = pick(home.members);
      advertise(home, owner, target, sid, { metric: below(2), routeType, lastHop });
      for (const other of isFlat ? scopes.filter(({ routers }) => routers.has(owner.id)) : [])
        advertise(other, owner, target, sid, { metric: 0, routeType: other.name, lastHop });
    }
    if (isMapped || happens(faults)) {
      const { sids } = pick(scopes).routers.values().next().value;
      sids.push({ target, algorithm: 0, sid: 100 + number, count: 1 + below(2), type: 'binding-tlv' });
    }
    const sid = isMapped ? undefined : index;
    if (isFlat) continue;
    if (home !== scopes[0]) passOn(home, scopes[0], target, sid);
    for (const other of scopes.slice(1)) if (other !== home && happens(0.7)) passOn(scopes[0], other, target, sid);
  }
  return { name: 'core', protocol, via: 'igp', scopes: scopes.map(({ name, routers }) => ({ name, routers })) };
}
