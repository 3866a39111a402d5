import assert from 'node:assert/strict';
import { parsePath } from '#dist/yang/index.js';
import { by, CONFIG, ITEM, refusal, SHOP, shops, USER, users } from './shop.js';

const FRED = "users/user[name='fred']";
const at = ({ datastore }, path) =>
  typeof path === 'string' ? parsePath(datastore.schema, `/example-shop:top/${path}`) : path;
const get = (shop, path, options) => shop.json(undefined, { path: at(shop, path), ...options });

describe('a read by path', () => {
  const open = shops();
  let shop;
  before(async () => (shop = await open()));

  it('gives the node alone, with the name of its module', async () => {
    assert.deepEqual(await get(shop, `${FRED}/company`), { 'example-shop:company': { dept: 2, id: 2 } });
    assert.deepEqual(await get(shop, `${FRED}/logins`), { 'example-shop:logins': 7 });
    assert.deepEqual(await get(shop, `${FRED}/name`), { 'example-shop:name': 'fred' });
    assert.deepEqual(await get(shop, `${FRED}/example-annex:desk`), { 'example-annex:desk': 'F' });
    assert.deepEqual(await get(shop, `${FRED}/tag[.='b']`), { 'example-shop:tag': ['b'] });
    assert.deepEqual(await get(shop, `${FRED}/tag`), { 'example-shop:tag': ['a', 'b'] });
    assert.deepEqual(await get(shop, "route[from='01'][to='3']"), {
      'example-shop:route': [{ from: 1, to: 3, cost: -7 }],
    });
    assert.deepEqual(await get(shop, 'step'), { 'example-shop:step': CONFIG['example-shop:top'].step });
    assert.deepEqual(await get(shop, { node: '', keys: [] }), await shop.json());
    assert.equal(await shop.read(undefined, { path: at(shop, `${FRED}/quota`) }), `<quota xmlns="${SHOP}">10</quota>`);
  });

  it('gives nothing for what is not there', async () => {
    for (const path of [
      "users/user[name='wilma']",
      "users/user[name='wilma']/quota",
      'settings/sale',
      `${FRED}/tag[.='c']`,
    ])
      assert.deepEqual(await get(shop, path), {});
  });

  it('asks only for the state at the path', async () => {
    assert.deepEqual(await get(shop, "stock/item[shelf='1'][code='saw']/count"), { 'example-shop:count': 2 });
    assert.deepEqual(shop.asked, [[ITEM, { keys: ['1', 'saw'], leaves: {} }]]);
    await get(shop, `${FRED}/quota`);
    assert.deepEqual(shop.asked, []);
  });

  it('counts depth from the node', async () => {
    assert.deepEqual(await get(shop, FRED, { maxDepth: 1 }), { 'example-shop:user': [{ name: 'fred' }] });
    assert.deepEqual((await get(shop, FRED, { maxDepth: 2 }))['example-shop:user'][0].company, {});
  });

  it('has defaults as it is asked to, and tags them and origins as RFC 7952 does', async () => {
    assert.deepEqual(await get(shop, 'settings/mtu'), {});
    assert.deepEqual(await get(shop, `${FRED}/quota`, { withDefaults: 'trim' }), {});
    assert.deepEqual(await get(shop, 'settings/mtu', { withDefaults: 'report-all' }), { 'example-shop:mtu': 1500 });
    assert.deepEqual(await get(shop, 'settings/mtu', { withDefaults: 'report-all-tagged' }), {
      'example-shop:mtu': 1500,
      '@example-shop:mtu': { 'ietf-netconf-with-defaults:default': true },
    });
    const origin = (name) => ({ 'ietf-origin:origin': `ietf-origin:${name}` });
    const options = { source: 'operational', withOrigin: true, indented: true };
    assert.deepEqual(await get(shop, 'settings', options), {
      'example-shop:settings': {
        '@': origin('intended'),
        mtu: 1500,
        '@mtu': origin('default'),
        options: 'safe',
        card: '1234',
      },
    });
    assert.deepEqual(await get(shop, `${FRED}/tag`, options), {
      'example-shop:tag': ['a', 'b'],
      '@example-shop:tag': [origin('intended'), origin('intended')],
    });
  });

  it('comes in pieces when it is large', async () => {
    const large = await open();
    large.state[ITEM] = Array.from({ length: 10_000 }, (_, count) => ({ keys: ['1', `c${count}`], value: { count } }));
    const request = { source: 'operational', path: at(large, 'stock/item'), format: 'json' };
    const { first, rest } = await large.datastore.read(by('admin'), request);
    const pieces = [first];
    for await (const piece of rest) pieces.push(piece);
    assert.ok(pieces.length > 2);
    assert.equal(JSON.parse(pieces.join(''))['example-shop:item'].length, 10_000);
  });

  it('refuses a path at which no data could be', async () => {
    for (const [node, keys, tag] of [
      ['/example-shop:top/nothing', [], 'unknown-element'],
      ['top', [], 'unknown-element'],
      ['/example-shop:event/class', [], 'unknown-element'],
      [`${USER}/greet`, ['fred'], 'unknown-element'],
      [`${USER}/quota`, [], 'missing-element'],
      [ITEM, ['1'], 'missing-element'],
      [ITEM, ['1', 'saw', 'more'], 'invalid-value'],
      [ITEM, ['256', 'saw'], 'invalid-value'],
      [USER, ['fred\0'], 'invalid-value'],
      ['/example-shop:top/stock/log/line', [], 'invalid-value'],
    ])
      await assert.rejects(get(shop, { node, keys }), refusal(tag), node);
    await assert.rejects(shop.read('/top', { path: at(shop, 'step') }), refusal('invalid-value', /not both/));
  });
});

describe('access control by path', () => {
  const open = shops();
  const rule = (name, path, operations, action) => ({
    name,
    path: `/example-shop:top/${path}`,
    'access-operations': operations,
    action,
  });
  const nacm = {
    groups: { group: [{ name: 'staff', 'user-name': ['fred'] }] },
    'rule-list': [
      {
        name: 'staff',
        group: ['staff'],
        rule: [rule('root', "users/user[name='root']", '*', 'deny'), rule('own', FRED, 'create update', 'permit')],
      },
    ],
  };
  let shop;
  before(async () => (shop = await open({ config: { ...CONFIG, 'ietf-netconf-acm:nacm': nacm } })));
  const edit = (operation, path, value) =>
    shop.datastore.edit(by('fred'), {
      target: 'running',
      payload: { edits: [{ operation, path: at(shop, path), value }] },
    });

  it('hides a node as if it were not there', async () => {
    assert.deepEqual(await get(shop, "users/user[name='root']/quota", { user: 'fred' }), {});
    assert.deepEqual(await get(shop, "users/user[name='barney']/password", { user: 'fred' }), {});
    assert.equal((await get(shop, 'users/user', { user: 'fred' }))['example-shop:user'].length, 2);
  });

  it('refuses an edit in the words that it has for XML', async () => {
    await edit('replace', `${FRED}/quota`, 11);
    const detailsOf = (promise) => promise.then(assert.fail, ({ details }) => details);
    for (const [byPath, xml] of [
      [['delete', `${FRED}/quota`], '<name>fred</name><quota nc:operation="delete"/>'],
      [['merge', "users/user[name='root']/quota", 1], '<name>root</name><quota>1</quota>'],
      // A right guess at a hidden value changes nothing, and must not be confirmed.
      [['merge', "users/user[name='barney']/password", 'rubble'], '<name>barney</name><password>rubble</password>'],
    ]) {
      const details = await detailsOf(edit(...byPath));
      assert.equal(details[0].tag, 'access-denied');
      assert.deepEqual(details, await detailsOf(shop.edit(users(xml), 'fred')));
    }
  });

  it('refuses an operation before it looks at the input', async () => {
    const parse = (path, input) => shop.datastore.parseOperation(by('fred'), { path: at(shop, path), input });
    await parse(`${FRED}/greet`);
    await assert.rejects(parse("users/user[name='root']/greet", { wrong: 1 }), refusal('access-denied'));
    await assert.rejects(parse({ node: '/example-shop:burn', keys: [] }), refusal('access-denied'));
  });
});
