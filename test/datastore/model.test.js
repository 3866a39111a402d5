import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Branch, changedEntries, withChanges } from '#dist/yang/index.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';
import { item, opener, priceList, session, shop } from './support.js';

/** The datastores as plainly as they can be put: maps from an item, or from `best`, to a number. */
class Model {
  running = new Map();
  /** The candidate's changes. Undefined deletes. */
  changes = new Map();
  checkpoint;

  get candidate() {
    return new Map([...new Map([...this.running, ...this.changes])].filter(([, value]) => value !== undefined));
  }

  edit({ target, edits }) {
    const [before, after] = [this[target], new Map(this[target])];
    for (const { key, operation, value } of edits) {
      if ((operation === 'create' && after.has(key)) || (operation === 'delete' && !after.has(key))) return false;
      if (operation === 'delete' || operation === 'remove') after.delete(key);
      else after.set(key, value);
    }
    if (target === 'running') return this.adopt(after);
    if (edits.some(({ key }) => before.get(key) !== after.get(key))) this.changes = differences(this.running, after);
    return true;
  }

  adopt(tree) {
    if ([...tree.values()].includes(666) || (tree.has('best') && !tree.has(tree.get('best')))) return false;
    this.running = tree;
    this.changes = differences(tree, this.candidate);
    return true;
  }

  commit({ confirmed }) {
    const before = this.checkpoint ?? this.running;
    if (!this.adopt(this.candidate)) return false;
    this.checkpoint = confirmed ? before : undefined;
    return true;
  }

  discard() {
    this.changes = new Map();
    return true;
  }

  cancel() {
    const { checkpoint } = this;
    this.checkpoint = undefined;
    return checkpoint !== undefined && this.adopt(checkpoint);
  }

  restart() {
    this.cancel();
    return this.discard();
  }
}

const differences = (before, after) =>
  new Map(
    [...before.keys(), ...after.keys()]
      .filter((key) => before.get(key) !== after.get(key))
      .map((key) => [key, after.get(key)]),
  );

const editXml = ({ key, operation, value }) =>
  key === 'best'
    ? `<bestseller nc:operation="${operation}">${value}</bestseller>`
    : item(key, `<price>${value}</price>`, `nc:operation="${operation}"`);

const mapOf = ({ item: items = [], bestseller }) =>
  new Map([...items.map(({ id, price }) => [id, price]), ...(bestseller ? [['best', bestseller]] : [])]);

const edit = fc.record({
  key: fc.constantFrom(1, 2, 3, 'best'),
  operation: fc.constantFrom('merge', 'merge', 'replace', 'create', 'delete', 'remove'),
  value: fc.constantFrom(1, 1, 2, 2, 3, 3, 666),
});
const edits = fc.uniqueArray(edit, { selector: ({ key }) => key, minLength: 1, maxLength: 3 });
const named = (name, members = {}) => fc.record({ name: fc.constant(name), ...members });
const steps = (...more) =>
  fc.array(
    fc.oneof(
      { weight: 8, arbitrary: named('edit', { target: fc.constantFrom('running', 'candidate'), edits }) },
      { weight: 3, arbitrary: named('commit', { confirmed: fc.boolean() }) },
      ...['discard', 'cancel', ...more].map((name) => named(name)),
    ),
    { minLength: 20, maxLength: 40 },
  );

describe('the datastores against a model', function () {
  this.timeout(60_000 * (process.env.FUZZ_SCALE ?? 1));
  const open = opener();
  const by = session(1);

  async function play(sequence, dataDir) {
    const model = new Model();
    let engine = priceList();
    let store = await open({ dataDir, bindings: [engine] });
    const actions = {
      edit: ({ target, edits }) => store.edit(by, { target, payload: shop(edits.map(editXml).join('')) }),
      commit: ({ confirmed }) => store.commit(by, { confirmed }),
      discard: () => store.discardChanges(by),
      cancel: () => store.cancelCommit(by),
      restart: () =>
        store.close().then(async () => (store = await open({ dataDir, bindings: [(engine = priceList())] }))),
    };
    for (const step of sequence) {
      const accepted = await actions[step.name](step).then(
        () => true,
        (error) => (error.details ? false : Promise.reject(error)),
      );
      assert.equal(accepted, model[step.name](step));
      assert.deepEqual(mapOf(await store.get()), model.running);
      assert.deepEqual(mapOf(await store.get('candidate')), model.candidate);
      assert.deepEqual(engine.prices, new Map([...model.running].filter(([key]) => key !== 'best')));
    }
    await store.close();
  }

  it('fuzz: agree through edits, refusals, commits, discards and rollbacks', () =>
    check(
      fc.asyncProperty(steps(), (sequence) => play(sequence)),
      30,
    ));

  it('fuzz: agree across restarts', () =>
    check(
      fc.asyncProperty(steps('restart'), (sequence) => play([...sequence, { name: 'restart' }], tempDir())),
      2,
    ));

  it('fuzz: a large list holds what a map holds, and knows what changed', () => {
    const list = { keys: [{ index: 0 }], userOrdered: false };
    const batch = fc.record({
      start: fc.nat(3000),
      count: fc.nat(900),
      stride: fc.integer({ min: 1, max: 9 }),
      deletes: fc.boolean(),
    });
    check(
      fc.property(fc.array(batch, { maxLength: 12 }), (batches) => {
        const map = new Map();
        let entries;
        for (const { start, count, stride, deletes } of batches) {
          const keys = Array.from({ length: count }, (_, at) => start + at * stride).filter(
            (key) => !deletes || map.has(key),
          );
          const changes = keys.map((key) => [map.get(key), deletes ? undefined : new Branch(list, [key])]);
          const before = entries;
          entries = withChanges(list, entries, changes.toReversed());
          keys.forEach((key, at) => (deletes ? map.delete(key) : map.set(key, changes[at][1])));
          assert.equal(
            Array.from(entries ?? [], (entry) => entry.keys).join(),
            [...map.keys()].sort((a, b) => a - b).join(),
          );
          assert.ok(keys.every((key) => entries?.find([String(key)]) === map.get(key)));
          const found = changedEntries(before, entries);
          assert.ok(
            found.length === changes.length &&
              found.every(([old, entry], at) => old === changes[at][0] && entry === changes[at][1]),
          );
        }
      }),
      40,
    );
  });
});
