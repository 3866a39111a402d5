import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Plugins } from '#dist/agent/plugins/index.js';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Datastore, DatastoreThread, SYSTEM } from '#dist/datastore/index.js';
import { RpcError } from '#dist/yang/index.js';
import { inProject, item, modelsIn, priceList, refused, session, xml } from '../datastore/support.js';
import { check } from '../support/property.js';
import { recordingLogger } from '../support/recording-logger.js';
import { tempDir } from '../support/temp-dir.js';
import { VirtualClock } from '../support/virtual-clock.js';

const MODELS = modelsIn('shop', 'shop', 'ietf-netconf', 'ietf-netconf-acm');
const OFFER = '/market:market/offer';
const DELETE = 'nc:operation="delete"';
const PLUGIN = 'the plugin given to implement\\(\\)';

const market = (inside) => `<market xmlns="urn:test:market">${inside}</market>`;
const shop = (inside) => `<shop xmlns="urn:test:shop">${inside}</shop>`;
const offer = (id, cost, more = '') => market(`<offer><id>${id}</id><cost>${cost}</cost>${more}</offer>`);
const withdrawn = (id) => market(`<offer ${DELETE}><id>${id}</id></offer>`);
const priced = (id, price) => shop(item(id, `<price>${price}</price>`));

/** An offer is an item of the shop. */
function asItem({ after, map }) {
  if (after) map('/shop:shop/item', { id: after.id, price: after.cost, discount: after.rebate });
}

const rules = (user, module) => `<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">
  <groups><group><name>${user}</name><user-name>${user}</user-name></group></groups>
  <rule-list><name>${user}</name><group>${user}</group>
    <rule><name>own</name><module-name>${module}</module-name><action>permit</action></rule>
  </rule-list></nacm>`;

describe('a plugin with a say in commits', () => {
  let thread, plugins, attachment, store, engine, log, clock, options, printing;
  const [ann, bob, cat] = ['ann', 'bob', 'cat'].map((user, at) => ({ sessionId: at + 1, user }));

  async function start(more = {}) {
    options = { ...options, ...more };
    const limits = { ...DEFAULT_LIMITS, ...options.limits };
    const yangDirs = [inProject('fixtures/yang/market')];
    store = await Datastore.open({ models: MODELS, yangDirs, thread, log, clock, ...options, limits });
    attachment = plugins.attach(store, log);
    await store.start([(engine = priceList())]);
  }
  async function stop() {
    attachment.close();
    await store.close();
  }
  const restart = (more) => stop().then(() => start(more));
  const handle = (handler, path = OFFER) => plugins.methods.implement({ changes: { [path]: handler } });
  const edit = (text, { by = SYSTEM, ...request } = {}) =>
    store.edit(by, { target: 'running', payload: xml(text), ...request });
  const text = async (request) => (await store.read(SYSTEM, { source: 'running', ...request })).first;
  const data = async (source = 'running') => JSON.parse((await text({ source, format: 'json' })) || '{}');
  const prices = () => Object.fromEntries(engine.prices);
  const errors = () => log.lines.filter(({ level }) => level === 'error').map((line) => line.reason ?? line.cause);

  /** Keeps what it is told, and how that ended. */
  function witness(also = () => {}) {
    const heard = [];
    const handler = (change) => {
      const { cause, trial, keys, before, after } = change;
      const words = `${trial ? 'trial' : cause} ${keys.id}: ${before?.cost ?? '-'} > ${after?.cost ?? '-'}`;
      change.onCommit(() => heard.push(`${words} made`));
      change.onAbort(() => heard.push(`${words} dropped`));
      return also(change);
    };
    return Object.assign(handler, { take: () => heard.splice(0) });
  }

  before(() => {
    thread = new DatastoreThread();
    printing = process.listeners('warning').filter(({ name }) => name === 'onWarning');
    for (const listener of printing) process.off('warning', listener);
  });
  after(() => {
    for (const listener of printing) process.on('warning', listener);
    return thread.close();
  });
  beforeEach(() => {
    [plugins, log, clock, options] = [new Plugins(), recordingLogger(), new VirtualClock(), {}];
    return start();
  });
  afterEach(stop);

  describe('hears', () => {
    it('the old and new data of each instance, with its keys and the user', async () => {
      const heard = [];
      await edit(rules('ann', 'market'));
      await handle(({ path, keys, before, after, user }) => heard.push({ path, keys, before, after, user }));
      await edit(market('<offer><id>7</id></offer>'), { by: ann });
      await edit(offer(7, 2) + priced(1, 1));
      await edit(priced(1, 2));
      await edit(withdrawn(7));
      const common = { path: `${OFFER}[id='7']`, keys: { id: 7 }, user: undefined };
      assert.deepEqual(heard, [
        { ...common, before: undefined, after: { id: 7, cost: 1 }, user: 'ann' },
        { ...common, before: { id: 7, cost: 1 }, after: { id: 7, cost: 2 } },
        { ...common, before: { id: 7, cost: 2 }, after: undefined },
      ]);
    });

    it('where an entry of a user-ordered list goes', async () => {
      const heard = [];
      await edit(market('<stall><name>a</name></stall><stall><name>b</name></stall>'));
      await handle(
        ({ cause, keys, follows }) => cause === 'request' && heard.push([keys, follows]),
        '/market:market/stall',
      );
      await edit(market('<stall yang:insert="first"><name>c</name></stall>'));
      await edit(market(`<stall yang:insert="after" yang:key="[name='a']"><name>d</name></stall>`));
      assert.deepEqual(heard, [
        [{ name: 'c' }, null],
        [{ name: 'd' }, { name: 'a' }],
      ]);
    });

    it('of every way in which running changes, and of trials', async () => {
      const heard = witness();
      await edit(offer(1, 1));
      await handle(heard);
      assert.deepEqual(heard.take(), ['existing 1: - > 1 made']);
      await edit(offer(1, 2), { testOption: 'test-only' });
      await edit(offer(1, 3), { target: 'candidate' });
      await store.validate(SYSTEM, 'candidate');
      assert.deepEqual(heard.take(), ['trial 1: 1 > 2 dropped', 'trial 1: 1 > 3 dropped']);
      await store.commit(session(1), { confirmed: true });
      await store.cancelCommit(session(1));
      await store.copy(SYSTEM, xml(offer(2, 4)), 'running');
      assert.deepEqual(heard.take(), [
        'request 1: 1 > 3 made',
        'rollback 1: 3 > 1 made',
        'request 1: 1 > - made',
        'request 2: - > 4 made',
      ]);
      await handle(null);
      await edit(offer(2, 5));
      assert.deepEqual(heard.take(), []);
    });

    it('what a restart has kept, and what it has lost', async () => {
      await restart({ dataDir: tempDir() });
      const heard = witness(asItem);
      await handle(heard);
      await edit(offer(1, 1));
      await edit(offer(1, 2) + offer(2, 2), { target: 'candidate' });
      await store.commit(session(1), { confirmed: true });
      heard.take();
      await restart();
      assert.deepEqual(heard.take(), ['existing 2: 2 > - made', 'existing 1: 2 > 1 made']);
      assert.deepEqual(prices(), { 1: 1 });
      await refused(edit(priced(1, 5)), { appTag: 'mapped-node' });
    });

    it('that a commit was abandoned, whoever refused it', async () => {
      const heard = witness();
      await handle(heard);
      await handle(() => assert.fail('no signs'), '/market:market/sign');
      await refused(edit(offer(1, 1) + offer(2, 2) + market('<sign><text>a</text></sign>')), { message: /no signs/ });
      await refused(edit(offer(3, 3) + priced(1, 666)), { message: 'Not at that price' });
      const last = () => Promise.reject(new RpcError({ tag: 'resource-denied', message: 'full' }));
      await refused(store.edit(SYSTEM, { target: 'running', payload: xml(offer(4, 4)) }, last), { message: 'full' });
      assert.deepEqual(
        heard.take(),
        [2, 1, 3, 4].map((id) => `request ${id}: - > ${id} dropped`),
      );
      assert.deepEqual(await data(), {});
    });

    it('each of the edits that wait together by itself, while the others still share a flush', async () => {
      const heard = witness(({ after }) => assert.notEqual(after.cost, 13));
      await handle(heard);
      const flushes = [];
      const { prepare } = engine;
      engine.prepare = (commit) => {
        const [apply, ids] = [prepare(commit), commit.changes(engine.watches[0]).map(({ keys }) => keys[0])];
        return () => void (apply(), flushes.push(ids.join()));
      };
      const edits = [
        priced(1, 1),
        priced(2, 2),
        offer(1, 13) + priced(3, 3),
        offer(2, 2) + priced(4, 4),
        priced(5, 5),
        priced(6, 6),
      ];
      const outcomes = await Promise.allSettled(edits.map((each, at) => edit(each, { by: session(at + 1) })));
      assert.deepEqual(
        outcomes.flatMap(({ status }, at) => (status === 'rejected' ? at : [])),
        [2],
      );
      assert.deepEqual(flushes, ['1,2', '4', '5,6']);
      assert.deepEqual(heard.take(), ['request 1: - > 13 dropped', 'request 2: - > 2 made']);
    });

    it('only at containers and lists of configuration in the modules of users', async () => {
      await assert.rejects(handle(asItem, '/market:market/ofer'), /no node ofer; .*\/market:market\/offer/);
      await assert.rejects(handle(asItem, `${OFFER}/cost`), /not a container or list of configuration/);
      await assert.rejects(handle(asItem, `${OFFER}[id='1']`), /for all entries/);
      await assert.rejects(handle(asItem, '/shop:shop/item'), /module of the agent's own/);
      await assert.rejects(handle({}), /must be a function/);
    });
  });

  describe('that fails', () => {
    it('refuses with the error that it chooses, or with one that names it', async () => {
      await handle(async ({ after }) => {
        if (after.cost === 2) throw Object.assign(new Error('too dear'), { tag: 'invalid-value', appTag: 'dear' });
        if (after.cost === 3) throw new TypeError('oops');
      });
      const path = `${OFFER}[id='1']`;
      await refused(edit(offer(1, 2)), { tag: 'invalid-value', appTag: 'dear', message: 'too dear', path });
      await refused(edit(offer(0, 1) + offer(1, 3)), {
        tag: 'operation-failed',
        path,
        message: RegExp(`^${PLUGIN}.*oops`),
      });
      assert.deepEqual(await data(), {});
    });

    it('fails one request if it hangs, loops, or waits for an edit of its own node', async () => {
      await restart({ limits: { 'plugin-seconds': 0.05 } });
      let inner;
      const hangs = {
        1: () => new Promise(() => {}),
        2: () => {
          for (;;);
        },
        3: () => (inner = edit(priced(3, 3))),
      };
      await handle(({ after }) => hangs[after.cost]());
      for (const cost of [1, 2, 3])
        await refused(edit(offer(1, cost)), { message: RegExp(`${PLUGIN}.*plugin-seconds`) });
      await inner;
      assert.deepEqual(await data(), { 'shop:shop': { item: [{ id: 3, price: 3 }] } });
    });

    it('may read the node and close a session meanwhile, and edit it afterwards', async () => {
      let seen, later;
      await edit(priced(1, 1));
      await handle(async ({ read, onCommit }) => {
        const paths = ["/shop:shop/item[id='01']/price", '/shop:shop/item', '/shop:shop/floors', '/shop:shop/cafe'];
        seen = [(await data())['shop:shop'].item[0].price, ...(await Promise.all(paths.map(read)))];
        await store.endSession(9);
        onCommit(() => (later = edit(priced(2, 2))));
      });
      await edit(offer(1, 1) + priced(1, 5));
      await later;
      assert.deepEqual(seen, [1, 5, [{ id: 1, price: 5 }], 1, undefined]);
      assert.deepEqual(prices(), { 1: 5, 2: 2 });
    });

    it('blocks neither a rollback nor a start', async () => {
      await restart({ dataDir: tempDir(), limits: { 'plugin-seconds': 0.05 } });
      await edit(offer(1, 1) + offer(2, 2) + offer(3, 3));
      let behave = asItem;
      await handle((change) => behave(change));
      await edit(offer(1, 9), { target: 'candidate' });
      await store.commit(session(1), { confirmed: true });
      behave = () => assert.fail('never');
      await store.cancelCommit(session(1));
      assert.deepEqual(prices(), { 1: 1, 2: 2, 3: 3 });
      assert.match(errors().at(-1), /running has this change all the same.*never/);
      behave = () => new Promise(() => {});
      await restart();
      assert.deepEqual(prices(), { 1: 1, 2: 2, 3: 3 });
      assert.match(errors().at(-1), /plugin-seconds.*not told of 2 more/);
    });

    it('in a listener, or by mapping too late, changes nothing but the log', async () => {
      await handle(({ onCommit, map }) => {
        onCommit(() => assert.fail('in the listener'));
        onCommit(() => map('/shop:shop/name', 'late'));
      });
      await edit(offer(1, 1));
      assert.deepEqual(Object.keys(await data()), ['market:market']);
      assert.match(errors().join('\n'), /in the listener\n.*after the handler had ended/);
    });
  });

  describe('that maps', () => {
    beforeEach(() => handle(asItem));

    it('changes its nodes in the same commit, and removes those that it no longer maps', async () => {
      const events = [];
      store.committed.on(({ edits }) => events.push(edits.map(({ path }) => path.node)));
      await handle(({ after, map }) => after && map('/shop:shop/tag', after.text.split(' ')), '/market:market/sign');
      await edit(offer(1, 5, '<rebate>2</rebate>') + market('<sign><text>a b</text></sign>'));
      await edit(market(`<offer><id>1</id><rebate ${DELETE}/></offer><sign><text>b c'"</text></sign>`));
      assert.deepEqual((await data())['shop:shop'], { tag: ['b', `c'"`], item: [{ id: 1, price: 5 }] });
      await edit(`<market xmlns="urn:test:market" ${DELETE}/>`);
      assert.deepEqual([await data(), prices()], [{}, {}]);
      assert.deepEqual(
        new Set(events[0]),
        new Set([OFFER, '/market:market/sign/text', '/shop:shop/tag', '/shop:shop/item']),
      );
    });

    it('has the refusals of libyang and of the engine told at its own path', async () => {
      const path = `${OFFER}[id='2']`;
      const from = RegExp(`^Not at that price \\(found at /shop:shop/item\\[id='2'\\] after ${PLUGIN} mapped this\\)$`);
      await refused(edit(offer(1, 1) + offer(2, 666)), { tag: 'invalid-value', path, message: from });
      await refused(edit(offer(2, 666), { testOption: 'test-only' }), { path });
      await refused(edit(offer(1, 1) + offer(2, 1, '<rebate>5</rebate>')), { appTag: 'too-generous', path });
      await refused(edit(offer(1, 1) + priced(9, 666)), { path: "/shop:shop/item[id='9']" });
      assert.deepEqual(await data(), {});
    });

    it('is named if what it maps is invalid', async () => {
      await edit(offer(1, 1) + shop(item(5, '<sticker xmlns="urn:test:market"><text>a</text></sticker>')));
      await handle(() => {}, '/shop:shop/item/market:sticker');
      const cases = [
        ['/shop:shop/floors', 99, /invalid data: \/shop:shop\/floors/],
        ['/shop:shop/cafe', { chairs: 1 }, /invalid data.*chairs/],
        ['/shop:shop/flors', 1, /no node \/shop:shop\/flors/],
        ['/shop:shop/item', { price: 1 }, /lacks its key id/],
        ['/shop:shop/visitors', 1, /not a node of configuration/],
        ['/shop:shop/name', undefined, /a path and a value/],
        [OFFER, { id: 2 }, /agent's own modules/],
        ["/shop:shop/item[id='01']/barcode", 'x', /has mapped another instance/],
        ['/shop:shop/item', { id: 5 }, /would replace data/, { replace: true }],
        ['/shop:shop/name', 'a', /no option force/, { force: true }],
        ['/shop:shop/name', 'a', /true or false/, { replace: 'yes' }],
      ];
      let mapped;
      await handle(({ map }) => map(mapped[0], mapped[1], mapped[3]), '/market:market/sign');
      for (mapped of cases) {
        const [{ message }] = await refused(edit(market('<sign><text>a</text></sign>')), { message: mapped[2] });
        assert.match(message, RegExp(PLUGIN));
      }
    });

    it('keeps others from editing its nodes, until it is withdrawn', async () => {
      await edit(offer(1, 1));
      const refusal = {
        appTag: 'mapped-node',
        path: "/shop:shop/item[id='1']",
        message: /from \/market:market\/offer\[id='1'\]/,
      };
      await refused(edit(priced(1, 2)), refusal);
      await refused(edit(shop(item(1, '', DELETE))), refusal);
      await refused(edit(`<shop xmlns="urn:test:shop" ${DELETE}/>`), refusal);
      await refused(edit(offer(1, 2) + priced(1, 3)), refusal);
      await edit(priced(1, 1) + priced(2, 2));
      await edit(withdrawn(1) + priced(1, 7));
      assert.deepEqual(prices(), { 1: 7, 2: 2 });
      await edit(offer(1, 1) + shop(item(1, '', DELETE)));
      await handle(null);
      await edit(priced(1, 8));
      assert.deepEqual(prices(), { 1: 8, 2: 2 });
    });

    it('keeps its nodes through a whole configuration, with or without them', async () => {
      await edit(offer(1, 1) + priced(2, 2));
      const backup = await text({ withDefaults: 'report-all' });
      await store.copy(SYSTEM, xml(offer(1, 1)), 'running');
      assert.deepEqual(prices(), { 1: 1 });
      await edit(offer(1, 1) + offer(3, 3), { defaultOperation: 'replace' });
      await store.copy(SYSTEM, xml(offer(1, 1) + offer(3, 4)), 'candidate');
      await store.commit(SYSTEM);
      assert.deepEqual(prices(), { 1: 1, 3: 4 });
      await store.copy(SYSTEM, xml((await text()).replace('<cost>4', '<cost>5')), 'running');
      assert.deepEqual(prices(), { 1: 1, 3: 5 });
      await refused(store.copy(SYSTEM, xml(offer(1, 1) + priced(1, 2)), 'running'), { appTag: 'mapped-node' });
      await store.copy(SYSTEM, xml(backup), 'running');
      assert.deepEqual(prices(), { 1: 1, 2: 2 });
    });

    it('leaves the candidate clean, and its changes do not undo the mapped nodes', async () => {
      await edit(offer(1, 1), { target: 'candidate' });
      await store.commit(SYSTEM);
      await store.lock(session(1), 'candidate');
      await edit(priced(9, 9), { target: 'candidate', by: session(1) });
      await edit(offer(1, 2) + offer(2, 2));
      await store.commit(session(1));
      assert.deepEqual(prices(), { 1: 2, 2: 2, 9: 9 });
      assert.deepEqual(await data('candidate'), await data());
      await edit(shop(item(1, '', DELETE)), { target: 'candidate', by: session(1) });
      await refused(store.commit(session(1)), { appTag: 'mapped-node' });
    });

    it('stores its nodes in a copy to startup', async () => {
      await restart({ dataDir: tempDir(), startup: true });
      await store.copy(SYSTEM, xml(offer(1, 4)), 'startup');
      assert.deepEqual([prices(), (await data('startup'))['shop:shop']], [{}, { item: [{ id: 1, price: 4 }] }]);
    });

    it('maps the data that it finds, as far as that fits, once running is not locked', async () => {
      await handle(null);
      await edit(offer(1, 1) + offer(2, 666) + offer(3, 3));
      await store.lock(session(1), 'running');
      await handle(asItem);
      await edit(offer(3, 4), { by: session(1) });
      assert.deepEqual(prices(), { 3: 4 });
      await store.unlock(session(1), 'running');
      assert.deepEqual(prices(), { 1: 1, 3: 4 });
      assert.match(errors().join(), /^Not at that price/);
    });

    it('takes no node that is configured, as that would go with the instance', async () => {
      await edit(priced(1, 7));
      const refusal = { tag: 'data-exists', path: `${OFFER}[id='1']`, message: /shop:shop\/item\[id='1'\]/ };
      await refused(edit(offer(1, 1)), refusal);
      await refused(edit(offer(1, 7)), refusal);
      await refused(store.copy(SYSTEM, xml(offer(1, 1) + priced(1, 7)), 'running'), refusal);
      assert.deepEqual(prices(), { 1: 7 });
      await store.copy(SYSTEM, xml(offer(1, 7) + priced(1, 7)), 'running');
      await refused(edit(priced(1, 8)), { appTag: 'mapped-node' });
    });

    it('says so if what it maps from existing data replaces a node', async () => {
      await handle(null);
      await edit(offer(1, 1) + priced(1, 7));
      await handle(asItem);
      const [{ paths }] = log.lines.filter(({ level }) => level === 'warn');
      assert.deepEqual([prices(), paths], [{ 1: 1 }, ["/shop:shop/item[id='1']/price"]]);
    });

    it('displaces no other node from a choice', async () => {
      await handle(({ after, map }) => after && map(`/shop:shop/${after.name}`, 'x'), '/market:market/stall');
      const stall = (name) => market(`<stall><name>${name}</name></stall>`);
      await refused(edit(stall('currency') + stall('terminal')), { message: /exclude/ });
      await edit(stall('currency'));
      await refused(edit(stall('terminal')), { message: /exclude/ });
      assert.deepEqual((await data())['shop:shop'], { currency: 'x' });
      const fee = shop('<fee>1</fee>');
      await refused(store.copy(SYSTEM, xml(stall('currency') + fee), 'running'), { message: /exclude/ });
      await edit(market(`<stall ${DELETE}><name>currency</name></stall>`) + stall('terminal'));
      assert.deepEqual((await data())['shop:shop'], { terminal: 'x' });
      await store.copy(SYSTEM, xml(fee), 'running');
      await refused(edit(stall('currency')), { message: /exclude/ });
    });

    it('leaves no node behind after it failed at a start, or was given under a lock', async () => {
      await restart({ dataDir: tempDir() });
      let behave = asItem;
      await handle((change) => behave(change));
      await edit(offer(1, 1) + offer(2, 2) + offer(3, 3) + offer(4, 4));
      behave = () => assert.fail('not now');
      await restart();
      behave = (change) => (assert.notEqual(change.after?.cost, 3), asItem(change));
      await edit(withdrawn(1) + offer(2, 5) + offer(3, 6));
      assert.deepEqual(prices(), { 2: 5, 3: 6, 4: 4 });
      await store.lock(session(1), 'running');
      await handle(asItem);
      await edit(withdrawn(2) + offer(3, 7), { by: session(1) });
      await store.unlock(session(1), 'running');
      assert.deepEqual(prices(), { 3: 7, 4: 4 });
    });

    it('has a rollback bring back the node that it had leave to replace', async () => {
      await handle(
        ({ after, map }) => after && map('/shop:shop/item', { id: 1, price: after.cost }, { replace: true }),
      );
      await edit(priced(1, 7));
      await edit(offer(1, 1), { target: 'candidate' });
      await store.commit(session(1), { confirmed: true });
      assert.deepEqual(prices(), { 1: 1 });
      await store.endSession(1);
      assert.deepEqual(prices(), { 1: 7 });
      await edit(priced(1, 8));
    });

    it('maps again what a rollback takes along, if it came during the confirmed commit', async () => {
      await handle(null);
      await edit(offer(1, 1));
      await store.commit(session(1), { confirmed: true });
      await handle(asItem);
      await store.cancelCommit(session(1));
      assert.deepEqual(prices(), { 1: 1 });
    });

    describe('under access control', () => {
      beforeEach(async () => {
        await edit(rules('ann', 'market') + rules('bob', 'market') + rules('cat', 'shop'));
      });
      const pending = async (by, change) => {
        await edit(change, { by, target: 'candidate' });
        await store.commit(by, { confirmed: true, persist: 'token' });
      };

      it('asks for rights to its own nodes only, also to end a confirmed commit', async () => {
        await refused(edit(offer(1, 1), { by: cat }), { tag: 'access-denied' });
        await pending(ann, offer(1, 1));
        await edit(offer(2, 2), { by: bob });
        assert.deepEqual(prices(), { 1: 1, 2: 2 });
        await refused(store.cancelCommit(cat, 'token'), { tag: 'access-denied' });
        await store.cancelCommit(bob, 'token');
        assert.deepEqual(prices(), {});
      });

      it('outlasts, with its nodes, the rollback of a user who could not have made the edit', async () => {
        await pending(cat, priced(9, 9));
        await edit(offer(1, 1), { by: ann });
        await store.cancelCommit(cat, 'token');
        assert.deepEqual(prices(), { 1: 1 });
        await refused(edit(priced(1, 2), { by: cat }), { appTag: 'mapped-node' });
      });

      it('lets no edit outlast a rollback if its instance has unconfirmed changes', async () => {
        await handle(({ after, map }) => after?.rebate && map('/shop:shop/item', { id: after.cost, price: 1 }));
        await edit(offer(1, 1));
        await pending(ann, offer(1, 2));
        const rebate = market('<offer><id>1</id><rebate>1</rebate></offer>');
        await refused(edit(rebate + priced(9, 9)), { tag: 'in-use' });
        await store.cancelCommit(ann, 'token');
        assert.deepEqual(prices(), {});
      });

      it('fuzz: its nodes are those that the instances stand for, and a refusal changes nothing', () => wander(false));
      it('fuzz: the same with a startup datastore', () => wander(true));

      async function wander(startup) {
        // The keys of the nodes follow from two leaves, so that a node that is left behind shows.
        const itemsOf = ({ id, cost = 1, rebate }) =>
          cost === 4
            ? []
            : [{ id: id * 100, price: cost }, ...(rebate ? [{ id: id * 100 + cost, price: rebate }] : [])];
        const nacm = rules('ann', 'market') + rules('bob', 'market') + rules('cat', 'shop');
        await restart({ dataDir: tempDir(), startup });
        await handle(({ after, map }) => after && map('/shop:shop/item', itemsOf(after)));
        const id = fc.constantFrom(1, 2);
        const part = fc.oneof(
          fc.tuple(id, fc.constantFrom(1, 2, 3, 4, 666)).map(([id, cost]) => offer(id, cost)),
          fc.tuple(id, id).map(([id, rebate]) => market(`<offer><id>${id}</id><rebate>${rebate}</rebate></offer>`)),
          id.map(withdrawn),
          fc.tuple(id, id).map(([id, price]) => priced(id, price)),
        );
        let backup;
        const acts = {
          edit: (by, change) => edit(change, { by }),
          test: (by, change) => edit(change, { by, testOption: 'test-only' }),
          together: (by, change) => Promise.allSettled([edit(priced(3, 1)), edit(change, { by }), edit(priced(3, 2))]),
          candidate: (by, change) => edit(change, { by, target: 'candidate' }),
          pending,
          commit: (by) => store.commit(by, { persistId: store.pendingCommit && 'token' }),
          cancel: (by) => store.cancelCommit(by, 'token'),
          timeout: () => (clock.advance(601e6), store.discardChanges(SYSTEM)),
          copy: (by, change) => store.copy(SYSTEM, xml(nacm + change), by === ann ? 'candidate' : 'running'),
          backup: async () => (backup = await text()),
          restore: () => store.copy(SYSTEM, xml(backup), 'running'),
          restart: () => restart(),
          ...(startup && {
            save: (by, change) =>
              store.copy(SYSTEM, { ann: 'running', bob: 'candidate' }[by.user] ?? xml(nacm + change), 'startup'),
            load: () => store.copy(SYSTEM, 'startup', 'running'),
          }),
        };
        const step = fc.tuple(
          fc.constantFrom('edit', 'edit', 'edit', 'pending', 'pending', ...Object.keys(acts)),
          fc.constantFrom(ann, bob, cat, SYSTEM),
          fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => parts.join('')),
        );
        const walk = async (steps) => {
          await acts.timeout();
          await store.copy(SYSTEM, xml((backup = nacm)), 'running');
          if (startup) await store.copy(SYSTEM, 'running', 'startup');
          for (const [act, by, change] of steps) {
            const before = await data();
            const error = await acts[act](by, change).then(
              () => undefined,
              (error) => error,
            );
            if (error && !(error instanceof RpcError)) throw error;
            const now = await data();
            if (error || act === 'test') assert.deepEqual(now, before);
            const items = now['shop:shop']?.item ?? [];
            const byId = (list) => Object.fromEntries(list.map(({ id, price }) => [id, price]));
            const offers = now['market:market']?.offer ?? [];
            assert.deepEqual(byId(items.filter(({ id }) => id >= 100)), byId(offers.flatMap(itemsOf)));
            assert.deepEqual(prices(), byId(items));
          }
        };
        await check(fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 30, size: 'max' }), walk), 8);
        assert.deepEqual(errors(), []);
      }
    });
  });
});
