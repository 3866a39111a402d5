/** Large reads: the rows of a range, a long list of configuration, state that must be held, and small reads beside them. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { run as runProgram } from '../../../support/child.js';
import { rfc } from '../../../support/sr-xml.js';
import { medians } from '../../edits/timing.js';
import { range, WORKLOADS } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { cliOf, PATIENCE_MS, startAgent } from '../../serve.js';
import { SRGB, startNode } from '../network.js';
import { PATH_KINDS } from '../paths.js';

const { mappings } = WORKLOADS;
const YANG = 'urn:ietf:params:xml:ns:yang:';
const DATASTORES = `xmlns:ds="${YANG}ietf-datastores"`;
const PAUSE_MS = 5000;
/** The first row of the range has a label. The rest are beyond the SRGB. */
const FIRST_SID = SRGB[1] - SRGB[0];
const ENTRIES = '/routing/segment-routing/sr-mpls/bindings/mapping-server/policy/entries/mapping-entry';

const xpath = (text) => `<filter type="xpath" select="${text}"/>`;
const get = (filter = '') => `<get>${filter}</get>`;
const getConfig = (filter = '') => `<get-config><source><running/></source>${filter}</get-config>`;
const getData = (subtree) =>
  `<get-data xmlns="${YANG}ietf-netconf-nmda"><datastore ${DATASTORES}>ds:operational</datastore>` +
  `<subtree-filter>${subtree}</subtree-filter></get-data>`;
const onChange = (text) =>
  `<establish-subscription xmlns="${YANG}ietf-subscribed-notifications" xmlns:yp="${YANG}ietf-yang-push">` +
  `<yp:datastore ${DATASTORES}>ds:operational</yp:datastore><yp:datastore-xpath-filter>${text}</yp:datastore-xpath-filter>` +
  '<yp:on-change><yp:sync-on-start>false</yp:sync-on-start></yp:on-change></establish-subscription>';

/** How often a text is in the reply. Parsing it would make this process the slowest part. */
async function countIn(client, operation, text, atFirstBytes) {
  let [count, tail] = [0, undefined];
  await client.stream(operation, {}, (bytes) => {
    if (tail === undefined) atFirstBytes?.();
    const joined = (tail ?? '') + bytes.toString('latin1');
    for (let at = joined.indexOf(text); at >= 0; at = joined.indexOf(text, at + 1)) count++;
    tail = joined.slice(1 - text.length);
  });
  return count;
}

function reading(bench, node, title, mark) {
  return (name, operation, expected, client = node.client, atFirstBytes = undefined) =>
    bench.during(`${title}: ${name}`, node, async () =>
      assert.equal(await countIn(client, operation, mark, atFirstBytes), expected),
    );
}

async function readRows(bench, size, isFull) {
  const node = await startNode();
  const add = [...cliOf(node.build), 'user', 'add', 'noc', '--password', '--data-dir', node.dataDir];
  assert.equal((await runProgram(add, { input: 'secret\n', env: node.env })).status, 0);
  const user = await node.loginAs('noc', 'secret');
  await node.client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.0/32', FIRST_SID, size))));
  const title = `${figure(size)} rows of state`;
  const read = reading(bench, node, title, '<sid><target>10.');
  const { stream } = user.subsystem;
  const pause = () => (stream.pause(), sleep(PAUSE_MS).then(() => stream.resume()));
  const whole = await read('get', get(), size);
  if (isFull) {
    const subtree = rfc.wrap('<sid-db><sid><used>false</used><scope/></sid></sid-db>');
    const results = [
      whole,
      await read("a user's get-data by subtree", getData(subtree), size - 1, user),
      await read("a user's XPath, with a pause", get(xpath(`/${rfc.sids}[used='false']`)), size - 1, user, pause),
      await read('an XPath that tests every row', get(xpath(`/${rfc.sids}[sid = ${FIRST_SID} * 1]`)), 1),
      await bench.during(`${title}: an XPath that needs them all`, node, () =>
        node.client.get(`/${rfc.sids}[last()]`).then(
          (reply) => assert.equal(reply.all(rfc.sids).length, 1),
          (error) => assert.match(error.message, /read-bytes=/),
        ),
      ),
    ];
    bench.target('Reading the rows of a range, MiB', Math.max(...results.map(({ memory }) => memory)), { atMost: 512 });
  }
  await node.close();
  return whole;
}

async function readConfiguration(bench, size, isFull) {
  const node = await startNode();
  await node.client.editConfig(mappings.entries(range(0, size)));
  const title = `${figure(size)} mapping entries`;
  const read = reading(bench, node, title, '<mapping-entry>');
  const whole = await read('get-config', getConfig(), size);
  if (isFull) {
    const subtree = rfc.wrap(rfc.mappings('<mapping-entry><start-sid/></mapping-entry>'));
    await read('by subtree', getConfig(`<filter>${subtree}</filter>`), size);
    await read('by XPath', getConfig(xpath(`${ENTRIES}[start-sid mod 2 = 0]`)), Math.ceil(size / 2));
    await read('by a search', getConfig(xpath('//start-sid[. = 7]')), 1);
    await bench.during(`${title}: an XPath that runs into its deadline`, node, () =>
      assert.rejects(node.client.getConfig(`${ENTRIES}[count(../*[count(../*) = 0]) = 1]`), /xpath-seconds=/),
    );
    await bench.during(`${title}: an on-change subscription to their rows, and an update`, node, async () => {
      await node.client.rpc(onChange(`/${rfc.sids}[used='true']`));
      await node.client.editConfig(mappings.entries(range(size, size + 100)));
      const { xml } = await node.client.notifications.next('push-change-update', { timeout: PATIENCE_MS });
      assert.equal(xml.split('<edit>').length - 1, 100);
    });
  }
  await node.close();
  return whole;
}

async function readHeldState(bench, size) {
  const { wrap, entry } = PATH_KINDS.policies;
  const node = await startNode();
  await node.client.editConfig(wrap(range(0, size).map(entry).join('')));
  const result = await reading(bench, node, `${figure(size)} policies`, '<policy>')('get', get(), size);
  await node.close();
  return result;
}

async function compareSmallReads(bench) {
  const builds = [bench.ours, bench.release].filter(Boolean);
  const agents = await Promise.all(builds.map((build) => startAgent({ build })));
  for (const { client } of agents) await client.editConfig(mappings.base + mappings.entries(range(0, 1000)));
  const reads = {
    configuration: (client) => client.getConfig(mappings.byKey(500)),
    state: (client) => client.get(`/${rfc.sids}[target='10.0.0.7/32']`),
  };
  for (const [name, read] of Object.entries(reads)) {
    const actions = agents.map(({ client }) => ({ run: () => read(client) }));
    const [ours, release] = await medians(actions, { budget: 5000 });
    bench.target(`A small read of ${name} ÷ the release's`, ours / release, { atMost: 1.1 });
  }
  await Promise.all(agents.map((agent) => agent.close()));
}

export async function run(bench) {
  for (const [title, read, full] of [
    ['Reading the rows of a range', readRows, 1_000_000],
    ['Reading configuration', readConfiguration, 100_000],
    ['Reading policies with their state', readHeldState, 100_000],
  ]) {
    const size = bench.scaled(full);
    bench.growth(title, await read(bench, Math.ceil(size / 10), false), await read(bench, size, true));
  }
  if (bench.release) await compareSmallReads(bench);
}
