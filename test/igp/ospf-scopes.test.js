/** Router 2 is in two areas: with router 1 in the backbone, and with router 3 in area 1. */
import assert from 'node:assert/strict';
import { Rig } from './rig.js';
import { hex, ip, ospf } from './wire.js';

const [BACKBONE, OTHER] = ['0.0.0.0', '0.0.0.1'];
const [ONE, TWO, THREE] = ['10.255.0.1', '10.255.0.2', '10.255.0.3'];
const external = (options) =>
  ospf.lsa(5, '203.0.113.0', ONE, [ip('255.255.255.0'), hex(20, 4), '00'.repeat(8)], options);
const SUMMARY = ospf.lsa(3, '172.16.0.0', '9.9.9.9', [ip('255.255.0.0'), hex(20, 4)]);
const FROM_AFAR = ospf.lsa(11, '200.0.0.1', '9.9.9.9', ['c0ffee00']);
const OF_LINK = ospf.lsa(9, '3.0.0.0', '9.9.9.9', ['00000000']);

describe('the flooding scopes of OSPF', () => {
  let rig, a, b, c;
  const typesIn = ({ database }) => database.all().map(({ header }) => header.type);
  const has = (router, type) => router.entries.some(({ header }) => header.type === type);

  function start(type = 'normal') {
    const areas = [
      { id: BACKBONE, type: 'normal' },
      { id: OTHER, type },
    ];
    rig = new Rig('ospf');
    [a, b, c] = rig.line(3, (number) => ({ areas: [areas.slice(0, 1), areas, areas.slice(1)][number - 1] }));
    b.configure({ interfaces: b.config.interfaces.map((each, at) => ({ ...each, areaId: areas[at].id })) });
    rig.start();
  }

  function sendFromOne(...lsas) {
    b.hear(a, ospf.update(ONE, lsas));
    rig.run(2);
  }

  it('keep the routers of each area apart, and our router-LSA in each has the links of that area', () => {
    start();
    assert.deepEqual([a.learned, c.learned], [[`${TWO}/32=2`], [`${TWO}/32=2`]]);
    assert.deepEqual(b.learned, [`${ONE}/32=1`, `${THREE}/32=3`]);
    const linksOfTwo = (router) => router.routers.viewsOf(TWO)[0].links.map(({ to }) => to);
    assert.deepEqual([linksOfTwo(a), linksOfTwo(c)], [[ONE], [THREE]]);
  });

  it('store an LSA once, in its scope, and flood it no further', () => {
    start();
    const before = b.igp.entries;
    sendFromOne(OF_LINK, SUMMARY, FROM_AFAR);
    assert.deepEqual([typesIn(b.interfaceTo(a).linkScope), typesIn(b.interfaceTo(c).linkScope)], [[9], []]);
    const areas = [...b.igp.areas.values()].map(({ scope }) => typesIn(scope).includes(3));
    assert.deepEqual([areas, typesIn(b.igp.asScope), b.igp.entries], [[true, false], [11], before + 3]);
    assert.deepEqual([has(c, 9), has(c, 3), has(c, 11)], [false, false, true]);
  });

  for (const type of ['normal', 'stub', 'nssa']) {
    it(`${type === 'normal' ? 'flood and describe' : 'keep'} the LSAs of the AS ${type === 'normal' ? 'to' : 'from'} a ${type} area`, () => {
      start(type);
      sendFromOne(FROM_AFAR);
      const flooded = has(c, 11);
      c.start();
      rig.run(10);
      const expected = type === 'normal';
      assert.deepEqual([flooded, has(c, 11), c.interfaceTo(b).adjacent], [expected, expected, true]);
      assert.equal(c.dropsFrom(b)['unknown-type'], undefined);
    });
  }

  it('age an LSA of the AS out of every area', () => {
    start();
    a.crash();
    sendFromOne(external({ age: 3590 }));
    assert.ok(b.routers.viewsOf(ONE)[0].prefixes.some(({ prefix }) => prefix === '203.0.113.0/24'));
    assert.ok(has(c, 5));
    rig.run(50);
    assert.deepEqual([has(b, 5), has(c, 5)], [false, false]);
  });

  it('flush an LSA of the AS that has our id', () => {
    start();
    b.hear(a, ospf.update(ONE, [ospf.lsa(11, '200.0.0.1', TWO, ['c0ffee00'])]));
    rig.run(0.5);
    assert.ok(has(c, 11));
    rig.until(() => assert.deepEqual([has(b, 11), has(c, 11)], [false, false]), 20);
  });

  it('forget the LSAs of a link with its interface', () => {
    start();
    const before = b.igp.entries;
    sendFromOne(OF_LINK);
    b.configure({ interfaces: b.config.interfaces.slice(1) });
    assert.equal(b.igp.entries, before);
  });
});
