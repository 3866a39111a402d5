/** Two routers with one id, and what tells that from a restart. The router that is there first stands for a real one. */
import assert from 'node:assert/strict';
import { Rig } from './rig.js';
import { bytes, ip, isis, isisTlv, ospf, systemIdOf } from './wire.js';

for (const protocol of ['isis', 'ospf', 'ospfv3']) {
  describe(`${protocol} and a duplicate id`, () => {
    let rig;
    const number = (router, host = router.number, network = 10) =>
      router.configure({
        interfaces: router.config.interfaces.map((circuit) => {
          const ends = [router.number, router.ends.get(circuit.name).number].sort();
          return { ...circuit, addresses: [`${network}.${ends.join('.')}.${host}/24`] };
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
      real.igp.identity.claims = () => true;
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
          twin.configureInterfaces({ addresses: ['10.1.2.1/24', `10.9.${index}.1/24`] });
          rig.run(2);
        }
        rig.filter = undefined;
        rig.run(10);
        assert.match(twin.igp.fault, /^duplicate (system|router) id: another router.* has our/);
        assert.match(neighbor.adjacencyTo(twin).id, /^(02ff|24\d|25\d)\./);
        assert.ok(twin.learned.includes('10.255.0.2/32=2'));
        neighbor.events.length = 0;
        rig.run(500);
        assert.deepEqual(
          neighbor.events.filter(({ type }) => type === 'neighbor'),
          [],
        );
        assert.match(twin.igp.fault, /another router.* has our/);
        twin.igp.stop();
        rig.run(5);
        assert.deepEqual(heldOf(neighbor, real), before);
      });
    }

    it('purges nothing if it stops when it has only just yielded', () => {
      const { twin, real, neighbor } = beforeTheTwin(3);
      const before = heldOf(neighbor, real);
      twin.start();
      while (twin.igp.identity.sure) rig.run(0.0005);
      twin.igp.stop();
      rig.run(5);
      assert.deepEqual(heldOf(neighbor, real), before);
    });

    it('returns when the other router is gone, though what that one said has not aged out', () => {
      const { twin, real, neighbor } = beforeTheTwin(4);
      twin.start();
      rig.run(10);
      real.crash();
      rig.until(() => assert.ok(neighbor.learned.includes(`${twin.address}/32=1`)), 100);
      assert.equal(twin.igp.fault, undefined);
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
        late.igp.identity.claims = () => true;
        rig.run(20);
        assert.match(agent.igp.fault, /another router.* has our/);
        assert.ok(rig.routers[1].learned.includes(`${late.address}/32=4`));
      }
    });

    it('leaves its id to one of two agents that have it', () => {
      rig = new Rig(protocol);
      const [one, , , other] = rig.line(4);
      other.configure(idOf(one));
      rig.routers.forEach((router) => number(router));
      rig.start(300);
      const standing = () => [one, other].map(({ igp }) => igp.identity.sure);
      const before = standing();
      assert.notEqual(...before);
      rig.run(300);
      assert.deepEqual(standing(), before);
    });

    it('names a neighbor that has its id', () => {
      const { twin, real } = beforeTheTwin(2);
      twin.start();
      rig.run(3);
      assert.match(twin.interfaceTo(real).diagnosis.fault, /^duplicate (system|router) id: the neighbor has ours/);
    });

    it('takes over at once what it said before a crash, and in the end even if it has a new name and address', () => {
      rig = new Rig(protocol);
      const [a] = rig.line(3);
      rig.routers.forEach((router) => number(router));
      rig.start();
      a.advertise({ index: 77 });
      a.start();
      rig.until(() => rig.assertConverged(), 4);
      assert.equal(a.igp.fault, undefined);

      a.crash();
      a.hostname = 'renamed';
      a.advertise({ index: 78 });
      number(a, 99, 11);
      a.start();
      rig.run(5);
      // OSPFv3 knows its links by the neighbours' interface ids, and those are the same.
      if (protocol !== 'ospfv3') assert.match(a.igp.fault, /has our/);
      rig.until(() => rig.assertConverged(), 55);
      assert.equal(a.igp.fault, undefined);
    });

    for (const [what, overload, network] of [
      ['keeps transit traffic away', true, 11],
      ['stays in its subnet', false, 10],
    ]) {
      it(`takes over at once after a crash, with a new name and address, if it ${what}`, () => {
        rig = new Rig(protocol);
        const [a] = rig.line(3, () => ({ overload }));
        rig.routers.forEach((router) => number(router));
        rig.start();
        a.crash();
        a.hostname = 'renamed';
        a.advertise({ index: 78 });
        number(a, 99, network);
        a.start();
        rig.until(() => rig.assertConverged(), 4);
        assert.equal(a.igp.fault, undefined);
      });
    }

    it('leaves its id to the agent that had it first, if both keep transit traffic away', () => {
      rig = new Rig(protocol);
      const [first, , , late] = rig.line(4, () => ({ overload: true }));
      late.configure(idOf(first));
      rig.routers.forEach((router) => number(router));
      for (const router of rig.routers.slice(0, 3)) router.start();
      rig.run(10);
      late.start();
      rig.run(30);
      assert.deepEqual([first.igp.identity.sure, late.igp.identity.sure], [true, false]);
      assert.ok(rig.routers[1].learned.includes(`${first.address}/32=1`));
    });

    it('yields at once to a router without a name or a numbered link, which no agent would describe so', () => {
      rig = new Rig(protocol);
      const [a, b] = rig.line(2);
      a.hostname = undefined;
      rig.start();
      // FRR's order of TLVs, and its options.
      const tlvs = [isisTlv(129, 'cc8e'), isisTlv(1, '03490001'), isisTlv(134, ip(a.address))];
      const links = [ospf.link(1, '10.255.0.9', '0.0.0.2')];
      const sequence = 0x80000100;
      // An LSA header of version 3 has the upper byte of its type where version 2 has its options.
      const inV3 = ospf.lsa(1, '0.0.0.0', a.address, [`00000012 0100000a 00000002 00000002 ${ip('10.255.0.9')}`], {
        sequence,
        options: '20',
      });
      if (protocol === 'ospfv3') b.interfaceTo(a).send('link-state-update', Buffer.concat([bytes('00000001'), inV3]));
      else if (protocol === 'isis') a.hear(b, isis.lsp(`${systemIdOf(1)}.00-00`, tlvs, { sequence: 100 }));
      else a.hear(b, ospf.update(b.address, [ospf.router(a.address, links, { sequence, options: '02' })]));
      rig.run(0.001);
      assert.match(a.igp.fault, /another router has our/);
    });

    it('has no doubt about what it said in this run under another name and address', () => {
      rig = new Rig(protocol);
      const [a] = rig.line(2);
      rig.routers.forEach((router) => number(router));
      rig.start();
      a.configureInterfaces({ up: false });
      a.hostname = 'renamed';
      number(a, 99);
      rig.run(5);
      a.configureInterfaces({ up: true });
      rig.until(() => rig.assertConverged(), 5);
      assert.equal(a.igp.fault, undefined);
    });
  });
}

describe('an IS-IS router with our id that is the designated router of its only LAN', () => {
  it('is left alone, though its first fragment does not name the LAN', () => {
    const rig = new Rig('isis');
    const [a, b] = rig.line(2);
    rig.start();
    const links = (...ids) => ids.map((id) => isis.link(id));
    a.hear(b, isis.lsp(`${systemIdOf(1)}.00-00`, [isisTlv(129, 'cc')], { sequence: 100 }));
    rig.run(5);
    const lsp = isis.lsp(`${systemIdOf(2)}.00-01`, links(`${systemIdOf(1)}.07`));
    a.hear(b, lsp);
    // Router 2 would purge a fragment that it did not make.
    rig.filter = (from, to, bytes) => !bytes.includes(lsp.subarray(12, 20));
    for (let second = 0; second < 120; second++) {
      rig.run(1);
      assert.equal(a.igp.identity.sure, false);
    }
  });
});
