/**
 * SPF, MRT and the label table on large networks, and the cost of one change beside 100,000 tunnels.
 *
 *     node test/bench/paths.js [ROUTERS...]
 *
 * A network is a ring with as many chords again, so of degree 4, with metrics from 1 to 10 and a fixed seed.
 */
import os from 'node:os';
import { RedundantTrees, ShortestPaths } from '#dist/sr/index.js';
import { Domain, loopback, node } from '../sr/domain.js';

const SIZES = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 10_000];
const TUNNELS = [1000, 100_000];

function network(size, attributes) {
  let seed = 7811;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  const rows = Array.from({ length: size }, (_, at) => [
    [at + 1, ((at + 1) % size) + 1, 1 + random(10)],
    [at + 1, ((at + 2 + random(size - 3)) % size) + 1, 1 + random(10)],
  ]);
  const router = new Domain(rows.flat(), () => ({ srgb: [{ first: 16000, size: 100_000 }], ...attributes }));
  const member = router.at(1);
  member.bind('topology:red', 99_901);
  member.bind('topology:blue', 99_902);
  member.settle();
  return Object.assign(member, { routers: router.routers });
}

/** The median, in milliseconds. */
function time(rounds, action) {
  const times = Array.from({ length: rounds }, (_, round) => {
    const start = performance.now();
    action(round);
    return performance.now() - start;
  });
  return times.sort((a, b) => a - b)[rounds >> 1];
}

function measure(size) {
  const rounds = size > 2000 ? 7 : 31;
  const [plain, withMrt] = [{}, { mrtPriority: 128 }].map((attributes) => network(size, attributes));
  const { graph, agreed } = withMrt.plane.directory.network.spfs[0];
  const changeMetric = (member) => (round) => {
    const router = member.routers.get(2);
    member.source.setRouter('2', { ...router, links: router.links.map((link) => ({ ...link, metric: 2 + round })) });
    member.settle();
  };
  return {
    SPF: time(rounds, () => new ShortestPaths(graph, graph.all.self, { crossLans: true }).distance(graph.all.self)),
    'MRT: GADAG, both trees, every alternate': time(rounds, () => {
      const trees = RedundantTrees.compute(graph);
      for (const vertex of graph.all.vertices) {
        for (const color of ['red', 'blue']) trees.nextHops(vertex, color);
        for (const hop of agreed.firstHops(vertex)) trees.alternate(vertex, hop);
      }
    }),
    'One SID changes': time(101, (round) => {
      withMrt.bind(loopback(size), 50_000 + round, `${size} ${loopback(size)}`);
      withMrt.settle();
    }),
    'One metric changes: the whole table': time(rounds, changeMetric(plain)),
    'The same with MRT': time(rounds, changeMetric(withMrt)),
  };
}

function measureTunnels(count) {
  const member = network(1000);
  const set = (at, via) =>
    member.plane.tunnels.set(`t${at}`, { segments: [node(via), node(500)], egress: 500, role: 'master', holdTime: 0 });
  return {
    'Loading them': time(1, () => {
      for (let at = 0; at < count; at++) set(at, 2 + (at % 400));
      member.settle();
    }),
    'One tunnel changes': time(101, (round) => (set(count >> 1, 600 + round), member.settle())),
    'One mapping entry changes': time(
      101,
      (round) => (member.bind('198.51.100.0/24', 50_000 + round), member.settle()),
    ),
    'A link of this node fails or returns': time(3, (round) => member.setLink(0, round % 2 === 1)),
  };
}

function print(unit, counts, measureOne) {
  const columns = counts.map(measureOne);
  const cells = (name) => counts.map((count, at) => [`${count} ${unit}`, Number(columns[at][name].toPrecision(2))]);
  console.table(Object.fromEntries(Object.keys(columns[0]).map((name) => [name, Object.fromEntries(cells(name))])));
}

console.log(`Milliseconds, on Node ${process.versions.node} and ${os.cpus()[0].model}`);
print('routers', SIZES, measure);
print('tunnels', TUNNELS, measureTunnels);
