import assert from 'node:assert/strict';
import { hop, REMOTES, Rig, udpLink } from './rig.js';
import { datagram, ELI, labelled } from './wire.js';

const FLOWS = Array.from({ length: 1200 }, (_, i) => 1000 + i);
const ofFlow = (sourcePort) => labelled([100], datagram({ sourcePort }));

/** How many flows take each link, to the nearest hundred. */
function shares(rig, packetOf = ofFlow) {
  const counts = {};
  for (const flow of FLOWS) {
    const { link } = rig.receive(packetOf(flow));
    counts[link] = (counts[link] ?? 0) + 1;
  }
  return Object.fromEntries(Object.entries(counts).map(([link, count]) => [link, Math.round(count / 100) * 100]));
}

describe('load balancing', () => {
  let rig;
  beforeEach(() => {
    rig = new Rig({ readableDepth: 4 });
    rig.forward(100, hop('east', 101), hop('north', 102), hop('south', 103));
  });
  const ways = (node = rig) => FLOWS.map((flow) => node.receive(ofFlow(flow)).link);

  it('spreads flows evenly, and keeps each on one link', () => {
    assert.deepEqual(shares(rig), { east: 400, north: 400, south: 400 });
    assert.deepEqual(ways(), ways());
  });

  it('shares by weight, up to the largest', () => {
    const weighted = (name, weight) => ({ ...hop(name), weight });
    rig.forward(100, weighted('east', 2 ** 32 - 1), weighted('north', 2 ** 32 / 3), weighted('south', 0));
    assert.deepEqual(shares(rig), { east: 900, north: 300 });
  });

  it('moves only the flows of a link that fails', () => {
    const before = ways();
    rig.service.setLinkAlive('east', false);
    assert.ok(ways().every((link, i) => link === before[i] || before[i] === 'east'));
    assert.deepEqual(shares(rig), { north: 600, south: 600 });
    rig.service.setLinkAlive('east', true);
    assert.deepEqual(ways(), before);
  });

  it('chooses independently of the node before it', () => {
    const next = new Rig({ addresses: ['192.0.2.2'] });
    next.forward(100, hop('east'), hop('north'), hop('south'));
    const [here, there] = [ways(), ways(next)];
    assert.equal(new Set(there.filter((_, i) => here[i] === 'east')).size, 3);
  });

  it('keeps OAM packets to one address on one link, whatever their ports', () => {
    const packetOf = (ttl) => (sourcePort) => labelled([100], datagram({ to: '127.0.0.1', sourcePort, ttl }));
    assert.deepEqual(Object.values(shares(rig, packetOf(1))), [1200]);
    assert.deepEqual(Object.values(shares(rig, packetOf(64))), [400, 400, 400]);
  });

  it('takes a backup the moment no next hop is left, and not before', () => {
    const backups = [hop('south', 900, 103)];
    rig.label(100, { action: 'forward', nextHops: [hop('east', 101), hop('north', 102)], backups });
    rig.link('east', udpLink(REMOTES.east), false);
    assert.deepEqual(shares(rig), { north: 1200 });
    rig.service.setLinkAlive('north', false, '192.0.2.3');
    assert.deepEqual(rig.receive(ofFlow(1)).labels, [900, 103]);
    rig.service.setLinkAlive('south', false);
    assert.equal(rig.receive(ofFlow(1)), undefined);
    assert.deepEqual(rig.drops, { 'no-next-hop': 1 });
  });

  it('spreads flows over the source ports of a UDP link (RFC 7510 §3)', () => {
    rig.link('east', udpLink(REMOTES.east, { sourcePorts: 4 }));
    rig.forward(100, hop('east', 101));
    const sockets = () => FLOWS.map((flow) => rig.receive(ofFlow(flow)).socket);
    const first = sockets();
    assert.equal(new Set(first).size, 4);
    assert.ok(sockets().every((socket, i) => socket === first[i]));
    assert.deepEqual(first[0].spec.port, [49152, 65535]);
  });

  describe('with entropy labels', () => {
    it('balances on one that is within the readable depth, and on nothing else', () => {
      assert.deepEqual(
        shares(rig, (flow) => labelled([100, 99, ELI, flow])),
        { east: 400, north: 400, south: 400 },
      );
      const oneLabel = (sourcePort) => labelled([100, 99, ELI, 5000], datagram({ sourcePort }));
      assert.deepEqual(Object.values(shares(rig, oneLabel)), [1200]);
    });

    it('reads neither one that lies deeper, nor the payload below it (RFC 8662 §4)', () => {
      const tooDeep = (flow) => labelled([100, 99, 98, ELI, flow], datagram({ sourcePort: flow }));
      assert.deepEqual(Object.values(shares(rig, tooDeep)), [1200]);
    });

    it('reads none with a readable depth of 0', () => {
      rig.apply({ kind: 'node', entry: { addresses: [], readableDepth: 0 } });
      assert.deepEqual(Object.values(shares(rig, (flow) => labelled([100, ELI, flow]))), [1200]);
    });

    it('pushes pairs as RFC 6790 §4.2 says, with one unreserved label for each flow', () => {
      rig.forward(100, hop('east', 200, 'entropy', 300, 400, 'entropy'));
      const { entries } = rig.receive(labelled([{ label: 100, tc: 3 }]));
      const entry = (label, ttl = 63) => ({ label, tc: 3, ttl });
      const pair = [entry(ELI), entry(entries[2].label, 0)];
      assert.deepEqual(entries, [entry(200), ...pair, entry(300), entry(400), ...pair]);
      const labels = FLOWS.map((flow) => rig.receive(ofFlow(flow)).labels[2]);
      assert.ok(new Set(labels).size > 1190 && labels.every((label) => label >= 16));
    });

    it('pops a pair where it surfaces', () => {
      rig.label(50, { action: 'pop' });
      rig.forward(60, hop('east'));
      rig.forward(70, hop('east', 71));
      const out = (...labels) => rig.receive(labelled(labels)).labels;
      assert.deepEqual(out(60, ELI, 5000, 99, ELI, 5000), [99, ELI, 5000]);
      assert.deepEqual(out(60, ELI, 5000), [0]);
      assert.deepEqual(out(50, ELI, 5000, 70), [71]);
      assert.deepEqual(out(ELI, 5000, 70), [71]);
      assert.deepEqual(out(70, ELI, 5000), [71, ELI, 5000]);
    });
  });
});

describe('steering', () => {
  let rig;
  const path = (name, entry) => rig.apply({ kind: 'path', name, entry });
  const steer = (...candidates) =>
    rig.apply({ kind: 'steering', name: 't', entry: { candidates, source: '192.0.2.1', endpoint: '192.0.2.9' } });
  const only = (name) => ({ name, paths: [{ path: name }] });
  const link = () => rig.receive(ofFlow(1))?.link;
  const switches = () => rig.events.splice(0).flatMap((event) => (event.kind === 'switched' ? [event.candidate] : []));

  beforeEach(() => {
    rig = new Rig();
    rig.label(100, { action: 'steer', steering: 't' });
    steer(only('master'), only('slave'));
    rig.service.setPathAlive('master', true);
    path('master', { nextHops: [hop('east', 201, 202)], monitored: true });
    path('slave', { nextHops: [hop('north', 301)] });
  });

  it('replaces a binding SID by the first usable path, in whatever order they were installed', () => {
    assert.deepEqual(rig.receive(labelled([100, 99])).labels, [201, 202, 99]);
    assert.deepEqual(switches(), ['master']);
    const counts = ['t', 'master', 'slave'].map((name) =>
      rig.traffic({ kind: name === 't' ? 'steering' : 'path', name }),
    );
    assert.deepEqual(
      counts.map(({ packets }) => packets),
      [1, 1, 0],
    );
  });

  it('switches as a monitor fails, and reverts only when it is installed again', () => {
    rig.service.setPathAlive('master', false);
    assert.deepEqual(switches(), ['master', 'slave']);
    rig.service.setPathAlive('master', true);
    assert.equal(link(), 'north');
    steer(only('master'), only('slave'));
    assert.equal(link(), 'east');
    assert.deepEqual(switches(), ['master']);
  });

  it('switches as a first link fails, and to any path that comes back when none is left', () => {
    rig.service.setLinkAlive('east', false);
    rig.service.setLinkAlive('north', false);
    assert.equal(link(), undefined);
    rig.service.setLinkAlive('east', true);
    assert.equal(link(), 'east');
    assert.deepEqual(switches(), ['master', 'slave', undefined, 'master']);
    assert.deepEqual(rig.drops, { 'no-path': 1 });
  });

  it("remembers a monitor's verdict while its path is gone", () => {
    steer(only('master'));
    path('master', undefined);
    assert.equal(link(), undefined);
    path('master', { nextHops: [hop('south', 401)], monitored: true });
    assert.equal(link(), 'south');
  });

  it('shares flows among the weighted lists that are up, and among the next hops of each', () => {
    path('slave', { nextHops: [hop('north'), hop('south')] });
    steer({ name: 'both', paths: [{ path: 'master' }, { path: 'slave', weight: 2 }] });
    assert.deepEqual(shares(rig), { east: 400, north: 400, south: 400 });
    rig.service.setPathAlive('master', false);
    assert.deepEqual(shares(rig), { north: 600, south: 600 });
  });
});
