import assert from 'node:assert/strict';
import fs from 'node:fs';
import { connect } from '#dist/agent/index.js';
import { OPERATION_MODULES } from '#dist/management/index.js';
import { PASSWORD, starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { rfc } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const DROPPED = /session has ended: dropped by an injected fault/;
const REFUSED = /accepted no key or password/;
const AN_HOUR = 3_600_000;
const SRGB = rfc.wrap(rfc.srgb([20000, 27999]));
const hasSrgb = async (client) => (await client.getConfig('//srgb')).xml.includes('20000');
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;

describe('injected faults, as a NETCONF client sees them', () => {
  const start = starter(after);
  const log = recordingLogger();
  let node, client;
  before(async () => ({ client } = node = await start.node({ log })));
  afterEach(() => node.clearInjected());
  const firing = () => until(async () => assert.equal((await node.injected()).at(-1).fired, 1));
  const logIn = (more) => connect({ ...node.address, password: PASSWORD, ...more });

  async function counted(action) {
    const names = ['in-rpcs', 'in-bad-rpcs', 'out-rpc-errors', 'in-sessions', 'dropped-sessions'];
    const sample = async () => (await client.get('/netconf-state/statistics')).all('netconf-state/statistics')[0];
    const before = await sample();
    await action();
    const now = await sample();
    // The second sample counts itself.
    const rises = names.map((name) => [name, now[name] - before[name] - Number(name === 'in-rpcs')]);
    return Object.fromEntries(rises.filter(([, rise]) => rise !== 0));
  }

  it('can name every standard operation, and the others that the node has', async () => {
    for (const operation of Object.keys(OPERATION_MODULES)) await node.inject({ operation, delay: 0 });
    await client.getSchema('ietf-routing');
    assert.equal((await node.injected()).find(({ fired }) => fired > 0).operation, 'get-schema');
    await node.inject({ operation: 'what-if', error: { tag: 'too-big' } });
    await assert.rejects(client.rpc('<what-if><fail-node>A</fail-node></what-if>'), { tag: 'too-big' });
  });

  it('have the type and the error-info of RFC 6241 appendix A', async () => {
    const attribute = { 'bad-attribute': 'operation', 'bad-element': 'commit' };
    for (const [error, type, info] of [
      [{ tag: 'resource-denied' }, 'application', {}],
      [{ tag: 'too-big', type: 'transport' }, 'transport', {}],
      [{ tag: 'malformed-message' }, 'rpc', {}],
      [{ tag: 'lock-denied' }, 'protocol', { 'session-id': '0' }],
      [{ tag: 'lock-denied', info: { 'session-id': 9 } }, 'protocol', { 'session-id': '9' }],
      [{ tag: 'missing-attribute' }, 'application', attribute],
      [{ tag: 'bad-element', path: '/interfaces/interface/enabled' }, 'application', { 'bad-element': 'enabled' }],
      [
        { tag: 'unknown-namespace', path: '/interfaces' },
        'application',
        { 'bad-element': 'interfaces', 'bad-namespace': 'urn:ietf:params:xml:ns:yang:ietf-interfaces' },
      ],
    ]) {
      await node.inject({ operation: 'commit', error });
      const refusal = await client.commit().catch((thrown) => thrown);
      assert.deepEqual([refusal.tag, refusal.type, { ...refusal.info }], [error.tag, type, info]);
    }
  });

  it('keep their text as text, and count as an error', async () => {
    const error = { tag: 'invalid-value', message: '</a> & ]]>]]>', appTag: '<tag>' };
    await node.inject({ operation: 'commit', error: { ...error, path: "/interfaces/interface[name='<x>']" } });
    const path = "/ietf-interfaces:interfaces/ietf-interfaces:interface[ietf-interfaces:name='<x>']";
    const refused = () => assert.rejects(client.commit(), { appTag: '<tag>', path, message: /<\/a> & ]]>]]>/ });
    assert.deepEqual(await counted(refused), { 'in-rpcs': 1, 'out-rpc-errors': 1 });
  });

  it('keep the order of the replies behind a delay', async () => {
    await node.inject({ operation: 'lock', delay: 30, error: { tag: 'in-use' } });
    const order = [];
    await Promise.all([
      client.lock().catch(({ tag }) => order.push(tag)),
      client.validate().then(() => order.push('ok')),
    ]);
    assert.deepEqual(order, ['in-use', 'ok']);
  });

  it('leave nothing behind when the client goes during a delay', async () => {
    await client.validate();
    const before = timers();
    const impatient = await node.connect();
    await node.inject({ operation: 'lock', delay: AN_HOUR });
    const requests = [impatient.lock()];
    await firing();
    requests.push(impatient.get());
    const outcomes = Promise.allSettled(requests);
    const rises = await counted(async () => {
      await impatient.destroy();
      await until(() => assert.ok(timers() <= before));
    });
    await outcomes;
    assert.deepEqual(rises, { 'dropped-sessions': 1 });
    await client.lock();
    await client.unlock();
  });

  it('drop a session without a reply, and its confirmed commit goes unless it persists', async () => {
    for (const persist of [undefined, 'token']) {
      const victim = await node.connect();
      await victim.lock('candidate');
      await victim.editConfig(SRGB, { target: 'candidate' });
      await node.inject({ operation: 'commit', drop: 'after' });
      const rises = await counted(() => assert.rejects(victim.commit({ confirmed: true, persist }), DROPPED));
      assert.deepEqual(rises, { 'in-rpcs': 1, 'dropped-sessions': 1 });
      await client.lock('candidate');
      await client.unlock('candidate');
      assert.equal(await hasSrgb(client), persist !== undefined);
    }
    await client.cancelCommit('token');
  });

  it('drop a session before or after a long read, with no error counted', async () => {
    for (const drop of ['before', 'after']) {
      const victim = await node.connect();
      await node.inject({ operation: 'get-data', drop });
      const rises = await counted(() => assert.rejects(victim.getData(), DROPPED));
      assert.deepEqual(rises, { 'in-rpcs': 1, 'dropped-sessions': 1 });
    }
  });

  it('refuse a login by every method, and the next one gets in', async () => {
    await node.inject({ operation: 'login', times: 8 });
    await assert.rejects(logIn({ password: 'wrong' }), REFUSED);
    assert.equal((await node.injected())[0].fired, 0);
    const { privateKey } = JSON.parse(fs.readFileSync(`${node.dataDir}/ssh/local-node.json`, 'utf8'));
    for (let tries = 0; tries < 8; tries++) await assert.rejects(logIn({ privateKey }), REFUSED);
    assert.equal(log.lines.findLast(({ audit }) => audit === 'login').message, 'login refused');
    await (await logIn()).close();
  });

  it('drop a login, and delay one until its client goes', async () => {
    for (const drop of ['before', 'after']) {
      await node.inject({ operation: 'login', drop });
      await assert.rejects(logIn(), /cannot connect/);
    }
    await node.inject({ operation: 'login', delay: 1 });
    await (await logIn()).close();
    const before = timers();
    await node.inject({ operation: 'login', delay: AN_HOUR });
    const leaving = new AbortController();
    const login = assert.rejects(logIn({ signal: leaving.signal }), { name: 'AbortError' });
    await firing();
    leaving.abort();
    await login;
    await until(() => assert.ok(timers() <= before));
  });

  it('are listed by a lab, which does not suffer them, and outlive a restart', async () => {
    const lab = await start.lab('{ nodes: [A, B], links: [[A, B]] }');
    const error = { tag: 'resource-denied' };
    const b = lab.node('B');
    for (const operation of ['get', 'edit-config', 'apply']) await b.inject({ operation, error });
    await b.inject({ operation: 'login' });
    await b.stop();
    await b.start();
    await lab.ready();
    const listed = (await lab.faults()).rpcs.map(({ node, operation, fired }) => `${node} ${operation} ${fired}`);
    assert.deepEqual(listed, ['B get 0', 'B edit-config 0', 'B apply 0', 'B login 0']);
    await assert.rejects(b.connect(), REFUSED);
    await assert.rejects((await b.connect()).get(), error);
    await (await lab.client('A')).get('/interfaces');
  });

  it('are refused, as an implementation is, by a node that is gone for good', async () => {
    const lab = await start.lab('{ nodes: [A, B] }');
    const [a, b, agent] = [lab.node('A'), lab.node('B'), await start.node()];
    for (const [node, end] of [
      [b, () => lab.removeNode('B')],
      [a, () => lab.close()],
      [agent, () => agent.close()],
    ]) {
      await node.inject({ operation: 'get', delay: 0 });
      await end();
      await assert.rejects(node.inject({ operation: 'get', delay: 0 }), {
        name: 'InputError',
        message: /^inject comes too late/,
      });
      await assert.rejects(node.implement({}), /implement comes too late/);
      assert.equal((await node.injected()).length, 1);
    }
  });

  it('leave no timer behind when the node goes during a delay', async () => {
    const a = (await start.lab('{ nodes: [A] }')).node('A');
    await a.stop();
    const before = timers();
    for (const end of [() => a.stop(), () => a.kill(), () => a.kill({ silent: true })]) {
      await a.start();
      const session = await a.connect();
      for (const operation of ['lock', 'login']) await a.inject({ operation, delay: AN_HOUR });
      const leaving = new AbortController();
      const held = [assert.rejects(session.lock()), assert.rejects(a.connect({ signal: leaving.signal }))];
      await until(async () => assert.ok((await a.injected()).every(({ fired }) => fired === 1)));
      await end();
      leaving.abort();
      await Promise.all([session.destroy(), ...held]);
      await until(() => assert.ok(timers() <= before));
    }
  });
});
