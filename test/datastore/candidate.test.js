import assert from 'node:assert/strict';
import { SYSTEM } from '#dist/datastore/index.js';
import { starter } from '../support/node.js';
import { rfc, rows, SIDS } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { item, opener, priceList, refused, session, shop } from './support.js';

const [ann, bob] = [session(1), session(2)];

describe('the datastores', () => {
  const open = opener();
  const agents = starter();
  let store, clock, dataDir, engine, events;
  async function start(options) {
    await store?.close();
    [clock, engine, events] = [new VirtualClock(), priceList(), []];
    store = await open({ dataDir, clock, bindings: [engine], ...options });
    store.confirmEvents.on(({ event }) => events.push(event));
  }
  beforeEach(() => ((dataDir = tempDir()), start()));
  const propose = (inside, by = ann) => store.set(inside, { target: 'candidate', by });
  const ids = async (source) => (await store.get(source)).item?.map(({ id }) => id) ?? [];
  /** An unlock is refused only once all that was queued before it is done. */
  const pass = (seconds) => (clock.advance(seconds * 1e6), refused(store.unlock(ann, 'startup'), {}));

  describe('the candidate', () => {
    it('may be invalid until it is validated or committed, and survives a refusal', async () => {
      await propose('<bestseller>1</bestseller>');
      await refused(store.validate(SYSTEM, 'candidate'), { appTag: 'instance-required' });
      await refused(store.commit(ann), { appTag: 'instance-required' });
      await propose(item(1, '<price>666</price>'));
      await refused(store.validate(SYSTEM, 'candidate'), { message: 'Not at that price' });
      await propose(item(1, '<price>6</price>'));
      assert.deepEqual(await store.get(), {});
      await store.commit(ann);
      assert.deepEqual(
        [await store.get(), [...engine.prices]],
        [{ bestseller: 1, item: [{ id: 1, price: 6 }] }, [[1, 6]]],
      );
    });

    it('keeps its changes on top of later edits of running', async () => {
      await store.set(`<floors>2</floors><queue>a</queue>${item(1)}${item(2)}`);
      await propose(
        `<lifts>1</lifts><queue>c</queue><terminal>t</terminal>${item(1, '<price>1</price>')}${item(2, '', 'nc:operation="delete"')}`,
      );
      await store.set(
        `<floors>1</floors><queue>b</queue><currency>USD</currency>${item(1, '<barcode>b</barcode>')}${item(3)}`,
      );
      await store.commit(ann);
      assert.deepEqual(await store.get(), {
        floors: 1,
        queue: ['a', 'b', 'c'],
        terminal: 't',
        item: [{ id: 1, barcode: 'b', price: 1 }, { id: 3 }],
      });
    });

    it('is reset by discard-changes, and by a copy', async () => {
      await store.set(item(1));
      await propose(item(2));
      await store.discardChanges(ann);
      assert.deepEqual(await ids('candidate'), [1]);
      await store.copy(ann, shop(item(3)), 'candidate');
      assert.deepEqual([await ids('candidate'), await ids()], [[3], [1]]);
      await store.copy(ann, 'running', 'candidate');
      await store.lock(bob, 'candidate');
    });
  });

  describe('locks', () => {
    it('keep other sessions from writing, and name the holder', async () => {
      await store.lock(ann, 'running');
      for (const by of [ann, bob])
        await refused(store.lock(by, 'running'), { tag: 'lock-denied', info: [{ name: 'session-id', value: '1' }] });
      await propose(item(1), bob);
      for (const write of [store.set(item(1), { by: bob }), store.commit(bob), store.copy(bob, 'candidate', 'running')])
        await refused(write, { tag: 'in-use' });
      await refused(store.unlock(bob, 'running'), { tag: 'lock-denied' });
      await store.set(item(2), { by: ann });
      await store.endSession(1);
      assert.equal(store.lockOn('running'), undefined);
      await store.commit(bob);
    });

    it('are not granted on a candidate with changes', async () => {
      await propose(item(1));
      await refused(store.lock(ann, 'candidate'), { tag: 'lock-denied', info: [{ name: 'session-id', value: '0' }] });
    });

    for (const [how, release] of Object.entries({
      unlocks: () => store.unlock(ann, 'candidate'),
      leaves: () => store.endSession(1),
    })) {
      it(`discard the candidate when its holder ${how}`, async () => {
        await store.lock(ann, 'candidate');
        await propose(item(1));
        for (const write of [propose(item(2), bob), store.commit(bob), store.discardChanges(bob)])
          await refused(write, { tag: 'in-use' });
        await release();
        assert.deepEqual(await ids('candidate'), []);
      });
    }
  });

  describe('a confirmed commit', () => {
    const tryOut = (id, request) => propose(item(id)).then(() => store.commit(ann, { confirmed: true, ...request }));
    beforeEach(() => store.set(item(1)));

    it('goes back to the state before the first when the last runs out', async () => {
      await tryOut(2);
      await pass(599);
      await tryOut(3, { confirmTimeout: 10 });
      await pass(9);
      assert.deepEqual(await ids(), [1, 2, 3]);
      await pass(1);
      assert.deepEqual(
        [await ids(), await ids('candidate'), [...engine.prices.keys()], events],
        [[1], [1], [1], ['start', 'extend', 'timeout']],
      );
    });

    it('lasts once it is confirmed', async () => {
      await tryOut(2);
      await store.commit(ann);
      await pass(600);
      assert.deepEqual(events, ['start', 'complete']);
      await start();
      assert.deepEqual(await ids(), [1, 2]);
    });

    for (const [what, end] of Object.entries({
      'cancel-commit': () => store.cancelCommit(ann),
      'the end of its session': () => store.endSession(1),
      'a restart': start,
    })) {
      it(`is rolled back by ${what}`, async () => {
        await tryOut(2);
        await store.set(item(3));
        await end();
        assert.deepEqual([await ids(), [...engine.prices.keys()]], [[1], [1]]);
      });
    }

    it('is rolled back even to a conflict that the agent would now refuse', async () => {
      const { entry, mappings, srgb, wrap } = rfc;
      const { client } = await agents.node({
        config: wrap(srgb([16000, 16999]), mappings(entry('10.0.0.1/32', 1), entry('10.0.0.2/32', 1))),
      });
      await client.editConfig(`<sids ${SIDS}><on-conflict>refuse</on-conflict></sids>`);
      await client.editConfig(wrap(mappings(entry('10.0.0.2/32', 2))), { target: 'candidate' });
      await client.commit({ confirmed: true });
      await client.cancelCommit();
      assert.deepEqual(
        (await rows(client, rfc.sids)).map(({ sid }) => sid),
        ['1', '1'],
      );
    });

    it('belongs to its session', async () => {
      await refused(store.cancelCommit(ann), { tag: 'operation-failed' });
      await tryOut(2);
      await refused(store.commit(bob), { tag: 'in-use' });
      await refused(store.cancelCommit(bob), { tag: 'in-use' });
      await refused(store.lock(bob, 'running'), { tag: 'lock-denied' });
    });

    it('belongs to whoever has its token, if it persists', async () => {
      await tryOut(2, { persist: 'token' });
      await store.endSession(1);
      await refused(store.commit(bob), { tag: 'in-use' });
      await refused(store.commit(bob, { persistId: 'guess' }), { tag: 'invalid-value' });
      await store.commit(bob, { persistId: 'token' });
      await pass(600);
      assert.deepEqual(await ids(), [1, 2]);
    });
  });

  describe('startup', () => {
    it('is offered only on request', async () => {
      await refused(store.copy(ann, 'running', 'startup'), { tag: 'invalid-value', message: /--startup/ });
      await refused(store.lock(ann, 'startup'), { tag: 'invalid-value' });
      await refused(store.delete(ann, 'running'), { tag: 'invalid-value' });
      await refused(store.copy(ann, 'running', 'running'), { tag: 'invalid-value' });
    });

    it('is all that survives a restart', async () => {
      await start({ startup: true });
      await store.set(item(1));
      await store.copy(ann, 'running', 'startup');
      await store.set(item(2));
      await start({ startup: true });
      assert.deepEqual(await ids(), [1]);
      await store.copy(ann, shop(item(3)), 'startup');
      await store.copy(ann, 'startup', 'running');
      await store.delete(ann, 'startup');
      assert.deepEqual([await ids(), await ids('startup')], [[3], []]);
      await start({ startup: true });
      assert.deepEqual(await ids(), []);
    });

    it('takes nothing that the next start would refuse, and nothing unconfirmed', async () => {
      await start({ startup: true });
      await refused(store.copy(ann, shop('<bestseller>1</bestseller>'), 'startup'), { appTag: 'instance-required' });
      await refused(store.copy(ann, shop(item(1, '<price>666</price>')), 'startup'), { message: 'Not at that price' });
      await store.commit(ann, { confirmed: true });
      await refused(store.copy(ann, 'running', 'startup'), { tag: 'in-use' });
    });
  });
});
