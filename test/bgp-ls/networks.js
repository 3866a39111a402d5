/** Random networks of each protocol, with all that a learned router can have, and often with mistakes. */
import fc from 'fast-check';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const few = (arbitrary, maxLength = 2) => fc.array(arbitrary, { maxLength });
const upTo = (max) => fc.integer({ min: 0, max });
const words = fc.array(upTo(2 ** 32 - 1), { minLength: 1, maxLength: 2 });
const measured = fc.record({ value: upTo(0xffffff), anomalous: fc.boolean() });
const block = (...firsts) =>
  fc.array(fc.record({ first: fc.constantFrom(...firsts), size: fc.constantFrom(4, 1000) }), {
    minLength: 1,
    maxLength: 2,
  });

const te = fc.record(
  {
    teMetric: upTo(2 ** 32 - 1),
    affinities: words,
    srlgs: words,
    residualBandwidth: upTo(2 ** 20),
    availableBandwidth: upTo(2 ** 20),
    utilizedBandwidth: upTo(2 ** 20),
    delay: measured,
    delayRange: fc.record({ min: upTo(100), max: upTo(0xffffff), anomalous: fc.boolean() }),
    delayVariation: upTo(0xffffff),
    loss: measured,
  },
  { requiredKeys: [] },
);

const definition = fc.record({
  algorithm: fc.constant(128),
  metricType: upTo(2),
  calculationType: fc.constant(0),
  priority: upTo(2),
  excludeAny: maybe(words),
  includeAny: maybe(words),
  includeAll: maybe(words),
  excludeSrlgs: maybe(words),
  flags: maybe(fc.record({ prefixMetric: fc.boolean(), unknown: fc.subarray([3, 40]) })),
});

const traits = fc.record({
  srgb: maybe(block(16000, 16000, 20000)),
  srlb: maybe(block(15000, 16000)),
  overload: fc.constantFrom(false, false, false, true),
  index: fc.integer({ min: 1, max: 6 }),
  lastHop: fc.constantFrom('php', 'php', 'no-php', 'explicit-null'),
  entropyCapable: fc.boolean(),
  depth: maybe(upTo(255)),
  definition: maybe(definition),
  anycast: maybe(fc.record({ index: fc.integer({ min: 6, max: 8 }), node: fc.boolean() })),
  mapping: maybe(fc.record({ sid: upTo(12), count: fc.integer({ min: 1, max: 5 }), preference: maybe(upTo(255)) })),
  locator: maybe(fc.record({ net: upTo(2), anycast: fc.boolean() })),
  leaks: fc.boolean(),
  external: fc.boolean(),
  ipv6: fc.boolean(),
});

const edge = fc.record({
  a: upTo(4),
  b: upTo(4),
  metric: fc.integer({ min: 1, max: 0xfffe }),
  numbered: fc.boolean(),
  sid: maybe(fc.oneof(fc.record({ label: fc.constantFrom(15000, 16002) }), fc.record({ index: upTo(9) }))),
  backup: fc.boolean(),
  legacy: maybe(te),
  forFlexAlgo: maybe(te),
});

const SCOPES = {
  isis: ['level-2', 'level-1'],
  ospf: ['0.0.0.0', '0.0.0.1'],
  ospfv3: ['0.0.0.0', '0.0.0.1'],
  static: [''],
};
const LAN = { isis: '0000.0000.0001.01', ospf: 'lan:198.18.0.1', ospfv3: 'lan:192.0.2.1/7', static: 'lan1' };

/** The routers have the ids of `protocol`, and are all joined in level 2 or the backbone. */
export const network = (protocol) =>
  fc
    .record({
      routers: fc.array(traits, { minLength: 2, maxLength: 5 }),
      scopes: fc.array(fc.record({ edges: few(edge, 4), hasLan: fc.boolean() }), {
        minLength: 1,
        maxLength: SCOPES[protocol].length,
      }),
    })
    .map((plan) => ({
      name: 'core',
      protocol,
      via: 'igp',
      scopes: plan.scopes.map((_, at) => scopeOf(protocol, plan, at)).sort((a, b) => (a.name < b.name ? -1 : 1)),
    }));

function scopeOf(protocol, plan, at) {
  const [name, { edges, hasLan }] = [SCOPES[protocol][at], plan.scopes[at]];
  const [isOspf, count] = [protocol.startsWith('ospf'), at === 0 ? plan.routers.length : 2];
  const idOf = (n) => (protocol === 'isis' ? `0000.0000.000${n + 1}` : `192.0.2.${n + 1}`);
  const chain = Array.from({ length: count - 1 }, (_, a) => ({ a, b: a + 1, metric: 10 }));
  const all = [...chain, ...edges.filter(({ a, b }) => a !== b && a < count && b < count)];
  const routers = new Map();
  for (const [n, own] of plan.routers.slice(0, count).entries()) {
    const links = all.flatMap(({ a, b, metric, numbered, sid, backup = false, legacy, forFlexAlgo }, k) => {
      if (a !== n && b !== n) return [];
      const far = a === n ? b : a;
      const addresses = numbered && { localAddress: `10.0.${k}.${n}`, remoteAddress: `10.0.${k}.${far}` };
      const applications = forFlexAlgo && new Map([['flex-algo', forFlexAlgo]]);
      const adjacencySids = sid ? [{ ...sid, backup, group: false, weight: k }] : [];
      return { to: idOf(far), metric, ...addresses, adjacencySids, attributes: { legacy, applications } };
    });
    if (hasLan && n < 2) {
      const adjacencySids = [{ label: 15100, lanNeighbor: idOf(1 - n), backup: false, group: false, weight: 0 }];
      links.push({ to: LAN[protocol], metric: 5, localAddress: `198.18.0.${n + 1}`, adjacencySids });
    }
    const isBorder = plan.scopes.length > 1 && n < 2 && (isOspf || at === 1);
    routers.set(idOf(n), {
      ...routerOf(protocol, own, n, name, links, idOf(n)),
      ...(isBorder && { roles: { areaBorder: true } }),
    });
  }
  if (hasLan) {
    const links = [0, 1].map((n) => ({ to: idOf(n), metric: 0, ...(isOspf && n === 0 && { designated: true }) }));
    const prefixes = isOspf ? [{ prefix: '198.18.0.0/24', metric: 0, node: false }] : [];
    routers.set(LAN[protocol], { pseudonode: true, links, prefixes, sids: [] });
  }
  return { name, routers };
}

function routerOf(protocol, own, n, scope, links, id) {
  const { srgb, srlb, index, lastHop, entropyCapable, depth, definition, anycast, mapping, locator } = own;
  const [isOspf, routerId] = [protocol.startsWith('ospf'), `192.0.2.${n + 1}`];
  const [prefixes, sids] = [[], []];
  function add(prefix, sid, more = {}, algorithm = 0) {
    const { routeType = protocol === 'isis' ? scope : undefined, ...rest } = more;
    const flags = { lastHop, node: false, readvertised: false, ...rest };
    if (algorithm === 0) prefixes.push({ prefix, metric: n, routeType, ...flags });
    if (srgb && sid !== undefined)
      sids.push({ target: prefix, algorithm, sid, count: 1, type: 'prefix-sid', ...flags });
  }
  const usual = srgb ? {} : { lastHop: 'php' };
  add(`${routerId}/32`, index, { ...usual, node: true, entropyCapable });
  if (definition) add(`${routerId}/32`, 100 + index, { node: true }, 128);
  if (anycast) add('192.0.2.99/32', anycast.index, { ...usual, node: anycast.node });
  if (own.ipv6 && protocol !== 'ospf') add(`2001:db8::${n + 1}/128`, 200 + n, { ...usual, node: true });
  const foreign = { lastHop: 'no-php', readvertised: true };
  if (own.leaks && protocol !== 'static')
    add('203.0.113.1/32', 9, {
      ...foreign,
      routeType: isOspf ? 'inter-area' : scope === 'level-1' ? 'level-2-to-1' : scope,
    });
  if (own.external && isOspf)
    for (const prefix of ['0.0.0.0/0', '198.51.100.0/24'])
      add(prefix, undefined, { ...foreign, routeType: 'external-2' });
  if (mapping) sids.push({ target: '192.0.2.2/32', algorithm: 0, type: 'binding-tlv', ...mapping });
  const indexes = new Set(links.flatMap((link) => link.adjacencySids.flatMap((sid) => sid.index ?? [])));
  for (const sid of indexes)
    sids.push({ target: `adjacency:${id}/${sid}`, algorithm: 0, sid, count: 1, type: 'prefix-sid' });
  const hasSrv6 = locator && (protocol === 'isis' || protocol === 'ospfv3');
  const net = `fc00:${locator?.net + 1}::`;
  const endSid = { sid: `${net}1`, behavior: 1, structure: { block: 16, node: 16, function: 16, argument: 0 } };
  const ofLocator = {
    prefix: `${net}/32`,
    topology: 0,
    algorithm: 0,
    metric: 1,
    readvertised: false,
    anycast: locator?.anycast,
  };
  const flexAlgoMetrics = definition && new Map([[`${routerId}/32`, [{ algorithm: 128, metric: index }]]]);
  return {
    name: `R${n + 1}`,
    routerId,
    systemId: protocol === 'isis' ? id : undefined,
    overload: own.overload,
    srgb,
    srlb,
    algorithms: srgb && (definition ? [0, 128] : [0]),
    maxSidDepth: depth,
    readableLabelDepth: depth && depth - 1,
    links,
    prefixes: prefixes.map((each) => ({ ...each, flexAlgoMetrics: flexAlgoMetrics?.get(each.prefix) })),
    sids,
    attributes: {
      flexAlgos: definition ? [definition] : [],
      flexAlgoMetrics,
      srv6: hasSrv6 ? { oam: locator.anycast } : undefined,
      locators: hasSrv6 ? [{ ...ofLocator, sids: [endSid] }] : [],
    },
  };
}

/** Without order, and without the members that say nothing. */
export function plain(value) {
  if (value instanceof Map) return plain(Object.fromEntries(value));
  if (typeof value !== 'object') return value === false ? undefined : value;
  const entries = Object.entries(value).map(([name, member]) => [name, plain(member)]);
  const stated = entries.filter(([, member]) => member !== undefined);
  if (stated.length === 0) return undefined;
  if (!Array.isArray(value)) return Object.fromEntries(stated.sort());
  return stated.map(([, item]) => item);
}

const sorted = (items) => items.map((item) => JSON.stringify(plain(item))).sort();

/** What has to be the same on both sides. Derived members, and identifiers that the speaker makes up, are left out. */
export function essenceOf({ protocol, scopes }) {
  const placeOf = (id) => (protocol === 'static' && scopes[0].routers.get(id).pseudonode ? 'lan' : id);
  const linkOf = ({ attributes: { legacy, applications } = {}, ...link }) => ({
    ...link,
    legacy,
    te: applications?.get('flex-algo'),
  });
  const routerOf = ({ links, prefixes, sids, ...rest }) => ({
    ...plain({ ...rest, teRouterId: undefined, depths: undefined, entropyCapable: undefined }),
    links: sorted(links.map(linkOf).map((link) => ({ ...link, to: placeOf(link.to) }))),
    prefixes: sorted(prefixes),
    sids: sorted(sids.map((sid) => ({ ...sid, entropyCapable: undefined }))),
  });

  return Object.fromEntries(
    scopes.map(({ name, routers }) => [
      name,
      Object.fromEntries(Array.from(routers, ([id, router]) => [placeOf(id), routerOf(router)])),
    ]),
  );
}
