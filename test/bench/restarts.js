/**
 * How soon a killed node answers again, beside a fresh `serve`, and what many restarts leave behind. See
 * docs/performance/start.md. With `--counts` it prints only what is alive at the end, as JSON.
 */
import { once } from 'node:events';
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { connect, startLab } from '#dist/agent/index.js';
import { Child } from '../support/child.js';
import { CLI, fixture, PASSWORD } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { externalBytes, liveHeaps, liveObjects } from './heaps.js';
import { figure, table } from './report.js';

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '200' },
    runs: { type: 'string', default: '15' },
    counts: { type: 'boolean' },
  },
});
const [KILLS, RUNS] = [Number(values.kills), Number(values.runs)];
/** Until then V8 is still compiling. */
const WARM_UP = Math.ceil(KILLS / 4);

const lab = await startLab({
  adminPassword: PASSWORD,
  yaml: `
    igp: isis
    link-defaults: { bfd: { interval: 100000, multiplier: 20 } }
    nodes:
      A: { bgp-ls: { local-as: 65000, neighbor: [{ address: B, port: 1179, remote-as: 65000, passive: true }] } }
      B:
        tunnels: { back: { segments: [A], monitoring: { interval: 20000, multiplier: 20 } } }
        bgp-ls: { local-as: 65000, neighbor: [{ address: A, port: 1179, remote-as: 65000, send: true }] }
    links: [[A, B]]`,
});
const node = lab.node('B');
const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];
const descriptors = () => fs.readdirSync('/proc/self/fd').length;

/** A login with a password, the hellos, and a `<get>`. */
async function ask(port) {
  const client = await connect({ port, password: PASSWORD });
  await client.get('/interfaces');
  return client;
}

async function timeServe() {
  const args = ['--listen', '127.0.0.1:0', '--data-dir', tempDir(), '--config', fixture('examples/node.xml')];
  const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
  const begun = performance.now();
  const child = new Child([...CLI, 'serve', ...args], { env });
  const ended = child.exited.then(() => Promise.reject(new Error(child.stderr)));
  while (!/:\d+\n/.test(child.stdout)) await Promise.race([once(child.process.stdout, 'data'), ended]);
  const client = await ask(Number(/:(\d+)\n/.exec(child.stdout)[1]));
  const time = performance.now() - begun;
  await client.close();
  await child.stop();
  return time;
}

async function timeRestart() {
  const begun = performance.now();
  await node.kill();
  await node.start();
  const client = await ask(node.address.port);
  const time = performance.now() - begun;
  await client.close();
  return time;
}

/** Each life ends with a subscription, a lock and a pending commit. Every tenth has lasted until the lab was ready. */
async function live(times) {
  for (let at = 1; at <= times; at++) {
    const client = await ask(node.address.port);
    await client.mirror('/interfaces');
    await client.lock('candidate');
    const description = `<interface><name>lo</name><description>${at}</description></interface>`;
    const edit = `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">${description}</interfaces>`;
    await client.editConfig(edit, { target: 'candidate' });
    await client.commit({ confirmed: true });
    await node.kill({ silent: at % 2 === 0 });
    await node.start();
    await client.closed;
    if (at % 10 === 0 || at === times) await lab.ready();
  }
}

async function holdings() {
  const [heaps, external] = [await liveHeaps(), await externalBytes()];
  const bytes = [heaps.main, heaps.datastore, heaps.dataplane, external.main, external.datastore, external.dataplane];
  return [...[...bytes, process.memoryUsage.rss()].map((each) => figure(each / 2 ** 20)), descriptors()];
}

await lab.ready();
if (values.counts) {
  const before = descriptors();
  await live(KILLS);
  console.log(JSON.stringify({ moreDescriptors: descriptors() - before, ...(await liveObjects()) }));
} else {
  const [serves, restarts] = [[], []];
  for (let run = 0; run < RUNS; run++) {
    serves.push(await timeServe());
    restarts.push(await timeRestart());
    await lab.ready();
  }
  const [serve, restart] = [median(serves), median(restarts)];
  console.log(`A fresh serve answers in ${figure(serve)} ms, and a killed node in ${figure(restart)} ms`);
  console.log(`That is ${figure(restart / serve)} of the time; the target is 0.1\n`);

  await live(WARM_UP);
  const threads = ['Main', 'Datastore', 'Packet'];
  const head = [...threads.map((name) => `${name} heap`), ...threads.map((name) => `${name} outside`)];
  const rows = [
    ['Kills; MiB', ...head, 'Resident', 'Descriptors'],
    [0, ...(await holdings())],
  ];
  for (const done of [KILLS / 2, KILLS]) {
    await live(KILLS / 2);
    rows.push([done, ...(await holdings())]);
  }
  console.log(table(rows));
}
await lab.close();
