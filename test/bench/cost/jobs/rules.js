/** Access rules: a user's read under keyed rules, loading rules, and one more rule among few and among many. */
import assert from 'node:assert/strict';
import { interfaces } from '../../../igp/xml.js';
import { run as runProgram } from '../../../support/child.js';
import { medians } from '../../edits/timing.js';
import { range } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { cliOf } from '../../serve.js';
import { startNode } from '../network.js';

const YANG = 'urn:ietf:params:xml:ns:yang:';
const PREFIXES = `xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:yang="${YANG}1" xmlns:if="${YANG}ietf-interfaces"`;
const nacm = (content) => `<nacm xmlns="${YANG}ietf-netconf-acm" ${PREFIXES}>${content}</nacm>`;
const inList = (rules) => nacm(`<rule-list><name>staff</name>${rules}</rule-list>`);
const STAFF = nacm(
  '<groups><group><name>staff</name><user-name>noc</user-name></group></groups>' +
    '<rule-list><name>staff</name><group>staff</group></rule-list>',
);
const INTERFACES = `<interfaces xmlns="${YANG}ietf-interfaces"/>`;
const oneInterface = (at) =>
  `<interfaces xmlns="${YANG}ietf-interfaces"><interface><name>e${at}</name></interface></interfaces>`;

const rule = (name, at, action, attributes = '') =>
  `<rule ${attributes}><name>${name}</name><path>/if:interfaces/if:interface[if:name='e${at}']</path>` +
  `<access-operations>read</access-operations><action>${action}</action></rule>`;

/** Each names an interface of its own, and one in a hundred hides it. */
const rules = (count) =>
  inList(
    range(0, count)
      .map((at) => rule(`r${at}`, at, at % 100 === 99 ? 'deny' : 'permit'))
      .join(''),
  );

async function nodeWith(interfaceCount) {
  const node = await startNode();
  const add = [...cliOf(node.build), 'user', 'add', 'noc', '--password', '--data-dir', node.dataDir];
  assert.equal((await runProgram(add, { input: 'secret\n', env: node.env })).status, 0);
  const types = Object.fromEntries(range(0, interfaceCount).map((at) => [`e${at}`, 'ethernetCsmacd']));
  await node.client.editConfig(STAFF + interfaces(types));
  return { ...node, user: await node.loginAs('noc', 'secret') };
}

async function read(bench, size) {
  const node = await nodeWith(size);
  await node.client.editConfig(rules(size));
  const readBy = (client, expected) => ({
    run: async () => assert.equal((await client.get(INTERFACES)).xml.match(/<name>e\d+</g).length, expected),
  });
  const reads = [readBy(node.user, size - Math.floor(size / 100)), readBy(node.client, size)];
  await bench.during(`A user reads ${figure(size)} interfaces under as many rules`, node, reads[0].run);
  const [user, admin] = await medians(reads, { runs: 15, budget: 8000 });
  bench.target("A user's read under keyed rules ÷ admin's", user / admin, { atMost: 2 });
  await node.close();
}

async function loaded(bench, size) {
  const node = await nodeWith(1);
  const xml = rules(size);
  const load = await bench.during(`Load ${figure(size)} rules`, node, () => node.client.editConfig(xml));
  const firstRead = () => node.user.getConfig(oneInterface(0));
  await bench.during(`A user's first read under ${figure(size)} rules`, node, firstRead);
  return { node, size, load };
}

/** The rule hides an interface, but only from the front of the list. The user's next read is timed with the edit. */
function oneMore({ node, size }, place) {
  const attributes = {
    last: '',
    first: 'yang:insert="first"',
    'in the middle': `yang:insert="after" yang:key="[name='r${size >> 1}']"`,
  }[place];
  return {
    async run() {
      await node.client.editConfig(inList(rule('more', 0, 'deny', attributes)));
      assert.equal((await node.user.getConfig(oneInterface(0))).xml.includes('e0'), place !== 'first');
    },
    tidy: () => node.client.editConfig(inList('<rule nc:operation="delete"><name>more</name></rule>')),
  };
}

export async function run(bench) {
  await read(bench, bench.scaled(3000));
  const tenth = await loaded(bench, bench.scaled(10_000));
  await tenth.node.close();
  const [few, many] = [await loaded(bench, bench.scaled(1000)), await loaded(bench, bench.scaled(100_000))];
  bench.growth('Load of rules', tenth.load, many.load);
  for (const place of ['last', 'first', 'in the middle']) {
    const [small, large] = await medians([oneMore(few, place), oneMore(many, place)], { runs: 300, budget: 6000 });
    const sizes = `${figure(many.size)} ÷ ${figure(few.size)}`;
    bench.target(`One more rule, ${place}, and a user's next read: ${sizes}`, large / small, { atMost: 3 });
  }
  await Promise.all([few.node.close(), many.node.close()]);
}
