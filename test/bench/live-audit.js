/**
 * What the background audit costs a node. See docs/audit.md.
 *
 *     node test/bench/live-audit.js [--routers 10000] [--mappings 100000] [--nodes 200] [--seconds 30]
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startNode, startThreads } from '#dist/agent/node.js';
import { Resources } from '#dist/agent/resources.js';
import { Signal } from '#dist/common/signal.js';
import { Audit } from '#dist/engine/audit/index.js';
import { block, prefixSid } from '../audit/views.js';
import { PASSWORD, startTestLab } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import { figure, table } from './report.js';

const number = (value) => ({ type: 'string', default: String(value) });
const { values } = parseArgs({
  options: { routers: number(10_000), mappings: number(100_000), nodes: number(200), seconds: number(30) },
});
const { routers, mappings, nodes, seconds } = Object.fromEntries(
  Object.entries(values).map(([name, text]) => [name, Number(text)]),
);
const MINUTE = 60_000_000;

/** Of all audits in this process, in ms. */
let spent;
const { round } = Audit.prototype;
Audit.prototype.round = function* () {
  const steps = round.call(this);
  for (let isDone = false; !isDone; yield) {
    const start = performance.now();
    isDone = steps.next().done;
    const took = performance.now() - start;
    if (spent) spent = { rounds: spent.rounds + isDone, total: spent.total + took, step: Math.max(spent.step, took) };
  }
};

async function measure(name, work) {
  const start = performance.now();
  spent = { rounds: 0, total: 0, step: 0 };
  await work();
  const { rounds, total, step } = spent;
  return [
    name,
    rounds,
    figure(total / rounds),
    figure(step),
    `${figure((100 * total) / (performance.now() - start))}%`,
  ];
}

async function repeat(change) {
  for (let count = 0, end = performance.now() + 1000 * seconds; performance.now() < end; await sleep(100))
    await change(++count);
}

const hostOf = (first, at) => `${first}.${at >> 16}.${(at >> 8) & 255}.${at & 255}`;

function neighborsOf(at, count) {
  const width = Math.ceil(Math.sqrt(count));
  const near = [at - width, at + width, at % width > 0 ? at - 1 : -1, at % width < width - 1 ? at + 1 : -1];
  return near.filter((far) => far >= 0 && far < count);
}

async function withNode(config, work) {
  const resources = new Resources();
  const node = await startNode(resources, startThreads(resources), { adminPassword: PASSWORD, config });
  try {
    return await work(node);
  } finally {
    await resources.release();
  }
}

function besideMappings() {
  const entries = Array.from({ length: mappings }, (_, at) => rfc.entry(`${hostOf(10, at)}/32`, 1000 + at)).join('');
  return withNode(rfc.wrap(rfc.srgb([16000, 999_999]), rfc.mappings(entries)), async ({ agent, engine }) => {
    const client = await agent.connect();
    await engine.audit.awaitVerdict(MINUTE);
    const edit = (count) => client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('198.51.100.1/32', count % 1000))));
    return measure(`${mappings} mappings, 10 edits a second`, () => repeat(edit));
  });
}

function inLargeNetwork() {
  const routerOf = (at, metric = 10) => {
    const prefixes = Array.from({ length: 10 }, (_, nth) => ({ prefix: `${hostOf(10 + nth, at)}/32`, metric: 0 }));
    const links = neighborsOf(at, routers).map((far) => ({ to: `r${far}`, metric }));
    const sids = prefixes.map(({ prefix }, nth) => prefixSid(prefix, 10 * at + nth));
    return { name: `r${at}`, routerId: hostOf(10, at), srgb: block(16000, 999_999), links, prefixes, sids };
  };
  const all = new Map(Array.from({ length: routers }, (_, at) => [`r${at}`, routerOf(at)]));
  const source = () => ({
    name: 'core',
    protocol: 'isis',
    via: 'bgp-ls',
    scopes: [{ name: 'level-2', routers: new Map(all) }],
  });
  const provider = { viewChanged: new Signal(), contribute: () => ({ sources: [source()], blind: [] }) };
  return withNode(undefined, async ({ engine: { audit } }) => {
    audit.register(provider);
    const row = await measure(`${routers} routers, 10 changes a second`, () =>
      repeat((count) => (all.set('r0', routerOf(0, 10 + count)), provider.viewChanged.emit())),
    );
    await audit.awaitVerdict(MINUTE);
    assert.equal((await audit.verdict()).report.coverage.routers, routers);
    return row;
  });
}

async function inLab() {
  const names = Array.from({ length: nodes }, (_, at) => `r${at}`);
  const links = names.flatMap((name, at) =>
    neighborsOf(at, nodes).flatMap((far) => (far > at ? [[name, names[far]]] : [])),
  );
  const yaml = JSON.stringify({ igp: 'isis', nodes: Object.fromEntries(names.map((name) => [name, {}])), links });
  const lab = await startTestLab(yaml, { ready: false });
  try {
    return await measure(`A lab of ${nodes} nodes, from its start`, async () => {
      await lab.ready(600_000);
      await sleep(1000 * seconds);
    });
  } finally {
    await lab.close();
  }
}

const rows = [];
for (const [size, run] of [
  [mappings, besideMappings],
  [routers, inLargeNetwork],
  [nodes, inLab],
])
  if (size > 0) rows.push(await run());
console.log(table([['Case', 'Runs', 'ms a run', 'Longest step, ms', 'Share of the thread'], ...rows]));
