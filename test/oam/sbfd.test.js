/** S-BFD as the monitor of tunnels and policies. */
import assert from 'node:assert/strict';
import { AddressBlock } from '#dist/lab/addresses.js';
import { LabLayout } from '#dist/lab/layout.js';
import { parseYaml } from '#dist/lab/yaml.js';
import { commandLine } from '../cli/support.js';
import { PASSWORD, starter } from '../support/node.js';
import { until } from '../support/until.js';
import * as support from './support.js';

const { assertHas, becomes, edit, egressSessions, list, monitoring, monitorOf, notified, oam, PATHS } = support;
const { policyOf, responderCounts, segments, subscribe, tunnel, tunnelOf } = support;

const numberOf = (address) => Buffer.from(address.split('.').map(Number)).readUInt32BE();
const sbfd = (xml, attributes = '') =>
  `<sbfd xmlns="urn:sr-agent:yang:sr-agent-bfd"><reflector ${attributes}>${xml}</reflector></sbfd>`;
const remote = (value) => monitoring(`<sbfd><remote-discriminator>${value}</remote-discriminator></sbfd>`);
const dropsOf = async (client) =>
  (await (await client).get(sbfd('<state/>'))).all('sbfd/reflector/state/dropped').map(({ reason }) => reason);
const says = (read, pattern) => until(async () => assert.match((await read()).problem ?? '', pattern));

describe('S-BFD in the lab of fixtures/labs/sbfd-paths.yaml', () => {
  const start = starter(after);
  let lab, a, c, d, events, A, C, D;
  const ofTunnel = () => monitorOf(a, 'via-B');
  const ofPolicy = () => policyOf(a, 'to-D');
  const reflector = (address, discriminator, source = A) =>
    sbfd(
      `<discriminator>${discriminator}</discriminator><address>${address}</address><allowed-source>${source}/32</allowed-source>`,
      'nc:operation="replace"',
    );
  const isUp = (more) => becomes(ofTunnel, { 'session-state': 'up', problem: undefined, ...more });
  const fails = (cause) => becomes(ofTunnel, { 'session-state': 'down', 'last-failure': { cause } });

  before(async () => {
    lab = await start.lab('sbfd-paths.yaml');
    [a, c, d] = ['A', 'C', 'D'].map((name) => lab.client(name));
    [A, C, D] = ['A', 'C', 'D'].map((name) => lab.node(name).routerId);
    events = await subscribe(a);
  });

  it('learns the discriminator, and needs neither a ping nor a session at the far end', async () => {
    await isUp({ mode: 'sbfd', 'remote-discriminator': String(numberOf(D)), 'reverse-path': { type: 'ip' } });
    assert.deepEqual([await egressSessions(d), (await responderCounts(d)).requests], [[], '0']);
    const routers = (await (await a).get('/igp/instances')).all('igp/instances/instance/routers/router');
    const learned = routers.flatMap((each) => list(each['sbfd-discriminator']).map((value) => [each.hostname, value]));
    assert.deepEqual(learned, [['D', String(numberOf(D))]]);
  });

  it('moves the policy to its other path at a cut, and back', async () => {
    await lab.link('B', 'D').cut({ silent: true });
    await notified(events, 'monitor-event', { 'candidate-path': 'via-B', cause: 'detection-time-expired' });
    await becomes(ofPolicy, { state: { 'active-candidate-path': 'via-C' } });
    await becomes(() => tunnelOf(a, 'via-B'), { state: { 'oper-state': 'down' } });
    await lab.link('B', 'D').mend();
    await becomes(ofPolicy, { state: { 'active-candidate-path': 'via-B' } });
    await isUp();
  });

  it('follows a new discriminator, and says when there is none', async () => {
    await edit(d, reflector(D, 77));
    await isUp({ 'remote-discriminator': '77' });
    await edit(d, sbfd('', 'nc:operation="delete"'));
    await says(ofTunnel, /^no S-BFD discriminator is known for D; set remote-discriminator$/);
    await becomes(ofTunnel, { 'session-state': 'down' });
    await edit(d, reflector(D, numberOf(D)));
    await isUp();
  });

  it('keeps the traffic while the reflector is out of service, until it answers no more', async () => {
    await edit(a, tunnel('via-B', monitoring('<multiplier>2</multiplier>')));
    await edit(d, sbfd('<admin-down>true</admin-down>'));
    await fails('egress-signaled-down');
    await says(ofTunnel, /out of service/);
    assertHas(await tunnelOf(a, 'via-B'), { state: { 'oper-state': 'up' } });
    await becomes(ofPolicy, { state: { 'active-candidate-path': 'via-B' } });
    events.received.length = 0;
    await edit(d, reflector(D, numberOf(D), C));
    await notified(events, 'monitor-event', { tunnel: 'via-B', cause: 'detection-time-expired' });
    await becomes(() => tunnelOf(a, 'via-B'), { state: { 'oper-state': 'down' } });
    assert.ok((await dropsOf(d)).includes('source-not-allowed'));
    await edit(a, tunnel('via-B', monitoring('<multiplier>3</multiplier>')));
    await edit(d, reflector(D, numberOf(D)));
    await isUp();
  });

  it('takes a discriminator in dotted form, and no zero', async () => {
    await edit(a, tunnel('via-B', remote('0.0.1.1')));
    await fails('detection-time-expired');
    await says(ofTunnel, new RegExp(`^D advertises the discriminator ${numberOf(D)}, and not 257$`));
    for (const wrong of ['0', '0.0.0.0', '1.2.3', 4294967296])
      await assert.rejects(edit(a, tunnel('via-B', remote(wrong))), /invalid-value|not/);
    await edit(a, tunnel('via-B', remote(D)));
    await isUp();
  });

  it('stays down on a path to the wrong router, even one with the same discriminator', async () => {
    const path = `<candidate-path><name>astray</name><preference>250</preference><segment-list><name>l</name>${segments('<node>C</node>')}</segment-list></candidate-path>`;
    const ofPath = async () => (await ofPolicy()).monitoring.state.session.find((each) => each['segment-list'] === 'l');
    await edit(c, reflector(C, 5));
    await edit(a, `<policies ${PATHS}><policy><name>to-D</name>${path}</policy></policies>`);
    await says(ofPath, /^the path ends at C, and not at its endpoint D$/);
    await until(async () => assert.deepEqual(await dropsOf(c), ['unknown-discriminator']));

    // C must be known to have it before it answers.
    await edit(c, reflector(C, numberOf(D), C));
    await says(ofTunnel, /is also that of C, so only answers from an address of D count$/);
    await edit(c, reflector(C, numberOf(D)));
    await until(async () => assert.match(JSON.stringify((await (await a).get('/bfd')).data), /wrong-reflector/));
    assertHas(await ofPath(), { 'session-state': 'down', 'received-packets': '0' });
    await becomes(ofTunnel, { 'session-state': 'up' });
    assertHas((await (await a).get(oam('<sbfd-discriminator/>'))).all('oam/sbfd-discriminator'), [
      { discriminator: String(numberOf(D)), shared: 'true' },
    ]);
    const login = ['--host', '127.0.0.1', '--port', String(lab.node('A').address.port), '--user', 'admin', '--json'];
    const shown = await commandLine().output(['show', 'discriminators', ...login], {
      env: { SR_AGENT_PASSWORD: PASSWORD },
    });
    assert.deepEqual(JSON.parse(shown), [{ discriminator: numberOf(D), dotted: D, routers: ['C', 'D'], shared: true }]);
  });
});

describe('S-BFD in labs', () => {
  const start = starter();
  const watching = (to) => `{ tunnels: { t: { segments: [${to}], monitoring: { multiplier: 10, sbfd: } } } }`;

  /** For each node, the last that it is given of each top-level node. */
  const editsOf = (yaml) => {
    const layout = new LabLayout(parseYaml(yaml, 'lab.yaml'), AddressBlock.unclaimed(), { folder: '.', given: {} });
    const { nodes } = layout.plan;
    const edits = nodes.map((node) => layout.editsOf(node).map(({ payload }) => JSON.parse(payload.json)));
    return {
      ids: nodes.map(({ routerId }) => numberOf(routerId)),
      edits: edits.map((all) => Object.assign({}, ...all)),
    };
  };

  it('is answered under an explicit null in a static lab of the draft models, and follows a reload', async () => {
    const yaml = (to) => `
models: draft
nodes: { A: ${watching(to)}, B: {}, C: { last-hop-behavior: explicit-null, router-id: 10.0.0.3 } }
links: [[A, B], [B, C]]`;
    const lab = await start.lab(yaml('C'));
    const read = () => monitorOf(lab.client('A'), 't');
    await becomes(read, { 'session-state': 'up', 'remote-discriminator': String(numberOf('10.0.0.3')) });
    await lab.reload({ yaml: yaml('B') });
    await becomes(read, { 'session-state': 'up', 'remote-discriminator': String(numberOf(lab.node('B').routerId)) });
    assert.equal((await (await lab.client('C')).getConfig('/sbfd')).data?.sbfd?.reflector, undefined);

    const node = `<node><name>B</name><sbfd-discriminator nc:operation="delete">${numberOf(lab.node('B').routerId)}</sbfd-discriminator></node>`;
    await edit(lab.client('A'), `<topology xmlns="urn:sr-agent:yang:sr-agent-topology">${node}</topology>`);
    await becomes(read, { 'session-state': 'down', 'last-failure': { cause: 'discriminator-unknown' } });
  });

  it('watches a computed path and its disjoint backup, and stays up when their segments change', async () => {
    const yaml = (metric) => `
nodes:
  A:
    policies:
      p:
        color: 1
        endpoint: D
        monitoring: { multiplier: 10, sbfd: }
        candidate-path:
          - { name: main, preference: 200, dynamic: {} }
          - { name: spare, dynamic: { disjoint-from: { candidate-path: main } } }
  B:
  C:
  D:
links: [A B, B D, A C, { between: [C, D], metric: ${metric} }]`;
    const lab = await start.lab(yaml(20));
    const read = () => policyOf(lab.client('A'), 'p');
    const up = (name, more) => ({ 'session-state': 'up', 'forward-path': { interface: name }, ...more });
    await becomes(read, { monitoring: { state: { session: [up('to-B'), up('to-C')] } } });
    await lab.reload({ yaml: yaml(5) });
    const unbroken = { 'last-failure': undefined };
    await becomes(read, { monitoring: { state: { session: [up('to-C', unbroken), up('to-B', unbroken)] } } });
    await lab.link('C', 'D').cut({ silent: true });
    await becomes(read, { state: { 'active-candidate-path': 'spare' } });
  });

  it('learns the discriminator across an area border', async () => {
    const lab = await start.lab(`
igp: ospf
nodes: { A: ${watching('C')}, B: {}, C: {} }
links: [[A, B], { between: [B, C], area: 1 }]`);
    const { monitoring: own } = await tunnelOf(lab.client('A'), 't');
    assert.equal(own.sbfd['remote-discriminator'], undefined);
    await becomes(() => monitorOf(lab.client('A'), 't'), { 'session-state': 'up', problem: undefined });
    const database = JSON.stringify((await (await lab.client('A')).get('/routing')).data);
    assert.ok(database.includes(`{"sbfd-discriminator":"${numberOf(lab.node('C').routerId)}"}`));
  });

  it('states a discriminator that no IGP brings, and gives the nodes of an anycast address one', () => {
    const anycast = '{ prefixes: { 192.0.2.9/32: 9 } }';
    const stub = editsOf(`
igp: ospf
areas: { 1: stub }
nodes: { A: ${watching('C')}, B: {}, C: {} }
links: [[A, B], { between: [B, C], area: 1 }]`);
    assert.deepEqual(stub.edits[0]['ietf-spring:tunnel'][0]['sr-agent-oam:monitoring'].sbfd, {
      'remote-discriminator': stub.ids[2],
    });
    const { edits } = editsOf(`{ nodes: { A: ${watching(9)}, B: ${anycast}, C: ${anycast} }, links: [A B, A C] }`);
    assert.deepEqual(
      edits.map((each) => each['sr-agent-bfd:sbfd']?.reflector.discriminator),
      [undefined, [numberOf('240.0.0.1')], [numberOf('240.0.0.1')]],
    );
  });

  it('leaves a reflector as its node states it, and tells a static lab of it', () => {
    const { edits } = editsOf(`
nodes: { A: ${watching('B')}, B: { sbfd-reflector: { discriminator: 7, allowed-source: 192.0.2.1 } } }
links: [A B]`);
    assertHas(edits[1]['sr-agent-bfd:sbfd'].reflector, { discriminator: [7], 'allowed-source': ['192.0.2.1/32'] });
    assert.deepEqual(edits[0]['sr-agent-topology:topology'].node, [{ name: 'B', 'sbfd-discriminator': [7] }]);
    const off = editsOf(`{ nodes: { A: ${watching('B')}, B: { sbfd-reflector: false } }, links: [A B] }`);
    assert.equal(off.edits[1]['sr-agent-bfd:sbfd'], undefined);
  });
});
