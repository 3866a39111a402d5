import assert from 'node:assert/strict';
import { Dataplane, PacketThread } from '#dist/dataplane/index.js';
import { ForwardingPlane } from '#dist/dataplane/mpls/forwarding-plane.js';
import { run } from '../support/child.js';
import { until } from '../support/until.js';
import { applications } from './applications.js';
import { SteppedLoop } from './loop.js';
import { hop } from './rig.js';
import { labelled, unlabel } from './wire.js';

const at = (n) => `127.5.1.${n}`;
const swap = (label, ...way) => ({ kind: 'label', label, entry: { action: 'forward', nextHops: [hop(...way)] } });
const link = (name, localAddress, remoteAddress) => ({
  kind: 'interface',
  name,
  entry: { enabled: true, link: { kind: 'udp', localAddress, localPort: 6635, remoteAddress, remotePort: 6635 } },
});

describe('the loop of the packet thread', () => {
  let stepped, clock;
  beforeEach(() => ({ clock } = stepped = new SteppedLoop()));
  afterEach(() => stepped.close());
  const stall = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  const open = (address, listener) => stepped.sockets.open({ kind: 'udp', address, port: 0 }, listener);

  it('sleeps until its next timer, which is never early', () => {
    let fired;
    const started = clock.now();
    clock.after(80_000, () => (fired = performance.now() * 1000));
    assert.ok(stepped.turnUntil(() => fired) < 10);
    assert.ok(fired - started >= 80_000);
  });

  for (const patient of [false, true]) {
    it(`reads all that came during its own stall before a timeout, on ${patient ? 'a patient' : 'an urgent'} socket`, () => {
      const heard = [];
      const silence = clock.timeout(() => heard.push('timeout'));
      const receive = ({ bytes, offset }) => {
        if (bytes[offset] === 0) return;
        heard.push('packet');
        silence.start(20_000);
      };
      const peer = open(at(2)).to({ address: at(1), port: open(at(1), { receive, patient }).port });
      silence.start(5000);
      // More than one turn reads, so that the packet that matters is not among the first.
      for (let i = 0; i < 300; i++) peer.send(Buffer.of(0));
      peer.send(Buffer.of(1));
      stepped.loop.io.outbox.flush();
      stall(10);
      stepped.turnUntil(() => heard.includes('timeout'));
      assert.deepEqual(heard, ['packet', 'timeout']);
    });
  }

  it('serves timers while it takes a large table, and answers a query after all of it', () => {
    let ticks = 0;
    const alarm = clock.alarm(() => {
      ticks++;
      alarm.start(1000);
    });
    alarm.start(0);
    stepped.apply(Array.from({ length: 30_000 }, (_, i) => swap(16 + i, 'east', 16)));
    assert.ok(ticks >= 3, `${ticks} ticks`);
    const keys = Array.from({ length: 100 }, (_, i) => ({ kind: 'label', label: 16 + i }));
    assert.equal(stepped.ask('traffic', keys).length, 100);
  });

  it('goes on after a listener throws', () => {
    const heard = [];
    const receive = ({ bytes, offset }) => (bytes[offset] === 1 ? assert.fail('a bug') : heard.push(bytes[offset]));
    const peer = open(at(2)).to({ address: at(1), port: open(at(1), { receive }).port });
    clock.after(0, () => [1, 2].forEach((byte) => peer.send(Buffer.of(byte))));
    stepped.turnUntil(() => heard.length > 0);
    assert.deepEqual(heard, [2]);
  });

  const ingress = { address: at(1), port: 6635, destinationPort: 1, target: { steering: 'none' } };
  for (const [command, reason] of [
    [link('west', at(1), at(2)), 'unknown-label'],
    [{ kind: 'ingress', name: 'in', entry: ingress }, 'no-path'],
  ]) {
    it(`counts the packets that find the receive buffer of an ${command.kind} full, and keeps the count`, () => {
      stepped.apply([command]);
      const peer = open(at(2)).to({ address: at(1), port: 6635 });
      const packet = labelled([4711], Buffer.alloc(9000));
      for (let i = 0; i < 2000; i++) peer.send(packet);
      stepped.loop.io.outbox.flush();
      while (stepped.loop.io.poller.urgent.read());
      stepped.apply([{ ...command, entry: undefined }]);
      const drops = Object.fromEntries(stepped.ask('drops'));
      assert.ok(drops.overrun > 0);
      assert.equal(drops.overrun + drops[reason], 2000);
    });
  }
});

describe('the packet thread', () => {
  const application = applications();
  let thread;
  beforeEach(() => (thread = new PacketThread()));
  afterEach(() => thread.close());

  function node() {
    const dataplane = new Dataplane(thread);
    const plane = new ForwardingPlane(dataplane, 10);
    const faults = {};
    plane.interfaceChanged.on(({ name, fault }) => (faults[name] = fault));
    const configure = (...commands) => {
      for (const command of commands) plane.configure(command);
      return plane.links();
    };
    return { dataplane, plane, faults, configure };
  }
  const dropsOf = async ({ plane }) => Object.fromEntries([...(await plane.drops())].filter(([, count]) => count > 0));

  it('is not started by a table or a read, and gets the table with the first link', async () => {
    const { plane, configure } = node();
    plane.update([swap(100, 'east', 1), swap(100, 'east', 101), swap(200, 'east', 201), { kind: 'label', label: 200 }]);
    assert.deepEqual(await plane.traffic([{ kind: 'label', label: 100 }]), [{ packets: 0, octets: 0 }]);
    assert.deepEqual([await plane.links(), thread.started], [[], false]);

    const peer = await application(at(2), 6635);
    await configure(link('east', at(1), at(2)));
    for (const label of [200, 100]) peer.send(labelled([label]), 6635, at(1));
    await until(() => assert.equal(peer.received.length, 1));
    const [{ bytes, from }] = peer.received;
    assert.deepEqual([unlabel(bytes).labels, from.address, from.port >= 49152], [[101], at(1), true]);
  });

  it('carries packets of any size in order through the nodes that share it', async () => {
    const [a, b] = [node(), node()];
    a.plane.update([swap(100, 'east', 200)]);
    b.plane.update([swap(200, 'east', 300)]);
    await a.configure(link('west', at(2), at(1)), link('east', at(2), at(3)));
    await b.configure(link('west', at(3), at(2)), link('east', at(3), at(4)));
    const [source, sink] = [await application(at(1)), await application(at(4), 6635)];
    const payloads = [1, 95, 96, 97, 1500, 9212].map((size) => Buffer.alloc(size, size));
    for (const payload of [Buffer.alloc(9213), ...payloads]) source.send(labelled([100], payload), 6635, at(2));
    await until(() => assert.equal(sink.received.length, payloads.length));
    assert.deepEqual(
      sink.received.map(({ bytes }) => bytes),
      payloads.map((payload) => labelled([{ label: 300, ttl: 62 }], payload)),
    );
    assert.deepEqual(await dropsOf(a), { truncated: 1 });
  });

  it("reports a port that is taken, and takes it when that node's sockets close", async () => {
    const [a, b] = [node(), node()];
    await a.configure(link('east', at(1), at(2)));
    await b.configure(link('east', at(1), at(3)));
    assert.match(b.faults.east, /^cannot open UDP port 6635 at 127\.5\.1\.1: .*EADDRINUSE.*the port is taken$/);
    await a.dataplane.close();
    await until(() => assert.equal(b.faults.east, undefined));
  });

  it('counts the packets that the kernel refuses', async () => {
    const a = node();
    a.plane.update([swap(100, 'east', 101)]);
    // Loopback's broadcast address, to which a socket may not send unless it has asked to.
    await a.configure(link('west', at(2), at(1)), link('east', at(2), '127.255.255.255'));
    (await application(at(1))).send(labelled([100]), 6635, at(2));
    await until(async () => assert.deepEqual(await dropsOf(a), { 'send-failed': 1 }));
    assert.equal((await a.plane.links('east'))[0].counters.outErrors, 1);
  });

  it('does not keep a process from exiting while it sleeps', async () => {
    const script = `
      import { Dataplane, PacketThread } from '${import.meta.resolve('#dist/dataplane/index.js')}';
      await new Dataplane(new PacketThread()).channel('mpls').ask('drops');
      process.exit(7);`;
    const { status, stderr } = await run([process.execPath, '--input-type=module', '-e', script]);
    assert.deepEqual([status, stderr], [7, '']);
  });
});
