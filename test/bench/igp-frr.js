/**
 * Learning a grid of IS-IS routers and computing their labels, beside FRR's isisd. Needs root. See
 * docs/performance/igp.md.
 *
 *     node test/bench/igp-frr.js [--routers 1000] [--rounds 3]
 */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { program } from 'commander';
import { circuit, interfaces, isis, routerId } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { spawnNode } from '../support/node.js';
import { startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { summary } from './edits/timing.js';
import { indexOf, OWN_INDEX, prefixOf, routersOf, SIDS_PER_ROUTER, SRGB, startNeighbor } from './igp-network.js';
import { figure, table } from './report.js';
import { cpuTimeOf } from './serve.js';
import { vtyOf } from './vty.js';

const options = program
  .option('--routers <count>', 'at most 6,000, for the largest SRGB of FRR', Number, 1000)
  .option('--rounds <count>', 'the figures are their medians', Number, 3)
  .option('--pacing <list>', 'the milliseconds between two LSPs', '0,1')
  .parse()
  .opts();
const routers = routersOf(options.routers);
const LAST_LABEL = SRGB[0] + 65_000;
const PATIENCE = { timeout: 180_000, interval: 10 };
/** Longer than the second that FRR keeps between two SPF runs, so that its first run is not held back. */
const REST_MS = 3000;

/**
 * Each contender gives `labels`, the outgoing label of each prefix, and `computed`, which resolves with the time of the
 * first answer that it gave after it had computed those of the grid.
 */
async function agent(host) {
  const { client, child } = await spawnNode({ host });
  await client.editConfig(
    interfaces({ 'to-neighbor': 'ethernetCsmacd' }) +
      routerId('192.0.2.1') +
      rfc.wrap(rfc.srgb([SRGB[0], LAST_LABEL])) +
      isis.instance(`<level-type>level-2</level-type>${isis.interfaces(circuit('to-neighbor'))}${isis.sr()}`),
  );
  const entryOf = (router) => `/label-table/entry[label='${SRGB[0] + indexOf(router, SIDS_PER_ROUTER - 1)}']`;
  return {
    pid: child.process.pid,
    async labels() {
      const entries = await rows(client, 'label-table/entry');
      return new Map(entries.map((entry) => [entry.target, Number(entry['next-hop']?.labels)]));
    },
    // A read of the label table waits for all that is being computed.
    computed: () =>
      until(async () => {
        assert.ok((await client.get(entryOf(routers.at(-1)))).text('label-table/entry/next-hop/interface'));
        return performance.now();
      }, PATIENCE),
  };
}

async function frr(host) {
  const isisd = `
    router isis 1
     is-type level-2-only
     net 49.0001.1920.0000.2001.00
     segment-routing on
     segment-routing global-block ${SRGB[0]} ${LAST_LABEL}
    interface to-neighbor
     ip router isis 1
     isis network point-to-point`;
  const { daemons } = await startFrr(host, { isisd });
  const ask = await vtyOf(daemons.isisd);
  async function labels() {
    const lines = (await ask('show isis route prefix-sid')).matchAll(/^ (\S+\/32) .* (?:Swap\(\d+, (\d+)\)|Pop.*)/gm);
    return new Map(Array.from(lines, ([, prefix, label]) => [prefix, Number(label)]));
  }
  // isisd has one thread, so an answer that counts an SPF run comes after that run's routes and labels. To list them
  // takes long, and is not counted.
  async function computed() {
    let checked;
    return until(async () => {
      const text = await ask('show isis summary');
      const time = performance.now();
      const received = Number(/RX counters[^]*?L2 LSP: (\d+)/.exec(text)[1]);
      const runs = /IPv4 route computation[^]*?run count +: (\d+)/.exec(text)[1];
      const isNew = runs !== (checked ?? runs);
      checked = runs;
      assert.ok(isNew && received >= routers.length);
      assert.ok((await labels()).size > routers.length * SIDS_PER_ROUTER);
      return time;
    }, PATIENCE);
  }
  return { pid: daemons.isisd.process.pid, labels, computed };
}

async function measure(contender, lspPacing) {
  const network = new Network();
  const [host, far] = await network.hosts('router', 'neighbor');
  network.link(host, far, ['10.0.0.1/24'], ['10.0.0.2/24']);
  const settings = { lspPacing, addresses: ['10.0.0.2/24'], retransmitInterval: 1 };
  const [router, neighbor] = await Promise.all([
    contender(host),
    startNeighbor({ protocol: 'isis', count: routers.length, host: far, ethernet: 'to-router', circuit: settings }),
  ]);
  try {
    await neighbor.order('attach');
    await until(async () => assert.ok((await router.labels()).has(`10.255.0.${OWN_INDEX}/32`)), {
      timeout: 180_000,
      interval: 500,
    });
    await neighbor.order('calm');
    await sleep(REST_MS);

    const [sentBefore, cpuBefore, start] = [await neighbor.order('sentLsps'), cpuTimeOf(router.pid), performance.now()];
    const [end] = await Promise.all([router.computed(), neighbor.order('flood')]);
    const [cpu, sent] = [cpuTimeOf(router.pid) - cpuBefore, (await neighbor.order('sentLsps')) - sentBefore];
    const labels = await router.labels();
    for (const each of routers)
      for (let at = 0; at < SIDS_PER_ROUTER; at++)
        assert.equal(labels.get(`${prefixOf(each, at)}/32`), SRGB[0] + indexOf(each, at));
    return { time: end - start, cpu, sent };
  } finally {
    await neighbor.close();
    await network.close();
  }
}

const lines = [];
for (const pacing of options.pacing.split(',').map(Number)) {
  const results = { agent: [], frr: [] };
  for (let round = 0; round < options.rounds; round++)
    for (const contender of [agent, frr]) results[contender.name].push(await measure(contender, pacing));
  const median = (name, of) => summary(results[name].map((result) => result[of])).median;
  for (const name of Object.keys(results)) {
    const cells = [
      median(name, 'time'),
      median(name, 'time') / median('frr', 'time'),
      median(name, 'cpu'),
      median(name, 'sent'),
    ];
    lines.push([pacing, name, ...cells.map(figure)]);
  }
}
console.log(table([['Pacing, ms', 'Router', 'Milliseconds', '÷ FRR', 'CPU, ms', 'LSPs sent'], ...lines]));
