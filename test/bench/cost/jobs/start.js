/** From the start of the process until it listens, with the example configuration. */
import assert from 'node:assert/strict';
import { fixture } from '../../../support/node.js';
import { summary } from '../../edits/timing.js';
import { figure } from '../../report.js';
import { startAgent } from '../../serve.js';

const RUNS = 7;

/** A first start, and a later one on its data directory. */
async function startTwice(build) {
  const first = await startAgent({ build, args: ['--config', fixture('examples/node.xml')] });
  const { xml } = await first.client.getConfig();
  assert.match(xml, /<srgb>/);
  const later = await first.restart();
  assert.equal((await later.client.getConfig()).xml, xml);
  await later.close();
  return { first: first.readyAfter, later: later.readyAfter };
}

export async function run(bench) {
  const [ours, release] = [[], []];
  // In turns, since the machine's speed drifts.
  for (let left = bench.scaled(RUNS); left > 0; left--) {
    ours.push(await startTwice(bench.ours));
    if (bench.release) release.push(await startTwice(bench.release));
  }
  for (const kind of ['first', 'later']) {
    const [time, before] = [ours, release].map((runs) => runs[0] && summary(runs.map((each) => each[kind])).median);
    const title = `A ${kind} start (${figure(time)} ms) ÷ the release's${before ? ` (${figure(before)} ms)` : ''}`;
    bench.target(title, time / before, { atMost: 0.5 });
  }
}
