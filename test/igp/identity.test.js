/** Two routers with one id, and what tells that from a restart. The router that is there first stands for a real one. */
import assert from 'node:assert/strict';
import { Rig } from './rig.js';

for (const protocol of ['isis', 'ospf']) {
  describe(`${protocol} and a duplicate id`, () => {
    let rig;
    const number = (router, host = router.number) =>
      router.configure({
        circuits: router.config.circuits.map((circuit) => {
          const ends = [router.number, router.ends.get(circuit.name).number].sort();
          return { ...circuit, addresses: [`10.${ends.join('.')}.${host}/24`] };
        }),
      });
    const idOf = ({ config: { routerId, systemId } }) => ({ routerId, systemId });
    /** What a router holds under the id of another. */
    const heldOf = (holder, { config }) =>
      holder.database.filter((each) => each.startsWith(config.systemId ?? `${config.routerId} `));

    /** The routers of a line run, but for the first, which has the id of the last. That one never gives way. */
    function beforeTheTwin(count) {
      rig = new Rig(protocol);
      const routers = rig.line(count);
      const [twin, real] = [routers[0], routers.at(-1)];
      routers.forEach((router) => number(router));
      for (const router of routers.slice(1)) router.start();
      real.speaker.identity.claims = () => true;
      rig.run(10);
      twin.configure(idOf(real));
      return { twin, real, neighbor: routers[1] };
    }

    for (const [where, count] of [
      ['at the same neighbor', 3],
      ['far away', 5],
    ]) {
      it(`leaves the network to a router ${where}, and never replaces or purges what that one says`, () => {
        const { twin, real, neighbor } = beforeTheTwin(count);
        const before = heldOf(neighbor, real);
        // Its sequence numbers are the higher ones.
        rig.filter = (from) => from !== twin;
        twin.start();
        for (let index = 100; index < 110; index++) {
          twin.advertise({ index });
          twin.configureCircuits({ addresses: ['10.1.2.1/24', `10.9.${index}.1/24`] });
          rig.run(2);
        }
        rig.filter = undefined;
        rig.run(10);
        assert.match(twin.speaker.fault, /^duplicate (system|router) id: another router.* has our/);
        assert.match(neighbor.circuitTo(twin).neighbor.id, /^(02ff|24\d|25\d)\./);
        assert.ok(twin.learned.includes('10.255.0.2/32=2'));
        neighbor.events.length = 0;
        rig.run(500);
        assert.deepEqual(
          neighbor.events.filter(({ type }) => type === 'neighbor'),
          [],
        );
        assert.match(twin.speaker.fault, /another router.* has our/);
        twin.speaker.stop();
        rig.run(5);
        assert.deepEqual(heldOf(neighbor, real), before);
      });
    }

    it('purges nothing if it stops when it has only just yielded', () => {
      const { twin, real, neighbor } = beforeTheTwin(3);
      const before = heldOf(neighbor, real);
      twin.start();
      while (twin.speaker.identity.sure) rig.run(0.0005);
      twin.speaker.stop();
      rig.run(5);
      assert.deepEqual(heldOf(neighbor, real), before);
    });

    it('returns when the other router is gone, though what that one said has not aged out', () => {
      const { twin, real, neighbor } = beforeTheTwin(4);
      twin.start();
      rig.run(10);
      real.crash();
      rig.until(() => assert.ok(neighbor.learned.includes(`${twin.address}/32=1`)), 100);
      assert.equal(twin.speaker.fault, undefined);
    });

    it('gives way to a router that comes later, and to one that it cannot tell from itself', () => {
      for (const alike of [false, true]) {
        rig = new Rig(protocol);
        const [agent, , , late] = rig.line(4);
        late.configure(idOf(agent));
        if (alike) late.hostname = agent.hostname;
        else rig.routers.forEach((router) => number(router));
        for (const router of rig.routers.slice(0, 3)) router.start();
        rig.run(10);
        late.start();
        late.speaker.identity.claims = () => true;
        rig.run(20);
        assert.match(agent.speaker.fault, /another router.* has our/);
        assert.ok(rig.routers[1].learned.includes(`${late.address}/32=4`));
      }
    });

    it('leaves its id to one of two agents that have it', () => {
      rig = new Rig(protocol);
      const [one, , , other] = rig.line(4);
      other.configure(idOf(one));
      rig.routers.forEach((router) => number(router));
      rig.start(300);
      const standing = () => [one, other].map(({ speaker }) => speaker.identity.sure);
      const before = standing();
      assert.notEqual(...before);
      rig.run(300);
      assert.deepEqual(standing(), before);
    });

    it('names a neighbor that has its id', () => {
      const { twin, real } = beforeTheTwin(2);
      twin.start();
      rig.run(3);
      assert.match(twin.circuitTo(real).diagnosis.fault, /^duplicate (system|router) id: the neighbor has ours/);
    });

    it('takes over at once what it said before a crash, and in the end even if it has a new name and address', () => {
      rig = new Rig(protocol);
      const [a] = rig.line(3);
      rig.routers.forEach((router) => number(router));
      rig.start();
      a.advertise({ index: 77 });
      a.start();
      rig.until(() => rig.assertConverged(), 4);
      assert.equal(a.speaker.fault, undefined);

      a.crash();
      a.hostname = 'renamed';
      a.advertise({ index: 78 });
      number(a, 99);
      a.start();
      rig.run(5);
      assert.match(a.speaker.fault, /has our/);
      rig.until(() => rig.assertConverged(), 55);
      assert.equal(a.speaker.fault, undefined);
    });

    it('has no doubt about what it said in this run under another name and address', () => {
      rig = new Rig(protocol);
      const [a] = rig.line(2);
      rig.routers.forEach((router) => number(router));
      rig.start();
      a.configureCircuits({ up: false });
      a.hostname = 'renamed';
      number(a, 99);
      rig.run(5);
      a.configureCircuits({ up: true });
      rig.until(() => rig.assertConverged(), 5);
      assert.equal(a.speaker.fault, undefined);
    });
  });
}
