import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';
import { inProject, opener, session } from './support.js';

const range = (count) => Array.from({ length: count }, (_, at) => `${at}`);

/** The same edit of the list `shelf` and of the leaf-list `queue`. */
function editXml({ id, operation = 'merge', where, anchor, label = '' }) {
  const attributes = (name, value) =>
    `nc:operation="${operation}" ${where ? `yang:insert="${where}"` : ''} ${anchor ? `yang:${name}="${value}"` : ''}`;
  return (
    `<shelf ${attributes('key', `[aisle='${anchor}'][level='1']`)}><aisle>${id}</aisle><level>1</level>${label}</shelf>` +
    `<queue ${attributes('value', anchor)}>${id}</queue>`
  );
}

/** A binding that keeps the order of the shelves, and counts the changes that it gets. */
function aisles() {
  const watch = { path: '/shop:shop/shelf' };
  const binding = { watches: [watch], order: [], count: 0 };
  binding.prepare = (commit) => () => {
    const { order } = binding;
    for (const { keys, value, previous } of commit.changes(watch)) {
      binding.count++;
      if ((previous || !value) && order.includes(keys[0])) order.splice(order.indexOf(keys[0]), 1);
      if (previous) order.splice(order.indexOf(previous[0]) + 1, 0, keys[0]);
      else if (value && !order.includes(keys[0])) order.push(keys[0]);
    }
  };
  return binding;
}

async function assertOrder(store, binding, expected) {
  const { shelf = [], queue = [] } = await store.get();
  assert.deepEqual([shelf.map(({ aisle }) => aisle), queue, binding.order], [expected, expected, expected]);
}

describe('lists and leaf-lists that the user orders', function () {
  this.timeout(60_000 * (process.env.FUZZ_SCALE ?? 1));
  const open = opener();
  const journalOf = (dataDir) => fs.readFileSync(path.join(dataDir, 'config.jsonl'), 'utf8').trimEnd();

  it('fuzz: have one order in the tree, in bindings and on the disk', () => {
    const edit = fc.record({
      id: fc.constantFrom(...range(8)),
      operation: fc.constantFrom('merge', 'merge', 'replace', 'remove'),
      where: fc.constantFrom(undefined, 'first', 'last', 'before', 'after'),
      at: fc.nat(),
      label: fc.constantFrom('', '<label>a</label>', '<label>b</label>'),
    });
    const step = fc.record({
      how: fc.constantFrom('edit', 'edit', 'edit', 'replace', 'candidate', 'rollback', 'restart'),
      edits: fc.array(edit, { minLength: 1, maxLength: 4 }),
    });
    const play = async (steps) => {
      const [dataDir, by] = [tempDir(), session(1)];
      let [binding, order] = [aisles(), []];
      let store = await open({ dataDir, bindings: [binding] });
      for (const { how, edits } of [...steps, { how: 'restart', edits: [] }]) {
        const next = [...order];
        const xml = edits.map(({ at, ...edit }) => {
          const [others, old] = [next.filter((id) => id !== edit.id), next.indexOf(edit.id)];
          if (others.length === 0 || edit.operation === 'remove') edit.where = undefined;
          const anchor = ['before', 'after'].includes(edit.where) ? others[at % others.length] : undefined;
          const near = others.indexOf(anchor);
          const place = { first: 0, last: others.length, before: near, after: near + 1 }[edit.where];
          if (edit.operation !== 'remove') others.splice(place ?? (old < 0 ? others.length : old), 0, edit.id);
          next.splice(0, Infinity, ...others);
          return editXml({ ...edit, anchor });
        });
        const target = how === 'candidate' || how === 'rollback' ? 'candidate' : 'running';
        if (how !== 'replace') await store.set(xml.join(''), { by, target });
        else await store.set(next.map((id) => editXml({ id })).join(''), { by, defaultOperation: 'replace' });
        if (target === 'candidate') await store.commit(by, { confirmed: how === 'rollback' });
        if (how === 'rollback') await store.cancelCommit(by);
        else order = next;
        if (how === 'restart') {
          const before = await store.get();
          await store.close();
          store = await open({ dataDir, bindings: [(binding = aisles())] });
          assert.deepEqual(await store.get(), before);
        }
        await assertOrder(store, binding, order);
      }
      await store.close();
    };
    return check(fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 25 }), play), 4);
  });

  it('store and hand on only the entry that an edit adds, moves or deletes', async () => {
    const [dataDir, binding] = [tempDir(), aisles()];
    const store = await open({ dataDir, bindings: [binding] });
    await store.set(range(1000).reduce((xml, id) => xml + editXml({ id }), ''));
    for (const edit of [
      { id: 'new' },
      { id: 'newer', where: 'before', anchor: '500' },
      { id: '999', where: 'first' },
      { id: '0', where: 'last' },
      { id: '7', operation: 'delete' },
    ]) {
      const [length, count] = [journalOf(dataDir).length, binding.count];
      await store.set(editXml(edit));
      assert.equal(journalOf(dataDir).slice(length).match(/^\[/gm).length, 2);
      assert.equal(binding.count, count + 1);
    }
  });

  it('come whole from format 1, which held them in the records above them', async () => {
    const dataDir = tempDir();
    fs.cpSync(inProject('fixtures/shop-data-dir'), dataDir, { recursive: true });
    const manifest = () => JSON.parse(fs.readFileSync(path.join(dataDir, 'store.json'), 'utf8'));
    assert.deepEqual((await (await open({ dataDir, readOnly: true })).get()).queue, ['c', 'a', 'b']);
    assert.equal(manifest().format, 1);
    let binding = aisles();
    const store = await open({ dataDir, bindings: [binding] });
    await assertOrder(store, binding, ['c', 'a', 'b']);
    await store.set(editXml({ id: 'b', where: 'first' }) + editXml({ id: 'a', operation: 'delete' }));
    await store.close();
    assert.equal(manifest().format, 2);
    await assertOrder(await open({ dataDir, bindings: [(binding = aisles())] }), binding, ['b', 'c']);
  });

  it('come whole from a migration that stopped after the manifest', async () => {
    const [dataDir, binding] = [tempDir(), aisles()];
    fs.cpSync(inProject('fixtures/shop-data-dir'), dataDir, { recursive: true });
    fs.writeFileSync(path.join(dataDir, 'store.json'), '{"format":2,"models":"shop"}');
    const store = await open({ dataDir });
    await store.set(editXml({ id: 'a', operation: 'delete' }));
    await store.close();
    await assertOrder(await open({ dataDir, bindings: [binding] }), binding, ['c', 'b']);
  });
});
