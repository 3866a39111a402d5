/**
 * BFD beside BIRD and FRR's bfdd. Needs root. See docs/performance/bfd.md.
 *
 *     node test/bench/bfd.js [cost] [single-hop] [capacity] [detection] [memory] [sbfd] [--only NAME] [--sizes 500,1000] [--seconds N]
 */
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { cut, Network } from '../support/namespaces.js';
import { capture } from '../support/peers.js';
import { withSessions } from './bfd-peers.js';

/** Its core is full long before. */
const MOST_FOR_FRR = 500;

const options = { only: { type: 'string' }, sizes: { type: 'string' }, seconds: { type: 'string' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const among = (...names) => names.filter((name) => (values.only ?? name) === name);
const sizesOr = (...sizes) => values.sizes?.split(',').map(Number) ?? sizes;
const durationOr = (seconds) => Number(values.seconds ?? seconds) * 1000;

/** Of all its threads, in user and kernel mode. */
function cpuMicroseconds(pid) {
  const threads = fs.readdirSync(`/proc/${pid}/task`);
  const spent = (thread) => parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'ascii'));
  return threads.reduce((sum, thread) => sum + spent(thread) / 1000, 0);
}

function packetsSent(host) {
  const row = /to-.:(.*)/.exec(fs.readFileSync(`/proc/${host.pid}/net/dev`, 'ascii'))[1];
  return Number(row.trim().split(/\s+/)[9]);
}

/** Starts to measure both ends. The function that it returns gives their mean. */
function meter({ hosts, ends, size }) {
  const read = () => [
    performance.now() * 1000,
    cpuMicroseconds(ends[0].pid) + cpuMicroseconds(ends[1].pid),
    packetsSent(hosts[0]) + packetsSent(hosts[1]),
  ];
  const start = read();
  return () => {
    const [time, cpu, packets] = read().map((value, i) => value - start[i]);
    const load = `${Math.round((50 * cpu) / time)}% of a core`;
    const gap = `a packet every ${((2 * size * time) / packets / 1000).toFixed(0)} ms`;
    return {
      cost: cpu / packets,
      perSecond: (1e6 * cpu) / time / size,
      text: `${(cpu / packets).toFixed(1)} us, ${load}, ${gap}`,
    };
  };
}

async function cost({ singleHop = false } = {}) {
  console.log(`CPU for a packet sent and one received, ${singleHop ? 'single-hop' : 'multihop'} at 3 x 50 ms`);
  for (const size of singleHop ? sizesOr(500) : sizesOr(100, 500, 1000)) {
    let ofBird;
    for (const name of among('BIRD', 'FRR', 'sr-agent')) {
      if (name === 'FRR' && (singleHop || size > MOST_FOR_FRR)) continue;
      const measure = async (run) => {
        await sleep(2000);
        const before = run.falls();
        const stop = meter(run);
        await sleep(durationOr(4));
        const { cost, text } = stop();
        if (name === 'BIRD') ofBird = cost;
        return `${text}, ${run.falls() - before} flaps${ofBird ? `, ${(cost / ofBird).toFixed(2)} x BIRD` : ''}`;
      };
      const line = await withSessions(name, size, 50, measure, { singleHop });
      console.log(`  ${size} sessions, ${name}: ${line ?? 'did not all come up'}`);
    }
  }
}

/** Goes down a ladder of sizes, since a size that is too large shows it early. */
async function capacity() {
  const ladders = { BIRD: [5000, 4000, 3000, 2500, 2000, 1000], 'sr-agent': [10000, 8000, 6000, 5000, 4000, 2000] };
  console.log(`Sessions of 3 x 50 ms held for ${durationOr(60) / 1000} s with no flap`);
  for (const name of among('BIRD', 'sr-agent')) {
    for (const size of sizesOr(...ladders[name])) {
      const line = await withSessions(name, size, 50, async (run) => {
        await sleep(2000);
        const [before, stop, start] = [run.falls(), meter(run), Date.now()];
        while (Date.now() - start < durationOr(60) && run.falls() === before) await sleep(1000);
        const outcome = run.falls() === before ? 'held' : `flapped after ${Math.round((Date.now() - start) / 1000)} s`;
        return `${outcome} (${stop().text}; ${before} flaps while coming up)`;
      });
      console.log(`  ${name}, ${size}: ${line ?? 'did not all come up'}`);
      if (line?.startsWith('held')) break;
    }
  }
}

/** From the last packet that a session received to its first that says Down, in a capture at its interface. */
function detectionTimes(packets) {
  const [heard, states, times] = [new Map(), new Map(), []];
  const fields = ['frame.time_relative', 'ip.src', 'ip.dst', 'bfd.sta', 'bfd.diag'];
  for (const [time, source, destination, state, diagnostic] of packets.fields('bfd && !icmp', fields)) {
    heard.set(destination, time);
    const expired = states.get(source) === 3 && Number(state) === 1 && Number(diagnostic) === 1;
    if (expired && source.startsWith('10.1.')) times.push((time - heard.get(source)) * 1000);
    states.set(source, Number(state));
  }
  return times.sort((a, b) => a - b);
}

async function detection() {
  console.log('Detection at 3 x 10 ms');
  for (const name of among('BIRD', 'sr-agent')) {
    const times = await withSessions(name, 20, 10, async ({ hosts, allUp }) => {
      const packets = await capture(hosts[0], 'to-b', 'udp');
      for (const end = Date.now() + durationOr(15); Date.now() < end; await allUp()) {
        await sleep(300);
        const mend = cut(hosts[1], 'to-a');
        await sleep(100);
        mend();
      }
      await packets.stop();
      return detectionTimes(packets);
    });
    const at = (share) => times[Math.round(share * (times.length - 1))].toFixed(2);
    console.log(`  ${name}: least ${at(0)}, median ${at(0.5)}, p99 ${at(0.99)}, most ${at(1)} ms, of ${times.length}`);
  }
}

async function memory(kind = 'BFD') {
  const network = new Network();
  const host = await network.host('a');
  host.sh('ip route add local 10.0.0.0/8 dev lo');
  const program = fileURLToPath(new URL('bfd-memory.js', import.meta.url));
  console.log(host.run([process.execPath, program, kind, ...sizesOr(1000, 9000)]).trimEnd());
  await network.close();
}

/** The two take turns, twice, so that a change in the machine's load falls on both. */
async function sbfd() {
  console.log('CPU of both ends together, for a second of one multihop session at 3 x 50 ms');
  for (const size of sizesOr(100, 1000)) {
    const spent = { 'sr-agent': 0, 'S-BFD': 0 };
    for (const name of [...Object.keys(spent), ...Object.keys(spent).reverse()]) {
      const measure = async (run) => {
        await sleep(2000);
        const [before, stop] = [run.falls(), meter(run)];
        await sleep(durationOr(4));
        const { perSecond, text } = stop();
        spent[name] += perSecond;
        return `${perSecond.toFixed(0)} us (${text}), ${run.falls() - before} flaps`;
      };
      const line = await withSessions(name, size, 50, measure, { oneAddress: true });
      if (!line) spent[name] = NaN;
      console.log(`  ${size} sessions, ${name === 'S-BFD' ? name : 'BFD'}: ${line ?? 'did not all come up'}`);
    }
    console.log(`  ${size} sessions: S-BFD takes ${(spent['S-BFD'] / spent['sr-agent']).toFixed(2)} x BFD`);
  }
  for (const kind of ['BFD', 'S-BFD']) await memory(kind);
}

const PARTS = { cost, 'single-hop': () => cost({ singleHop: true }), capacity, detection, memory, sbfd };
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name]();
