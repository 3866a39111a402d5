/**
 * What a plugin's say in commits costs: node test/bench/plugin-commits.js [TUNNELS] [EDITS]
 * It uses the plugin of fixtures/plugins/examplenet, and compares each edit with the same one made without it.
 */
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { startAgent } from '#dist/agent/index.js';
import { fixture } from '../support/node.js';

const [tunnels = 10_000, edits = 500] = process.argv.slice(2).map(Number);
const FOLDER = fixture('plugins/examplenet');

const vendor = (id, color) => `<sr xmlns="http://example.com/ns/examplenet-sr"><tunnel><name>t${id}</name>
  <destination>192.0.2.3</destination><color>${color}</color></tunnel></sr>`;
const direct = (id, color) => `<policies xmlns="urn:sr-agent:yang:sr-agent-paths"><policy><name>t${id}</name>
  <endpoint>192.0.2.3</endpoint><color>${color}</color><candidate-path><name>explicit</name><segment-list><name>hops</name>
  <segment><position>0</position><prefix>192.0.2.3/32</prefix></segment></segment-list></candidate-path></policy></policies>`;

async function median(client, editOf) {
  const times = [];
  for (let at = 0; at < edits; at++) {
    const start = performance.now();
    await client.editConfig(editOf(0, tunnels + 2 + at));
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[edits >> 1].toFixed(2);
}

async function measure(name, editOf, plugins) {
  const agent = await startAgent({ yangDirs: [FOLDER], plugins });
  const client = await agent.connect();
  const alone = await median(client, editOf);
  const all = Array.from({ length: tunnels }, (_, at) => editOf(at + 1, at + 1)).join('');
  const delay = monitorEventLoopDelay();
  const start = performance.now();
  delay.enable();
  await client.editConfig(all);
  delay.disable();
  const load = `${(performance.now() - start).toFixed(0)} ms, longest pause ${(delay.max / 1e6).toFixed(0)} ms`;
  console.log(
    `${name}: one edit ${alone} ms; ${tunnels} at once ${load}; one among them ${await median(client, editOf)} ms`,
  );
  await agent.close();
}

await measure('policies, without the plugin', direct, []);
await measure('policies, beside the plugin', direct, [`${FOLDER}/plugin.mjs`]);
await measure("the vendor's tunnels", vendor, [`${FOLDER}/plugin.mjs`]);
