/** Time and memory to start: one node beside an empty Node process, and a lab of 50. See docs/performance/start.md. */
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '#dist/agent/index.js';
import { Child } from '../support/child.js';
import { CLI, fixture, PASSWORD } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const RUNS = 7;
const LAB_NODES = 50;
const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };

const mebibytes = (pid, field) =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function launch(argv, ready) {
  const begun = performance.now();
  const child = new Child(argv, { env });
  while (!ready.test(child.stdout)) {
    await Promise.race([
      once(child.process.stdout, 'data'),
      child.exited.then(() => Promise.reject(new Error(child.stderr))),
    ]);
  }
  return { child, ms: performance.now() - begun };
}

async function measure(name, argvOf, ready, { runs = RUNS, use } = {}) {
  const times = [];
  for (let run = 1; run <= runs; run++) {
    const { child, ms } = await launch(argvOf(), ready);
    times.push(ms);
    if (run === runs) {
      await use?.(child);
      await sleep(2000);
      const [idle, peak] = ['VmRSS', 'VmHWM'].map((field) => mebibytes(child.pid, field).toFixed());
      console.log(
        `${name.padEnd(34)} ready in ${median(times).toFixed().padStart(5)} ms, ${idle} MiB idle, ${peak} MiB at the peak`,
      );
    }
    await child.stop();
  }
}

async function logIn(child) {
  const client = await connect({ port: Number(/:(\d+)\n/.exec(child.stdout)[1]), password: PASSWORD });
  await client.get();
  await client.close();
}

/** A ring with chords, with BFD on every link. */
function labFile(count) {
  const nodes = Array.from({ length: count }, (_, at) => `R${at}`);
  const links = nodes.flatMap((node, at) =>
    [1, 7].slice(0, 1 + (at % 2)).map((step) => [node, nodes[(at + step) % count]]),
  );
  const file = path.join(tempDir(), 'lab.yaml');
  fs.writeFileSync(file, JSON.stringify({ nodes, links, mrt: true, 'link-defaults': { bfd: true } }));
  return file;
}

const serve = (dataDir) => [
  ...CLI,
  'serve',
  '--listen',
  '127.0.0.1:0',
  '--data-dir',
  dataDir,
  '--config',
  fixture('examples/node.xml'),
];
const kept = tempDir();
console.log(`Node ${process.version}`);
await measure('Node alone', () => [process.execPath, '-e', 'console.log("up"); setInterval(() => {}, 1000)'], /up/);
await measure('serve, first start', () => serve(tempDir()), /listening/);
await measure('serve, later starts, then a <get>', () => serve(kept), /listening/, { use: logIn });
await measure(`lab of ${LAB_NODES} nodes`, () => [...CLI, 'lab', labFile(LAB_NODES)], /lab ready/, { runs: 1 });
