/** The attributes of our own links, on their way from one router's configuration to another's topology. */
import assert from 'node:assert/strict';
import { counted, words } from './advertised.js';
import { Lan } from './isis-lan-rig.js';
import { Rig } from './rig.js';
import { bytes, ip, isisTlv, ospfTlv, systemIdOf } from './wire.js';

const TE = { teMetric: 77, minDelay: 900, affinities: [5, 0x100], srlgs: [7, 8] };
const LARGEST = {
  teMetric: 2 ** 24 - 1,
  minDelay: 2 ** 24 - 1,
  affinities: Array(8).fill(2 ** 32 - 1),
  srlgs: Array.from({ length: 64 }, (_, at) => 2 ** 32 - 64 + at),
};
const forAll = (te) => ({ 'sr-policy': te, lfa: te, 'flex-algo': te });
const labels = (count, more = () => ({})) =>
  Array.from({ length: count }, (_, at) => ({ label: 15000 + at, ...more(at) }));

const linksOf = (router, at) => at.topology.get(router.igp.id).links;
const bodiesOf = (router) =>
  router.entries
    .filter(({ purged, flushed }) => !purged && !flushed)
    .map((each) => each.bytes.subarray(each.header ? 20 : 27));
function assertSends(router, ...parts) {
  for (const part of parts)
    assert.ok(
      bodiesOf(router).some((body) => body.includes(bytes(part))),
      part,
    );
}

function pair(protocol, ofA, { numbered = false, config } = {}) {
  const rig = new Rig(protocol);
  const [a, b] = rig.line(2, (number) => (number === 1 ? config : {}));
  for (const each of numbered ? [a, b] : []) each.configureInterfaces({ addresses: [`10.0.0.${each.number}/30`] });
  a.configureInterfaces(ofA);
  rig.start(10);
  return { rig, a, b };
}

for (const protocol of ['isis', 'ospf', 'ospfv3']) {
  describe(`the attributes of our links in ${protocol}`, () => {
    for (const numbered of [false, true]) {
      it(`come, change and go without a trace, on ${numbered ? 'a numbered' : 'an unnumbered'} link`, () => {
        const { rig, a, b } = pair(protocol, {}, { numbered });
        const before = bodiesOf(b);
        for (const te of [TE, LARGEST, { srlgs: [9] }, { minDelay: 1 }, undefined]) {
          a.configureInterfaces({ te });
          rig.run(10);
          for (const at of [a, b]) {
            const found = linksOf(a, at).map((link) => link.te && JSON.parse(JSON.stringify(link.te)));
            assert.deepEqual(found, [te && forAll(te)]);
          }
          const { teLinks, ignored } = b.routers.viewsOf(a.igp.id)[0];
          assert.deepEqual([teLinks, ignored, linksOf(b, a)[0].te], [undefined, undefined, undefined]);
        }
        assert.deepEqual(bodiesOf(b), before);
        assert.deepEqual(b.dropsFrom(a)['malformed-tlv'], undefined);
      });
    }

    if (protocol === 'isis') return;
    it('are the maximum while we keep transit away (RFC 9350 §15.3)', () => {
      const { a, b } = pair(protocol, { te: TE }, { config: { overload: true } });
      assert.deepEqual(linksOf(a, b)[0].te, forAll({ ...TE, teMetric: 2 ** 32 - 1, minDelay: 2 ** 24 - 1 }));
    });
  });
}

describe('the attributes of our links', () => {
  const FAR = `${systemIdOf(2).replaceAll('.', '')}00`;

  it('have their SRLGs in TLVs 138 and 238 (RFC 5307 §1.4, RFC 9479 §4.3)', () => {
    const [near, far] = [ip('10.0.0.1'), ip('10.0.0.2')];
    assertSends(
      pair('isis', { te: TE }, { numbered: true }).a,
      isisTlv(138, FAR, '01', near, far, words(7, 8)),
      isisTlv(238, FAR, '010070', counted(isisTlv(6, near) + isisTlv(8, far)), words(7, 8)),
    );
    const { a, b } = pair('isis', { te: TE });
    const ids = words(a.interfaceTo(b).id, b.interfaceTo(a).id);
    assertSends(
      a,
      isisTlv(138, FAR, '00', ids, words(7, 8)),
      isisTlv(238, FAR, '010070', counted(isisTlv(4, ids)), words(7, 8)),
    );
  });

  it('are in OSPFv3 as RFC 9492 §5 and §14.2 lay them out', () => {
    const values = [
      [12, 7, 8],
      [13, 900],
      [14, 900, 900],
      [20, 5],
      [21, 5, 0x100],
      [22, 77],
    ];
    const subTlvs = values.map(([type, ...value]) => ospfTlv(type, words(...value)));
    assertSends(pair('ospfv3', { te: TE }).a, ospfTlv(11, '04000000 70000000', ...subTlvs));
  });

  it('leave room for 16 adjacency SIDs in IS-IS, by the L flag, and say when there are more', () => {
    const { a, b } = pair('isis', { te: LARGEST, adjacencySids: labels(17) });
    const [{ te, adjacencySids }, ...others] = linksOf(a, b);
    assert.deepEqual([te, adjacencySids.length, others], [forAll(LARGEST), 16, []]);
    assertSends(a, isisTlv(16, '810070'));
    assert.equal(a.igp.fault, 'only the first 16 adjacency SIDs of to-2 are advertised');
  });

  it('are in each of the entries that the SIDs of an IS-IS LAN need', () => {
    const lan = new Lan(10);
    const [a, b] = lan.routers;
    a.configureInterfaces({ te: LARGEST, adjacencySids: labels(9, (at) => ({ lanNeighbor: systemIdOf(at + 2) })) });
    lan.start(10);
    const [{ te, adjacencySids }, ...others] = linksOf(a, b);
    assert.deepEqual([te, adjacencySids.length, others], [forAll(LARGEST), 9, []]);
    const own = b.entries.filter(({ key }) => key.startsWith(`${a.igp.id}.00`));
    const entries = own.flatMap(({ content }) => content.neighbors);
    assert.deepEqual(
      entries.map(({ fields }) => fields.sets.length),
      [1, 1],
    );
  });
});
