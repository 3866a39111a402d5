/**
 * `sr-agent audit FILE` beside `tshark -V` on the same capture. See docs/performance/audit.md.
 *
 *     node test/bench/audit.js [--routers 1000,10000] [--runs 7] [--keep DIRECTORY]
 */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { chunks } from '#dist/common/bytes.js';
import { isisFrame, ospfFrame, pcap, update } from '../capture/files.js';
import { addressOf, ascii, isis, isisTlv, ospf, ospfTlv, systemIdOf } from '../igp/wire.js';
import { CLI } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { indexOf, prefixOf, SIDS_PER_ROUTER, SRGB } from './igp-network.js';
import { figure, table } from './report.js';

const { values: options } = parseArgs({
  options: {
    routers: { type: 'string', default: '1000,10000' },
    runs: { type: 'string' },
    keep: { type: 'string' },
  },
});
const LSAS_A_PACKET = 24;
/** Its work grows with the pairs of routers. */
const MOST_FOR_WHAT_IF = 2000;
/** A long run varies less. */
const runsFor = (count) => Number(options.runs ?? (count > 2000 ? 3 : 7));
const PLANTED = ['broken-label-path', 'collision', 'out-of-range'];

/** A grid with metrics from 10 to 19, so that no path is found by counting hops. */
function linksOf(router, count) {
  const [at, width] = [router - 1, Math.ceil(Math.sqrt(count))];
  const near = [at - width, at + width, at % width > 0 ? at - 1 : -1, at % width < width - 1 ? at + 1 : -1];
  return near
    .filter((far) => far >= 0 && far < count)
    .map((far) => [far + 1, 10 + ((Math.imul(at * far + at + far, 0x9e3779b1) >>> 16) % 10)]);
}

/** The faults: two routers share an index, one is past every SRGB, and a router in the middle does no segment routing. */
function routerOf(router, count, faulty) {
  const sids = Array.from({ length: SIDS_PER_ROUTER }, (_, at) => [prefixOf(router, at), indexOf(router, at)]);
  if (faulty && router === 5) sids[1][1] = indexOf(count, 1);
  if (faulty && router === 9) sids[2][1] = SRGB[1];
  const hasSr = !faulty || router !== Math.round(count / 2 + Math.sqrt(count) / 3);
  return {
    number: router,
    id: addressOf(router),
    name: ascii(`r${router}`),
    links: linksOf(router, count),
    sids,
    hasSr,
  };
}

function lspOf({ number, id, name, links, sids, hasSr }) {
  return isis.lsp(`${systemIdOf(number)}.00-00`, [
    isisTlv(1, '03 490001'),
    isisTlv(129, 'cc'),
    isisTlv(137, name),
    isis.capability(id, ...(hasSr ? [isis.srgb(SRGB), isisTlv(19, '00')] : [])),
    ...links.map(([far, metric]) => isis.link(`${systemIdOf(far)}.00`, metric)),
    ...sids.map(([prefix, index]) => isis.prefix(prefix, hasSr ? isis.sid(index) : '')),
  ]);
}

function lsasOf({ id, name, links, sids, hasSr }) {
  const router = ospf.router(id, [
    ...links.map(([far, metric], at) => ospf.link(1, addressOf(far), `0.0.0.${at + 1}`, metric)),
    ...sids.map(([prefix]) => ospf.link(3, prefix, '255.255.255.255', 0)),
  ]);
  if (!hasSr) return [router];
  const prefixes = sids.map(([prefix, index], at) =>
    ospf.lsa(10, `7.0.0.${at}`, id, [ospf.prefix(prefix, ospf.sid(index))]),
  );
  return [router, ospf.information(id, ospfTlv(7, name), ospf.srgb(...SRGB)), ...prefixes];
}

/** Each LSP or LSA once and nothing else, which gives tshark the least to print. */
const FRAMES = {
  isis: (routers) => routers.map(lspOf).map(isisFrame),
  ospf: (routers) => Array.from(chunks(routers.flatMap(lsasOf), LSAS_A_PACKET), (lsas) => ospfFrame(update(lsas))),
};

/** In milliseconds. The shell's `times` gives the CPU time. */
function timed(argv, output = '/dev/null') {
  const begun = performance.now();
  const { stdout } = spawnSync('bash', ['-c', '"$@" >"$0" 2>/dev/null; times', output, ...argv], { encoding: 'utf8' });
  const wall = performance.now() - begun;
  const parts = [...stdout.split('\n')[1].matchAll(/(\d+)m([\d.]+)s/g)];
  return { wall, cpu: parts.reduce((sum, [, minutes, seconds]) => sum + 60_000 * minutes + 1000 * seconds, 0) };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function verify(file, count, faulty) {
  const [program, ...args] = [...CLI, 'audit', '--json', file];
  const { ok, coverage, findings } = JSON.parse(spawnSync(program, args, { maxBuffer: 2 ** 28 }).stdout);
  const sids = (count - Number(faulty)) * SIDS_PER_ROUTER;
  assert.deepEqual([ok, coverage.routers, coverage.sids, coverage.blind], [!faulty, count, sids, []]);
  const kinds = new Set(findings.map(({ kind }) => kind));
  assert.deepEqual(faulty ? PLANTED.filter((kind) => kinds.has(kind)) : [...kinds], faulty ? PLANTED : []);
}

/** A link in the middle of the grid, and then all links. Each takes seconds, so it is run once. */
function timeWhatIf(file, count) {
  const middle = Math.round(count / 2);
  const questions = [['--fail-link', addressOf(middle), addressOf(linksOf(middle, count)[0][0])], ['--every-link']];
  const answer = `${file}.what-if.json`;
  const runs = questions.map((question) => {
    const run = timed([...CLI, 'what-if', '--json', file, ...question], answer);
    assert.equal(JSON.parse(fs.readFileSync(answer, 'utf8')).coverage.routers, count);
    return run;
  });
  return ['wall', 'cpu'].flatMap((what) => runs.map((run) => run[what]));
}

const directory = options.keep ?? tempDir();
const rows = [['Routers', 'IGP', 'Network', 'audit (ms)', 'tshark -V (ms)', 'Ratio', 'audit CPU', 'tshark CPU']];
const whatIfs = [
  ['Routers', 'IGP', 'Network', '--fail-link (ms)', '--every-link (ms)', '--fail-link CPU', '--every-link CPU'],
];
for (const count of options.routers.split(',').map(Number)) {
  for (const [igp, framesOf] of Object.entries(FRAMES)) {
    for (const network of ['sound', 'faulty']) {
      const [file, faulty] = [path.join(directory, `${igp}-${count}-${network}.pcap`), network === 'faulty'];
      fs.writeFileSync(file, pcap(framesOf(Array.from({ length: count }, (_, at) => routerOf(at + 1, count, faulty)))));
      verify(file, count, faulty);
      // In turns, so that both meet the same machine.
      const commands = [
        [...CLI, 'audit', file],
        ['tshark', '-n', '-V', '-r', file],
      ];
      const runs = Array.from({ length: runsFor(count) }, () => commands.map((argv) => timed(argv)));
      const [walls, cpus] = ['wall', 'cpu'].map((what) =>
        [0, 1].map((side) => median(runs.map((run) => run[side][what]))),
      );
      rows.push([figure(count), igp, network, ...[...walls, walls[0] / walls[1], ...cpus].map(figure)]);
      if (count <= MOST_FOR_WHAT_IF)
        whatIfs.push([figure(count), igp, network, ...timeWhatIf(file, count).map(figure)]);
    }
  }
}
console.log(`${table(rows)}\n\n${table(whatIfs)}`);
