/**
 * Learning and auditing a large domain, beside the cost of only decoding it. See docs/performance/igp.md.
 *
 *     node test/bench/igp.js [--only isis|ospf|ospfv3] [--sizes 1000,10000]
 */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { SidDatabase } from '#dist/sr/index.js';
import { circuit, interfaces, isis, ospf, ospfv3 } from '../igp/xml.js';
import { startTestLab } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import {
  advertisementsOf,
  AGENT,
  decode,
  indexOf,
  NEIGHBOR,
  routersOf,
  SIDS_PER_ROUTER,
  SRGB,
  startNeighbor,
  targetOf,
} from './igp-network.js';

const CHANGES = 50;
/** The agent is A. B is there for a BFD session of 3 x 10 ms. */
const LAB = `
node-defaults: { srgb: ${SRGB[0]}-${SRGB[0] + SRGB[1] - 1} }
nodes: [A, B]
links: [{ between: [A, B], bfd: { interval: 10000 } }]
`;
const LINK = `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp><local-address>${AGENT}</local-address><remote-address>${NEIGHBOR}</remote-address></udp></link>`;
const OSPF =
  ospf.interfaces(circuit('feed', '<hello-interval>1</hello-interval><dead-interval>40</dead-interval>')) + ospf.sr();
const INSTANCES = {
  isis: isis.instance(`<level-type>level-2</level-type>${isis.interfaces(circuit('feed'))}${isis.sr()}`),
  ospf: ospf.instance(OSPF),
  ospfv3: ospfv3.instance(OSPF),
};

function liveMegabytes() {
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

function floor(protocol, count) {
  const all = routersOf(count).flatMap((router) => advertisementsOf(protocol, router, count));
  const start = performance.now();
  for (const bytes of all) decode(protocol, bytes);
  return performance.now() - start;
}

/** Resolves with the time at which a SID database has audited so many bindings. */
function audited(size) {
  const { flush } = SidDatabase.prototype;
  return new Promise((resolve) => {
    SidDatabase.prototype.flush = function () {
      flush.call(this);
      if (this.size < size) return;
      SidDatabase.prototype.flush = flush;
      resolve(performance.now());
    };
  });
}

async function measure(protocol, count) {
  const [lab, network] = await Promise.all([
    startTestLab(LAB, { limits: { 'igp-database-entries': 200_000 } }),
    startNeighbor({ protocol, count }),
  ]);
  await network.order('fill');
  const client = await lab.client('A');
  const hasLabel = (router, index) =>
    until(
      async () => {
        const reply = await client.get(`/label-table/entry[label='${SRGB[0] + index}']`);
        assert.equal(reply.text('label-table/entry/target'), targetOf(protocol, router, 0));
        assert.equal(reply.text('label-table/entry/next-hop/interface'), 'feed');
      },
      { timeout: 120_000 },
    );
  await client.editConfig(interfaces({ feed: 'tunnel' }, () => LINK) + INSTANCES[protocol]);
  const events = await client.subscribe();
  const routers = routersOf(count);
  const memoryBefore = liveMegabytes();

  const start = performance.now();
  void network.order('attach');
  const learned = (await audited(count * SIDS_PER_ROUTER)) - start;
  await hasLabel(routers.at(-1), indexOf(routers.at(-1), 0));
  const forwarding = performance.now() - start;
  await sleep(2000);
  const memory = liveMegabytes() - memoryBefore;

  const idle = performance.eventLoopUtilization();
  const spare = (at) => indexOf(count + 10, at);
  for (let at = 0; at < CHANGES; at++) {
    void network.order('change', routers.at(-1 - at), spare(at));
    await sleep(60);
  }
  const change = performance.eventLoopUtilization(idle).active / CHANGES;
  await hasLabel(routers.at(-CHANGES), spare(CHANGES - 1));

  await network.order('change', routers[1], indexOf(routers[0], 1));
  await events.next('segment-routing-global-sid-collision');
  const flaps = events.received.filter(({ name }) => name === 'bfd-state-change').length;
  assert.equal((await rows(client, 'bfd/session'))[0].state, 'up');
  await network.close();
  await lab.close();
  const cells = [floor(protocol, count), learned, forwarding].map((time) => `${time.toFixed(0)} ms`);
  console.log(
    `| ${[protocol, count, ...cells, `${change.toFixed(1)} ms`, `${memory.toFixed(0)} MiB`, flaps].join(' | ')} |`,
  );
}

const options = { only: { type: 'string' }, sizes: { type: 'string', default: '1000,10000' } };
const { values } = parseArgs({ options });
if (globalThis.gc) {
  await measure(values.only, Number(values.sizes));
} else {
  console.log(
    '| protocol | routers | decoding alone | audited | labels computed | one changed SID | memory | BFD flaps |',
  );
  for (const protocol of values.only ? [values.only] : Object.keys(INSTANCES)) {
    for (const size of values.sizes.split(',')) {
      const args = ['--expose-gc', fileURLToPath(import.meta.url), '--only', protocol, '--sizes', size];
      execFileSync(process.execPath, args, { stdio: 'inherit' });
    }
  }
}
