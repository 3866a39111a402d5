/** Several areas. The expected LSAs are laid out from RFC 2328 A.4, RFC 7684 §2.1 and RFC 8665 §4 and §5. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Lsa, OSPF_V2 } from '#dist/igp/index.js';
import { SummaryIds } from '#dist/igp/ospf/v2/summary-ids.js';
import { CURRENT } from '#dist/sr/rib/index.js';
import { check } from '../support/property.js';
import { Rig } from './rig.js';
import { addressOf, bytes, hex, ip, ospf, ospfTlv } from './wire.js';

const areaId = (number) => `0.0.0.${number}`;
const host = (number) => `${addressOf(number)}/32`;
const BORDER = { borderRouter: {} };
const MAPPING = { prefix: '192.0.2.1/32', count: 4, algorithm: 0, index: 100 };
const compact = (text) => bytes(text).toString('hex');

/** `links` are `[a, b, area, cost]`. `borders` are border routers, and `areas` has the settings of each area. */
function network(links, { borders = [], areas = {}, prepare } = {}) {
  const rig = new Rig('ospf');
  const routers = [undefined, ...rig.line(Math.max(...links.flatMap(([a, b]) => [a, b])))];
  for (const router of rig.routers) {
    const own = links.filter(([a, b]) => a === router.number || b === router.number);
    const [circuit] = router.config.interfaces;
    router.ends.clear();
    const interfaces = own.map(([a, b, area, cost = 10]) => {
      const far = a === router.number ? b : a;
      router.ends.set(`to-${far}`, routers[far]);
      return { ...circuit, name: `to-${far}`, areaId: areaId(area), cost };
    });
    const numbers = [...new Set(own.map(([, , area]) => area))];
    const configs = numbers.map((number) => ({ id: areaId(number), type: 'normal', ...areas[number] }));
    router.configure({ interfaces, areas: configs, ...(borders.includes(router.number) && BORDER) });
  }
  prepare?.(routers);
  rig.start(8);
  return Object.assign(routers, { rig });
}

function addNetworks(router, area, addresses, more) {
  const [circuit] = router.config.interfaces;
  const passive = { ...circuit, name: `net-${addresses[0]}`, passive: true, areaId: areaId(area), addresses, cost: 1 };
  router.configure({ interfaces: [...router.config.interfaces, { ...passive, ...more }] });
}

function setArea(router, number, changes) {
  const areas = router.config.areas.map((area) => (area.id === areaId(number) ? { ...area, ...changes } : area));
  router.configure({ areas });
}

const lsasAt = (router, type, from) =>
  router.entries.filter(({ header, flushed }) => !flushed && header.type === type && header.router === addressOf(from));
const bodyOf = (lsa) => lsa.bytes.subarray(20).toString('hex');
const bitsAt = (router, from) => lsasAt(router, 1, from)[0].bytes[20];
const metricsAt = (router, type, from) =>
  lsasAt(router, type, from).map(({ header, bytes }) => [header.id, bytes.readUInt32BE(20), bytes.readUInt32BE(24)]);

/** `{ 'id/length': metric }` of the summary-LSAs that a router has from a border router. */
const summariesAt = (router, from) =>
  Object.fromEntries(metricsAt(router, 3, from).map(([id, mask, metric]) => [`${id}/${Math.clz32(~mask)}`, metric]));
const boundariesAt = (router, from) => metricsAt(router, 4, from).map(([id, , metric]) => [id, metric]);

/** The extended prefix LSAs of a router that name an address. */
const extendedAt = (router, from, address, type = 10) =>
  lsasAt(router, type, from)
    .filter(({ header }) => header.id.startsWith('7.'))
    .map(bodyOf)
    .filter((body) => body.includes(ip(address)));
const extended = (routeType, flags, address, sidFlags, index) =>
  compact(`0001 0014 ${routeType} 20 00 ${flags} ${ip(address)} 0002 0008 ${sidFlags} 00 00 00 ${hex(index, 4)}`);

/** The labels that a router sends with a packet for a prefix, on each next hop. */
const waysAt = (router, prefix) =>
  router.ask(({ service }) => {
    const { nextHops = [] } = service.resolve([{ type: 'prefix', prefix }]);
    return nextHops.map((hop) => `${hop.interface}:${hop.labels}`);
  });

/** Has a router flood an LSA that the agent does not make itself. */
function inject(router, area, lsa) {
  const { igp, rig } = router;
  const scope = area === undefined ? igp.asScope : igp.areas.get(areaId(area)).scope;
  scope.install(new Lsa(OSPF_V2.lsas, lsa, rig.clock.now()));
  rig.run(3);
}

describe('an OSPF listener in several areas', () => {
  const LINKS = [
    [1, 2, 0],
    [2, 3, 1],
  ];

  it('sets no bit, passes nothing on, and finds a conflict between the areas', () => {
    const r = network(LINKS, { prepare: (r) => (r[3].sr.index = 1) });
    assert.deepEqual([bitsAt(r[1], 2), summariesAt(r[1], 2), summariesAt(r[3], 2)], [0, {}, {}]);
    assert.deepEqual([r[2].igp.border, r[2].plane], [undefined, undefined]);
    assert.deepEqual(r[2].learned, [`${host(1)}=1`, `${host(3)}=1`]);
    assert.equal([...r[2].sids.rows()].filter(({ used }) => !used).length, 1);
  });

  it('has a host prefix only in the area of its interface, and its SIDs only where it is told to', () => {
    const r = network(LINKS, { prepare: (r) => addNetworks(r[2], 0, [host(2)], { loopback: true }) });
    assert.deepEqual([r[1].learned, r[3].learned], [[`${host(2)}=2`], []]);
    r[2].configure({ interfaces: r[2].config.interfaces.slice(0, 2) });
    setArea(r[2], 0, { segmentRouting: false });
    r.rig.run(3);
    assert.deepEqual([r[1].learned, r[3].learned], [[], [`${host(2)}=2`]]);
    assert.equal(r[1].topology.get(addressOf(2)).srgb, undefined);
  });

  it('keeps the other areas running while one goes, comes and changes', () => {
    const r = network(LINKS, { prepare: (r) => (r[2].sr.mappings = [{ ...MAPPING, count: 1 }]) });
    const [neighbor, full] = [r[2].adjacencyTo(r[1]), r[2].config];
    r[2].configure({ areas: full.areas.slice(0, 1), interfaces: full.interfaces.slice(0, 1) });
    r.rig.run(1);
    assert.deepEqual([r[2].learned, r[3].learned, lsasAt(r[3], 1, 2)], [[`${host(1)}=1`], [], []]);
    r[2].configure(full);
    r.rig.run(10);
    assert.deepEqual(r[3].learned, [`${host(2)}=2`, '192.0.2.1/32=100']);
    for (const router of [r[2], r[3]]) setArea(router, 1, { type: 'stub' });
    r.rig.run(10);
    assert.deepEqual([r[2].learned.length, r[3].learned.length], [2, 2]);
    r[2].configure({ interfaces: full.interfaces.map((each) => ({ ...each, areaId: areaId(0) })) });
    r.rig.run(3);
    assert.deepEqual([r[2].learned, r[2].interfaceTo(r[3]).area.id], [[`${host(1)}=1`], areaId(0)]);
    assert.ok(r[2].adjacencyTo(r[1]) === neighbor && neighbor.up);
  });

  it('takes an AS boundary router that one area has, and another only hears of, for one router', () => {
    const r = network([...LINKS, [1, 4, 0], [4, 3, 1]], { borders: [4] });
    r[3].giveRoles({ asBoundary: true });
    assert.ok(r[2].routers.reaches(areaId(0), `asbr:${addressOf(3)}`));
    const found = r[2].ask(({ directory }) => directory.network.graph.vertices.map(({ id }) => id).sort());
    assert.deepEqual(found, [1, 3, 4].map(addressOf).concat('local'));
    assert.deepEqual(
      r[2].ask(({ service }) => service.resolve([{ type: 'node', node: 'r3' }]).nextHops.map((hop) => hop.interface)),
      ['to-3'],
    );
  });
});

describe('an OSPF area border router', () => {
  /** 1 and 2 are in the backbone, 4 and 5 in area 1, and 6 in area 2. */
  const STAR = [
    [1, 2, 0],
    [2, 3, 0],
    [3, 4, 1],
    [4, 5, 1],
    [3, 6, 2],
  ];
  const star = (options) => network(STAR, { borders: [3], ...options });
  /** 2 and 3 both join 1 in the backbone to 4 in area 1. */
  const SQUARE = [
    [1, 2, 0],
    [1, 3, 0],
    [2, 4, 1],
    [3, 4, 1],
  ];

  it('summarises each area into the others, and takes back what is gone', () => {
    const r = star();
    assert.deepEqual([bitsAt(r[1], 3), bitsAt(r[5], 3)], [1, 1]);
    assert.deepEqual(summariesAt(r[1], 3), { [host(4)]: 10, [host(5)]: 20, [host(6)]: 10 });
    assert.deepEqual(summariesAt(r[5], 3), { [host(1)]: 20, [host(2)]: 10, [host(6)]: 10 });
    const before = r[3].igp.counts.originated;
    r[4].configureInterfaces({ cost: 15 });
    r.rig.run(3);
    assert.deepEqual([summariesAt(r[1], 3)[host(5)], r[3].igp.counts.originated - before], [25, 2]);
    r[4].configure({ interfaces: r[4].config.interfaces.slice(0, 1) });
    r.rig.run(3);
    assert.deepEqual(summariesAt(r[1], 3), { [host(4)]: 10, [host(6)]: 10 });
    assert.deepEqual(extendedAt(r[1], 3, addressOf(5)), []);
    assert.ok(r[3].igp.settled);
  });

  it('passes a SID on with NP, the N flag and ELC, and its own with the A flag', () => {
    const r = star({
      prepare(r) {
        r[5].sr.capabilities = { entropyCapable: true };
        r[4].sr.sidsOf = () => [{ algorithm: 0, index: 4, lastHop: 'explicit-null' }];
        addNetworks(r[3], 1, [host(3)], { loopback: true, cost: 0 });
      },
    });
    assert.deepEqual(extendedAt(r[1], 3, addressOf(5)), [extended('03', '60', addressOf(5), '40', 5)]);
    assert.deepEqual(extendedAt(r[1], 3, addressOf(4)), [extended('03', '00', addressOf(4), '40', 4)]);
    assert.deepEqual(extendedAt(r[1], 3, addressOf(3)), [extended('03', 'c0', addressOf(3), '00', 3)]);
    assert.deepEqual(
      [2, 3, 4].map((number) => waysAt(r[number], host(5))),
      [['to-3:16005'], ['to-4:16005,entropy'], ['to-5:']],
    );
    assert.deepEqual(waysAt(r[2], host(3)), ['to-3:']);
    r[5].advertise({ index: 55 });
    r.rig.run(3);
    assert.deepEqual(waysAt(r[1], host(5)), ['to-2:16055']);
  });

  it('knows that the routers of one area reach another through it', () => {
    const r = star({ areas: { 1: { ranges: [{ prefix: host(4), advertise: false }] } } });
    const via = (number) =>
      r[3].plane.service.resolve([
        { type: 'node', node: 'r1' },
        { type: 'prefix', prefix: host(number) },
      ]);
    assert.deepEqual([via(5).nextHops[0].labels, via(4).reason], [[16001, 16005], 'unreachable']);
  });

  it('makes no conflict of a SID that two of them pass on, and hides none', () => {
    const r = network(SQUARE, { borders: [2, 3] });
    for (const router of r.rig.routers) assert.ok([...router.sids.rows()].every(({ used }) => used));
    assert.deepEqual(waysAt(r[1], host(4)), ['to-2:16004', 'to-3:16004']);
    r[4].advertise({ index: 1 });
    r.rig.run(3);
    assert.deepEqual(extendedAt(r[1], 2, addressOf(4)), [extended('03', '40', addressOf(4), '40', 1)]);
    r[4].advertise({ sidsOf: () => [], hostPrefixes: [host(4)] });
    r.rig.run(5);
    for (const router of r.rig.routers) assert.ok(!router.learned.some((each) => each.startsWith(host(4))));
  });

  it("takes the SID of the best path's originator, or else another router's", () => {
    const ANYCAST = '198.51.100.1';
    const give = (router, index) =>
      router.advertise({ hostPrefixes: [`${ANYCAST}/32`], sidsOf: () => (index ? [{ algorithm: 0, index }] : []) });
    const r = star({ prepare: (r) => [give(r[4], 90), give(r[5], 80)] });
    assert.deepEqual(extendedAt(r[1], 3, ANYCAST), [extended('03', '00', ANYCAST, '40', 90)]);
    give(r[4], undefined);
    r.rig.run(3);
    assert.deepEqual(extendedAt(r[1], 3, ANYCAST), [extended('03', '00', ANYCAST, '40', 80)]);
  });

  it("uses and passes on only the backbone's summaries, while it has a neighbour there", () => {
    const r = network(
      [
        [1, 2, 0, 100],
        [1, 3, 0],
        [2, 4, 1],
        [3, 4, 1],
        [3, 5, 2],
        [2, 6, 3],
      ],
      { borders: [2, 3] },
    );
    assert.deepEqual([waysAt(r[2], host(5)), summariesAt(r[6], 2)[host(5)]], [['to-1:16005'], 120]);
    assert.equal(summariesAt(r[1], 2)[host(5)], undefined);
    assert.deepEqual(extendedAt(r[6], 2, addressOf(5)), [extended('03', '40', addressOf(5), '40', 5)]);
    r[1].configure({ interfaces: r[1].config.interfaces.slice(1) });
    r.rig.run(45);
    assert.deepEqual([waysAt(r[2], host(5)), summariesAt(r[6], 2)[host(5)]], [['to-4:16005'], undefined]);
    assert.equal(summariesAt(r[6], 2)[host(4)], 10);
  });

  it('condenses, prices and hides the networks of a range', () => {
    const RANGE = { prefix: '172.16.0.0/16', advertise: true };
    const r = star({
      areas: { 1: { ranges: [RANGE, { prefix: '172.16.9.0/24', advertise: false }] } },
      prepare(r) {
        addNetworks(r[4], 1, ['172.16.1.1/24', '172.17.0.1/24']);
        addNetworks(r[5], 1, ['172.16.2.1/24']);
        addNetworks(r[5], 1, ['172.16.9.1/25'], { cost: 500 });
      },
    });
    const seen = () => {
      r.rig.run(3);
      return Object.fromEntries(Object.entries(summariesAt(r[1], 3)).filter(([prefix]) => prefix.startsWith('172.16')));
    };
    assert.deepEqual([seen(), summariesAt(r[1], 3)['172.17.0.0/24']], [{ '172.16.0.0/16': 21 }, 11]);
    assert.equal(summariesAt(r[5], 3)['172.16.0.0/16'], undefined);
    r[5].configure({ interfaces: r[5].config.interfaces.slice(0, 1) });
    assert.deepEqual(seen(), { '172.16.0.0/16': 11 });
    setArea(r[3], 1, { ranges: [{ ...RANGE, cost: 7 }] });
    assert.deepEqual(seen(), { '172.16.0.0/16': 7 });
    setArea(r[3], 1, { ranges: [] });
    assert.deepEqual(seen(), { '172.16.1.0/24': 11 });
    setArea(r[3], 1, { ranges: [RANGE] });
    r[4].configure({ interfaces: r[4].config.interfaces.slice(0, 2) });
    assert.deepEqual(seen(), {});
  });

  it("does not bring another's summary of its own range back, nor condense the backbone for a virtual link", () => {
    const range = (prefix) => ({ ranges: [{ prefix, advertise: true }] });
    const r = network(SQUARE, {
      borders: [2, 3],
      areas: { 0: range('172.20.0.0/16'), 1: range('172.16.0.0/16') },
      prepare: (r) => [addNetworks(r[4], 1, ['172.16.1.1/24']), addNetworks(r[1], 0, ['172.20.1.1/24'])],
    });
    const networks = () => Object.keys(summariesAt(r[4], 2)).filter((prefix) => prefix.startsWith('172'));
    assert.deepEqual(networks(), ['172.20.0.0/16']);
    const lsa = lsasAt(r[4], 1, 4)[0];
    const options = { sequence: (lsa.header.sequence >>> 0) + 1 };
    inject(r[4], 1, ospf.lsa(1, addressOf(4), addressOf(4), ['05', bodyOf(lsa).slice(2)], options));
    assert.deepEqual(networks(), ['172.20.1.0/24']);
  });

  it('gives networks of one address different link state ids', () => {
    const r = star({ prepare: (r) => addNetworks(r[4], 1, ['172.16.0.1/16', '172.16.0.1/24', '172.16.0.0/32']) });
    const prefixes = r[1].topology.get(addressOf(3)).prefixes.map(({ prefix }) => prefix);
    assert.deepEqual(
      prefixes.filter((prefix) => prefix.startsWith('172')).sort(),
      [16, 24, 32].map((length) => `172.16.0.0/${length}`),
    );
  });

  it('leaves a prefix without a link state id only if longer ones cover it, whatever comes and goes', () => {
    const prefixes = fc.tuple(fc.nat(7), fc.integer({ min: 29, max: 32 }));
    const property = fc.property(fc.array(fc.tuple(prefixes, fc.boolean()), { maxLength: 60 }), (steps) => {
      const [ids, lsas, wanted] = [new SummaryIds(), new Map(), new Map()];
      for (const [[host, length], advertised] of steps) {
        const size = 2 ** (32 - length);
        const first = host - (host % size);
        const prefix = `0.0.0.${first}/${length}`;
        wanted[advertised ? 'set' : 'delete'](prefix, { first, size });
        for (const [id, body] of ids.put(prefix, advertised ? prefix : undefined))
          lsas[body ? 'set' : 'delete'](id, body);
      }
      assert.equal(new Set(lsas.values()).size, lsas.size);
      for (const [id, prefix] of lsas) assert.equal(id - (id % wanted.get(prefix).size), wanted.get(prefix).first);
      for (const [prefix, { first, size }] of wanted) {
        if ([...lsas.values()].includes(prefix)) continue;
        for (let id = first; id < first + size; id++) assert.ok(wanted.get(lsas.get(id))?.size < size);
      }
    });
    return check(property);
  });

  it('leads to an AS boundary router from normal areas, and gives a stub area a default route', () => {
    const r = star({ areas: { 2: { type: 'stub', defaultCost: 9 } } });
    r[5].giveRoles({ asBoundary: true });
    inject(r[5], undefined, ospf.lsa(5, '203.0.113.0', addressOf(5), ['ffffff00 80000014', '00'.repeat(8)]));
    assert.deepEqual(
      [1, 4, 6].map((number) => [boundariesAt(r[number], 3), lsasAt(r[number], 5, 5).length]),
      [
        [[[addressOf(5), 20]], 1],
        [[], 1],
        [[], 0],
      ],
    );
    assert.equal(summariesAt(r[1], 3)['203.0.113.0/24'], undefined);
    assert.deepEqual([summariesAt(r[6], 3)['0.0.0.0/0'], summariesAt(r[6], 3)[host(1)]], [9, 20]);
    setArea(r[3], 2, { summaries: false });
    r[5].giveRoles(undefined);
    assert.deepEqual([summariesAt(r[6], 3), boundariesAt(r[1], 3)], [{ '0.0.0.0/0': 9 }, []]);
    assert.deepEqual(r[6].learned, [`${host(3)}=3`]);
  });

  it("passes the backbone's summary of an AS boundary router on", () => {
    const r = network(
      [
        [1, 2, 1],
        [2, 3, 0],
        [3, 4, 2],
      ],
      { borders: [2, 3] },
    );
    r[1].giveRoles({ asBoundary: true });
    assert.deepEqual([boundariesAt(r[4], 3), boundariesAt(r[2], 3)], [[[addressOf(1), 20]], []]);
  });

  it('reaches by a summary an AS boundary router that has left its router-LSA behind in the backbone', () => {
    const r = network(
      [
        [1, 2, 1],
        [1, 3, 0],
        [2, 3, 0],
        [3, 4, 2],
      ],
      { borders: [2, 3] },
    );
    r[1].giveRoles({ asBoundary: true });
    inject(r[1], undefined, ospf.lsa(5, '203.0.113.0', addressOf(1), ['ffffff00 00000014', '00'.repeat(8)]));
    const seen = () => {
      r.rig.run(5);
      const [route] = r[3].ask(({ directory }) =>
        directory.ribFor(4).best(directory.originsOf('203.0.113.0/24'), CURRENT),
      );
      return [boundariesAt(r[4], 3), route?.cost, r[3].routers.reaches(areaId(0), `asbr:${addressOf(1)}`)];
    };
    const direct = [[[addressOf(1), 10]], 30, false];
    const { interfaces } = r[3].config;
    assert.deepEqual(seen(), direct);
    r[3].configure({ interfaces: interfaces.slice(1) });
    assert.deepEqual(seen(), [[[addressOf(1), 20]], 40, true]);
    r[3].configure({ interfaces });
    r.rig.until(() => assert.deepEqual(seen(), direct), 5);
  });

  describe('of an NSSA', () => {
    const EXTERNAL = '203.0.113.9';
    const route = (forwarding = addressOf(4)) => compact(`ffffffff 80000014 ${ip(forwarding)} 0000002a`);
    const announce = (router, options = {}, body = route()) =>
      inject(router, 1, ospf.lsa(7, EXTERNAL, addressOf(4), [body], { options: '08', ...options }));
    const nssa = () => network(SQUARE, { borders: [2, 3], areas: { 1: { type: 'nssa', defaultCost: 5 } } });
    const translated = (r) => [2, 3].map((number) => lsasAt(r[1], 5, number).map(bodyOf));
    const states = (router) => router.events.filter(({ type }) => type === 'translator').map(({ state }) => state);

    it('gives a type 7 default route without the P bit, or a summary in place of all others', () => {
      const r = nssa();
      const [lsa] = lsasAt(r[4], 7, 2);
      assert.deepEqual(
        [lsa.header.id, lsa.header.options & 0x08, bodyOf(lsa)],
        ['0.0.0.0', 0, compact('00000000 80000005 00000000 00000000')],
      );
      assert.deepEqual([bitsAt(r[1], 2), bitsAt(r[4], 2), summariesAt(r[4], 2)['0.0.0.0/0']], [3, 3, undefined]);
      setArea(r[2], 1, { summaries: false });
      r.rig.run(3);
      assert.deepEqual([lsasAt(r[4], 7, 2), summariesAt(r[4], 2)], [[], { '0.0.0.0/0': 5 }]);
    });

    it('translates if it has the highest id, with the SID, and only what has the P bit and a forwarding address', () => {
      const r = nssa();
      r.rig.run(45);
      r[4].giveRoles({ asBoundary: true });
      announce(r[4]);
      inject(r[4], 1, ospf.lsa(10, '7.0.0.9', addressOf(4), [extended('07', '20', EXTERNAL, '00', 77)]));
      assert.deepEqual([translated(r), boundariesAt(r[1], 3)], [[[], [route()]], []]);
      assert.deepEqual([states(r[2]).at(-1) ?? 'disabled', states(r[3])], ['disabled', ['elected']]);
      assert.deepEqual(extendedAt(r[1], 3, EXTERNAL, 11), [extended('05', '20', EXTERNAL, '40', 77)]);
      assert.deepEqual(waysAt(r[1], `${EXTERNAL}/32`), ['to-2:16077', 'to-3:16077']);
      announce(r[4], { options: '00', sequence: 0x80000002 });
      assert.deepEqual([translated(r), extendedAt(r[1], 3, EXTERNAL, 11)], [[[], []], []]);
      announce(r[4], { sequence: 0x80000003 });
      assert.deepEqual(translated(r), [[], [route()]]);
      announce(r[4], { sequence: 0x80000004 }, route('0.0.0.0'));
      assert.deepEqual(translated(r), [[], []]);
    });

    it('keeps the prefix metrics of a route as they are, though it is in no flexible algorithm', () => {
      const r = nssa();
      r.rig.run(45);
      r[4].giveRoles({ asBoundary: true });
      announce(r[4]);
      const metrics = [ospfTlv(3, '80 80 0000 00000007'), ospfTlv(3, '81 00 0000 00000009')];
      const body = (start) => compact(ospfTlv(1, start, ip(EXTERNAL), ...metrics));
      inject(r[4], 1, ospf.lsa(10, '7.0.0.9', addressOf(4), [body('07 20 00 00')]));
      assert.deepEqual(extendedAt(r[1], 3, EXTERNAL, 11), [body('05 20 00 00')]);
    });

    it('takes over from a translator that goes, and goes on for 40 s after it is deposed', () => {
      const r = nssa();
      r[4].giveRoles({ asBoundary: true });
      announce(r[4]);
      r[3].configure({ borderRouter: undefined });
      r.rig.run(45);
      assert.deepEqual([translated(r), states(r[2]).at(-1)], [[[route()], []], 'elected']);
      r[3].configure(BORDER);
      r.rig.run(35);
      assert.deepEqual([translated(r), states(r[2]).at(-1)], [[[route()], [route()]], 'disabled']);
      r.rig.run(10);
      assert.deepEqual(translated(r), [[], [route()]]);
    });
  });

  it("passes a mapping server's range on with the IA flag, and no two keep it alive", () => {
    const r = network([...SQUARE, [1, 5, 0], [5, 6, 2]], { borders: [2, 3, 5] });
    r[4].advertise({ mappings: [MAPPING] });
    r.rig.run(5);
    const passed = compact(`0002 0018 20 00 0004 80 000000 ${ip('192.0.2.1')} 0002 0008 20 00 00 00 00000064`);
    const at = (router, from) => extendedAt(router, from, '192.0.2.1');
    assert.deepEqual([at(r[1], 2), at(r[1], 3), at(r[6], 5)], [[passed], [passed], [passed]]);
    assert.deepEqual([at(r[4], 2), at(r[4], 3), at(r[1], 5)], [[], [], []]);
    assert.ok(r[6].learned.includes('192.0.2.4/32=103'));
    for (const gone of [{ mappingPreference: 0 }, { mappingPreference: undefined, mappings: [] }]) {
      r[4].advertise(gone);
      r.rig.run(10);
      for (const router of r.rig.routers) assert.deepEqual([at(router, 2), at(router, 3), at(router, 5)], [[], [], []]);
    }
  });

  it('makes what leads through it dear while it keeps transit away', () => {
    const r = star({ prepare: (r) => addNetworks(r[3], 1, ['172.16.0.1/24']) });
    r[3].configure({ overload: true });
    r.rig.run(3);
    const summaries = summariesAt(r[1], 3);
    assert.deepEqual([summaries[host(4)], summaries['172.16.0.0/24']], [65545, 1]);
  });

  it('makes a range with a cost of its own dear too', () => {
    const r = star({ areas: { 1: { ranges: [{ prefix: '10.255.0.4/31', advertise: true, cost: 7 }] } } });
    r[3].configure({ overload: true });
    r.rig.run(3);
    assert.equal(summariesAt(r[1], 3)['10.255.0.4/31'], 65542);
  });

  it('takes no summary from a router without the B bit, and no external route from one without the E bit', () => {
    const r = star({ areas: { 1: { type: 'nssa' } } });
    inject(r[2], 0, ospf.lsa(3, '198.51.100.0', addressOf(2), ['ffffff00 00000005']));
    inject(r[2], 0, ospf.lsa(4, '192.0.2.9', addressOf(2), ['00000000 00000005']));
    inject(
      r[4],
      1,
      ospf.lsa(7, '203.0.113.0', addressOf(4), ['ffffff00 80000014', ip(addressOf(4)), '00000000'], { options: '08' }),
    );
    const passed = () => [summariesAt(r[6], 3)['198.51.100.0/24'], boundariesAt(r[6], 3), lsasAt(r[6], 5, 3).length];
    assert.deepEqual(passed(), [undefined, [], 0]);
    r[2].giveRoles({ areaBorder: true });
    r[4].giveRoles({ asBoundary: true });
    assert.deepEqual(passed(), [15, [['192.0.2.9', 15]], 1]);
    for (const router of [r[2], r[4]]) router.giveRoles(undefined);
    assert.deepEqual(passed(), [undefined, [], 0]);
  });

  it('says that it has no backbone, and takes all back when it is no border router any more', () => {
    const r = star({ areas: { 2: { type: 'stub' } } });
    const said = () => {
      r.rig.run(4);
      return [bitsAt(r[6], 3), Object.keys(summariesAt(r[6], 3)).length, r[6].learned.length, r[3].igp.fault];
    };
    const { interfaces } = r[3].config;
    assert.deepEqual(said(), [1, 5, 5, undefined]);
    r[3].configure({ interfaces: interfaces.map((each) => ({ ...each, up: each.areaId !== areaId(0) })) });
    const fault =
      'it is no border router, and passes nothing on: none of its interfaces in the backbone is up (area 0.0.0.0)';
    assert.deepEqual(said(), [0, 0, 1, fault]);
    r[3].configure({ interfaces });
    r.rig.until(() => assert.deepEqual(said(), [1, 5, 5, undefined]), 10);
    r[3].configure({ borderRouter: undefined });
    assert.deepEqual([said(), r[3].igp.border], [[0, 0, 1, undefined], undefined]);
  });

  it('replaces its summaries from before a crash', () => {
    const r = star();
    r[3].crash();
    r[4].configure({ interfaces: r[4].config.interfaces.slice(0, 1) });
    r[3].plane.close();
    r[3].start();
    r.rig.until(() => assert.deepEqual(summariesAt(r[1], 3), { [host(4)]: 10, [host(6)]: 10 }), 20);
    assert.equal(r[3].igp.fault, undefined);
  });
});
