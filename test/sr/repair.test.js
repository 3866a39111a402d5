import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { Domain, hops, link, loopback, node } from './domain.js';
import { networks } from './graphs.js';

const RING = [1, 2, 3, 4, 5, 6].map((number) => [number, (number % 6) + 1, number === 5 ? 3 : 1]);
const ownSrgb = (number) => [{ first: 20000 + number * 1000, size: 1000 }];
const withMrt = (number) => ({ mrtPriority: 128, srgb: ownSrgb(number), protected: true });

const linkCut = (domain, from, name) => {
  const ends = [`${from} ${name}`, domain.across(from, Number(name)).join(' ')];
  return (router, each) => ends.includes(`${router} ${each}`);
};
const nodeCut = (domain, failed) => (router, name) => domain.across(router, Number(name))[0] === failed;

function isConnected(domain, from, to, isCut) {
  const reached = new Set([from]);
  for (const at of reached) {
    for (const each of domain.routers.get(at).links) if (!isCut(at, each.interface)) reached.add(Number(each.to));
  }
  return reached.has(to);
}

const assertArrives = (trails, to) => assert.deepEqual([...new Set(trails.map((trail) => trail.at(-1)))], [to]);

describe('fast reroute', () => {
  it('pushes a multi-topology SID at the repair, pops and pushes it in transit, and pops it at the egress', () => {
    const domain = new Domain(RING, withMrt);
    const [backup] = domain.at(1).label(21003).backups;
    const color = backup.labels[0] - 26000;
    assert.ok([901, 902].includes(color));
    assert.deepEqual(hops([backup]), [`1:${26000 + color},26003`]);
    const { action, topology } = domain.at(6).label(26000 + color);
    assert.equal(action, 'pop');
    assert.deepEqual(hops(domain.at(6).label(26003, topology).nextHops), [`0:${25000 + color},25003`]);
    assert.deepEqual(hops(domain.at(6).entry('fec', loopback(3), topology).nextHops), [`0:${25000 + color}`]);
    assert.deepEqual(hops(domain.at(4).label(24003, topology).nextHops), [`0:${23000 + color},23003`]);
    assert.equal(domain.at(3).label(23000 + color).action, 'pop');
  });

  it('keeps a spelled-out path off the LAN that it protects, and takes equal next hops there for no protection', () => {
    // 1, 2 and 3 share a LAN. Off it, 1 reaches 2 over 4 and 5, though 4 would go through 3 and the LAN.
    const rows = [
      [1, 4, 20],
      [4, 3, 1],
      [4, 5, 10],
      [5, 2, 10],
      [2, 6, 30],
      [3, 6, 30],
    ];
    const domain = new Domain(rows, () => ({}), 'isis');
    for (const number of [1, 2, 3]) {
      const adjacencySids = [{ label: 15100, backup: true, lanNeighbor: '2' }];
      domain.routers.get(number).links.push({ to: 'lan', metric: 1, interface: 'lan', adjacencySids });
    }
    const router = domain.at(1);
    const links = ['1', '2', '3'].map((to) => ({ to, metric: 0 }));
    router.source.setRouter('lan', { pseudonode: true, prefixes: [], links });
    router.settle();
    assert.deepEqual(hops(router.label(15100).backups), ['0:16005,16002']);
    assert.deepEqual(
      [router.label(16006).nextHops.length, router.paths.labelBinding(16006).protection],
      [2, undefined],
    );
  });

  it('has no trees while a prefix holds the index of a colour', () => {
    const router = new Domain(RING, withMrt).at(1);
    router.bind('192.0.2.1/32', 901);
    router.settle();
    assert.deepEqual(router.label(21003).backups, []);
    assert.equal(router.label(21902), undefined);
  });

  it('takes anycast to another owner when the nearest fails', () => {
    for (const owners of [
      [2, 4],
      [6, 3],
    ]) {
      const anycast = (number) => (owners.includes(number) ? ['192.0.2.1/32', 50] : undefined);
      const domain = new Domain(RING, (number) => ({ ...withMrt(number), anycast: anycast(number) }));
      assertArrives(domain.trails(1, domain.at(1).label(21050), nodeCut(domain, owners[0])), owners[1]);
    }
  });

  it('avoids the next node on the way to a destination that takes no part in MRT', () => {
    const domain = new Domain([...RING, [3, 7, 1], [4, 7, 9]], (number) => (number === 7 ? {} : withMrt(number)));
    const trails = (from, failed) =>
      domain.trails(from, domain.at(from).label(20007 + from * 1000), nodeCut(domain, failed));
    assert.equal(trails(1, 2).join(' '), '1,6,5,4,3,7');
    // The shortest path of 4 leads through 3, so the backup names its link to 7.
    assert.equal(trails(2, 3).join(' '), '2,1,6,5,4,7');
    assert.equal(trails(4, 3).join(' '), '4,7');
  });

  it('property: with MRT on only some routers, a backup that claims to avoid the next node does', () => {
    check(
      fc.property(networks(8), fc.subarray([2, 3, 4, 5, 6, 7, 8]), (rows, outside) => {
        const attributes = (number) => ({
          ...withMrt(number),
          mrtPriority: outside.includes(number) ? undefined : 128,
        });
        const domain = new Domain(rows, attributes);
        for (const to of [...domain.routers.keys()].filter((number) => number !== 1)) {
          const route = domain.at(1).paths.labelBinding(21000 + to);
          if (route.protection !== 'node') continue;
          const [next] = domain.across(1, Number(route.nextHops[0].interface));
          if (route.backups.length > 0) assertArrives(domain.trails(1, route, nodeCut(domain, next)), to);
        }
      }),
      100,
    );
  });

  describe('of a tunnel', () => {
    const repaired = (segments, protection, attributes = withMrt) => {
      const domain = new Domain(RING, attributes);
      const path = domain.at(1).resolve(segments, { protection });
      return [path.protection, domain.trails(1, path, linkCut(domain, 1, 0)).join(' ')];
    };

    it('avoids the next node with the node method', () => {
      assert.deepEqual(repaired([node(3)], 'node'), ['node', '1,6,5,4,3']);
    });

    it('still visits the next node with the link method', () => {
      assert.deepEqual(repaired([node(3)], 'link'), ['link', '1,6,5,4,3,2,3']);
    });

    it('heads for the second segment if the first ends at the next node', () => {
      assert.deepEqual(repaired([node(2), node(3)], 'node'), ['node', '1,6,5,4,3']);
      assert.deepEqual(repaired([link(0), node(3)], 'node'), ['node', '1,6,5,4,3']);
    });

    it('achieves only link protection if the next node is its end', () => {
      assert.deepEqual(repaired([node(2)], 'node'), ['link', '1,6,5,4,3,2']);
    });

    it('protects the link without MRT too', () => {
      assert.deepEqual(
        repaired([node(3)], 'node', () => ({})),
        ['link', '1,6,5,4,3,2,3'],
      );
    });

    it('drops a backup that is deeper than the ingress can push', () => {
      const domain = new Domain(RING, (number) => ({ ...withMrt(number), maxSidDepth: 1 }));
      const { backups, protection } = domain.at(1).resolve([node(3)], { protection: 'node' });
      assert.deepEqual([backups, protection], [[], undefined]);
    });
  });

  it('property: after any single link or node failure that leaves a way, every label arrives', () => {
    check(
      fc.property(networks(8), fc.boolean(), (rows, isKnown) => {
        const domain = new Domain(rows, withMrt);
        const numbers = [...domain.routers.keys()];
        const cuts = [
          ...numbers.filter((number) => number !== 1).map((number) => nodeCut(domain, number)),
          ...domain.routers.get(1).links.map((each) => linkCut(domain, 1, each.interface)),
        ];
        // Either the forwarding plane alone knows, or the control planes beside the failure do, and nobody else.
        const tell = (isCut) => {
          for (const [number, { links }] of domain.routers) {
            for (const each of links) domain.at(number).setLink(each.interface, !isCut(number, each.interface));
          }
        };
        for (const isCut of cuts) {
          if (isKnown) tell(isCut);
          for (const to of numbers.filter((number) => number !== 1 && isConnected(domain, 1, number, isCut))) {
            assertArrives(domain.trails(1, domain.at(1).label(21000 + to), isCut), to);
          }
        }
      }),
      100,
    );
  });

  for (const mrtPriority of [128, undefined]) {
    it(`property: a protected adjacency SID reaches its neighbour ${mrtPriority ? 'with' : 'without'} MRT`, () => {
      check(
        fc.property(networks(9), (rows) => {
          const domain = new Domain(rows, (number) => ({ ...withMrt(number), mrtPriority }));
          for (const each of domain.routers.get(1).links) {
            const [isCut, to] = [linkCut(domain, 1, each.interface), Number(each.to)];
            const entry = domain.at(1).label(15000 + Number(each.interface));
            if (isConnected(domain, 1, to, isCut)) assertArrives(domain.trails(1, entry, isCut), to);
            else assert.deepEqual(entry.backups, []);
          }
        }),
        100,
      );
    });
  }

  it('property: a backup that claims to avoid the first segment’s node does', () => {
    check(
      fc.property(networks(8), (rows) => {
        const domain = new Domain(rows, withMrt);
        for (const each of domain.routers.get(1).links) {
          for (const to of [...domain.routers.keys()].filter((number) => number !== 1)) {
            const first = { type: 'label', label: 15000 + Number(each.interface) };
            const path = domain.at(1).resolve([first, node(to)], { protection: 'node' });
            if (path.protection === 'node') assertArrives(domain.trails(1, path, nodeCut(domain, Number(each.to))), to);
          }
        }
      }),
      100,
    );
  });
});
