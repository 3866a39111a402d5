import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { expressions } from './expressions.js';
import { CONFIG, ITEM, shops } from './shop.js';

const denying = (name, path) => ({
  name,
  group: [name],
  rule: [{ name, path: `/example-shop:top/stock${path}`, 'access-operations': 'read', action: 'deny' }],
});
const LISTS = [
  denying('entry', "/item[shelf='1'][code='nail']"),
  denying('leaf', '/item/count'),
  denying('parent', ''),
];
const USERS = LISTS.map(({ name }) => name);
const config = {
  ...CONFIG,
  'ietf-netconf-acm:nacm': {
    groups: { group: USERS.map((name) => ({ name, 'user-name': [name] })) },
    'rule-list': LISTS,
  },
};

const oneOf = (...texts) => fc.constantFrom(...texts);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));

describe('a list whose provider can count', () => {
  const open = shops();
  let plain, counting, flowing;
  before(async () => {
    plain = await open({ config });
    counting = await open({ config, counts: true });
    flowing = await open({ config, counts: true, streams: [ITEM], limits: { 'held-list-entries': 1 } });
  });
  const questions = () => counting.asked.filter(([path]) => path === ITEM).map(([, query]) => query);
  const same = async (filter, options) => {
    const [wanted, ...got] = await Promise.all([plain, counting, flowing].map((shop) => shop.read(filter, options)));
    assert.deepEqual(got, [wanted, wanted]);
    return wanted;
  };

  for (const condition of [
    'count(/top/stock/item) = 3',
    'count(//item[count > 0]) = 2',
    "count(../stock/item[code='nail' and 1 < shelf][count <= 0]) = 1",
    '/top/stock[count(item[shelf=1]) = 2]/item[shelf=2]',
    "not(//stock/item[code='axe']) and /top/stock/item[count=2]",
  ]) {
    it(`is asked for no entry by ${condition}, unless the user may not see them all`, async () => {
      const filter = `/top/users[${condition}]/user/name`;
      assert.match(await same(filter), /fred/);
      assert.deepEqual(questions(), []);
      await same(filter, { user: 'entry' });
      assert.notDeepEqual(questions(), []);
    });
  }

  it('is not counted by a leaf that has a predicate of its own', async () => {
    assert.match(await same('/top/users[count(//item[count[. = 0] < 500]) = 1]/user/name'), /fred/);
    assert.match(await same("/top/users[not(//item[code[2] = 'nail'])]/user/name"), /fred/);
  });

  it('is told the bounds of numbers, and asked for each alternative', async () => {
    await same('/top/stock/item[count > 1.5 and 500 > count or shelf >= 2]');
    assert.deepEqual(
      questions().map(({ bounds }) => bounds),
      [{ shelf: { least: 2 } }, { count: { least: 2, most: 499 } }],
    );
  });

  it('gives the reply of one that cannot (fuzz)', async () => {
    const [leaf, number] = [oneOf('count', 'shelf'), oneOf('0', '1', '2', '1.5', "'2'", '500', "'x'")];
    const operator = oneOf('=', '!=', '<', '<=', '>', '>=');
    const test = fc.oneof(joined(leaf, operator, number), joined(number, operator, leaf), oneOf("code='nail'", '2'));
    const tests = fc.oneof(
      fc.constant(''),
      joined('[', test, ']'),
      joined('[', test, oneOf(' and ', ' or ', ']['), test, ']'),
    );
    const items = joined(
      oneOf('/top/stock/item', '//item', 'item', 'stock/item', '../item', '/top/*/*', './/*'),
      tests,
    );
    const condition = fc.oneof(
      items,
      joined('not(', items, ')'),
      joined('count(', items, ')', oneOf('', '=0', '=1', '=2', '>2')),
      joined(items, oneOf(' and ', ' or '), items),
    );
    const start = fc.oneof(oneOf('/top', '/top/stock', '/top/route', '//*'), joined('/top/stock/item', tests));
    const filter = fc.oneof(joined(start, '[', condition, ']', oneOf('', '/*[1]', '/item', '/..')), items, expressions);
    const user = oneOf(undefined, undefined, undefined, ...USERS);
    await check(
      fc.asyncProperty(filter, user, (text, user) => same(text, { user }).then(() => undefined)),
      300,
    );
  });
});
