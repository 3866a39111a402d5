import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { expressions } from './expressions.js';
import { ANNEX, ITEM, refusal, SHOP, shops, top, USER, users } from './shop.js';

describe('XPath filters', () => {
  const open = shops();
  let shop;
  before(async () => (shop = await open()));

  it('gives the selected nodes with their ancestors and keys (RFC 6241 §8.9.1)', async () => {
    assert.equal(
      await shop.read('/top/users/user[quota > 10]/company/id/text()'),
      users('<name>root</name><company><id>1</id></company>'),
    );
    assert.equal(await shop.read('/'), await shop.read());
  });

  it('takes declared prefixes, module prefixes, module names, and none', async () => {
    const floor = `<top xmlns="${ANNEX}"><floor>4</floor></top>`;
    for (const path of [' /top/floor', '/annex:top', '/example-annex:top/floor', '/shop:top', '/annex:*']) {
      assert.equal(await shop.read(path, { namespaces: { shop: ANNEX, '': SHOP } }), floor, path);
    }
    assert.equal(await shop.read('/x:top', { namespaces: { x: 'urn:other' } }), '');
  });

  for (const [predicate, names] of [
    ["name='root' or name='barney'", ['barney', 'root']],
    ["address='2001:DB8::0001'", ['root']],
    ["role='annex:robot'", ['barney']],
    ["role!='manager'", ['barney', 'fred']],
    ["derived-from(role, 'shop:staff')", ['barney', 'root']],
    ["derived-from-or-self(role, 'staff')", ['barney', 'fred', 'root']],
    ["re-match(name, '[a-f]\\w+')", ['barney', 'fred']],
    ["re-match(name, 'oo')", []],
    ["re-match(concat('^', name, '$'), '^root$')", ['root']],
    ['deref(boss)/../logins = 1', ['barney']],
    ['enum-value(status) = 3', ['fred']],
    ["bit-is-set(/top/settings/options, 'safe') and not(bit-is-set(//options, 'fast')) and tag", ['fred']],
    ['company/id = current()/top/route/from', ['fred', 'root']],
    ["name!='barney'][1", ['fred']],
    ["2][name='root'", []],
  ]) {
    it(`[${predicate}]`, async () => assert.deepEqual(await shop.names(`/top/users/user[${predicate}]`), names));
  }

  // The examples of XPath 1.0 §3.5 and §4.
  for (const truth of [
    "substring('12345', 1.5, 2.6) = '234' and substring('12345', 0, 3) = '12' and substring('12345', 0 div 0, 3) = ''",
    "substring('12345', -42, 1 div 0) = '12345' and substring('12345', -1 div 0, 1 div 0) = ''",
    "substring-before('1999/04/01', '/') = '1999' and substring-after('1999/04/01', '19') = '99/04/01'",
    "translate('--aaa--', 'abc-', 'ABC') = 'AAA' and normalize-space('  a \n b ') = 'a b'",
    '5 mod -2 = 1 and -5 mod 2 = -1 and round(-2.5) = -2 and floor(-1.5) = -2 and ceiling(1.2) = 2',
    "string(1 div 0) = 'Infinity' and string(number('1e3')) = 'NaN' and string(-0) = '0' and string(0.0000001) = '0.0000001'",
    "string(1000000000000000000000 * 15) = '15000000000000000000000' and string-length('😀') = 1",
    `local-name(//desk) = 'desk' and namespace-uri(//desk) = '${ANNEX}' and sum(//cost) = -1`,
  ]) {
    it(truth.replace('\n', ''), async () => assert.notEqual(await shop.read(`/top[${truth}]`), ''));
  }

  for (const [text, message] of [
    ['/top[', /expected a path.* at character 6/],
    ['/nobody:top', /prefix nobody is not declared/],
    ['count(/top)', /gives a number/],
    ['/top[bogus()]', /no function bogus/],
    ['/top[count(1)]', /count\(\) needs nodes/],
    ["/top[re-match('a', '(')]", /not a regular expression/],
    ['/top[$x]', /no variable/],
    [`${'('.repeat(200)}/${')'.repeat(200)}`, /nested/],
  ]) {
    it(`refuses ${text.slice(0, 30)}`, () => assert.rejects(shop.read(text), refusal('invalid-value', message)));
  }

  it('refuses an XPath past the limit of its size', async () => {
    await assert.rejects(shop.read(`/top[name='${'é'.repeat(2048)}']`), refusal('too-big', /xpath-bytes=4096/));
  });

  it('stops a costly XPath at its deadline, and goes on serving', async () => {
    const hasty = await open({ limits: { 'xpath-seconds': 0.2 } });
    for (const costly of [
      `${'//*['.repeat(12)}1=0${']'.repeat(12)}`,
      `/top[re-match('${'a'.repeat(60)}', '(a*)*b')]`,
    ]) {
      await assert.rejects(hasty.read(costly), refusal('resource-denied', /xpath-seconds=0.2/));
    }
    assert.deepEqual(await shop.names('//user'), ['barney', 'fred', 'root']);
  });

  it('asks only the providers that it can look at, with what it pins', async () => {
    await shop.read("/top/users/user[name='fred']/company | //cost");
    assert.deepEqual(shop.asked, []);
    await shop.read("/top/users/user[name='fred']");
    assert.deepEqual(shop.asked, [[USER, { keys: ['fred'], leaves: {} }]]);
    assert.equal(
      await shop.read("//item[shelf=1 and code='saw']/count"),
      top('<stock><item><shelf>1</shelf><code>saw</code><count>2</count></item></stock>'),
    );
    assert.deepEqual(shop.asked, [[ITEM, { keys: ['1', 'saw'], leaves: {} }]]);
  });

  it('keeps the order of state, however it is asked for', async () => {
    assert.match(await shop.read("/top/stock/item[code='nail' or shelf=1][2]"), /saw/);
  });

  it('fuzz: selects the same as when all state is computed', async () => {
    const property = fc.asyncProperty(expressions, async (text) => {
      assert.equal(await shop.read(text), await shop.read(`${text} | /self::node()[. = 'wakes every provider']`));
    });
    await check(property, 500);
  });

  it('fuzz: answers or refuses any text', async () => {
    const pieces = [
      '/',
      '//',
      '[',
      ']',
      '(',
      ')',
      '*',
      '.',
      '..',
      '::',
      '@',
      ',',
      '|',
      '=',
      '-',
      ' ',
      "'",
      '1',
      '$',
      ':',
    ];
    const words = [
      'top',
      'user',
      'name',
      'text',
      'node',
      'deref',
      'sum',
      'div',
      'ancestor',
      'shop',
      'constructor',
      'id',
    ];
    const property = fc.asyncProperty(fc.array(fc.constantFrom(...pieces, ...words), { minLength: 1 }), (tokens) =>
      shop.read(`/${tokens.join('')}`).then(() => true, refusal('invalid-value')),
    );
    await check(property, 500);
  });
});
