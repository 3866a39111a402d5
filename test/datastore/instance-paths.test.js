import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parsePath, printPath, qualifyPath } from '#dist/yang/index.js';
import { check } from '../support/property.js';
import { openShop } from './support.js';

describe('instance paths', () => {
  let schema;
  before(async () => {
    const store = await openShop();
    ({ schema } = store);
    await store.close();
  });

  for (const [text, node, ...keys] of [
    ['/', ''],
    ['/shop:shop/shop-extras:motto', '/shop:shop/shop-extras:motto'],
    ["/shop:shop/item[id='1']/part[name='a/b]']/count", '/shop:shop/item/part/count', '1', 'a/b]'],
    ["/shop:shop/item[id='1']/part", '/shop:shop/item/part', '1'],
    ["/shop:shop/item[id='1']/restock", '/shop:shop/item/restock', '1'],
    [`/shop:shop/tag[.="it's"]`, '/shop:shop/tag', "it's"],
    ['/shop:shop/tag', '/shop:shop/tag'],
  ]) {
    it(`read and print ${text}`, () => {
      assert.deepEqual(parsePath(schema, text), { node, keys });
      assert.equal(printPath(schema, { node, keys }), text);
    });
  }

  it('take keys in any order, blanks, and a module name that is not needed', () => {
    assert.deepEqual(parsePath(schema, `/shop:shop/shop:shelf[ level = "2" ][aisle='a']`), {
      node: '/shop:shop/shelf',
      keys: ['a', '2'],
    });
  });

  it('have a prefix on every name in XML', () => {
    assert.deepEqual(qualifyPath(schema, printPath(schema, { node: '/shop:shop/item/price', keys: ['1'] })), {
      text: "/shop:shop/shop:item[shop:id='1']/shop:price",
      namespaces: { shop: 'urn:test:shop' },
    });
  });

  for (const [text, tag, message] of [
    ['', 'invalid-value', /at character 1/],
    ['/shop:shop/', 'invalid-value', /at character 11/],
    ['/shop:shop/item[1]', 'invalid-value', /at character 16/],
    ["/shop:shop/item[id='1", 'invalid-value', /at character 16/],
    ['/shop', 'unknown-element', /needs its module's name/],
    ['/shop:shop/motto', 'unknown-element', /no node \/shop:shop\/motto/],
    ['/shop:shop/item/price', 'missing-element', /lacks its key id/],
    ["/shop:shop/shelf[aisle='a']", 'missing-element', /lacks its key level/],
    ["/shop:shop/item[price='1']", 'bad-element', /price is not a key of item/],
    ["/shop:shop/item[id='1'][id='1']", 'bad-element', /given twice/],
  ]) {
    it(`refuse "${text}"`, () =>
      assert.throws(
        () => parsePath(schema, text),
        (error) => error.details[0].tag === tag && message.test(error.message),
      ));
  }

  it('fuzz: come back from their text with any keys', () => {
    const key = fc.string({ unit: fc.constantFrom(...`a '"[]/=,()\n`) });
    check(
      fc.property(key, key, (first, second) => {
        for (const path of [
          { node: '/shop:shop/shelf/label', keys: [first, second] },
          { node: '/shop:shop/queue', keys: [first] },
        ])
          assert.deepEqual(parsePath(schema, printPath(schema, path)), path);
      }),
    );
  });
});
