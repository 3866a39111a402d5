/** Datastores on the small `shop` model, without an agent around them. */
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Datastore, DatastoreThread, SYSTEM } from '#dist/datastore/index.js';
import { RpcError } from '#dist/yang/index.js';

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const modelsIn = (name, ...modules) => ({
  name,
  modules: modules.map((module) => ({ name: module })),
  directories: [inProject(`fixtures/yang/${name}`), inProject('assets/yang')],
});

export const SHOP = modelsIn('shop', 'shop', 'shop-extras');
export const NC = 'urn:ietf:params:xml:ns:netconf:base:1.0';
export const NAMESPACES = { nc: NC, yang: 'urn:ietf:params:xml:ns:yang:1' };

export const session = (sessionId) => ({ sessionId, user: undefined });
export const xml = (text) => ({ xml: text, namespaces: NAMESPACES });
export const shop = (inside) => xml(`<shop xmlns="urn:test:shop">${inside}</shop>`);
export const item = (id, more = '', attributes = '') => `<item ${attributes}><id>${id}</id>${more}</item>`;

/** A started datastore. `set` and `get` deal in the inside of `<shop>`. */
export async function openShop({ bindings = [], first, limits, ...options } = {}) {
  const store = await Datastore.open({ models: SHOP, limits: { ...DEFAULT_LIMITS, ...limits }, ...options });
  try {
    store.origin = await store.start(bindings, first);
  } catch (error) {
    await store.close();
    throw error;
  }
  store.set = (inside, { by = SYSTEM, ...request } = {}) =>
    store.edit(by, { target: 'running', payload: shop(inside), ...request });
  store.text = async (request) => {
    const { first: start, rest = [] } = await store.read(SYSTEM, { source: 'running', ...request });
    let text = start;
    for await (const piece of rest) text += piece;
    return text;
  };
  store.get = async (source = 'running', withDefaults = 'explicit') =>
    JSON.parse(await store.text({ source, withDefaults, format: 'json' }))['shop:shop'] ?? {};
  return store;
}

/** Call it in a `describe`. The datastores that it opens share a thread, and close after each test. */
export function opener() {
  const open = [];
  let thread;
  before(() => (thread = new DatastoreThread()));
  afterEach(() => Promise.all(open.splice(0).map((store) => store.close())));
  after(() => thread.close());
  return async (options) => {
    const store = await openShop({ thread, ...options });
    open.push(store);
    return store;
  };
}

/** Asserts a refusal whose first error has these members. A RegExp is matched. Returns all the errors. */
export async function refused(promise, expected) {
  const error = await promise.then(
    () => assert.fail('it was accepted'),
    (reason) => reason,
  );
  assert.ok(error.details, error);
  for (const [name, value] of Object.entries(expected)) {
    if (value instanceof RegExp) assert.match(error.details[0][name], value);
    else assert.deepEqual(error.details[0][name], value, `${name} of ${JSON.stringify(error.details[0])}`);
  }
  return error.details;
}

/** A binding that keeps the prices of items, and refuses 666. */
export function priceList() {
  const watch = { path: '/shop:shop/item', except: ['part'] };
  const prices = new Map();
  const prepare = (commit) => {
    const changes = commit.changes(watch);
    const bad = changes.find(({ value }) => value?.price === 666);
    if (bad)
      throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, bad.keys), message: 'Not at that price' });
    return () =>
      changes.forEach(({ keys, value }) =>
        value ? prices.set(Number(keys[0]), value.price) : prices.delete(Number(keys[0])),
      );
  };
  return { watches: [watch], prepare, prices };
}
