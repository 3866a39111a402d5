import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { until } from '../support/until.js';

const sr = (inside) => `<sr xmlns="http://example.com/ns/examplenet-sr">${inside}</sr>`;
const through = (address) =>
  sr(`<tunnel nc:operation="replace"><name>to-C</name>
    <destination>192.0.2.3</destination><via>${address}</via><keepalive>20</keepalive></tunnel>`);
const block = (base) => sr(`<global-block><base>${base}</base></global-block>`);
const [B, D] = ['192.0.2.2', '192.0.2.4'];

describe('the plugin of ExampleNet, in its lab', () => {
  const start = starter(after);
  const log = recordingLogger();
  let lab, client, agent;

  const status = async () => (await client.get('/sr/tunnel/status')).all('sr/tunnel/status')[0];
  const trace = () =>
    client.rpc(
      `<action xmlns="urn:ietf:params:xml:ns:yang:1">${sr('<tunnel><name>to-C</name><trace/></tunnel>')}</action>`,
    );
  const packetsAt = async (name) => {
    const reply = await (await lab.client(name)).get("/label-table/entry[label='16103']");
    return Number(reply.text('label-table/entry/packets'));
  };
  const passes = (name) =>
    until(async () => {
      assert.equal((await status())['out-interface'], `to-${name}`);
      const reply = await trace();
      assert.deepEqual(
        [reply.text('reached'), reply.texts('hop')],
        ['true', [name, 'C'].map((each) => lab.node(each).routerId)],
      );
    });

  before(async () => {
    const spy = (given) => void (given.name === 'A' && (agent = given));
    lab = await start.lab('examplenet.yaml', { log, plugins: [spy] });
    client = await lab.node('A').connect();
  });
  after(() =>
    assert.deepEqual(
      log.lines.filter(({ level }) => level === 'error'),
      [],
    ),
  );

  it("moves packets by an edit of the vendor's module, and back by a rollback", async () => {
    await passes('B');
    assert.equal(await packetsAt('D'), 0);
    await client.editConfig(through(D), { target: 'candidate' });
    await client.commit({ confirmed: true });
    await passes('D');
    const traced = await packetsAt('D');
    await until(async () => assert.ok((await packetsAt('D')) > traced));
    assert.ok((await status()).packets > 0);
    await client.cancelCommit();
    await passes('B');
  });

  it("gives the others a node's new SRGB, and the engine's refusal at the vendor's path", async () => {
    const b = await lab.client('B');
    await assert.rejects(b.editConfig(block(15500)), {
      path: /^\/examplenet-sr:sr\/.*global-block$/,
      message: /SRLB.*plugin\.mjs mapped this/,
    });
    await assert.rejects(b.editConfig(block(1048000)), { tag: 'invalid-value', message: /last label/ });
    await b.editConfig(block(30000));
    await until(async () => assert.equal((await status())['out-label'], '30103'));
    await passes('B');
    await b.editConfig(sr('<global-block nc:operation="delete"/>'));
    assert.deepEqual(
      (await b.get('/routing/segment-routing/sr-mpls/srgb')).texts(
        'routing/segment-routing/sr-mpls/srgb/srgb/lower-bound',
      ),
      [],
    );
    await b.editConfig(block(16000));
    await until(async () => assert.equal((await status())['out-label'], '16103'));
  });

  it('takes edit-data, and no policy that is configured directly', async () => {
    const editData = (config) =>
      client.rpc(`<edit-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0">
        <datastore xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:running</datastore><config>${config}</config></edit-data>`);
    const policies = (inside) => `<policies xmlns="urn:sr-agent:yang:sr-agent-paths">${inside}</policies>`;
    const color = async () =>
      (await client.get("/policies/policy[name='examplenet-x']/color")).texts('policies/policy/color');
    const tunnel = sr('<tunnel><name>x</name><destination>192.0.2.3</destination><color>5</color></tunnel>');
    await editData(
      policies('<policy><name>examplenet-x</name><color>7</color><endpoint>192.0.2.3</endpoint></policy>'),
    );
    await assert.rejects(editData(tunnel), { tag: 'data-exists', path: /tunnel\[/ });
    assert.deepEqual(await color(), ['7']);
    await editData(tunnel + policies('<policy nc:operation="delete"><name>examplenet-x</name></policy>'));
    assert.deepEqual(await color(), ['5']);
    await editData(sr('<tunnel nc:operation="delete"><name>x</name></tunnel>'));
    assert.deepEqual(await color(), []);
  });

  it("tells of a tunnel's state in the vendor's notification", async () => {
    const watcher = await lab.node('A').connect();
    const events = await watcher.subscribe();
    await client.editConfig(through('192.0.2.99'));
    assert.deepEqual((await events.next('tunnel-state-change')).data, { tunnel: 'to-C', state: 'down' });
    assert.match((await status()).reason, /192\.0\.2\.99/);
    await client.editConfig(sr('<tunnel><name>to-C</name><shutdown>true</shutdown></tunnel>'));
    assert.deepEqual(await status(), { state: 'shutdown' });
    await assert.rejects(trace(), /to-C is shut down/);
    await watcher.close();
  });

  it('comes back from a kill with what was confirmed, and still guards its nodes', async () => {
    await client.editConfig(through(D));
    await client.editConfig(through(B), { target: 'candidate' });
    await client.commit({ confirmed: true });
    await lab.node('A').kill();
    await lab.node('A').start();
    client = await lab.node('A').connect();
    await passes('D');
    const direct = '<policies xmlns="urn:sr-agent:yang:sr-agent-paths" nc:operation="delete"/>';
    await assert.rejects(client.editConfig(direct), { appTag: 'mapped-node' });
    const events = await client.subscribe();
    await client.editConfig(through('192.0.2.99'));
    assert.equal((await events.next('tunnel-state-change')).data.state, 'down');
  });

  it("lets a plugin ask the engine only about the agent's own modules, with valid input", async () => {
    assert.equal(await agent.operational("/ietf-interfaces:interfaces/interface[name='to-B']/oper-status"), 'up');
    await assert.rejects(agent.operational('/examplenet-sr:sr'), /not a module of the agent's own/);
    await assert.rejects(agent.invoke('/sr-agent-oam:ping', { polcy: 'x' }), { name: 'InputError', message: /polcy/ });
    await assert.rejects(agent.invoke('/sr-agent-oam:ping', { policy: 'x' }, { timeout: 1 }), /no option timeout/);
    assert.throws(
      () => agent.onNotification('/sr-agent-paths:policy-evnt', () => {}),
      /no node sr-agent-paths:policy-evnt/,
    );
  });
});
