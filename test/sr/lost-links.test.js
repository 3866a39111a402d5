/** RFC 8333: the repairs of a link go on carrying its traffic while the other routers converge. */
import assert from 'node:assert/strict';
import { LinkProtection } from '#dist/engine/paths/protection.js';
import { Domain } from './domain.js';

const SECOND = 1_000_000;

/** Router 1 of a domain, which hears the others as an IGP's, with TI-LFA on all of its links. */
class Converging extends Domain {
  inform(member, number) {
    if (number !== 1) return super.inform(member, number);
    const { directory } = member.plane;
    member.protection = new LinkProtection(directory, this.clock);
    member.source = member.protection.source('isis:core', 'isis');
    const requests = this.routers
      .get(1)
      .links.map((link) => ({ ...link, client: 'isis:core', settings: { tiLfa: {} } }));
    member.protection.apply(requests);
    for (const [id, router] of this.routers) {
      member.source.setRouter(String(id), { ...router, local: id === number });
      for (const { prefix, index } of router.prefixes) member.bind(prefix, index, `${id} ${prefix}`);
    }
  }

  /** Router 1 hears that a router has no link to these any more. */
  hears(id, ...without) {
    const router = this.routers.get(id);
    const links = router.links.filter(({ to }) => !without.includes(Number(to)));
    this.at(1).source.setRouter(String(id), { ...router, links, local: id === 1 });
    this.at(1).settle();
  }

  wait(time) {
    this.clock.advance(time);
    this.at(1).settle();
  }

  /** As `interface:labels`. */
  ways(label) {
    return this.at(1)
      .label(label)
      ?.nextHops.map((hop) => `${hop.interface}:${hop.labels}`);
  }
}

describe('a link that an IGP withdraws', () => {
  const RING = [1, 2, 3, 4, 5].map((number) => [number, (number % 5) + 1, 10]);
  // Until it has converged, router 5 sends what is for 2 back to 1. Router 3 is beyond that.
  const [DIRECT, REPAIR, CONVERGED] = [['0:'], ['1:16003,16002'], ['1:16002']];
  const ring = (more = []) => new Converging([...RING, ...more], () => ({ protected: true }), 'isis');

  for (const order of [
    [1, 2],
    [2, 1],
  ]) {
    it(`keeps its repairs and its adjacency SID for the delay, when router ${order[0]} is the first to say so`, () => {
      const domain = ring();
      assert.deepEqual(domain.ways(16002), DIRECT);
      for (const id of order) {
        domain.hears(id, 3 - id);
        assert.deepEqual(domain.ways(16002), REPAIR);
        // The others' tables are still those from before.
        for (const label of [16002, 15000])
          assert.deepEqual(domain.trails(1, domain.at(1).label(label)), [[1, 5, 4, 3, 2]]);
      }
      domain.wait(5 * SECOND - 1);
      assert.deepEqual(domain.ways(16002), REPAIR);
      domain.wait(1);
      assert.deepEqual([domain.ways(16002), domain.ways(15000)], [CONVERGED, undefined]);
    });
  }

  it('is used again as soon as both ends have it back', () => {
    const domain = ring();
    domain.hears(1, 2);
    domain.hears(2, 1);
    domain.hears(1);
    assert.deepEqual(domain.ways(16002), REPAIR);
    domain.hears(2);
    assert.deepEqual(domain.ways(16002), DIRECT);
    domain.wait(5 * SECOND);
    assert.deepEqual(domain.ways(16002), DIRECT);
  });

  it('has repairs that follow a second change at once', () => {
    const domain = ring([[5, 2, 100]]);
    domain.hears(1, 2);
    domain.hears(3, 4);
    assert.deepEqual(domain.trails(1, domain.at(1).label(16002)), [[1, 5, 2]]);
    domain.hears(5, 2);
    assert.equal(domain.ways(16002), undefined);
  });

  /** Routers 1 and 2 share the LAN `old` instead of their link. */
  function withLan() {
    const domain = ring();
    const { source, plane } = domain.at(1);
    const say = (id, links) => {
      const router = domain.routers.get(id);
      source.setRouter(String(id), {
        ...router,
        links: [...router.links.filter(({ to }) => to > 2), ...links],
        local: id === 1,
      });
    };
    const lan = (id, ...members) =>
      source.setRouter(id, { pseudonode: true, links: members.map((to) => ({ to, metric: 0 })), prefixes: [] });
    const adjacencySids = [{ label: 15009, backup: true, lanNeighbor: '2' }];
    say(1, [{ to: 'old', metric: 10, interface: '0', lanAddresses: { 2: '192.0.2.2' }, adjacencySids }]);
    say(2, [{ to: 'old', metric: 10 }]);
    lan('old', '1', '2');
    plane.settle();
    assert.deepEqual([domain.ways(16002), domain.ways(15009)], [DIRECT, DIRECT]);
    return { domain, source, plane, say, lan };
  }

  it('outlasts the election of another router on its LAN, for what is left of the delay', () => {
    const { domain, source, say, lan } = withLan();
    const steps = [
      () => say(1, [{ to: 'new', metric: 10, interface: '0', lanAddresses: {} }]),
      () => lan('new', '1'),
      () => source.removeRouter('old'),
      () => say(2, []),
    ];
    for (const step of steps) {
      step();
      domain.wait(SECOND);
      for (const label of [16002, 15009])
        assert.deepEqual(domain.trails(1, domain.at(1).label(label)), [[1, 5, 4, 3, 2]]);
      assert.deepEqual(domain.ways(16002), REPAIR);
    }
    domain.wait(SECOND);
    assert.deepEqual([domain.ways(16002), domain.ways(15009)], [CONVERGED, undefined]);
  });

  it('outlasts the LAN itself, which the other members leave for one of their own', () => {
    const { domain, source, plane, say, lan } = withLan();
    say(1, []);
    source.removeRouter('old');
    say(2, [{ to: 'new', metric: 10 }]);
    lan('new', '2');
    domain.wait(5 * SECOND - 1);
    for (const label of [16002, 15009])
      assert.deepEqual(domain.trails(1, domain.at(1).label(label)), [[1, 5, 4, 3, 2]]);
    domain.wait(1);
    assert.deepEqual(
      [domain.ways(16002), domain.ways(15009), plane.directory.network.graph.size],
      [CONVERGED, undefined, 6],
    );
  });

  it('goes at once without a delay, or without TI-LFA', () => {
    for (const turnOff of [
      (protection) => (protection.convergenceDelay = 0),
      (protection) => protection.apply([{ client: 'isis:core', interface: '0', settings: undefined }]),
    ]) {
      const domain = ring();
      turnOff(domain.at(1).protection);
      domain.hears(1, 2);
      assert.deepEqual(domain.ways(16002), CONVERGED);
    }
  });
});
