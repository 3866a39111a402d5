import assert from 'node:assert/strict';
import { placeEntropy } from '#dist/sr/index.js';
import { Domain, hops, link, loopback, node, SRGB } from './domain.js';
import { routerId } from './graphs.js';

const index = (value) => ({ type: 'index', index: value });
const label = (value) => ({ type: 'label', label: value });
const LINE = [1, 2, 3, 4].map((number) => [number, number + 1, 1]);
const ownSrgbs = (number) => ({ srgb: [{ first: number * 1000, size: 100 }] });

describe('a segment list', () => {
  const router = () => new Domain(LINE, ownSrgbs).at(1);

  it('has each label in the SRGB of the node that reads it', () => {
    const path = router().resolve([index(3), { type: 'prefix', prefix: loopback(5) }, node(4), link(0)]);
    assert.deepEqual(hops(path.nextHops), ['0:2003,3005,5004,15000']);
    assert.equal(path.endpoint, routerId(3));
    assert.deepEqual(
      path.fecs.map((fec) => fec.prefix ?? `${fec.advertising.name}>${fec.receiving.name}`),
      [loopback(3), loopback(5), loopback(4), '4>3'],
    );
  });

  it('keeps its order and its repeats, and skips this node at its head', () => {
    assert.deepEqual(hops(router().resolve([1, 4, 2, 4].map(index)).nextHops), ['0:2004,4002,2004']);
  });

  it('reads labels where the segment before ends, and passes on those it does not know', () => {
    const path = router().resolve([label(15000), label(2004), label(777), label(888)]);
    assert.deepEqual(hops(path.nextHops), ['0:2004,777,888']);
    assert.equal(path.endpoint, undefined);
  });

  it('goes on to the egress, unless it ends there', () => {
    assert.deepEqual(hops(router().resolve([index(3)], { ingress: 1, egress: 5 }).nextHops), ['0:2003,3005']);
    assert.deepEqual(hops(router().resolve([index(4), link(5)], { egress: 5 }).nextHops), ['0:2004,15001']);
    assert.deepEqual(hops(router().resolve([], { egress: 5 }).nextHops), ['0:2005']);
  });

  it('is read from another node, for a way back', () => {
    assert.deepEqual(router().paths.labelStack([node(3), node(1)], routerId(5)).labels, [5003, 3001]);
  });

  it('follows a named adjacency segment, also over an interface outside the topology', () => {
    const member = router();
    const segment = { name: 's', type: 'adjacency', scope: 'local', target: 'segment:s', flags: new Set() };
    member.segments.set('s', { ...segment, interfaces: ['0', 'spare'], label: 15500 });
    member.plane.segmentChanged('s');
    member.setLink('spare', true);
    assert.deepEqual(hops(member.label(15500).nextHops), ['0:', 'spare:']);
    assert.deepEqual(hops(member.resolve([{ type: 'named', name: 's' }, label(99)]).nextHops), ['0:99', 'spare:99']);
    member.setLink('spare', false);
    assert.deepEqual(hops(member.label(15500).nextHops), ['0:']);
  });

  for (const [reason, detail, segments, options] of [
    ['no-segments', /no segment/, [node(1)]],
    ['not-ingress', /index 2/, [node(3)], { ingress: 2 }],
    ['unknown-sid', /^segment 2: index 77/, [index(2), index(77)]],
    ['unknown-sid', /^the egress: index 77/, [index(2)], { egress: 77 }],
    ['unknown-sid', /label 777 is not in/, [label(777)]],
    ['unknown-node', /node 9/, [node(9)]],
    ['unknown-node', /^segment 3: it is not known which node/, [node(2), label(777), node(4)]],
    ['unknown-adjacency', /3 has no link eth9/, [node(3), link('eth9')]],
    ['unknown-adjacency', /no protected SID/, [node(3), link(0, { protected: true })]],
    ['mixed-data-planes', /2001:db8::1/, [node(2), { type: 'srv6', sid: '2001:db8::1' }]],
    ['stack-too-deep', /17 labels, and max-sid-depth is 16/, Array.from({ length: 17 }, (_, at) => node(3 + (at % 2)))],
  ]) {
    it(`is down with ${reason}: ${detail.source}`, () => {
      const failure = router().resolve(segments, options);
      assert.equal(failure.reason, reason);
      assert.match(failure.detail, detail);
    });
  }

  it('is unreachable while its link is down', () => {
    const member = router();
    member.setLink(0, false);
    assert.equal(member.resolve([node(3)]).reason, 'unreachable');
    assert.deepEqual(member.resolve([link(0)]), { reason: 'unreachable', detail: 'the first link, 0, is down' });
  });

  for (const protocol of ['isis', 'ospf']) {
    it(`tells what ${protocol} has lost from what it never had`, () => {
      const domain = new Domain(LINE, ownSrgbs, protocol);
      const member = domain.at(1);
      const [third, fourth] = [domain.routers.get(3), domain.routers.get(4)];
      const why = (...segments) => Object.values(member.resolve(segments)).join(' ');
      const links = fourth.links.map((each) => ({ ...each, localAddress: `10.0.4.${each.to}` }));
      member.source.setRouter('4', { ...fourth, links });
      member.source.setRouter('3', { ...third, links: third.links.slice(0, 1) });
      for (const number of [4, 5]) {
        member.source.removeRouter(String(number));
        member.bind(loopback(number), undefined, `${number} ${loopback(number)}`);
      }
      member.settle();
      for (const name of ['1', '4', routerId(4), '10.0.4.3']) {
        assert.equal(why(node(3), link(name)), `unreachable segment 2: the link ${name} of 3 is down`);
      }
      assert.equal(why(node(3), link(5)), 'unknown-adjacency segment 2: 3 has no link 5');
      assert.equal(why(node(5)), 'unreachable segment 1: no path leads to node 5');
      assert.equal(why(node(9)), 'unknown-node segment 1: node 9 is not in the topology');
      assert.equal(why(index(5)), 'unknown-sid segment 1: index 5 leads to no prefix, while 4 and 5 cannot be reached');

      member.source.setRouter('3', third);
      for (const number of [4, 5]) member.source.setRouter(String(number), domain.routers.get(number));
      assert.deepEqual(hops(member.resolve([node(3), link(4)]).nextHops), ['0:2003,15001']);
      assert.equal(why(index(5)), 'unknown-sid segment 1: index 5 leads to no prefix');
    });
  }

  it('forgets what was deleted from a static topology, and names a link that only one end lists', () => {
    const member = router();
    member.source.removeRouter('4');
    assert.equal(member.resolve([node(4)]).reason, 'unknown-node');
    assert.equal(
      member.resolve([node(3), link(1)]).detail,
      'segment 2: the link 1 of 3 has no other end: 4 does not list it',
    );
  });

  it('needs one label on all nodes of an anycast segment (RFC 8402 §3.3.1)', () => {
    const rows = [2, 3].flatMap((middle) => [
      [1, middle, 1],
      [middle, 4, 1],
    ]);
    const resolve = (srgbOf3) => {
      const middle = { 2: { srgb: SRGB }, 3: { srgb: srgbOf3 } };
      const domain = new Domain(
        rows,
        (number) => middle[number] && { ...middle[number], anycast: ['192.0.2.1/32', 50] },
      );
      return domain.at(1).resolve([index(50), node(4)]);
    };
    assert.deepEqual(hops(resolve(SRGB).nextHops), ['0:16004', '1:16004']);
    assert.match(resolve([{ first: 100, size: 100 }]).detail, /anycast nodes 2, 3 have no common label/);
  });
});

describe('entropy labels', () => {
  // draft-ietf-mpls-spring-entropy-label-00 §3. S is 1, P1 to P5 are 11 to 15, and D is 2. L1 is P3's interface 2.
  const rows = [
    [1, 11],
    [11, 12],
    [11, 13],
    [11, 13],
    [13, 12],
    [13, 12],
    [12, 14],
    [12, 15],
    [14, 2],
    [15, 2],
  ];
  const stack = (changes = {}, options = {}) => {
    const settings = { 11: { readableLabelDepth: 4 }, ...changes };
    const domain = new Domain(
      rows.map((row) => [...row, 1]),
      (number) => ({ entropyCapable: true, ...settings[number] }),
    );
    const path = domain.at(1).resolve([node(13), { type: 'label', label: 15002 }, node(2)], options);
    return path.nextHops[0].labels.join(' ');
  };

  it('go where the draft’s example has them', () => {
    assert.equal(stack(), '16013 entropy 15002 16002 entropy');
  });

  it('are one pair if every node can read it', () => {
    assert.equal(stack({ 11: { readableLabelDepth: 5 } }), '16013 15002 16002 entropy');
  });

  it('keep within the ingress’s depth, the deepest pair first', () => {
    assert.equal(stack({ 1: { maxSidDepth: 6 } }), '16013 15002 16002 entropy');
    assert.equal(stack({ 1: { maxSidDepth: 4 } }), '16013 15002 16002');
  });

  it('follow only a segment whose end accepts them', () => {
    assert.equal(stack({ 13: { entropyCapable: false } }), '16013 15002 16002 entropy');
    assert.equal(stack({ 2: { entropyCapable: false } }), '16013 15002 entropy 16002');
  });

  it('are not wasted on a node that reads fewer than three labels', () => {
    assert.equal(stack({ 11: { readableLabelDepth: 2 } }), '16013 15002 16002 entropy');
  });

  it('can be turned off', () => {
    assert.equal(stack({}, { entropy: false }), '16013 15002 16002');
  });

  it('follow every label where each node reads only three', () => {
    assert.deepEqual(placeEntropy(Array(3).fill({ capable: true, readableDepth: 3 }), 6), [0, 1, 2]);
  });
});
