/** The LSAs of OSPFv3 on a LAN, and a neighbour's graceful restart. */
import assert from 'node:assert/strict';
import { bodiesOf, hostOf, ipv6Line, ipv6Segment, lsasOf, tell } from './ospfv3-rig.js';
import { eIntra, host, link, lsa, plain, subnet, tlv, TYPE } from './ospfv3-wire.js';
import { ip } from './wire.js';

const [ONE, TWO, THREE] = [1, 2, 3].map((number) => `10.255.0.${number}`);
const LAN = `lan:${THREE}/1`;

describe('OSPFv3 on a LAN', () => {
  let rig, a, b, c;
  /** Router 3 is the designated router. */
  function start(config) {
    rig = ipv6Segment(3, config);
    [a, b, c] = rig.routers;
    a.configureInterfaces({
      addresses: ['2001:db8:7::1/64', '2001:db8:1::1/64', '2001:db8::99/128', 'fe80::1/64'],
      adjacencySids: [
        { label: 15002, lanNeighbor: TWO },
        { label: 15003, lanNeighbor: THREE },
      ],
    });
    c.configureInterfaces({ addresses: ['2001:db8:7::3/64'] });
    rig.start(12);
  }
  const prefixesOf = (router, id) =>
    router.topology
      .get(id)
      .prefixes.map(({ prefix }) => prefix)
      .sort();
  const TRANSIT = `02 00 000a 00000001 00000001 ${ip(THREE)}`;
  const SIDS = `0006 000b 68 00 0000 ${ip(TWO)} 003a9a 00  0005 0007 68 00 0000 003a9b 00`;

  it('has a transit link with a SID for each neighbor, and a network-LSA with the prefixes of all link-LSAs', () => {
    start();
    assert.deepEqual(bodiesOf(b, a, TYPE.router), [plain('00 000113', TRANSIT)]);
    assert.deepEqual(bodiesOf(b, a, TYPE.eRouter), [plain('00 000113 0001 002c', TRANSIT, SIDS)]);
    assert.deepEqual(bodiesOf(b, c, TYPE.network), [plain('00 000113', ip(THREE), ip(ONE), ip(TWO))]);
    assert.equal(lsasOf(b, c, TYPE.network)[0].header.id, '0.0.0.1');
    assert.deepEqual(bodiesOf(b, c, TYPE.intra), [
      plain(`0001 2001 00000000 ${ip(THREE)} 80 22 0000`, host(3)),
      plain(`0002 2002 00000001 ${ip(THREE)}`, '40 00 0000', subnet(1), '40 00 0000', subnet(7)),
    ]);
    assert.deepEqual(prefixesOf(b, ONE), [hostOf(1), hostOf(99)]);
  });

  it('has the same in extended LSAs in the full mode', () => {
    start(() => ({ extendedLsas: true }));
    assert.deepEqual(bodiesOf(b, a, TYPE.eRouter), [plain('00 000113 0001 002c', TRANSIT, SIDS)]);
    assert.deepEqual(bodiesOf(b, c, TYPE.eNetwork), [plain('00 000113 0002 000c', ip(THREE), ip(ONE), ip(TWO))]);
    const prefixes = [1, 7].map((number) => `0006 0010 00000000 40 00 0000 ${subnet(number)}`);
    assert.equal(bodiesOf(b, c, TYPE.eIntra)[1], plain(`0000 a022 00000001 ${ip(THREE)}`, ...prefixes));
    assert.deepEqual(c.learned, [`${hostOf(1)}=1`, `${hostOf(2)}=2`]);
  });

  it('gives every router the LAN, its designated router too, and follows a link-LSA that changes', () => {
    start();
    b.configureInterfaces({ addresses: ['2001:db8:2::2/64'] });
    rig.run(4);
    for (const router of rig.routers) {
      assert.deepEqual(
        prefixesOf(router, LAN),
        [1, 2, 7].map((number) => `2001:db8:${number}::/64`),
      );
      assert.equal(router.learned.length, 2);
    }
  });

  it('takes its LSAs of the LAN back when it is alone, and has the prefix as its own again', () => {
    start();
    for (const router of [a, b]) router.crash();
    rig.run(10);
    assert.deepEqual([lsasOf(c, c, TYPE.network), [...c.topology.keys()]], [[], [THREE]]);
    assert.equal(bodiesOf(c, c, TYPE.intra)[0], plain(`0001 2001 00000000 ${ip(THREE)} 40 00 000a`, subnet(7)));
  });

  it("advertises a SID for the LAN's prefix without a route of its own", () => {
    start();
    const { sidsOf } = a.sr;
    a.advertise({
      sidsOf: (prefix) => (prefix === '2001:db8:7::/64' ? [{ algorithm: 0, index: 70 }] : sidsOf(prefix)),
    });
    rig.run(3);
    assert.deepEqual([b.learned[0], prefixesOf(b, ONE).length], ['2001:db8:7::/64=70', 2]);
  });
});

describe("an OSPFv3 neighbor's graceful restart", () => {
  let rig, a, b, c;
  const grace = (options) => lsa(TYPE.grace, 1, ONE, [tlv(1, '00000078'), tlv(2, '01')], options);
  const outcomes = () => b.events.filter(({ type }) => type === 'restart').map(({ outcome }) => outcome);

  beforeEach(() => {
    rig = ipv6Line(3, () => ({ restartHelper: { strict: true } }));
    [a, b, c] = rig.start();
    a.crash();
    tell(a, b, grace());
  });

  it('keeps its link and its SIDs beyond the dead interval, even those that it flushes, until its time is up', () => {
    const { id } = lsasOf(b, a, TYPE.eIntra)[0].header;
    const flushed = lsa(TYPE.eIntra, parseInt(ip(id), 16), ONE, [eIntra(0, ONE).toString('hex', 20)], { age: 3600 });
    tell(a, b, flushed);
    rig.run(100);
    assert.deepEqual([outcomes(), b.learned[0]], [['in-progress'], `${hostOf(1)}=1`]);
    assert.equal(bodiesOf(c, b, TYPE.router)[0], plain('00 000113', link(1, 1, 1, ONE), link(1, 2, 1, THREE)));
    rig.run(25);
    assert.deepEqual([outcomes(), b.learned], [['in-progress', 'timed-out'], [`${hostOf(3)}=3`]]);
  });

  it('goes on when a SID changes, and ends when a prefix does', () => {
    c.advertise({ index: 33 });
    rig.run(3);
    assert.deepEqual(outcomes(), ['in-progress']);
    c.configureInterfaces({ addresses: ['2001:db8:23::3/64'] });
    rig.run(3);
    assert.deepEqual(outcomes(), ['in-progress', 'topology-changed']);
  });

  it('is completed by the flush of its grace-LSA', () => {
    tell(a, b, grace({ age: 3600 }));
    assert.deepEqual(outcomes(), ['in-progress', 'completed']);
  });
});
