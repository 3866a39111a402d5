/** `sr-agent lab` with a grid of IS-IS routers, from its start until it is ready. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { connect } from '#dist/agent/index.js';
import { Child } from '../../../support/child.js';
import { PASSWORD } from '../../../support/node.js';
import { rows } from '../../../support/sr-xml.js';
import { tempDir } from '../../../support/temp-dir.js';
import { range } from '../../edits/workloads.js';
import { cliOf, PATIENCE_MS, peakMemoryOf } from '../../serve.js';

function gridOf(size) {
  const width = Math.ceil(Math.sqrt(size));
  const neighbors = (at) => [at + width, ...(at % width < width - 1 ? [at + 1] : [])].filter((far) => far < size);
  const links = range(0, size).flatMap((at) => neighbors(at).map((far) => [`n${at}`, `n${far}`]));
  return JSON.stringify({ igp: 'isis', nodes: range(0, size).map((at) => `n${at}`), links });
}

export async function run(bench) {
  const [size, file] = [bench.scaled(250), path.join(tempDir(), 'grid.yaml')];
  fs.writeFileSync(file, gridOf(size));
  const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
  const start = performance.now();
  const lab = new Child([...cliOf(bench.ours), 'lab', file], { env });
  let [last, silence] = [start, 0];
  const heard = () => ([last, silence] = [performance.now(), Math.max(silence, performance.now() - last)]);
  for (const stream of [lab.process.stdout, lab.process.stderr]) stream.on('data', heard);
  await lab.printed(/^lab ready$/m, { timeout: PATIENCE_MS });
  const title = `A grid lab of ${size} IS-IS nodes`;
  bench.target(`${title}: seconds until it is ready`, (performance.now() - start) / 1000, { atMost: 45 });
  bench.target(`${title}: MiB`, peakMemoryOf(lab.process.pid), { atMost: 1536 });
  bench.target(`${title}: seconds without a sign of progress`, silence / 1000, { atMost: 10 });

  const port = Number(/^node n0 listening on .*:(\d+)$/m.exec(lab.stdout)[1]);
  const entries = await rows(await connect({ port, password: PASSWORD }), 'label-table/entry');
  assert.equal(entries.filter((entry) => entry.target?.endsWith('/32') && entry['next-hop']).length, size - 1);
  await lab.stop();
}
