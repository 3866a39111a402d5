/**
 * The rule `broken-label-path` alone, on views that are in memory. See docs/audit/label-paths.md.
 *
 *     node test/bench/label-paths.js [--routers 1000,10000] [--only NETWORK]
 */
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { labelPaths } from '#dist/audit/label-paths/index.js';
import { routersOf } from '#dist/audit/routers.js';
import { atOnce } from '#dist/common/steps.js';
import { figure, table } from './report.js';

const { values: options } = parseArgs({
  options: { routers: { type: 'string', default: '1000,10000' }, only: { type: 'string' } },
});
const SIDS_PER_ROUTER = 10;
const srgbOf = (size) => [{ first: 16000, size }];
const middleOf = (count) => Math.round(count / 2 + Math.sqrt(count) / 3);
const [NO_SR, LARGE] = [{ srgb: undefined, sids: [] }, 200_000];
const withIndex = ({ sids: [first, ...others] }, sid) => ({ sids: [{ ...first, sid }, ...others] });

/** What is different about a router. */
const NETWORKS = {
  sound: () => {},
  'one router without SR': (at, count) => at === middleOf(count) && NO_SR,
  'one small SRGB': (at, count) => at === middleOf(count) && { srgb: srgbOf(5 * count) },
  'one index beyond every SRGB': (at, count, router) => at === 9 && withIndex(router, LARGE),
  'ten collisions': (at, count, router) => at % (count / 10) === 5 && withIndex(router, 11 + at),
  '1% without SR': (at) => at % 100 === 37 && NO_SR,
  'a third without SR': (at) => at % 3 === 1 && NO_SR,
};

/** A grid with metrics from 10 to 19. */
function routerOf(at, count) {
  const width = Math.ceil(Math.sqrt(count));
  const near = [at - width, at + width, at % width > 0 ? at - 1 : -1, at % width < width - 1 ? at + 1 : -1];
  const metricTo = (far) => 10 + ((Math.imul(at * far + at + far, 0x9e3779b1) >>> 16) % 10);
  const targets = Array.from({ length: SIDS_PER_ROUTER }, (_, own) => `10.${at >> 8}.${at & 255}.${own}/32`);
  const sidOf = (target, own) => ({ target, algorithm: 0, sid: at * SIDS_PER_ROUTER + own, count: 1 });
  return {
    routerId: `10.${at >> 8}.${at & 255}.0`,
    srgb: srgbOf(LARGE),
    links: near.filter((far) => far >= 0 && far < count).map((far) => ({ to: `r${far}`, metric: metricTo(far) })),
    prefixes: targets.map((prefix) => ({ prefix, metric: 0, routeType: 'level-2', lastHop: 'php' })),
    sids: targets.map((target, own) => ({ ...sidOf(target, own), type: 'prefix-sid', lastHop: 'php' })),
  };
}

function measure(count, change) {
  const routers = new Map();
  for (let at = 0; at < count; at++) {
    const router = routerOf(at, count);
    routers.set(`r${at}`, { ...router, ...change(at, count, router) });
  }
  const view = { sources: [{ name: 'core', protocol: 'isis', via: 'igp', scopes: [{ name: 'level-2', routers }] }] };
  atOnce(routersOf(view));
  const [steps, begun, cpu] = [labelPaths(view), performance.now(), process.cpuUsage()];
  let [step, longest] = [undefined, 0];
  while (!step?.done) {
    const start = performance.now();
    step = steps.next();
    longest = Math.max(longest, performance.now() - start);
  }
  const { user, system } = process.cpuUsage(cpu);
  const memory = process.resourceUsage().maxRSS / 1024;
  return [performance.now() - begun, (user + system) / 1000, longest, memory, [...step.value].length];
}

if (options.only) {
  console.log(JSON.stringify(measure(Number(options.routers), NETWORKS[options.only])));
} else {
  const rows = [['Routers', 'Network', 'Time (ms)', 'CPU (ms)', 'Longest step (ms)', 'Peak RSS (MB)', 'Findings']];
  for (const count of options.routers.split(',')) {
    for (const network of Object.keys(NETWORKS)) {
      // In a process of its own, as cold as a command's.
      const json = execFileSync(process.execPath, [import.meta.filename, '--routers', count, '--only', network]);
      rows.push([figure(Number(count)), network, ...JSON.parse(json).map(figure)]);
    }
  }
  console.log(table(rows));
}
