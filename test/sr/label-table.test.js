import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { Domain, hops, link, loopback, node, SRGB } from './domain.js';
import { networks, routerId } from './graphs.js';

const LINE = [
  [1, 2, 1],
  [2, 3, 1],
];
const SQUARE = [
  [1, 2, 1],
  [1, 3, 1],
  [2, 4, 1],
  [3, 4, 1],
];

describe('the label table', () => {
  it('shares equal paths, each with the label in that neighbour’s SRGB', () => {
    const srgbs = {
      2: [{ first: 20000, size: 100 }],
      3: [
        { first: 30000, size: 3 },
        { first: 500, size: 100 },
      ],
    };
    const router = new Domain(SQUARE, (number) => ({ srgb: srgbs[number] ?? SRGB })).at(1);
    assert.deepEqual(hops(router.label(16004).nextHops), ['0:20004', '1:501']);
    assert.deepEqual(hops(router.entry('fec', loopback(4)).nextHops), ['0:20004', '1:501']);
    assert.equal(router.paths.labelBinding(16004).protection, 'node');
  });

  it('leaves out a neighbour whose SRGB is too small', () => {
    const router = new Domain(SQUARE, (number) => (number === 2 ? { srgb: [{ first: 100, size: 4 }] } : {})).at(1);
    assert.deepEqual(hops(router.label(16004).nextHops), ['1:16004']);
  });

  it('still pushes for an index that only the neighbour’s SRGB holds', () => {
    const router = new Domain(LINE, (number) => (number === 1 ? { srgb: [{ first: 100, size: 3 }] } : {})).at(1);
    assert.equal(router.label(103), undefined);
    assert.deepEqual(hops(router.entry('fec', loopback(3)).nextHops), ['0:16003']);
  });

  for (const [lastHop, ipv4, ipv6] of [
    ['php', '0:', '0:'],
    ['no-php', '0:16002', '0:16050'],
    ['explicit-null', '0:0', '0:2'],
  ]) {
    it(`does ${lastHop} at the last hop, for IPv4 and IPv6`, () => {
      const domain = new Domain(LINE, (number) => (number === 2 ? { lastHop, anycast: ['2001:db8::2/128', 50] } : {}));
      assert.deepEqual(hops(domain.at(1).label(16002).nextHops), [ipv4]);
      assert.deepEqual(hops(domain.at(1).label(16050).nextHops), [ipv6]);
      assert.equal(domain.at(2).label(16002).action, 'pop');
    });
  }

  it('sends anycast to the nearest, and then to the next', () => {
    const rows = [
      [1, 2, 1],
      [1, 3, 2],
    ];
    const router = new Domain(rows, (number) => (number > 1 ? { anycast: ['192.0.2.1/32', 50] } : {})).at(1);
    assert.deepEqual(hops(router.label(16050).nextHops), ['0:']);
    router.setLink(0, false);
    assert.deepEqual(hops(router.label(16050).nextHops), ['1:']);
    assert.equal(router.label(16002), undefined);
    assert.equal(router.label(15000), undefined);
  });

  it('prefers a route type to a lower metric, for as long as that router can be reached', () => {
    const rows = [
      [1, 2, 1],
      [1, 3, 2],
    ];
    const border = { anycast: ['192.0.2.1/32', 50], roles: { areaBorder: true } };
    const domain = new Domain(rows, (number) => (number > 1 ? border : {}));
    const [near, far] = [2, 3].map((number) => domain.routers.get(number).prefixes);
    near[1].routeType = 'inter-area';
    // As an area border router may.
    far.push({ ...far[1], metric: 100 });
    far[1].routeType = 'inter-area';
    const router = domain.at(1);
    assert.deepEqual(hops(router.label(16050).nextHops), ['1:']);
    router.setLink(1, false);
    assert.deepEqual(hops(router.label(16050).nextHops), ['0:']);
  });

  it('does not pass through an overloaded router, but reaches it', () => {
    const router = new Domain(SQUARE, (number) => ({ overload: number === 2 })).at(1);
    assert.deepEqual(hops(router.label(16004).nextHops), ['1:16004']);
    assert.deepEqual(hops(router.label(16002).nextHops), ['0:']);
  });

  it('gives a label to the winner of a collision, and then to the survivor', () => {
    const router = new Domain(LINE).at(1);
    router.bind(loopback(3), 2, `3 ${loopback(3)}`);
    router.settle();
    assert.equal(router.paths.labelBinding(16002).target, loopback(2));
    assert.equal(router.label(16003), undefined);
    router.bind(loopback(2), undefined, `2 ${loopback(2)}`);
    router.settle();
    assert.deepEqual(hops(router.label(16002).nextHops), ['0:16002']);
  });

  it('keeps a label for its new owner while the old one has yet to let go', () => {
    const router = new Domain(LINE).at(1);
    const { directory, tunnels } = router.plane;
    tunnels.set('t', { segments: [node(3)], role: 'master', holdTime: 0, bindingSid: 15500 });
    for (const sids of [[], [{ label: 15500 }], []]) {
      directory.setAdjacencySids('0', sids);
      router.settle();
    }
    assert.equal(router.label(15500).action, 'steer');
  });

  it('finds the next router across a LAN, with its address and its own adjacency SID', () => {
    const router = new Domain(LINE).at(1);
    router.source.close();
    const source = router.plane.directory.topology.source('lan', 'isis');
    const toLan = { to: 'lan', metric: 10 };
    const adjacencySids = [2, 3].map((number) => ({ label: 15100 + number, lanNeighbor: `r${number}` }));
    const lanAddresses = { r2: '192.0.2.2', r3: '192.0.2.3' };
    source.setRouter('r1', {
      local: true,
      prefixes: [],
      links: [{ ...toLan, interface: '0', adjacencySids, lanAddresses }],
    });
    source.setRouter('lan', {
      pseudonode: true,
      prefixes: [],
      links: [1, 2, 3].map((n) => ({ to: `r${n}`, metric: 0 })),
    });
    for (const number of [2, 3]) {
      const prefixes = [{ prefix: loopback(number), metric: 0, lastHop: 'no-php' }];
      const srgb = [{ first: number * 1000, size: 100 }];
      source.setRouter(`r${number}`, { routerId: routerId(number), srgb, links: [toLan], prefixes });
    }
    router.settle();
    const way = (label) => router.label(label).nextHops.map((hop) => `${hop.address} ${hop.labels}`);
    assert.deepEqual([16002, 16003, 15103].map(way), [['192.0.2.2 2002'], ['192.0.2.3 3003'], ['192.0.2.3 ']]);

    // The LAN still lists a neighbour whose adjacency is lost.
    const links = [{ ...toLan, interface: '0', adjacencySids, lanAddresses: { r2: '192.0.2.2' } }];
    source.setRouter('r1', { local: true, prefixes: [], links });
    router.settle();
    assert.deepEqual(
      [way(16002), router.label(16003), router.label(15103)],
      [['192.0.2.2 2002'], undefined, undefined],
    );
  });

  it('property: its next hops are those of Floyd and Warshall', () => {
    check(
      fc.property(networks(10), (rows) => {
        const domain = new Domain(rows);
        const numbers = [...domain.routers.keys()];
        const far = Object.fromEntries(numbers.map((from) => [from, { [from]: 0 }]));
        const relax = (from, to, cost) => (far[from][to] = Math.min(far[from][to] ?? Infinity, cost ?? Infinity));
        for (const [from, { links }] of domain.routers) for (const { to, metric } of links) relax(from, to, metric);
        for (const via of numbers) {
          for (const from of numbers) {
            for (const to of numbers) relax(from, to, (far[from][via] ?? Infinity) + (far[via][to] ?? Infinity));
          }
        }
        for (const to of numbers.filter((number) => number !== 1)) {
          const best = domain.routers.get(1).links.filter((each) => each.metric + far[each.to][to] === far[1][to]);
          const expected = best.map((each) => `${each.interface}:${Number(each.to) === to ? '' : 16000 + to}`);
          assert.deepEqual(hops(domain.at(1).label(16000 + to).nextHops), expected.sort());
        }
      }),
    );
  });

  describe('follows changes', () => {
    const number = fc.integer({ min: 1, max: 7 });
    const change = fc.oneof(
      fc.record({ sidOf: number, index: fc.option(fc.integer({ min: 1, max: 9 }), { nil: undefined }) }),
      fc.record({ range: fc.option(fc.integer({ min: 1, max: 60 }), { nil: undefined }) }),
      fc.record({ link: fc.nat(2), up: fc.boolean() }),
      fc.record({ router: number, is: fc.constantFrom('gone', 'back', 'bare', 'anycast') }),
      fc.record({ srgb: fc.constantFrom(16000, 17000) }),
    );

    function perform(domain, member, each) {
      const router = domain.routers.get(each.router);
      if ('sidOf' in each) member.bind(loopback(each.sidOf), each.index, `${each.sidOf} ${loopback(each.sidOf)}`);
      if ('range' in each) member.bind('9.0.0.0/32', each.range && 3, 'range', each.range);
      if ('link' in each) member.plane.directory.setLinkUp(String(each.link), each.up);
      if ('srgb' in each) {
        const srgb = [{ first: each.srgb, size: 1000 }];
        member.sids.setSrgb(srgb);
        member.plane.directory.setLocal({ ...member.plane.directory.local, srgb });
      }
      if (!router || each.router === 1) return;
      const prefixes = { back: router.prefixes, bare: [], anycast: [{ prefix: loopback(2), metric: 0 }] }[each.is];
      if (prefixes) member.source.setRouter(String(each.router), { ...router, prefixes });
      else member.source.removeRouter(String(each.router));
    }

    it('property: step by step, it ends with the same table as when it starts from the result', () => {
      check(
        fc.property(networks(7), fc.array(change, { maxLength: 12 }), (rows, changes) => {
          const [stepwise, atOnce] = [true, false].map((settles) => {
            const domain = new Domain(rows, () => ({ mrtPriority: 1, protected: true, entropyCapable: true }));
            const member = domain.at(1);
            const lists = [
              [node(2), node(3)],
              [{ type: 'index', index: 4 }, link(0)],
              [{ type: 'label', label: 16003 }],
            ];
            const keep = () => lists.forEach((segments, at) => member.paths.setPath(`path ${at}`, segments));
            if (settles) keep();
            for (const each of changes) {
              if (settles) member.settle();
              perform(domain, member, each);
            }
            // Whatever a missed dependency has left stale, this computes again.
            if (!settles) member.plane.directory.setLocal({ ...member.plane.directory.local, name: 'renamed' });
            keep();
            member.settle();
            return member.fib;
          });
          assert.deepEqual(stepwise, atOnce);
        }),
        300,
      );
    });

    it('resolves only the paths that use a changed SID, and sends only what differs', () => {
      const router = new Domain(SQUARE).at(1);
      let resolved = 0;
      const counting = (segment) => ({
        ...segment,
        get type() {
          return (resolved++, segment.type);
        },
      });
      for (let at = 0; at < 100; at++) router.paths.setPath(`path ${at}`, [counting(node(2))]);
      router.paths.setPath('to 4', [node(4)]);
      router.settle();
      [resolved, router.changes] = [0, []];
      router.bind(loopback(4), 44, `4 ${loopback(4)}`);
      router.bind('9.0.0.0/32', 100, 'range', 5000);
      router.settle();
      assert.equal(resolved, 0);
      const changed = router.changes.map(({ label, prefix, name }) => label ?? prefix ?? name);
      assert.deepEqual(changed.sort(), [loopback(4), 16004, 16044, 'to 4']);
    });
  });
});
