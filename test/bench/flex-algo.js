/**
 * The label table of one node with several flexible algorithms, and the cost of a new delay.
 *
 *     node test/bench/flex-algo.js [ROUTERS]
 *
 * The network is a ring with as many chords again. Algorithm 128 goes by delay, and the others by the TE metric.
 */
import os from 'node:os';
import { Domain, loopback } from '../sr/domain.js';

const SIZE = Number(process.argv[2] ?? 1000);
const ROUNDS = 21;
const SRGB = [{ first: 16000, size: 10 * SIZE + 1000 }];

function median(action) {
  const times = Array.from({ length: ROUNDS }, (_, round) => {
    const start = performance.now();
    action(round);
    return performance.now() - start;
  });
  return `${times.sort((a, b) => a - b)[ROUNDS >> 1].toFixed(2)} ms`;
}

function measure(count) {
  let seed = 9350;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  const rows = Array.from({ length: SIZE }, (_, at) => [
    [at + 1, ((at + 1) % SIZE) + 1, 1 + random(10)],
    [at + 1, ((at + 2 + random(SIZE - 3)) % SIZE) + 1, 1 + random(10)],
  ]);
  const algorithms = Array.from({ length: count }, (_, at) => 128 + at);
  const domain = new Domain(rows.flat(), () => ({ srgb: SRGB, algorithms }), 'isis');
  for (const { links } of domain.routers.values())
    for (const link of links) link.te = { 'flex-algo': { minDelay: 1 + random(100), teMetric: 1 + random(10) } };
  const member = domain.at(1);
  const source = { protocol: 'test', routerId: '0.0.0.0' };
  for (const [at, algorithm] of algorithms.entries()) {
    for (const number of domain.routers.keys()) {
      const binding = { target: loopback(number), algorithm, sid: (at + 1) * SIZE + 1000 + number, count: 1 };
      member.sids.set(`${algorithm} ${number}`, { ...binding, type: 'prefix-sid', source });
    }
  }
  const definitionOf = (algorithm) => ({
    algorithm,
    metricType: algorithm === 128 ? 1 : 2,
    calculationType: 0,
    priority: 1,
  });
  member.source.flexAlgos.set({ algorithms, definitions: algorithms.map(definitionOf) });
  member.settle();
  const { directory } = member.plane;
  const delayAt = (number) => (round) => {
    const router = domain.routers.get(number);
    const links = router.links.map((link) => ({
      ...link,
      te: { 'flex-algo': { ...link.te['flex-algo'], minDelay: 1 + 4 * round } },
    }));
    member.source.setRouter(String(number), { ...router, links, local: number === 1 });
    member.settle();
  };
  return {
    algorithms: count,
    labels: [...member.fib.keys()].filter((key) => key.startsWith('label')).length,
    'all labels': median((round) => {
      directory.setLocal({ ...directory.local, name: `round ${round}` });
      member.settle();
    }),
    "another router's delay": median(delayAt(SIZE >> 1)),
    'our own delay': median(delayAt(1)),
  };
}

console.log(`${SIZE} routers; ${os.cpus()[0].model}; Node ${process.version}`);
console.table([0, 1, 8].map(measure));
