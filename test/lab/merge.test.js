import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const NACM = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"';
const NC = 'xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0"';

describe('the merge of a changed plan', () => {
  const start = starter(after);
  const yamlOf = (config) => JSON.stringify({ nodes: { A: { config } } });
  let lab, client;
  before(async () => {
    lab = await start.lab(yamlOf({}), { dataDir: tempDir() });
    client = await lab.client('A');
  });

  /** Gives the data under /nacm, and the collisions. */
  async function merged(before, edit, after) {
    await lab.reload({ yaml: yamlOf({}) });
    await client.editConfig(`<nacm ${NACM} ${NC} nc:operation="remove"/>`);
    await lab.reload({ yaml: yamlOf({ nacm: before }) });
    await client.editConfig(`<nacm ${NACM} ${NC}>${edit}</nacm>`);
    const { warnings } = await lab.reload({ yaml: yamlOf({ nacm: after }) });
    const [data] = (await client.getConfig('/nacm')).all('nacm');
    return [data, warnings.map(({ collision }) => collision.path.replace(/^\/[^/]*/, ''))];
  }
  const group = (...users) => ({ groups: { group: [{ name: 'g', 'user-name': users }] } });
  const inGroup = (xml) => `<groups><group><name>g</name>${xml}</group></groups>`;
  const lists = (...names) => ({ 'rule-list': names.map((name) => ({ name })) });
  const rule = (members) => ({ 'rule-list': [{ name: 'l', rule: [{ name: 'r', action: 'deny', ...members }] }] });

  it('takes the items that either side has added or deleted', async () => {
    const [data, collisions] = await merged(group('a', 'b'), inGroup('<user-name>u</user-name>'), group('a', 'p'));
    assert.deepEqual([data.groups.group['user-name'], collisions], [['a', 'p', 'u'], []]);
  });

  it('keeps whole an entry that was edited, and leaves one deleted', async () => {
    const [kept, collisions] = await merged(group('a'), inGroup('<user-name>u</user-name>'), {});
    assert.deepEqual([kept.groups.group['user-name'], collisions], [['a', 'u'], ["/groups/group[name='g']"]]);
    const deletion = '<groups><group nc:operation="delete"><name>g</name></group></groups>';
    assert.deepEqual(await merged(group('a'), deletion, group('b')), [undefined, ["/groups/group[name='g']"]]);
  });

  it("takes the plan's order, unless the user has changed the list", async () => {
    const orderOf = ([data, collisions]) => [data['rule-list'].map(({ name }) => name).join(''), collisions];
    assert.deepEqual(orderOf(await merged(lists('a', 'b'), '', lists('b', 'p', 'a'))), ['bpa', []]);
    const edit = '<rule-list><name>u</name></rule-list>';
    assert.deepEqual(orderOf(await merged(lists('a', 'b'), edit, lists('b', 'a'))), ['abu', ['/rule-list']]);
  });

  it('keeps the case that a user chose', async () => {
    const edit = '<rule-list><name>l</name><rule><name>r</name><rpc-name>get</rpc-name></rule></rule-list>';
    const [data, collisions] = await merged(rule(), edit, rule({ 'notification-name': 'x' }));
    assert.deepEqual(data['rule-list'].rule, { name: 'r', 'rpc-name': 'get', action: 'deny' });
    assert.deepEqual(collisions, ["/rule-list[name='l']/rule[name='r']/notification-name"]);
  });

  it('shows no value of what access control keeps secret', async () => {
    await merged(rule(), '<read-default>deny</read-default>', { 'read-default': 'permit' });
    assert.match((await lab.warnings()).at(-1).message, /read-default was edited to "\(hidden\)"/);
  });
});
