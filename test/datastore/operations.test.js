import assert from 'node:assert/strict';
import { SYSTEM } from '#dist/datastore/index.js';
import { outputXml, parsePath } from '#dist/yang/index.js';
import { item, opener, refused, shop } from './support.js';

const RESTOCK = "/shop:shop/item[id='01']/restock";

describe('operations as data', () => {
  const open = opener();
  let store, calls, output;
  beforeEach(async () => {
    [calls, output] = [[], { stock: 12 }];
    const invoke = (input, keys) => (calls.push({ input, keys }), output);
    store = await open({ bindings: [{ operations: [{ path: '/shop:shop/item/restock', invoke }] }] });
    await store.set(item(1) + item(2));
  });
  const parse = (path, input) =>
    store.parseOperation(SYSTEM, { path: typeof path === 'string' ? parsePath(store.schema, path) : path, input });
  const run = async (path, input) => store.invoke(await parse(path, input), new AbortController().signal);

  it('get canonical keys and the defaults in use, and give data', async () => {
    assert.deepEqual(await run(RESTOCK, { amount: 3, urgent: true }), { stock: 12 });
    assert.deepEqual(calls, [{ keys: ['1'], input: { amount: 3, urgent: true, courier: 'bicycle' } }]);
    output = undefined;
    assert.equal(await run(RESTOCK, { amount: 3 }), undefined);
  });

  it('are the same call as in XML, and their output has a form in XML', async () => {
    const call = await parse(RESTOCK, { like: 2, amount: 3 });
    assert.deepEqual(
      call,
      await store.parseOperation(SYSTEM, shop(item(1, '<restock><amount>3</amount><like>2</like></restock>'))),
    );
    assert.equal(outputXml(store.schema, call.path, output), '<stock xmlns="urn:test:shop">12</stock>');
    assert.deepEqual(await parse('/shop:order'), { path: { node: '/shop:order', keys: [] }, input: {} });
  });

  it('never get input that is invalid', async () => {
    await refused(run(RESTOCK), { tag: 'missing-element', path: "/shop:shop/item[id='1']/restock/amount" });
    await refused(run(RESTOCK, { amount: 300 }), { tag: 'invalid-value' });
    await refused(run(RESTOCK, [1]), { tag: 'invalid-value', message: /Expected an object/ });
    await refused(run(RESTOCK, { amount: 1, stock: 1 }), { tag: 'unknown-element' });
    await refused(run(RESTOCK, { amount: 1, like: 9 }), { appTag: 'instance-required' });
    await refused(run(RESTOCK, { amount: 1, courier: 'van' }), { tag: 'unknown-element' });
    await refused(run({ node: '/shop:shop/item/restock', keys: [] }, { amount: 1 }), { tag: 'missing-element' });
    await refused(run('/shop:order', { line: [{ item: 1 }, { item: 1 }, { item: 1 }] }), { appTag: 'must-violation' });
    assert.deepEqual(calls, []);
  });

  it('are refused if a second one follows, however many entries lie between', async () => {
    const restock = (id) => item(id, '<restock><amount>3</amount></restock>');
    const between = Array.from({ length: 70 }, (_, at) => item(at + 3)).join('');
    await refused(store.parseOperation(SYSTEM, shop(restock(1) + between + restock(2))), {
      message: /Only one action/,
    });
  });

  it('are not supported at a path that names none', async () => {
    for (const path of ['/', '/shop:shop', '/shop:order/line', '/shop:sold', { node: '/shop:dance', keys: [] }])
      await refused(parse(path, {}), { tag: 'operation-not-supported' });
  });

  it('fail if a binding answers what the model does not allow', async () => {
    for (output of [{ stock: -1 }, { stock: '12' }, { stok: 12 }])
      await refused(run(RESTOCK, { amount: 1 }), {
        tag: 'operation-failed',
        message: /output of restock is not valid/,
      });
  });
});
