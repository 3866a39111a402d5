import assert from 'node:assert/strict';
import fc from 'fast-check';
import { InputError } from '#dist/common/errors.js';
import { FaultTable } from '#dist/management/faults/index.js';
import { parsePattern, printPath } from '#dist/yang/index.js';
import { check } from '../support/property.js';
import { until } from '../support/until.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { edit, heat, JsonSink, kitchens, oven, OVEN, read, refusal, xpath } from './support.js';

const error = { tag: 'resource-denied' };
const INJECTED = refusal('resource-denied', /injected fault/);
const MAIN = "/oven[name='main']";
const xml = (text) => ({ xml: text, namespaces: { '': 'urn:test:ovens' } });
const subtree = (text) => ({ type: 'subtree', ...xml(text) });
const editCandidate = (session, ...edits) => session.edit({ target: 'candidate', payload: { edits } });
const degrees = async (session, source = 'running') =>
  (await read(session, { source, path: oven('main', 'degrees') }))['ovens:degrees'];

describe('injected faults', () => {
  const start = kitchens();
  let kitchen, clock, table, admin, inject, injected, clearInjected;
  const fired = async () => (await injected()).map((fault) => fault.fired);
  const firing = (...counts) => until(async () => assert.deepEqual(await fired(), counts), { interval: 1 });

  async function open(options) {
    [clock, table] = [new VirtualClock(), new FaultTable()];
    ({ inject, injected, clearInjected } = table.methods);
    kitchen = await start({ clock, faults: table, ...options });
    admin = kitchen.login('admin');
  }

  /** The names of the requests that a fault applies to. */
  async function refusedBy(fault, requests) {
    const { id } = await inject({ ...fault, error, times: 'always' });
    const refused = [];
    for (const [name, request] of Object.entries(requests))
      await request().catch((refusal) => INJECTED(refusal) && refused.push(name));
    await clearInjected(id);
    return refused;
  }

  it('apply once or as often as asked, the oldest first, and show how often', async () => {
    await open();
    await inject({ operation: 'lock', delay: 0 });
    await inject({ operation: 'lock', times: 2, error: { tag: 'in-use' } });
    await inject({ operation: 'ietf-netconf:lock', times: Infinity, error });
    await admin.lock('running');
    for (const tag of ['in-use', 'in-use', 'resource-denied', 'resource-denied'])
      await assert.rejects(admin.lock('candidate'), refusal(tag));
    assert.equal(kitchen.datastore.lockOn('candidate'), undefined);
    assert.deepEqual(await fired(), [1, 2, 2]);
    assert.deepEqual(table.inForce, [{ id: 3, operation: 'ietf-netconf:lock', error, times: 'always', fired: 2 }]);
    const line = kitchen.lines.findLast(({ message }) => message === 'injected fault fired');
    assert.deepEqual([line.fault, line.user, line.session, line.tag], [3, 'admin', admin.id, 'resource-denied']);
    await clearInjected();
    await admin.lock('candidate');
    assert.deepEqual(await injected(), []);
  });

  it('go to one of two requests that come together', async () => {
    await open();
    await inject({ operation: 'get-config', path: MAIN, error });
    const outcomes = await Promise.allSettled([degrees(admin), degrees(kitchen.login('baker'))]);
    assert.deepEqual(outcomes.map(({ status }) => status).sort(), ['fulfilled', 'rejected']);
  });

  it('pass over other users, and what access control refuses', async () => {
    await open();
    await kitchen.management.accounts.put('baker', {});
    await inject({ operation: 'lock', error });
    await inject({ operation: 'get-config', user: 'baker', error });
    await assert.rejects(kitchen.login('guest').lock('running'), refusal('access-denied'));
    assert.equal(await degrees(admin), 200);
    await assert.rejects(degrees(kitchen.login('baker')), INJECTED);
    assert.deepEqual(await fired(), [0, 1]);
  });

  it('name the RPCs and actions of any module', async () => {
    await open();
    const requests = {
      convert: () => admin.invoke({ path: { node: '/ovens:convert', keys: [] }, input: { celsius: 5 } }),
      main: () => admin.invoke({ path: oven('main', 'bake') }),
      secret: () => admin.invoke({ path: oven('secret', 'bake') }),
    };
    for (const operation of ['convert', 'ovens:convert', '/ovens:convert'])
      assert.deepEqual(await refusedBy({ operation }, requests), ['convert']);
    assert.deepEqual(await refusedBy({ operation: `${OVEN}/bake` }, requests), ['main', 'secret']);
    assert.deepEqual(await refusedBy({ operation: 'bake', path: MAIN }, requests), ['main']);
  });

  describe('with a path', () => {
    it('match an edit by what it names or would change', async () => {
      await open();
      const tried = (payload, more) => () =>
        admin.edit({ target: 'running', testOption: 'test-only', payload, ...more });
      const remove = (name) => tried({ edits: [{ operation: 'remove', path: oven(name) }] });
      const edits = {
        changes: tried(xml('<oven><name>main</name><degrees>100</degrees></oven>')),
        repeats: tried({ json: '{"ovens:oven":[{"name":"main","degrees":200}]}' }),
        'names the entry': tried(xml('<oven><name>main</name></oven>')),
        'another entry': tried({ edits: [heat('secret', 100)] }),
        'removes the entry': remove('main'),
        'removes one without the leaf': remove('secret'),
        'replaces all': tried(xml('<oven><name>new</name></oven>'), { defaultOperation: 'replace' }),
      };
      const matched = (path) => refusedBy({ operation: 'edit-config', path }, edits);
      assert.deepEqual(await matched(`${MAIN}/degrees`), ['changes', 'repeats', 'removes the entry', 'replaces all']);
      assert.deepEqual(await matched('/ovens:oven/degrees'), [
        ...['changes', 'repeats', 'another entry', 'removes the entry', 'replaces all'],
      ]);
      assert.deepEqual(await matched("/oven[name='new']"), ['replaces all']);
      assert.deepEqual(await matched('/nacm/rule-list[name="guest"]/group[.="guest"]'), ['replaces all']);
      assert.deepEqual(await matched('/nacm/rule-list[name="guest"]/group[.="baker"]'), []);
    });

    it('leave a request that cannot be read to its own error', async () => {
      await open();
      await inject({ operation: 'edit-config', path: MAIN, error });
      await assert.rejects(
        admin.edit({ target: 'running', payload: { json: '{' } }),
        (e) => !/injected/.test(e.message),
      );
      assert.deepEqual(await fired(), [0]);
    });

    it('match commits and copies by what they would change, however much that is', async () => {
      await open({ startup: true });
      const many = Array.from({ length: 300 }, (_, at) => heat(`o${at}`, 60));
      await editCandidate(admin, ...many);
      const matches = async (operation, path, request) =>
        (await refusedBy({ operation, path }, { request })).length > 0;
      for (const [operation, request] of [
        ['discard-changes', () => admin.discardChanges()],
        ['copy-config', () => admin.copy('candidate', 'startup')],
        ['commit', () => admin.commit()],
      ])
        assert.ok(await matches(operation, "/oven[name='o299']/degrees", request), operation);
      assert.ok(await matches('delete-config', MAIN, () => admin.deleteConfig('startup')));
      assert.ok(await matches('validate', MAIN, () => admin.validate({ json: '{}' })));
      assert.ok(!(await matches('validate', MAIN, () => admin.validate('candidate'))));
      assert.ok(!(await matches('commit', MAIN, () => admin.commit({ confirmed: true }))));
      assert.ok(await matches('cancel-commit', "/oven[name='o7']", () => admin.cancelCommit()));
      assert.ok(!(await matches('commit', '/oven', () => admin.commit())), 'a confirmation changes nothing');
    });

    it('match a read by what its filter may look at', async () => {
      await open();
      const get = (request) => () => read(admin, { source: 'running-and-state', ...request });
      const reads = {
        all: get({}),
        list: get({ filter: xpath('/oven') }),
        leaf: get({ filter: subtree('<oven><name>main</name><door-open/></oven>') }),
        sibling: get({ filter: xpath("/oven[name='main']/degrees") }),
        'other entry': get({ filter: subtree('<oven><name>secret</name></oven>') }),
        anywhere: get({ filter: xpath('//door-open') }),
        elsewhere: get({ filter: xpath('/nacm') }),
        'by path': get({ path: oven('main') }),
        'by another path': get({ path: oven('secret') }),
      };
      const refused = await refusedBy({ operation: 'get', path: `${MAIN}/door-open` }, reads);
      assert.deepEqual(refused, ['all', 'list', 'leaf', 'anywhere', 'by path']);

      const trigger = { kind: 'on-change' };
      const follow = (request) => () => admin.establishSubscription(request, new JsonSink());
      const subscriptions = {
        ovens: follow({ datastore: 'running', trigger, filter: xpath('/oven') }),
        rules: follow({ datastore: 'running', trigger, filter: xpath('/nacm') }),
        stream: follow({ stream: 'NETCONF' }),
      };
      assert.deepEqual(await refusedBy({ operation: 'establish-subscription', path: MAIN }, subscriptions), ['ovens']);
    });

    it('compare keys by their value', async () => {
      await open();
      const session = (id) => () => admin.read({ source: 'operational', filter: xpath(`//session[session-id=${id}]`) });
      const path = "/netconf-state/sessions/session[session-id='+07']";
      const refused = await refusedBy({ operation: 'get-data', path }, { seven: session("'7'"), one: session("'1'") });
      assert.deepEqual(refused, ['seven']);
    });
  });

  describe('of apply', () => {
    it('refuse each way to change running, after validation, and change nothing', async () => {
      await open();
      await inject({ operation: 'apply', error, times: 3 });
      await editCandidate(admin, heat('main', 100));
      await admin.validate('candidate');
      await admin.edit({ target: 'running', testOption: 'test-only', payload: { edits: [heat('main', 100)] } });
      await assert.rejects(edit(admin, heat('main', 1)), refusal('invalid-value'));
      await edit(admin, heat('main', 200));
      assert.deepEqual(await fired(), [0]);
      await assert.rejects(admin.commit({ confirmed: true }), INJECTED);
      await assert.rejects(admin.copy('candidate', 'running'), INJECTED);
      await assert.rejects(edit(admin, heat('main', 60)), INJECTED);
      assert.equal(kitchen.datastore.pendingCommit, undefined);
      assert.deepEqual([await degrees(admin), await degrees(admin, 'candidate')], [200, 100]);
      await admin.commit();
      assert.equal(await degrees(admin), 100);
    });

    it('pick one of the edits that come together, and never stop a rollback', async () => {
      await open();
      await inject({ operation: 'apply', path: MAIN, error });
      const edits = ['a', 'main', 'b'].map((name) => edit(kitchen.login('admin'), heat(name, 70)));
      const outcomes = (await Promise.allSettled(edits)).map(({ status }) => status);
      assert.deepEqual(outcomes, ['fulfilled', 'rejected', 'fulfilled']);
      await editCandidate(admin, heat('main', 100));
      await admin.commit({ confirmed: true });
      await inject({ operation: 'apply', error });
      await admin.cancelCommit();
      assert.deepEqual([await degrees(admin), await fired()], [200, [1, 0]]);
    });

    it('refuse a change whose client has left meanwhile', async () => {
      await open();
      await inject({ operation: 'apply', error });
      const leaver = kitchen.login('baker');
      const { datastore } = kitchen;
      const begin = datastore.edit.bind(datastore);
      datastore.edit = (...request) => {
        const made = begin(...request);
        leaver.end({ reason: 'dropped' });
        return made;
      };
      await assert.rejects(edit(leaver, heat('main', 100)), INJECTED);
      assert.deepEqual([await degrees(admin), await fired()], [200, [1]]);
    });

    it('delay the reply, and no other commit', async () => {
      await open();
      await inject({ operation: 'apply', delay: 5000 });
      let isAnswered = false;
      const slow = edit(admin, heat('main', 100)).then(() => (isAnswered = true));
      await firing(1);
      const other = kitchen.login('baker');
      await edit(other, heat('secret', 100));
      assert.deepEqual([await degrees(other), isAnswered], [100, false]);
      clock.advance(5_000_000);
      await slow;
    });
  });

  describe('that delay', () => {
    it('hold the work back, and no other session', async () => {
      await open();
      await inject({ operation: 'edit-config', delay: 5000 });
      const slow = edit(admin, heat('main', 100));
      await firing(1);
      const other = kitchen.login('baker');
      await edit(other, heat('main', 60));
      clock.advance(4_999_000);
      assert.equal(await degrees(other), 60);
      clock.advance(1000);
      await slow;
      assert.equal(await degrees(other), 100);
    });

    it('end with the session or the node, and the work is not done', async () => {
      await open();
      await inject({ operation: 'lock', delay: 5000, times: 2 });
      const [first, second] = [admin, kitchen.login('baker')].map((session) =>
        assert.rejects(session.lock('running'), refusal('operation-failed', /not open/)),
      );
      await firing(2);
      admin.end({ reason: 'dropped' });
      await first;
      assert.equal(kitchen.datastore.lockOn('running'), undefined);
      await kitchen.close();
      await second;
    });
  });

  for (const operation of ['edit-config', 'apply']) {
    it(`drop a session before or after the work of ${operation}`, async () => {
      await open();
      for (const [drop, expected] of Object.entries({ before: 200, after: 100 })) {
        await inject({ operation, drop });
        const session = kitchen.login('baker');
        await session.lock('running');
        await edit(session, heat('main', 100)).catch(refusal('operation-failed', /injected/));
        assert.ok(session.signal.aborted);
        await kitchen.management.sessions.released();
        assert.deepEqual([await degrees(admin), kitchen.datastore.lockOn('running')], [expected, undefined]);
      }
    });
  }

  it('outlive the node, and can be given while it is down', async () => {
    await open();
    await inject({ operation: 'get-config', path: MAIN, error });
    await kitchen.close();
    await inject({ operation: 'lock', error });
    await assert.rejects(inject({ operation: 'commit', path: MAIN, error }), /only while the node runs/);
    const session = (await start({ faults: table, dataDir: kitchen.dataDir })).login('admin');
    await assert.rejects(degrees(session), INJECTED);
    await assert.rejects(session.lock('running'), INJECTED);
  });

  it('are refused with the cause, and with what there is', async () => {
    await open();
    const commit = { operation: 'commit', error };
    for (const [fault, message] of [
      ['commit', /a fault must be an object/],
      [{ error }, /needs an operation/],
      [{ operation: 'commit' }, /needs error, delay or drop/],
      [{ ...commit, time: 2 }, /no key "time", only operation, user, path, times, error, delay, drop$/],
      [{ ...commit, operation: 'comit' }, /no operation "comit", only apply, login, .*commit, .*bake, convert$/],
      [{ ...commit, operation: '/oven' }, /no operation "\/oven", only/],
      [{ ...commit, operation: `${MAIN}/bake` }, /keys of an action go into path/],
      [{ ...commit, user: 'bakr\x1b' }, /no user "bakr\\u001b", only admin$/],
      [{ ...commit, path: 'oven' }, /"oven" is at fault: expected \/name/],
      [{ ...commit, path: '/stove' }, /the root has no node stove, only .*ovens:oven/],
      [{ ...commit, path: '/oven/heat' }, /\/ovens:oven has no node heat, only name, degrees, door-open, bake, done$/],
      [{ ...commit, path: "/oven[id='1']" }, /oven has no key id, only name$/],
      [{ ...commit, path: '/oven/door-open' }, /door-open is state, and commit touches only configuration/],
      [{ ...commit, path: '/oven/bake/minutes' }, /the action bake is not data/],
      [{ error, operation: 'get', path: "/netconf-state/sessions/session[session-id='x']" }, /session-id cannot have/],
      [{ error, operation: 'lock', path: '/oven' }, /lock takes no path; those that do are actions and get, /],
      [{ error, operation: 'bake', path: '/nacm' }, /the action \/ovens:oven\/bake is not within it/],
      [{ ...commit, times: 0 }, /times must be/],
      [{ ...commit, delay: '5' }, /delay must be/],
      [{ operation: 'commit', drop: true }, /drop must be before or after/],
      [{ ...commit, drop: 'after' }, /error or drop, not both/],
      [{ ...commit, error: {} }, /error needs a tag, one of in-use, /],
      [{ ...commit, error: { tag: 'partial-operation' } }, /no error-tag "partial-operation", only in-use, /],
      [{ ...commit, error: { tag: 'data-exists', type: 'rpc' } }, /no error-type "rpc", only application$/],
      [{ ...commit, error: { ...error, apptag: 'x' } }, /error has no key "apptag", only tag, /],
      [{ ...commit, error: { ...error, path: '/stove' } }, /has no node stove/],
      [{ ...commit, error: { tag: 'lock-denied', info: { session: 1 } } }, /no key "session", only session-id$/],
      [{ ...commit, error: { tag: 'lock-denied', info: { 'session-id': -1 } } }, /session-id must be/],
      [{ operation: 'login', error }, /carries no rpc-error/],
    ])
      await assert.rejects(inject(fault), { name: 'InputError', message });
    assert.deepEqual(await injected(), []);
    await inject(commit);
    await assert.rejects(clearInjected(7), /no injected fault with that id, only 1$/);
  });

  it('are at most 1000, and the spent ones make room', async () => {
    await open();
    const fault = { operation: 'lock', error };
    await Promise.all(Array.from({ length: 1000 }, () => inject(fault)));
    await assert.rejects(inject(fault), /at most 1000 faults/);
    await assert.rejects(admin.lock('running'), INJECTED);
    await inject(fault);
    assert.equal((await injected())[0].id, 2);
  });

  it('fuzz: a path is refused, or means the same when it is printed', async () => {
    await open();
    const { schema } = kitchen.datastore;
    const pieces = ['/oven', '/ovens:oven', '/degrees', '/nacm', '/rule-list', '/group', '/', '[', ']', ' ', ':', '*'];
    const predicate = fc.tuple(fc.constantFrom('name', '.'), fc.string()).map(([key, text]) => `[${key}='${text}']`);
    const path = fc.array(fc.oneof(fc.constantFrom(...pieces), predicate), { maxLength: 4 });
    const property = fc.property(fc.constantFrom('', '/oven', '/nacm/rule-list'), path, (start, parts) => {
      let pattern;
      try {
        pattern = parsePattern(schema, start + parts.join(''));
      } catch (refused) {
        return refused instanceof InputError;
      }
      assert.deepEqual(parsePattern(schema, printPath(schema, pattern)), pattern);
    });
    check(property, 1000);
  });
});
