import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { SYSTEM } from '#dist/datastore/index.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { item, modelsIn, opener, priceList, refused, shop, xml } from './support.js';

const MODELS = modelsIn('shop', 'shop', 'shop-extras', 'ietf-netconf', 'ietf-netconf-acm');
const DELETE = 'nc:operation="delete"';
const ITEMS = [1, 2, 3];

/** The items that each user may write. ann and bob have the same rights. */
const MAY_WRITE = { admin: ITEMS, ann: [1, 2], bob: [1, 2], cat: [2, 3], reader: [] };

const nacm = (inside) => `<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">${inside}</nacm>`;
const rulesFor = (user, rules) =>
  `<groups><group><name>${user}</name><user-name>${user}</user-name></group></groups>
   <rule-list><name>${user}</name><group>${user}</group>${rules}</rule-list>`;
const writing = (id) =>
  `<rule><name>${id}</name><path xmlns:s="urn:test:shop">/s:shop/s:item[s:id='${id}']</path><action>permit</action></rule>`;
const RULES = Object.entries(MAY_WRITE).map(([user, ids]) => nacm(rulesFor(user, ids.map(writing).join(''))));

const priced = (id, price) => item(id, `<price>${price}</price>`);

describe('a confirmed commit among users of different rights', () => {
  const open = opener();
  let store, clock, dataDir, engine, as, lastSession;
  const logIn = (user) => (as[user] = { sessionId: ++lastSession, user });
  async function start() {
    await store?.close();
    [clock, engine, as, lastSession] = [new VirtualClock(), priceList(), {}, 0];
    store = await open({ models: MODELS, dataDir, clock, bindings: [engine] });
    Object.keys(MAY_WRITE).forEach(logIn);
  }
  const configure = (text, by = SYSTEM) => store.edit(by, { target: 'running', payload: xml(text) });
  async function startAfresh() {
    dataDir = tempDir();
    await start();
    for (const rules of RULES) await configure(rules);
  }
  beforeEach(startAfresh);

  const pricesIn = async (some) => Object.fromEntries((await some.get()).item?.map((e) => [e.id, e.price]) ?? []);
  const prices = () => pricesIn(store);
  const tryOut = async (user, inside, request) => {
    await store.set(inside, { target: 'candidate', by: as[user] });
    await store.commit(as[user], { confirmed: true, ...request });
  };
  /** An unlock is refused only once all that was queued before it is done. */
  const pass = (seconds) => (clock.advance(seconds * 1e6), refused(store.unlock(SYSTEM, 'startup'), {}));

  const ENDINGS = {
    'a logout': (user) => store.endSession(as[user].sessionId),
    'cancel-commit': (user) => store.cancelCommit(as[user]),
    'the timeout': () => pass(600),
    'a restart': start,
  };
  for (const [ending, end] of Object.entries(ENDINGS)) {
    it(`does not let a reader undo an edit by ${ending}`, async () => {
      await tryOut('reader', '');
      await store.set(priced(3, 30), { by: as.admin });
      await end('reader');
      assert.deepEqual([await prices(), [...engine.prices]], [{ 3: 30 }, [[3, 30]]]);
    });

    it(`undoes by ${ending} just what its owner could have done`, async () => {
      await tryOut('ann', priced(1, 10));
      await store.set(priced(3, 30), { by: as.cat });
      await store.set(priced(2, 20), { by: as.bob });
      await end('ann');
      assert.deepEqual([await prices(), [...engine.prices]], [{ 3: 30 }, [[3, 30]]]);
    });
  }

  it('keeps a copy to running, too', async () => {
    await tryOut('reader', '');
    const rules = await store.text({ format: 'xml' });
    await store.copy(as.admin, xml(rules + shop(priced(3, 30)).xml), 'running');
    await start();
    assert.deepEqual(await prices(), { 3: 30 });
  });

  it('counts an owner who may run no operation that edits as one without rights', async () => {
    const denying = (name) => `<rule><name>${name}</name><rpc-name>${name}</rpc-name><action>deny</action></rule>`;
    await configure(nacm(rulesFor('ann', denying('edit-config') + denying('copy-config'))));
    await store.commit(as.ann, { confirmed: true });
    await store.set(priced(1, 10), { by: as.bob });
    await store.cancelCommit(as.ann);
    assert.deepEqual(await prices(), { 1: 10 });
  });

  it('refuses an edit that cannot outlast it, and says who is in the way', async () => {
    await store.set(priced(2, 20) + '<bestseller>2</bestseller>');
    await tryOut('ann', priced(1, 10));
    const message = /^ann has a confirmed commit pending in session 2\b/;
    // The first would dangle after a rollback, and the second would make the unconfirmed item last.
    await refused(store.set('<bestseller>1</bestseller>', { by: as.admin }), { tag: 'in-use', message });
    await refused(store.set(priced(1, 11) + priced(3, 30), { by: as.admin }), { tag: 'in-use', message });
    await store.cancelCommit(as.admin);
    assert.deepEqual(await store.get(), { bestseller: 2, item: [{ id: 2, price: 20 }] });
  });

  for (const [kind, entry, keysOf] of [
    ['leaf-list', (key, how = '') => `<queue ${how}>${key}</queue>`, ({ queue }) => queue],
    [
      'list',
      (key, how = '') => `<shelf ${how}><aisle>${key}</aisle><level>1</level></shelf>`,
      ({ shelf }) => shelf.map(({ aisle }) => aisle),
    ],
  ]) {
    it(`stores no unconfirmed order of a ${kind}, and loses no acknowledged one`, async () => {
      const first = (key) => entry(key, 'yang:insert="first"');
      const paths = ['queue', 'shelf'].map((name) => writing(name).replace(/item\[.*\]/, name));
      await configure(nacm(rulesFor('ann', paths.join(''))));
      await store.set(entry('a') + entry('b') + entry('c'));
      for (const [unconfirmed, edit] of [
        [first('b'), first('c')],
        [entry('b', DELETE), first('c')],
        [entry('d'), first('d')],
        [entry('a', DELETE), entry('a')],
      ]) {
        await tryOut('ann', unconfirmed);
        await refused(store.set(edit + priced(3, 30), { by: as.admin }), { tag: 'in-use' });
        await store.cancelCommit(as.ann);
      }
      await tryOut('ann', priced(1, 10));
      await store.set(first('c') + priced(3, 30), { by: as.admin });
      await start();
      assert.deepEqual(keysOf(await store.get()), ['c', 'a', 'b']);
    });
  }

  it('does not blend an entry that it deleted with one that is made in its place', async () => {
    await store.set(priced(1, 10));
    await tryOut('ann', item(1, '', DELETE));
    await refused(store.set(item(1) + priced(3, 30), { by: as.admin }), { tag: 'in-use' });
  });

  it('refuses an edit after which the engine would refuse the rollback', async () => {
    await store.close();
    const watch = { path: '/shop:shop' };
    const prepare = (commit) => {
      if (commit.changes(watch)[0]?.value?.item?.length > 1) engine.prepare({ ...commit, changes: () => [BAD] });
      return () => undefined;
    };
    const BAD = { keys: ['1'], value: { price: 666 } };
    store = await open({ models: MODELS, dataDir, clock, bindings: [engine, { watches: [watch], prepare }] });
    await store.set(priced(1, 10));
    await tryOut('ann', item(1, '', DELETE));
    await refused(store.set(priced(3, 30), { by: as.cat }), { tag: 'in-use' });
  });

  it('is not undone by one who has only its token, or only the right to kill a session', async () => {
    await tryOut('ann', priced(1, 10), { persist: 'token' });
    const denied = { tag: 'access-denied', message: /would undo/ };
    await refused(store.cancelCommit(as.reader, 'token'), denied);
    await refused(store.commit(as.cat, { confirmed: true, confirmTimeout: 1, persistId: 'token' }), denied);
    await store.cancelCommit(as.bob, 'token');
    await tryOut('ann', priced(1, 10));
    await refused(store.checkKill(as.reader, as.ann.sessionId), denied);
    await store.checkKill(as.reader, as.bob.sessionId);
    await store.checkKill(as.bob, as.ann.sessionId);
  });

  it('can be ended by admin, whatever its token, timeout and locks', async () => {
    await store.lock(as.ann, 'running');
    await tryOut('ann', priced(1, 10), { persist: 'secret', confirmTimeout: 2 ** 32 - 1 });
    await refused(store.commit(as.admin), { tag: 'in-use', message: /<cancel-commit>/ });
    await store.cancelCommit(as.admin);
    assert.deepEqual(await prices(), {});
  });

  it("is ended by <kill-session> if it is another admin session's, as RFC 6241 §8.4.4.1 has it", async () => {
    await tryOut('admin', priced(1, 10));
    await refused(store.cancelCommit({ sessionId: 99, user: 'admin' }), { tag: 'in-use', message: /<kill-session>/ });
  });

  it('never undoes what its ender had no right to make (fuzz)', async () => {
    const user = fc.constantFrom(...Object.keys(MAY_WRITE));
    const ids = fc.subarray(ITEMS, { maxLength: 2 });
    const step = (action, members) => fc.record({ action: fc.constant(action), user, ...members });
    const writes = { ids, deletes: fc.integer({ min: 0, max: 4 }).map((n) => n === 0) };
    const steps = fc.oneof(
      { weight: 8, arbitrary: step('edit', writes) },
      { weight: 4, arbitrary: step('try', { ...writes, persists: fc.boolean() }) },
      ...['confirm', 'cancel', 'logout', 'kill', 'timeout', 'restart'].map((action) => step(action)),
    );
    const seen = new Set();
    const property = fc.asyncProperty(fc.array(steps, { minLength: 10, maxLength: 30 }), async (script) => {
      await startAfresh();
      // The model: what runs, what a rollback or a restart gives, and the edits between the two.
      let [running, stored, atRisk, pending, price] = [{}, {}, [], undefined, 1000];
      const may = (who, some) => some.every((id) => MAY_WRITE[who].includes(id));
      const differing = (a, b) => ITEMS.filter((id) => a[id] !== b[id]);
      const withEdit = (base, { ids: some, value }) =>
        JSON.parse(JSON.stringify({ ...base, ...Object.fromEntries(some.map((id) => [id, value])) }));
      const rollBack = (ender) => {
        const undone = differing(stored, running);
        if (ender) assert.ok(may(ender, undone), `${ender} undid items ${undone}`);
        if (atRisk.length > 0) seen.add('undone');
        [running, atRisk, pending] = [stored, [], undefined];
      };
      const outcome = (promise) =>
        promise.then(
          () => 'ok',
          (error) => error.details?.[0].tag ?? Promise.reject(error),
        );

      for (const { action, user: who, ids: some = [], deletes, persists } of script) {
        const by = as[who];
        const persistId = pending?.persists ? 'token' : undefined;
        const value = deletes ? undefined : ++price;
        const edit = { ids: some.filter((id) => running[id] !== value), value };
        const text = edit.ids.map((id) => (deletes ? item(id, '', DELETE) : priced(id, value))).join('');
        if (action === 'edit') {
          const result = await outcome(store.set(text, { by }));
          const isProtected = pending && !may(pending.user, edit.ids);
          const overlaps = edit.ids.some((id) => stored[id] !== running[id]);
          const allowed = !may(who, edit.ids) ? ['access-denied'] : isProtected && overlaps ? ['ok', 'in-use'] : ['ok'];
          assert.ok(allowed.includes(result), `${result} for an edit`);
          if (isProtected) seen.add(result);
          if (result === 'ok') running = withEdit(running, edit);
          if (result === 'ok' && (!pending || isProtected)) stored = withEdit(stored, edit);
          else if (result === 'ok') atRisk.push(edit);
        } else if (action === 'try') {
          const request = { confirmed: true, persistId, persist: persists ? 'token' : undefined };
          const proposing = store.set(text, { by, target: 'candidate' });
          if ((await outcome(proposing.then(() => store.commit(by, request)))) === 'ok') {
            running = withEdit(running, edit);
            pending = { ...by, persists: persists || pending?.persists };
          }
          await store.discardChanges(SYSTEM);
        } else if (action === 'confirm') {
          if ((await outcome(store.commit(by, { persistId }))) === 'ok')
            [stored, atRisk, pending] = [running, [], undefined];
        } else if (action === 'cancel') {
          const result = await outcome(store.cancelCommit(by, who === 'admin' ? undefined : persistId));
          if (who === 'admin' && pending) assert.equal(result, 'ok');
          if (result === 'ok') rollBack(who);
        } else if (action === 'logout' || action === 'kill') {
          const victim = action === 'kill' && pending ? pending : by;
          if (action === 'kill' && (await outcome(store.checkKill(by, victim.sessionId))) !== 'ok') continue;
          await store.endSession(victim.sessionId);
          if (pending?.sessionId === victim.sessionId && !pending.persists) rollBack(who);
          logIn(victim.user);
        } else {
          await (action === 'restart' ? start() : pass(600));
          rollBack(pending?.user);
        }
        assert.deepEqual([await prices(), Object.fromEntries(engine.prices)], [running, running]);
        if (action !== 'edit') continue;
        // What a power cut would leave, right after the <ok/>.
        const disk = await open({ models: MODELS, dataDir, readOnly: true });
        assert.deepEqual(await pricesIn(disk), stored);
        await disk.close();
      }
      await store.close();
      fs.rmSync(dataDir, { recursive: true });
    });
    await check(property, 60);
    assert.deepEqual([...seen].sort(), ['access-denied', 'in-use', 'ok', 'undone']);
  });
});
