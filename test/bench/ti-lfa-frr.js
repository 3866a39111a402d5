/**
 * Computing the TI-LFA repairs of one router in a grid, beside FRR's isisd on the same database. Needs root. See
 * docs/performance/ti-lfa.md.
 *
 *     node test/bench/ti-lfa-frr.js [--routers 1000] [--sids 1] [--rounds 7] [--protection node,link] [--frr 8]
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
import { indexOf, prefixOf, SRGB } from './igp-network.js';
import { figure, table } from './report.js';
import { cpuTimeOf } from './serve.js';
import { LINKS, MEASURED, othersOf, startGrid } from './ti-lfa-network.js';
import { vtyOf } from './vty.js';

const options = program
  .option('--routers <count>', 'from 9 to 6,000', Number, 1000)
  .option('--sids <count>', 'the prefix SIDs of each router, at most 10', Number, 1)
  .option('--rounds <count>', 'the figures are their medians', Number, 7)
  .option('--protection <list>', 'what the repairs avoid', 'node,link')
  .option('--frr <version>', '8 or 10', Number, 8)
  .parse()
  .opts();
const others = othersOf(options.routers);
const LAST_LABEL = SRGB[0] + 65_000;
const PATIENCE = { timeout: 180_000, interval: 5 };
/** Longer than the second that each keeps between two SPF runs, so that none is held back. */
const REST_MS = 3000;
/** It is in a corner. A changed overload bit has the agent compute everything anew, and a changed metric does not. */
const CHANGED = others.at(-1);
const CHANGES = {
  'overload bit': (round) => ({ overload: round % 2 === 0 }),
  metric: (round) => ({ surcharge: 100 + round }),
};

/**
 * Each contender gives `routes` and `repairs`, the prefixes that have such, and `mark`, an answer that differs once it
 * has computed all that follows from a change.
 */
async function agent(host, protection) {
  const { client, child } = await spawnNode({ host });
  const tieBreakers =
    protection === 'node' ? '<selection-tie-breakers><node-protection/></selection-tie-breakers>' : '';
  const tiLfa = `<ti-lfa xmlns="urn:ietf:params:xml:ns:yang:ietf-isis-sr-mpls"><enabled>true</enabled>${tieBreakers}</ti-lfa>`;
  const circuits = LINKS.map((at) => circuit(`to-grid${at}`, `<fast-reroute><lfa>${tiLfa}</lfa></fast-reroute>`));
  await client.editConfig(
    interfaces(Object.fromEntries(LINKS.map((at) => [`to-grid${at}`, 'ethernetCsmacd']))) +
      routerId(MEASURED.routerId) +
      rfc.wrap(rfc.srgb([SRGB[0], LAST_LABEL])) +
      isis.instance(`<level-type>level-2</level-type>${isis.interfaces(...circuits)}${isis.sr()}`),
  );
  const prefixes = async () => (await rows(client, 'label-table/entry')).filter(({ type }) => type === 'prefix');
  return {
    pid: child.process.pid,
    routes: async () => (await prefixes()).map(({ target }) => target),
    repairs: async () => (await prefixes()).filter(({ backup }) => backup).map(({ target }) => target),
    // A read of the label table waits for all that is being computed.
    async mark() {
      const data = await client.get(`/topology/database/node[id='${prefixOf(CHANGED, 0)}']`);
      const [node] = data.all('topology/database/node');
      await client.get(`/label-table/entry[label='${SRGB[0] + indexOf(CHANGED, 0)}']`);
      return JSON.stringify([node.overload, node.link]);
    },
  };
}

async function frr(host, protection) {
  const circuits = LINKS.map(
    (at) => `
    interface to-grid${at}
     ip router isis 1
     isis network point-to-point
     isis fast-reroute ti-lfa ${protection === 'node' ? 'node-protection link-fallback' : ''}`,
  );
  const isisd = `
    router isis 1
     is-type level-2-only
     net 49.0001.${MEASURED.systemId}.00
     lsp-gen-interval 1
     segment-routing on
     segment-routing global-block ${SRGB[0]} ${LAST_LABEL}${circuits.join('')}`;
  const { daemons } = await startFrr(host, { isisd }, { version: options.frr });
  const ask = await vtyOf(daemons.isisd);
  const prefixes = async (command) =>
    Array.from((await ask(command)).matchAll(/^ (11\.\S+\/32) /gm), ([, each]) => each);
  return {
    pid: daemons.isisd.process.pid,
    routes: () => prefixes('show isis route'),
    repairs: () => prefixes('show isis route backup'),
    // isisd has one thread, so an answer that counts an SPF run comes after that run's repairs. Its own "last run
    // duration" leaves them out.
    mark: async () => /IPv4 route computation[^]*?run count +: (\d+)/.exec(await ask('show isis summary'))[1],
  };
}

async function measure(contender, protection) {
  const network = new Network();
  const [host, far] = await network.hosts('router', 'grid');
  for (const at of LINKS)
    network.link(host, far, [`10.0.${at}.1/24`], [`10.0.${at}.2/24`], [`to-grid${at}`, `to-router${at}`]);
  const [router, grid] = await Promise.all([
    contender(host, protection),
    startGrid(far, { count: options.routers, sids: options.sids }),
  ]);
  try {
    await until(
      async () => {
        await grid.order('flood');
        await sleep(REST_MS);
        assert.equal((await router.routes()).length, others.length * options.sids);
      },
      { timeout: 180_000 },
    );
    const results = {};
    for (const [change, stateIn] of Object.entries(CHANGES)) {
      const rounds = [];
      // The first takes back what the other kind of change left.
      for (let round = -1; round < options.rounds; round++) {
        await sleep(REST_MS);
        const before = await router.mark();
        const [cpuBefore, start] = [cpuTimeOf(router.pid), performance.now()];
        await grid.order('change', CHANGED, round < 0 ? { surcharge: change.length } : stateIn(round));
        await until(async () => assert.notEqual(await router.mark(), before), PATIENCE);
        if (round >= 0) rounds.push({ time: performance.now() - start, cpu: cpuTimeOf(router.pid) - cpuBefore });
      }
      const median = (of) => summary(rounds.map((each) => each[of])).median;
      results[change] = { time: median('time'), cpu: median('cpu') };
    }
    return { results, repairs: await router.repairs() };
  } finally {
    await grid.close();
    await network.close();
  }
}

const lines = [];
for (const protection of options.protection.split(',')) {
  const all = { agent: await measure(agent, protection), frr: await measure(frr, protection) };
  for (const change of Object.keys(CHANGES)) {
    for (const [name, { results, repairs }] of Object.entries(all)) {
      const { time, cpu } = results[change];
      lines.push([
        protection,
        change,
        name,
        ...[time, time / all.frr.results[change].time, cpu].map(figure),
        repairs.length,
      ]);
    }
  }
}
console.log(table([['Protection', 'Change', 'Router', 'Milliseconds', '÷ FRR', 'CPU, ms', 'Repairs'], ...lines]));
