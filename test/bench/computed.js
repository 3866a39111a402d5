/**
 * How long 1,000 dynamic policies take to be computed again after a change, and how long the event loop waits meanwhile.
 *
 *     node test/bench/computed.js [POLICIES [ROUTERS...]]
 *
 * A network is a ring with as many chords again, as in paths.js. The three metrics of a link are unrelated, which makes
 * for long segment lists. Each policy has an endpoint and constraints of its own, and each tenth a disjoint backup.
 */
import os from 'node:os';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '#dist/common/clock.js';
import { Scheduler } from '#dist/engine/index.js';
import { ControlPlane, SidDatabase } from '#dist/sr/index.js';
import { domainOf, dynamicPolicy, pathId, seeded } from '../sr/computed.js';

const [POLICIES = 1000, ...given] = process.argv.slice(2).map(Number);
const SIZES = given.length > 0 ? given : [1000, 10_000];
const ROUNDS = 5;

function network(size, random) {
  const te = () => ({
    teMetric: 1 + random(10),
    minDelay: 100 + random(900),
    affinities: [(1 << random(12)) | (random(10) > 0 ? 1 << 16 : 0)],
    srlgs: [random(50)],
  });
  const rows = Array.from({ length: size }, (_, at) => [
    [at + 1, ((at + 1) % size) + 1, 1 + random(10), undefined, te()],
    [at + 1, ((at + 2 + random(size - 3)) % size) + 1, 1 + random(10), undefined, te()],
  ]);
  return domainOf(rows.flat(), () => ({ srgb: [{ first: 16000, size: 100_000 }] }));
}

/** As a member of the domain, but on real time. */
function headOf(domain) {
  const [tasks, sids] = [new Scheduler(systemClock), new SidDatabase()];
  const plane = new ControlPlane({ clock: systemClock, tasks, sids, segments: new Map(), fib: { update() {} } });
  const { links, prefixes, ...attributes } = domain.routers.get(1);
  plane.directory.setLocal(attributes);
  plane.directory.claimPrefix(prefixes[0].prefix, 1);
  for (const link of links) plane.directory.setLinkUp(link.interface, true);
  sids.setSrgb(attributes.srgb);
  const source = { protocol: 'test', routerId: '0.0.0.0' };
  const bind = (target, sid, key) => sids.set(key, { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source });
  const head = { plane, tasks, bind };
  domain.inform(head, 1);
  sids.flush();
  plane.settle();
  return head;
}

function policy(size, random) {
  const maybe = (one, value) => (random(one) === 0 ? value : undefined);
  const main = {
    metric: ['igp', 'te', 'delay'][random(3)],
    excludeAny: maybe(2, [random(12)]),
    includeAny: maybe(5, [16, random(12)]),
    excludeSrlgs: maybe(2, [random(50), random(50)]),
    excludeNodes: maybe(2, [String(2 + random(size - 1))]),
    maxDepth: maybe(4, 2 + random(3)),
  };
  const disjointFrom = maybe(10, { candidatePath: 'main', type: ['link', 'node', 'srlg'][random(3)] });
  return dynamicPolicy(2 + random(size - 1), { main, ...(disjointFrom && { spare: { ...main, disjointFrom } }) });
}

async function timed({ tasks }, change) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await sleep(5);
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  change();
  await tasks.settle();
  const [took, { user, system }] = [performance.now() - start, process.cpuUsage(cpu)];
  await sleep(5);
  delays.disable();
  return { took, cpu: (user + system) / 1000, delay: delays.max / 1e6 };
}

async function measure(size) {
  const random = seeded(9256);
  const domain = network(size, random);
  const head = headOf(domain);
  const policies = Array.from({ length: POLICIES }, (_, at) => [`p${at}`, policy(size, random)]);
  const changes = {
    'A metric changes': (round) => {
      const router = domain.routers.get(2);
      head.source.setRouter('2', { ...router, links: router.links.map((link) => ({ ...link, metric: 2 + round })) });
    },
    'A link of this node fails or returns': (round) => head.plane.directory.setLinkUp('0', round % 2 === 1),
  };
  const runs = { Loading: [await timed(head, () => policies.forEach((each) => head.plane.policies.set(...each)))] };
  for (const [name, change] of Object.entries(changes)) {
    runs[name] = [];
    for (let round = 0; round < ROUNDS; round++) runs[name].push(await timed(head, () => change(round)));
  }
  const results = policies.map(([name]) => head.plane.computed.of(pathId(name, 'main')).result);
  const solved = results.filter(({ reason }) => !reason);
  const segments = solved.reduce((sum, each) => sum + each.segments.length, 0) / solved.length;
  console.log(
    `${size} routers: ${solved.length} of ${POLICIES} have a path, of ${segments.toFixed(1)} segments on average`,
  );
  const median = (values) => Math.round(values.sort((a, b) => a - b)[values.length >> 1]);
  const row = (each) => ({
    median: median(each.map(({ took }) => took)),
    CPU: median(each.map(({ cpu }) => cpu)),
    'longest delay of the event loop': Math.round(Math.max(...each.map(({ delay }) => delay))),
  });
  console.table(Object.fromEntries(Object.entries(runs).map(([name, each]) => [name, row(each)])));
  head.plane.close();
}

console.log(`Milliseconds, on Node ${process.versions.node} and ${os.cpus()[0].model}`);
for (const size of SIZES) await measure(size);
