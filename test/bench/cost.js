/** `npm run bench:cost`: large jobs on a node that is in a network. docs/performance/cost.md has the method. */
import fs from 'node:fs';
import path from 'node:path';
import { program } from 'commander';
import { figure, table } from './report.js';
import { OURS } from './serve.js';

const folder = new URL('cost/jobs/', import.meta.url);
const names = fs.readdirSync(folder).map((file) => path.basename(file, '.js'));
const options = program
  .option('--only <list>', 'the jobs', names.join())
  .option('--release <folder>', 'a built checkout of an earlier release, to measure beside this one')
  .option('--scale <factor>', 'multiplies the sizes, for a quick look; the targets are for 1', Number, 1)
  .parse()
  .opts();
const unknown = options.only.split(',').filter((name) => !names.includes(name));
if (unknown.length > 0) program.error(`there is no job ${unknown.join(', ')}; there are ${names.join(', ')}`);

const works = [];
const targets = [];

/** What a job is given. */
const bench = {
  ours: OURS,
  /** Undefined without `--release`. */
  release: options.release && path.resolve(options.release),
  scaled: (size) => Math.ceil(size * options.scale),
  /** Runs `work` on a node of `startNode`, and reports its time, its memory and what the others suffered. */
  async during(title, node, work) {
    const result = await node.during(work);
    const isOurs = node.build === OURS;
    const allowed = Math.max(300, result.time / 10);
    const verdict = result.wait <= allowed && result.drops === 0 ? 'yes' : 'NO';
    const cells = [result.time, result.memory, result.wait, result.drops].map(figure);
    works.push([title, isOurs ? 'this' : 'release', ...cells, isOurs ? verdict : '']);
    console.error(works.at(-1).join(' | '));
    return result;
  },
  /** A value that is not a number, as when the release was left out, is reported as not measured. */
  target(title, value, { atMost = Infinity, atLeast = -Infinity }) {
    const bound = atMost < Infinity ? `at most ${figure(atMost)}` : `at least ${figure(atLeast)}`;
    const verdict = value <= atMost && value >= atLeast ? 'yes' : 'NO';
    targets.push([title, ...(Number.isFinite(value) ? [figure(value), bound, verdict] : ['not measured', bound, ''])]);
    console.error(targets.at(-1).join(' | '));
  },
  /** From two results of `during`, the second with ten times the data. */
  growth(title, small, large) {
    for (const of of ['time', 'memory'])
      bench.target(`${title}: ${of} at ten times the size`, large[of] / small[of], { atMost: 10 });
  },
};

for (const name of options.only.split(',')) await (await import(new URL(`${name}.js`, folder))).run(bench);
const head = ['Work', 'Build', 'Milliseconds', 'Peak MiB', "Another's longest wait", 'Adjacencies lost', 'No stall'];
console.log(`${table([head, ...works])}\n\n${table([['Target', 'Measured', 'Bound', 'Met'], ...targets])}`);
