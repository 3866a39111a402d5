/**
 * The forwarding rate beside a bare receive-and-send loop on sockets of the same kind, on one core.
 *
 *     node --max-semi-space-size=2 test/bench/forwarding.js [ROUNDS] [--release FOLDER]
 *
 * The first option gives this thread the packet thread's small nursery. With a built checkout of an earlier release,
 * its forwarding takes part too.
 * A round fills the receive buffer, and times only how long it takes to send all of that on. The contestants take
 * turns, so that each meets the same noise.
 */
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import v8 from 'node:v8';
import { BATCH } from '#dist/dataplane/io/inbox.js';
import { IOVEC, MMSGHDR } from '#dist/dataplane/io/linux.js';
import { openSocket } from '#dist/dataplane/io/open.js';
import { ipSocketAddress } from '#dist/dataplane/io/structs.js';
import { libc, Memory } from '#dist/dataplane/io/system-calls.js';
import { SteppedLoop } from '../dataplane/loop.js';
import { hop } from '../dataplane/rig.js';
import { datagram, ELI, labelled } from '../dataplane/wire.js';

const { values: options, positionals } = parseArgs({
  options: { release: { type: 'string' } },
  allowPositionals: true,
});
const ROUNDS = Number(positionals[0] ?? 600);
/** Of the release's rate. What is above it is within the noise. */
const NO_SLOWER = 0.97;
/** It fits into the receive buffer that an unprivileged process gets, at the small size. */
const BURST = 4 * BATCH;
const TABLE = 100_000;
const [SOURCE, AGENT, BARE, SINK, OTHER_SINK, RELEASE] = [1, 2, 3, 4, 5, 6].map((n) => `127.5.9.${n}`);

const socket = (address, port) => openSocket({ kind: 'udp', address, port }, port !== 0).fd;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** One batch of buffers that recvmmsg fills and sendmmsg sends as they are. */
class Batch {
  static SLOT = 2048;
  memory = new Memory(BATCH * (2 * MMSGHDR.SIZE + Batch.SLOT));

  constructor(to) {
    const { memory } = this;
    for (let i = 0; i < BATCH; i++) {
      const slot = this.#slot(i);
      ipSocketAddress(to, 6635, 0).copy(memory.bytes, slot + 32);
      for (const [header, iovec] of [
        [i * MMSGHDR.SIZE, slot],
        [(BATCH + i) * MMSGHDR.SIZE, slot + IOVEC.SIZE],
      ]) {
        memory.point(header + MMSGHDR.IOV, iovec);
        memory.words[(header + MMSGHDR.IOVLEN) >> 2] = 1;
        memory.point(iovec, slot + 64);
        memory.words[(iovec + IOVEC.LEN) >> 2] = Batch.SLOT - 64;
      }
      memory.point((BATCH + i) * MMSGHDR.SIZE + MMSGHDR.NAME, slot + 32);
      memory.words[((BATCH + i) * MMSGHDR.SIZE + MMSGHDR.NAMELEN) >> 2] = 16;
    }
  }

  fill(packetOf) {
    for (let i = 0; i < BATCH; i++) this.#setLength(i, packetOf(i).copy(this.memory.bytes, this.#slot(i) + 64));
    return this;
  }

  receive(fd) {
    const count = Math.max(0, libc.recvmmsg(fd, this.memory.address, BATCH, 0, 0));
    for (let i = 0; i < count; i++) this.#setLength(i, this.memory.words[(i * MMSGHDR.SIZE + MMSGHDR.LEN) >> 2]);
    return count;
  }

  send(fd, count = BATCH) {
    libc.sendmmsg(fd, this.memory.address + BATCH * MMSGHDR.SIZE, count, 0);
  }

  #slot(i) {
    return BATCH * 2 * MMSGHDR.SIZE + i * Batch.SLOT;
  }

  #setLength(i, length) {
    this.memory.words[(this.#slot(i) + IOVEC.SIZE + IOVEC.LEN) >> 2] = length;
  }
}

const source = socket(SOURCE, 0);
const sinks = [SINK, OTHER_SINK].map((address) => socket(address, 6635));
const [bareIn, bareOut] = [socket(BARE, 6635), socket(BARE, 0)];
const [relay, drain] = [new Batch(SINK), new Batch(SINK)];
const agent = new SteppedLoop();
const release =
  options.release &&
  new (await import(pathToFileURL(path.resolve(options.release, 'test/dataplane/loop.js')))).SteppedLoop();

function bareLoop() {
  for (let count; (count = relay.receive(bareIn)) > 0;) relay.send(bareOut, count);
}

/** Microseconds for a packet. */
function round(batch, forward) {
  for (let sent = 0; sent < BURST; sent += BATCH) batch.send(source);
  const started = performance.now();
  forward();
  const elapsed = performance.now() - started;
  let arrived = 0;
  for (const sink of sinks) for (let count; (count = drain.receive(sink)) > 0;) arrived += count;
  if (arrived !== BURST) throw new Error(`${arrived} of ${BURST} packets arrived; is net.core.rmem_max too small?`);
  return (elapsed * 1000) / BURST;
}

function loadTable(agent, localAddress) {
  const forward = (...nextHops) => ({ action: 'forward', nextHops });
  const links = Object.entries({ west: SOURCE, east: SINK, north: OTHER_SINK }).map(([name, remoteAddress]) => {
    const link = { kind: 'udp', localAddress, localPort: 6635, remoteAddress, remotePort: 6635 };
    return { kind: 'interface', name, entry: { enabled: true, link } };
  });
  agent.apply([
    ...links,
    { kind: 'label', label: 100, entry: forward(hop('east', 101), hop('north', 102)) },
    { kind: 'fec', prefix: '192.0.2.0/24', entry: forward(hop('east', 20, 'entropy', 21, 22, 'entropy')) },
  ]);
  const labels = Array.from({ length: TABLE }, (_, i) => 16_000 + i);
  agent.post(labels.map((label) => ({ kind: 'label', label, entry: forward(hop('east', label + 1)) })));
  const turns = [];
  while (agent.busy) {
    const started = performance.now();
    agent.loop.turn();
    turns.push(performance.now() - started);
  }
  const total = turns.reduce((sum, each) => sum + each);
  const p99 = turns.toSorted((a, b) => a - b)[Math.floor(turns.length * 0.99)];
  const slices = [median(turns), p99, Math.max(...turns)].map((time) => time.toFixed(1)).join(' / ');
  console.log(`${TABLE} labels taken in ${total.toFixed(0)} ms; a slice, median / p99 / longest: ${slices} ms\n`);
}

/** The median growth of the heap in a round, which leaves out the few with a collection. */
function bytesForAPacket(batch) {
  const used = () => v8.getHeapStatistics().used_heap_size;
  const growth = (action) => {
    const before = used();
    action();
    return used() - before;
  };
  const samples = [];
  for (let i = 0; i < 51; i++) round(batch, () => samples.push(growth(() => agent.loop.turn()) - growth(() => {})));
  return median(samples) / BURST;
}

const small = (i) => datagram({ sourcePort: 1000 + i, data: Buffer.alloc(32) });
const CASES = {
  'swap, 64 bytes': (i) => labelled([16_000 + i * 1499], small(i)),
  'swap, 1,400 bytes': (i) => labelled([16_000 + i * 1499], datagram({ data: Buffer.alloc(1368) })),
  'ECMP on an entropy label': (i) => labelled([100, 99, ELI, 5000 + i], small(i)),
  'ECMP on the IP header': (i) => labelled([100], small(i)),
  'pop, FEC lookup, push 7': (i) => labelled([0], small(i)),
};

console.log(`${os.cpus()[0].model}, Node ${process.version}`);
loadTable(agent, AGENT);
if (release) {
  process.stdout.write('The release: ');
  loadTable(release, RELEASE);
}
const rows = {};
for (const [name, packetOf] of Object.entries(CASES)) {
  const [toAgent, toBare, toRelease] = [AGENT, BARE, RELEASE].map((address) => new Batch(address).fill(packetOf));
  const [ours, bare, earlier] = [[], [], []];
  for (let i = 0; i < ROUNDS; i++) {
    const contestants = [() => ours.push(round(toAgent, () => agent.loop.turn()))];
    if (release) contestants.push(() => earlier.push(round(toRelease, () => release.loop.turn())));
    // Whichever goes second finds the kernel's caches warm.
    for (const run of i % 2 === 0 ? contestants : contestants.reverse()) run();
    bare.push(round(toBare, bareLoop));
  }
  rows[name] = {
    'agent, packets/s': Math.round(1e6 / median(ours)),
    'bare loop, packets/s': Math.round(1e6 / median(bare)),
    ratio: Number((median(bare) / median(ours)).toFixed(2)),
    'heap bytes/packet': Number(bytesForAPacket(toAgent).toFixed(1)),
    ...(release && {
      'release, packets/s': Math.round(1e6 / median(earlier)),
      'of the release': Number(median(earlier.map((time, i) => time / ours[i])).toFixed(3)),
    }),
  };
}
console.table(rows);
agent.close();
release?.close();
if (Object.values(rows).some((row) => row['of the release'] < NO_SLOWER)) {
  console.log('Below the target: no slower than the release.');
  process.exitCode = 1;
}
if (Object.values(rows).some(({ ratio }) => ratio < 0.5)) {
  console.log('Below the target: half the rate of the bare loop.');
  process.exitCode = 1;
}
