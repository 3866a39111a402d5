import assert from 'node:assert/strict';
import { until } from '../support/until.js';
import { edit, heat, JsonSink, kitchens, oven, OVEN, read, refusal } from './support.js';

const denied = refusal('access-denied');
const MONITORING = '/ietf-netconf-monitoring:netconf-state';
const all = (node) => ({ node, keys: [] });

describe('a management session, with JSON alone', () => {
  const start = kitchens();

  it('edits, reads and deletes, and the audit log has who did', async () => {
    const kitchen = await start();
    const baker = kitchen.login('baker');
    await edit(
      baker,
      { operation: 'create', path: oven('spare'), value: { name: 'spare', degrees: 90 } },
      heat('main', 220),
    );
    assert.deepEqual(await read(baker, { path: oven('spare') }), { 'ovens:oven': [{ name: 'spare', degrees: 90 }] });
    assert.deepEqual(await read(baker, { path: oven('main', 'degrees') }), { 'ovens:degrees': 220 });
    await assert.rejects(edit(baker, heat('main', 301)), refusal('invalid-value'));
    await edit(baker, { operation: 'delete', path: oven('spare') });
    assert.deepEqual(await read(baker, { path: oven('spare') }), {});
    const deletion = () => kitchen.lines.find(({ changes }) => changes?.[0].startsWith('delete')) ?? assert.fail();
    const { user, session, host, changes } = await until(deletion);
    assert.deepEqual(
      [user, session, host, changes],
      ['baker', baker.id, '192.0.2.7', [`delete ${OVEN}[name='spare']`]],
    );
  });

  it('reads state, and neither shows nor changes what the user has no right to', async () => {
    const kitchen = await start();
    const guest = kitchen.login('guest');
    kitchen.setDoor('main', true);
    await assert.rejects(edit(guest, heat('main', 100)), denied);
    await assert.rejects(edit(guest, { operation: 'delete', path: oven('main') }), denied);
    assert.deepEqual(await read(guest, { source: 'operational', path: all(OVEN) }), {
      'ovens:oven': [{ name: 'main', degrees: 200, 'door-open': true }],
    });
  });

  it('calls an RPC and an action for a user who may, with checked input', async () => {
    const kitchen = await start();
    const [baker, guest] = [kitchen.login('baker'), kitchen.login('guest')];
    const [convert, bake] = [{ path: all('/ovens:convert'), input: { celsius: 100 } }, { path: oven('main', 'bake') }];
    assert.deepEqual((await baker.invoke(convert)).output, { fahrenheit: 212 });
    assert.deepEqual((await baker.invoke(bake)).output, { left: 20 });
    await assert.rejects(baker.invoke({ ...bake, input: { minutes: 256 } }), refusal('invalid-value'));
    for (const call of [convert, bake]) await assert.rejects(guest.invoke(call), denied);
  });

  it('asks access control before each standard operation, by the name that rules give it', async () => {
    const nobody = (await start()).login('nobody');
    const sink = new JsonSink();
    const calls = {
      get: () => nobody.read({ source: 'running-and-state' }),
      'get-config': () => nobody.read({ source: 'running' }),
      'get-data': () => nobody.read({ source: 'operational' }),
      'edit-config': () => edit(nobody, heat('main', 100)),
      'edit-data': () => nobody.edit({ target: 'running', payload: { edits: [] } }, 'edit-data'),
      'copy-config': () => nobody.copy('running', 'candidate'),
      'delete-config': () => nobody.deleteConfig('startup'),
      validate: () => nobody.validate('candidate'),
      commit: () => nobody.commit(),
      'cancel-commit': () => nobody.cancelCommit(),
      'discard-changes': () => nobody.discardChanges(),
      lock: () => nobody.lock('running'),
      unlock: () => nobody.unlock('running'),
      'get-schema': () => nobody.getSchema('ovens'),
      'kill-session': () => nobody.kill(9),
      'create-subscription': () => nobody.createSubscription({}, sink),
      'establish-subscription': () => nobody.establishSubscription({ stream: 'NETCONF' }, sink),
      'modify-subscription': () => nobody.modifySubscription(9, {}),
      'resync-subscription': () => nobody.resyncSubscription(9),
      'delete-subscription': () => nobody.deleteSubscription(9),
      'kill-subscription': () => nobody.killSubscription(9),
    };
    for (const [name, call] of Object.entries(calls))
      await assert.rejects(call(), refusal('access-denied', new RegExp(`may not run ${name};`)));
    await nobody.release();
  });

  it('holds a lock against other sessions until it ends, and state says so', async () => {
    const kitchen = await start();
    const [first, second] = [kitchen.login('baker'), kitchen.login('baker')];
    await assert.rejects(kitchen.login('guest').lock('running'), denied);
    await first.lock('running');
    await assert.rejects(second.lock('running'), refusal('lock-denied', new RegExp(`Session ${first.id} `)));
    await assert.rejects(edit(second, heat('main', 100)), refusal('in-use'));
    const path = { node: `${MONITORING}/datastores/datastore/locks/global-lock/locked-by-session`, keys: ['running'] };
    assert.deepEqual(Object.values(await read(second, { source: 'operational', path })), [first.id]);
    first.end({ reason: 'dropped' });
    await edit(second, heat('main', 100));
  });

  it('takes no request before its start or after its end', async () => {
    const { management } = await start();
    const session = management.sessions.admit({ user: 'admin', transport: 'ietf-netconf-monitoring:netconf-tls' });
    const closed = refusal('operation-failed', /is not open/);
    await assert.rejects(session.lock('running'), closed);
    session.start();
    session.end({ reason: 'closed' });
    await assert.rejects(session.lock('running'), closed);
    await assert.rejects(session.invoke({ path: oven('main', 'bake') }), closed);
  });

  it('does not start an operation whose input was being checked when it ended', async () => {
    const baker = (await start()).login('baker');
    const baking = baker.invoke({ path: oven('main', 'bake') });
    baker.end({ reason: 'killed' });
    await assert.rejects(baking, refusal('operation-failed', /is not open/));
  });

  it('is killed by another, which undoes its confirmed commit', async () => {
    const kitchen = await start();
    const [baker, admin] = [kitchen.login('baker'), kitchen.login('admin')];
    const endings = [];
    baker.ended.on(({ reason, killedBy }) => endings.push([reason, killedBy]));
    await baker.edit({ target: 'candidate', payload: { edits: [heat('main', 300)] } });
    await baker.commit({ confirmed: true });
    assert.deepEqual(await read(admin, { path: oven('main', 'degrees') }), { 'ovens:degrees': 300 });
    await admin.kill(baker.id);
    assert.deepEqual(endings, [['killed', admin.id]]);
    assert.deepEqual(await read(admin, { path: oven('main', 'degrees') }), { 'ovens:degrees': 200 });
  });

  it('is refused past the limit, and ends with the node', async () => {
    const kitchen = await start({ limits: { sessions: 1 } });
    const session = kitchen.login('baker');
    assert.throws(() => kitchen.login('guest'), refusal('resource-denied', /sessions=1/));
    await kitchen.close();
    assert.ok(session.signal.aborted);
    assert.throws(() => kitchen.login('guest'), /the agent is stopping/);
  });

  it('has accounts to log in with', async () => {
    const { accounts } = (await start()).management;
    await accounts.put('baker', { password: 'rye' });
    const tries = [
      ['baker', 'rye'],
      ['baker', 'wheat'],
      ['guest', 'rye'],
    ];
    assert.deepEqual(await Promise.all(tries.map((each) => accounts.hasPassword(...each))), [true, false, false]);
  });
});
