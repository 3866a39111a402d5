import assert from 'node:assert/strict';
import fc from 'fast-check';
import { SYSTEM } from '#dist/datastore/index.js';
import { parsePath } from '#dist/yang/index.js';
import { check } from '../support/property.js';
import { item, opener, priceList, refused, shop } from './support.js';

/** `[operation, path below the shop, value, { insert, point }]` each. */
function patch(store, edits, request) {
  const at = (text) => (typeof text === 'string' ? parsePath(store.schema, `/shop:shop${text && '/'}${text}`) : text);
  const payload = {
    edits: edits.map(([operation, path, value, { insert, point } = {}]) => ({
      operation,
      path: at(path),
      value,
      insert,
      point: at(point),
    })),
  };
  return store.edit(SYSTEM, { target: 'running', payload, ...request });
}

describe('edits by path', () => {
  const open = opener();

  it('create, merge, replace, delete and remove, and make the ancestors', async () => {
    const store = await open();
    await patch(store, [
      ['create', "item[id='1']/part[name='lid']", { count: 2 }],
      ['merge', "item[id='1']", { price: 5, material: 'shop-extras:glass' }],
      ['create', "item[id='02']"],
      ['create', 'item', { id: 3 }],
      ['create', "tag[.='t']"],
      ['merge', 'open', [null]],
      ['merge', 'notes', { a: 'b' }],
    ]);
    assert.deepEqual(await store.get(), {
      open: [null],
      tag: ['t'],
      notes: { a: 'b' },
      item: [
        { id: 1, material: 'shop-extras:glass', price: 5, part: [{ name: 'lid', count: 2 }] },
        { id: 2 },
        { id: 3 },
      ],
    });
    await patch(store, [
      ['replace', "item[id='1']", { id: 1, price: 6 }],
      ['delete', "item[id='2']"],
      ['delete', "tag[.='t']"],
      ['remove', 'open'],
      ['remove', 'notes'],
    ]);
    assert.deepEqual(await store.get(), { item: [{ id: 1, price: 6 }, { id: 3 }] });
    await patch(store, [['replace', { node: '', keys: [] }, { 'shop:shop': { name: 'new' } }]]);
    assert.deepEqual(await store.get(), { name: 'new' });
  });

  it('make nothing on the way to what is to go', async () => {
    const store = await open();
    await patch(store, [
      ['remove', "item[id='1']/part[name='a']/count"],
      ['remove', 'cafe/seats'],
      ['remove', "shelf[aisle='a'][level='1']/label"],
    ]);
    assert.deepEqual(await store.get(), {});
    await refused(patch(store, [['delete', "item[id='1']/price"]]), {
      tag: 'data-missing',
      path: "/shop:shop/item[id='1']/price",
    });
  });

  it('work each on the last, and only the result has to be valid', async () => {
    const store = await open();
    await patch(store, [
      ['create', 'bestseller', 1],
      ['create', 'currency', 'CHF'],
      ['create', 'terminal', 'T'],
      ['create', "item[id='1']", { price: 1 }],
      ['delete', "item[id='1']"],
      ['create', "item[id='1']"],
    ]);
    assert.deepEqual(await store.get(), { bestseller: 1, terminal: 'T', item: [{ id: 1 }] });
  });

  it('are all made or none, and an error has the number of its edit', async () => {
    const prices = priceList();
    const store = await open({ bindings: [prices] });
    const first = ['create', "item[id='1']", { price: 1 }];
    await refused(patch(store, [first, first], { errorOption: 'continue-on-error' }), { tag: 'data-exists', line: 2 });
    await refused(patch(store, [first, first, ['merge', '', { floors: 0 }]]), { tag: 'invalid-value', line: 3 });
    await refused(patch(store, [first, ['merge', 'bestseller', 2]]), { appTag: 'instance-required' });
    await refused(patch(store, [first, ['merge', "item[id='2']/price", 666]]), { message: /Not at that price/ });
    await refused(patch(store, [first, ['merge', 'lifts', 1]]), { tag: 'unknown-element', message: /only when/ });
    assert.deepEqual([await store.get(), prices.prices.size], [{}, 0]);
  });

  it('go to the candidate too', async () => {
    const store = await open();
    await patch(store, [['merge', 'name', 'later']], { target: 'candidate' });
    assert.deepEqual([await store.get(), await store.get('candidate')], [{}, { name: 'later' }]);
  });

  it('place and move entries and items', async () => {
    const store = await open();
    const shelf = (level) => `shelf[aisle='a'][level='${level}']`;
    await patch(store, [
      ['create', shelf(1)],
      ['create', shelf(2), {}, { insert: 'first' }],
      ['create', shelf(3), {}, { insert: 'after', point: shelf('02') }],
      ['merge', shelf(1), undefined, { insert: 'before', point: shelf(3) }],
      ['create', "queue[.='x']"],
      ['create', 'queue', 'y', { insert: 'before', point: "queue[.='x']" }],
    ]);
    const { shelf: shelves, queue } = await store.get();
    assert.deepEqual(
      [shelves.map(({ level }) => level), queue],
      [
        [2, 1, 3],
        ['y', 'x'],
      ],
    );
  });

  const circle = {};
  circle.name = circle;
  const X = "queue[.='x']";
  for (const [what, edit, tag, message] of [
    ['an unknown operation', ['upsert', 'name', 'a'], 'bad-attribute', /not an operation/],
    ['an unknown node', ['merge', { node: '/shop:shop/nmae', keys: [] }, 'a'], 'unknown-element', /no "nmae" here/],
    ['a relative path', ['merge', { node: 'shop:shop', keys: [] }, {}], 'invalid-value', /must start with/],
    ['state', ['merge', 'visitors', 1], 'unknown-element', /not configuration/],
    ['an action', ['merge', "item[id='1']/restock", {}], 'unknown-element', /not configuration/],
    ['too few keys', ['merge', { node: '/shop:shop/item/price', keys: [] }, 1], 'missing-element', /lacks its key id/],
    ['too many keys', ['merge', { node: '/shop:shop/name', keys: ['1'] }, 'a'], 'invalid-value', /more keys/],
    ['a key of the wrong type', ['create', "item[id='x']"], 'invalid-value', /expected uint32/],
    ['a key with a NUL', ['create', "tag[.='a\0b']"], 'invalid-value', /character/],
    ['another key in the value', ['merge', "item[id='1']", { id: 2 }], 'invalid-value', /"1" in the path, but "2"/],
    ['another item in the value', ['merge', "tag[.='a']", 'b'], 'invalid-value', /"a" in the path, but "b"/],
    ['a change of a key', ['merge', "item[id='1']/id", 2], 'bad-element', /given twice/],
    ['the deletion of a key', ['delete', "item[id='1']/id"], 'bad-attribute', /key cannot be deleted/],
    ['the deletion of a whole list', ['delete', 'item'], 'missing-element', /lacks its key/],
    ['the deletion of a whole leaf-list', ['delete', 'tag'], 'missing-element', /lacks its value/],
    ['the deletion of the root', ['delete', { node: '', keys: [] }], 'bad-attribute', /merged or replaced/],
    ['a deletion with a value', ['delete', 'name', 'a'], 'invalid-value', /takes no value/],
    ['a leaf without a value', ['merge', 'name'], 'missing-element', /lacks its value/],
    ['the wrong JSON type', ['merge', 'floors', '2'], 'invalid-value', /JSON number/],
    ['an array for an entry', ['merge', "item[id='1']", [{}]], 'invalid-value', /Expected an object/],
    ['null', ['merge', 'name', null], 'invalid-value', /Expected a value/],
    ['a value that is not JSON', ['merge', '', circle], 'invalid-value', /not JSON/],
    [
      'insert in a sorted list',
      ['create', "tag[.='a']", undefined, { insert: 'first' }],
      'unknown-attribute',
      /not ordered/,
    ],
    ['an unknown place', ['create', X, undefined, { insert: 'amid' }], 'bad-attribute', /is not first/],
    ['no point', ['create', X, undefined, { insert: 'after' }], 'missing-attribute', /needs a point/],
    ['a stray point', ['create', X, undefined, { point: X }], 'unknown-attribute', /goes with/],
    [
      'a point in another list',
      ['create', X, undefined, { insert: 'after', point: "tag[.='a']" }],
      'bad-attribute',
      /same list/,
    ],
    [
      'a point that is not there',
      ['create', X, undefined, { insert: 'after', point: "queue[.='y']" }],
      'bad-attribute',
      /no queue "y"/,
    ],
  ]) {
    it(`refuse ${what}`, async () => {
      const store = await open();
      await refused(patch(store, [edit]), { tag, message, line: 1 });
      assert.deepEqual(await store.get(), {});
    });
  }

  it('fuzz: do what the same edits do in XML', async () => {
    const [byPath, byXml] = [await open(), await open()];
    const outcome = (promise) =>
      promise.then(
        () => 'ok',
        ({ details: [{ tag, appTag, path }] }) => ({ tag, appTag, path }),
      );
    await check(
      fc.asyncProperty(fc.array(anyEdit, { minLength: 10, maxLength: 25 }), async (edits) => {
        for (const store of [byPath, byXml]) await store.copy(SYSTEM, shop(item(1, '<price>1</price>')), 'running');
        for (const { edit, xml, inEntry } of edits) {
          // XML makes the entry on the way to a node that is to go.
          const goes = edit[0] === 'delete' || edit[0] === 'remove';
          if (goes && inEntry && !(await byXml.get()).item?.some(({ id }) => id === inEntry)) continue;
          assert.deepEqual(await outcome(patch(byPath, [edit])), await outcome(byXml.set(xml)), xml);
          assert.deepEqual(await byPath.get(), await byXml.get(), xml);
        }
      }),
      60,
    );
  });
});

const element = (name, value, attributes = '') =>
  Array.isArray(value)
    ? value.map((each) => element(name, each)).join('')
    : `<${name}${attributes}>${typeof value === 'object' ? members(value ?? {}) : value}</${name}>`;
const members = (object) =>
  Object.entries(object)
    .map(([name, value]) => element(name, value))
    .join('');

const small = fc.integer({ min: 1, max: 3 });
const word = fc.constantFrom('a', 'b', 'c');
const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
const parts = fc.uniqueArray(fc.record({ name: word, count: small }), { selector: ({ name }) => name, maxLength: 2 });
const shelfKeys = fc.record({ aisle: fc.constant('a'), level: small });
const target = (name, more) => fc.record({ name: fc.constant(name), ...more });
const place = (point) =>
  fc.option(fc.record({ insert: fc.constantFrom('first', 'last', 'before', 'after'), point }), { nil: undefined });

const anyTarget = fc.oneof(
  target('floors', { value: fc.integer({ min: 0, max: 2 }) }),
  ...['lifts', 'bestseller', 'fee'].map((name) => target(name, { value: small })),
  target('currency', { value: word }),
  target('tag', { item: word }),
  target('queue', { item: word, place: place(word) }),
  target('cafe', { value: some({ seats: small, dish: fc.uniqueArray(word), tea: fc.constant([null]) }) }),
  target('item', {
    keys: fc.record({ id: small }),
    value: some({ barcode: word, price: small, discount: small, part: parts }),
  }),
  target('price', { inEntry: small, value: small }),
  target('part', { inEntry: small, keys: fc.record({ name: word }), value: some({ count: small }) }),
  target('shelf', { keys: shelfKeys, value: some({ label: word }), place: place(shelfKeys) }),
);

const predicates = (keys) =>
  typeof keys === 'string'
    ? `[.='${keys}']`
    : Object.entries(keys)
        .map(([key, text]) => `[${key}='${text}']`)
        .join('');

/** One edit in both forms. */
const anyEdit = fc
  .tuple(fc.constantFrom('create', 'merge', 'replace', 'delete', 'remove'), anyTarget)
  .map(([operation, { name, keys, item: text, value, inEntry, place: { insert, point } = {} }]) => {
    const given = operation === 'delete' || operation === 'remove' ? undefined : value;
    const isRelative = insert === 'before' || insert === 'after';
    const anchor = !isRelative ? '' : keys ? ` yang:key="${predicates(point)}"` : ` yang:value="${point}"`;
    const attributes = ` nc:operation="${operation}"${insert ? ` yang:insert="${insert}"` : ''}${anchor}`;
    const xml = element(name, text ?? (keys ? { ...keys, ...given } : (given ?? '')), attributes);
    const path = `${inEntry ? `item[id='${inEntry}']/` : ''}${name}${predicates(text ?? keys ?? {})}`;
    return {
      edit: [operation, path, given, { insert, point: isRelative ? name + predicates(point) : undefined }],
      xml: inEntry ? item(inEntry, xml) : xml,
      inEntry,
    };
  });
