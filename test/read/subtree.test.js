import assert from 'node:assert/strict';
import { ANNEX, ITEM, refusal, SHOP, shops, top, USER, users } from './shop.js';

const running = { source: 'running' };

describe('subtree filters', () => {
  const open = shops();
  let shop;
  before(async () => (shop = await open()));

  describe('as in the examples of RFC 6241 §6.4', () => {
    it('an empty filter selects nothing, and wakes no provider', async () => {
      assert.equal(await shop.read(' \n'), '');
      assert.deepEqual(shop.asked, []);
    });

    it('a selection node selects a subtree', async () => {
      assert.deepEqual(await shop.names(top('<users/>')), ['barney', 'fred', 'root']);
      assert.equal(await shop.read(top('<users> </users>')), await shop.read(users('')));
    });

    it('a leaf of every entry', async () => {
      assert.equal(
        await shop.read(users('<name/>')),
        users('<name>barney</name>', '<name>fred</name>', '<name>root</name>'),
      );
    });

    it('content matches alone select whole entries', async () => {
      assert.equal(
        await shop.read(users('<name>fred</name>'), running),
        users(
          `<name>fred</name><role xmlns:shop="${SHOP}">shop:staff</role><quota>10</quota><tag>a</tag><tag>b</tag>` +
            `<company><dept>2</dept><id>2</id></company><desk xmlns="${ANNEX}">F</desk>`,
        ),
      );
    });

    it('several subtrees', async () => {
      const filter = users(
        '<name>root</name><company/>',
        '<name>fred</name><company><id/></company>',
        '<name>barney</name><quota>1</quota><company><dept/></company>',
      );
      assert.equal(
        await shop.read(filter),
        users(
          '<name>fred</name><company><id>2</id></company>',
          '<name>root</name><company><dept>1</dept><id>1</id></company>',
        ),
      );
    });

    it('an attribute matches nothing', async () => {
      assert.equal(await shop.read(top('<users><user name="fred"/></users>')), '');
    });
  });

  it('gives each node once, in order, however often it is selected', async () => {
    assert.equal(
      await shop.read(users('<name>root</name>', '<name/>', '', '<name>fred</name>')),
      await shop.read(users('')),
    );
    const steps = top('<step><name>m</name></step><step><name>z</name></step>');
    assert.equal(await shop.read(steps), top('<step><name>z</name></step><step><name>m</name></step>'));
  });

  it('adds the keys of the entries on the way', async () => {
    assert.equal(await shop.read(users('<address/>')), users('<name>root</name><address>2001:db8::1</address>'));
  });

  it('matches any namespace where there is none, or that of the operation', async () => {
    const both = `<top xmlns="${ANNEX}"><floor>4</floor></top>${top('<settings><card>1234</card></settings>')}`;
    const filter = '<top><floor/><settings><card/></settings></top>';
    assert.equal(await shop.read(filter), both);
    assert.equal(await shop.read(filter, { namespaces: { '': 'urn:ietf:params:xml:ns:netconf:base:1.0' } }), both);
    assert.equal(await shop.read('<top xmlns="urn:other"/>'), '');
    assert.equal(await shop.read(users('<desk/>')), '');
  });

  it('takes prefixes that are declared around it', async () => {
    const filter = '<s:top><s:users><s:user><s:role>x:robot</s:role></s:user></s:users></s:top>';
    assert.deepEqual(await shop.names(filter, { namespaces: { s: SHOP, x: ANNEX } }), ['barney']);
  });

  for (const [match, names] of [
    ['<name>\n  fred\n</name>', ['fred']],
    ['<name><![CDATA[fred]]></name>', ['fred']],
    ['<address>2001:DB8:0::01</address>', ['root']],
    ['<quota>+99</quota>', ['root']],
    ['<quota>many</quota>', []],
    ['<role>manager</role>', ['root']],
    ['<role>robot</role>', ['barney']],
    ['<role>example-annex:robot</role>', ['barney']],
    ['<tag>b</tag>', ['fred']],
    ['<status>away</status>', ['fred']],
    ['<name>fred</name><name>root</name>', []],
    ['<unknown>1</unknown>', []],
  ]) {
    it(`matches ${JSON.stringify(match)} by value`, async () =>
      assert.deepEqual(await shop.names(users(match)), names));
  }

  it('finds entries by any of their keys', async () => {
    const costs = async (keys) =>
      (await shop.json(top(`<route>${keys}</route>`)))['example-shop:top'].route.map(({ cost }) => cost);
    assert.deepEqual(await costs('<to>3</to><from>1</from>'), [-7]);
    assert.deepEqual(await costs('<from>1</from>'), [5, -7]);
    assert.deepEqual(await costs('<to>3</to>'), [-7, 1]);
  });

  it('returns the state beside a matching leaf of configuration', async () => {
    assert.equal(
      await shop.read(users('<quota>99</quota><logins/>')),
      users('<name>root</name><quota>99</quota><logins>1</logins>'),
    );
  });

  it('asks only the providers that it can select from, with what it pins', async () => {
    await shop.read(users('<name>fred</name><company/>'));
    assert.deepEqual(shop.asked, []);
    await shop.read(users('<name>fred</name>', '<name>root</name><logins/>'));
    assert.deepEqual(
      shop.asked,
      ['fred', 'root'].map((name) => [USER, { keys: [name], leaves: {} }]),
    );
    await shop.read(top('<stock><item><code>nail</code><count>00</count></item></stock>'));
    assert.deepEqual(shop.asked, [[ITEM, { keys: [undefined, 'nail'], leaves: { count: '0' } }]]);
    await shop.read(undefined, running);
    assert.deepEqual(shop.asked, []);
  });

  it('takes a thousand keys, and then asks a provider once', async () => {
    const many = Array.from({ length: 1000 }, (_, at) => `<name>user ${at}</name>`);
    assert.deepEqual(await shop.names(users(...many, '<name>root</name>')), ['root']);
    assert.deepEqual(shop.asked, [[USER, { keys: [undefined], leaves: {} }]]);
  });

  it('lists the entries of a list without keys once', async () => {
    const filter = top('<stock><log><line>two</line></log><log><line>one</line></log></stock>');
    assert.deepEqual(
      (await shop.json(filter))['example-shop:top'].stock.log.map(({ line }) => line),
      ['one', 'two', 'two'],
    );
  });

  it('refuses text in place of elements', async () => {
    const filter = { type: 'subtree', xml: '/top/users', namespaces: {} };
    await assert.rejects(shop.read(undefined, { filter }), refusal('invalid-value', /type xpath/));
  });
});
