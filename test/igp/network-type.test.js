/** Network types of the tests' own put several neighbours on one interface, which nothing else may mind. */
import assert from 'node:assert/strict';
import { IsisAdjacency, OspfPointToPoint } from '#dist/igp/index.js';
import { Rig } from './rig.js';
import { bytes, systemIdOf } from './wire.js';

const EVERYONE = 'everyone';
const BFD = { multiplier: 3, desiredMinTx: 50_000, requiredMinRx: 50_000 };

/** A full mesh over one medium. As on a LAN, nothing is acknowledged, and only router 1 sends CSNPs. */
class IsisMesh {
  acknowledges = false;

  constructor(iface) {
    this.iface = iface;
  }

  farEnd = (id) => id;
  destination = () => EVERYONE;
  checkPduType() {}
  sendsCsnps = () => this.iface.process.id === systemIdOf(1);
  senderOf = ({ source }) => [...this.iface.adjacencies].find(({ snpa }) => snpa === source);
  links = () => this.iface.established.map((each) => [each.id, each.link(10)]);

  sendHellos() {
    this.iface.send('iih', 2, bytes(`83140100 11010000 02 ${this.iface.process.id} 0028 0014 01`));
  }

  receiveHello(pdu, packet) {
    const id = systemIdOf(pdu.bytes.readUInt16BE(13));
    if (this.iface.isBfdDown(id)) return;
    const adjacency = this.senderOf(packet) ?? new IsisAdjacency(this.iface, id, [2]);
    adjacency.holdFor(40);
    adjacency.hear(
      { addresses: [packet.source], offeredTopologies: [0], routed: [4], snpa: packet.source },
      'up',
      'it was heard',
    );
  }
}

/** Much as RFC 2328's point-to-multipoint network. */
class OspfMesh extends OspfPointToPoint {
  advertisesSubnet = false;

  farEnd = (id) => id;
  destination = (neighbor) => neighbor?.addresses[0] ?? EVERYONE;
  admit() {}
  links = () => this.iface.established.map((each) => [each.id, each.link(10)]);
}

/** Router N is 10.0.0.N on the medium. */
class Medium extends Rig {
  sent = [];

  constructor(protocol, NetworkType) {
    super(protocol);
    for (const router of this.line(3)) {
      const addresses = [`10.0.0.${router.number}/24`];
      router.networkOf = (iface) => new NetworkType(iface);
      router.configure({
        interfaces: [
          { ...router.config.interfaces[0], name: 'lan', networkType: 'point-to-point', addresses, bfd: BFD },
        ],
      });
    }
  }

  carry(from, name, packet, destination) {
    this.sent.push({ from, packet, destination });
    for (const to of this.routers) {
      const isMeant = to !== from && [EVERYONE, `10.0.0.${to.number}`].includes(destination);
      if (!isMeant || this.filter?.(from, to, packet) === false) continue;
      this.clock.after(500, () => to.igp?.receive(name, { bytes: packet, source: `10.0.0.${from.number}` }));
    }
  }
}

const lanOf = (router) => router.igp.interfaces.get('lan');
const statesOf = (router) =>
  Object.fromEntries([...lanOf(router).adjacencies].map(({ addresses, state }) => [addresses[0], state]));

function converged(protocol, NetworkType) {
  const rig = new Medium(protocol, NetworkType);
  rig.start();
  rig.until(() => rig.assertConverged(), 30);
  return [rig, ...rig.routers];
}

for (const [protocol, NetworkType, up] of [
  ['isis', IsisMesh, 'up'],
  ['ospf', OspfMesh, 'full'],
]) {
  describe(`an ${protocol} interface with two neighbors`, () => {
    it('has an adjacency with each, and advertises a link to each', () => {
      const [, a, b] = converged(protocol, NetworkType);
      assert.deepEqual(statesOf(a), { '10.0.0.2': up, '10.0.0.3': up });
      const [seen] = b.routers.viewsOf(a.igp.id);
      assert.deepEqual(seen.links.map(({ to }) => to).sort(), [...lanOf(a).adjacencies].map(({ id }) => id).sort());
    });

    it('loses only the one whose holding time runs out, and then its BFD session', () => {
      const [rig, a, , c] = converged(protocol, NetworkType);
      c.crash();
      rig.run(45);
      assert.deepEqual([statesOf(a), a.learned], [{ '10.0.0.2': up }, ['10.255.0.2/32=2']]);
      rig.run(45);
      const guarded = a.guards.map(({ request }) => request.path.destination);
      assert.deepEqual([guarded, lanOf(a).works, lanOf(a).adjacencyChanges], [['10.0.0.2'], true, 3]);
    });

    it('loses only the one whose BFD session fails, until that is up again', () => {
      const [rig, a] = converged(protocol, NetworkType);
      const guard = a.guards.find(({ request }) => request.path.destination === '10.0.0.3');
      guard.become('failed');
      rig.run(10);
      assert.deepEqual(statesOf(a), { '10.0.0.2': up });
      guard.become('up');
      rig.until(() => assert.deepEqual(statesOf(a), { '10.0.0.2': up, '10.0.0.3': up }), 10);
    });
  });
}

describe('a network type', () => {
  it('can have IS-IS send an LSP once and unacknowledged, and mend a loss by the CSNPs of one router', () => {
    const [rig, a, b, c] = converged('isis', IsisMesh);
    const [LSP, CSNP, PSNP] = [20, 25, 27];
    const senders = (type) => rig.sent.filter(({ packet }) => packet[4] === type).map(({ from }) => from);
    assert.deepEqual(new Set(senders(CSNP)), new Set([a]));
    rig.sent = [];
    rig.filter = (from, to, packet) => packet[4] !== CSNP && (to !== c || packet[4] !== LSP);
    b.advertise({ index: 22 });
    rig.run(8);
    assert.deepEqual([senders(LSP), senders(PSNP)], [[b], []]);
    assert.deepEqual([a.learned[0], c.learned[1]], ['10.255.0.2/32=22', '10.255.0.2/32=2']);
    rig.filter = undefined;
    rig.until(() => rig.assertConverged(), 12);
  });

  it('can have OSPF retransmit to the one neighbor that has not acknowledged', () => {
    const [rig, a, , c] = converged('ospf', OspfMesh);
    rig.run(10);
    rig.filter = (from, to, packet) => to !== c || packet[1] !== 4;
    a.advertise({ index: 11 });
    rig.run(1);
    rig.sent = [];
    rig.run(5);
    const updates = rig.sent.filter(({ from, packet }) => from === a && packet[1] === 4);
    assert.deepEqual(new Set(updates.map(({ destination }) => destination)), new Set(['10.0.0.3']));
  });

  it('can leave OSPF neighbors in state 2-Way, and the subnet unadvertised', () => {
    class Star extends OspfMesh {
      becomesAdjacent = ({ id }) => [id, this.iface.process.id].includes('10.255.0.1');
    }
    const [, a, b] = converged('ospf', Star);
    assert.deepEqual(statesOf(b), { '10.0.0.1': 'full', '10.0.0.3': '2-way' });
    const prefixes = b.routers.viewsOf(a.address)[0].prefixes.map(({ prefix }) => prefix);
    assert.deepEqual(prefixes, ['10.255.0.1/32']);
  });

  for (const [protocol, group] of Object.entries({ isis: '09:00:2b:00:00:05', ospf: '224.0.0.5' })) {
    it(`sends every ${protocol} packet to ${group} if it is point-to-point`, () => {
      const rig = new Rig(protocol);
      const destinations = new Set();
      rig.filter = (from, to, packet, destination) => void destinations.add(destination);
      rig.line(2);
      rig.start();
      assert.deepEqual([...destinations], [group]);
    });
  }
});
