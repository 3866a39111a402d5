import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { starter } from '../support/node.js';
import { check } from '../support/property.js';
import { draft, rfc } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { expressions } from './expressions.js';
import { by, CONFIG, counted, filterOf, item, ITEM, LOG, refusal, shops, top, users } from './shop.js';

const NACM = 'ietf-netconf-acm:nacm';
const request = (filter) => ({ source: 'operational', filter: filterOf(filter) });
const deny = (name, path) => ({ name, path, 'access-operations': 'read', action: 'deny' });
const RULES = {
  groups: { group: [{ name: 'guests', 'user-name': ['guest'] }] },
  'rule-list': [
    {
      name: 'guests',
      group: ['guests'],
      rule: [
        deny('entry', "/example-shop:top/stock/item[shelf='1'][code='nail']"),
        deny('leaf', "/example-shop:top/stock/item[shelf='2'][code='nail']/count"),
      ],
    },
  ],
};

describe('a list too long to hold', () => {
  const open = shops();
  const streaming = (limits) => open({ streams: [ITEM], limits });
  const questions = (shop) => shop.asked.filter(([path]) => path === ITEM).length;

  describe('gives the reply of one that is held', () => {
    let held, flowing;
    before(async () => {
      const config = { ...CONFIG, [NACM]: RULES };
      held = await open({ config });
      flowing = await open({ config, streams: [ITEM, LOG], limits: { 'held-list-entries': 1 } });
    });
    const same = async (filter, options) => {
      const [got, wanted] = await Promise.all([flowing.read(filter, options), held.read(filter, options)]);
      assert.equal(got, wanted);
    };
    const options = fc.record(
      {
        user: fc.constant('guest'),
        source: fc.constant('operational'),
        format: fc.constant('json'),
        maxDepth: fc.integer({ min: 1, max: 4 }),
        configFilter: fc.boolean(),
        indented: fc.boolean(),
      },
      { requiredKeys: [] },
    );

    for (const filter of [
      '/top',
      top('<stock><item><count/></item><item><code>nail</code></item></stock>'),
      top('<stock><item><shelf>1</shelf><count/></item></stock><users/>'),
      '/top/stock/item[count < 100]',
      "/top/stock/item[code='nail'] | /top/stock/item[shelf=1]/count | //user",
      "//item[re-match(code, 'n.*')]/code",
      '//count[. > 1]/..',
      "/top[users/user/name='fred']/stock/*[count > /top/route/cost]",
    ]) {
      it(`and is never held for ${filter}`, async () => {
        await same(filter);
        assert.equal(questions(flowing), questions(held) + 1);
        await check(
          fc.asyncProperty(options, (each) => same(filter, each)),
          15,
        );
      });
    }

    it('fuzz: for any XPath', async () => {
      const inStock = fc.tuple(fc.constantFrom('/top/stock/item', '/top/stock', '//item', '//count'), expressions);
      const moved = inStock.map(([start, text]) => text.replace(/\/top\/(users\/user|route|step)|\/\/name/, start));
      let flowed = 0;
      const property = fc.asyncProperty(fc.oneof(expressions, moved), options, async (text, each) => {
        await same(text, each);
        if (flowing.asked.length > held.asked.length) flowed++;
      });
      await check(property, 600);
      assert.ok(flowed > 10, `only ${flowed} were streamed`);
    });
  });

  it('comes whole in far less than its size, with the configuration of its start', async () => {
    const shop = await streaming({ 'read-bytes': 100_000, 'held-list-entries': 100 });
    counted(shop, 20_000);
    const { first, rest } = await shop.datastore.read(by('admin'), { ...request('/top'), format: 'json' });
    await shop.edit(users('<name>wilma</name>'));
    let text = first;
    for await (const piece of rest) text += piece;
    const { stock, users: all } = JSON.parse(text)['example-shop:top'];
    assert.deepEqual(
      stock.item.map(({ count }) => count),
      Array.from({ length: 20_000 }, (_, at) => at),
    );
    assert.deepEqual([all.user.length, stock.log.length], [3, 3]);
  });

  it('is pulled no faster than the reply is read, and no more when that is left', async () => {
    const shop = await streaming({ 'held-list-entries': 100 });
    const progress = counted(shop, Infinity);
    const { first, rest } = await shop.datastore.read(by('admin'), request('/top/stock/item[count >= 0]'));
    let seen = first.split('<item>').length;
    for await (const piece of rest) {
      seen += piece.split('<item>').length;
      for (let other = 0; other < 10; other++) await shop.read('/top/route');
      assert.ok(progress.pulled - seen < 12_000, `${progress.pulled} were pulled for ${seen}`);
      if (seen > 20_000) break;
    }
    await until(() => assert.equal(progress.ended, 2));
  });

  for (const [when, filter] of [
    ['nothing has passed the filter', '/top/stock/item[count < 0]'],
    ['nobody reads the reply', '/top/stock/item'],
  ]) {
    it(`stops with its session while ${when}`, async () => {
      const shop = await streaming({ 'held-list-entries': 100 });
      const progress = counted(shop, Infinity, 'async');
      const session = new AbortController();
      const reply = shop.datastore.read(by('admin'), request(filter), session.signal);
      const whole = async () => {
        for await (const piece of (await reply).rest) assert.ok(piece);
      };
      await (filter.includes('[') ? until(() => assert.ok(progress.pulled > 1000)) : reply);
      session.abort();
      reply.catch(() => undefined);
      await until(() => assert.equal(progress.ended, 2));
      await assert.rejects(whole(), refusal('operation-failed', /abandoned/));
      assert.deepEqual(getEventListeners(session.signal, 'abort'), []);
    });
  }

  it('breaks the reply off, and does not end it, if the provider fails half way', async () => {
    const shop = await streaming();
    const progress = counted(shop, 40_000);
    progress.at = (pulled) => pulled === 30_000 && assert.fail('a bug');
    await assert.rejects(shop.read('/top/stock'), refusal('operation-failed', /a bug/));
  });

  it('explains a fault of the filter that only an entry shows', async () => {
    const shop = await streaming({ 'held-list-entries': 1 });
    await assert.rejects(shop.read('/top/stock/item[count(1)]'), refusal('invalid-value', /count\(\) needs nodes/));
  });

  it('stops a filter that is too costly for each entry', async () => {
    const shop = await streaming({ 'held-list-entries': 1, 'xpath-seconds': 0.2 });
    const costly = `/top/stock/item[${'/top/route['.repeat(30)}1=0${']'.repeat(30)}]`;
    await assert.rejects(shop.read(costly), refusal('resource-denied', /xpath-seconds=0.2/));
  });

  describe('and what must be held', () => {
    const tooMuch = refusal('resource-denied', /read-bytes=300000/);
    const limited = () => streaming({ 'read-bytes': 300_000, 'held-list-entries': 100 });

    for (const filter of ['/top/stock/item[last()]', '/top/stock[item]', '//item[count = ../item/count]']) {
      it(`is refused at the limit for ${filter}, which stops the provider and frees the room`, async () => {
        const shop = await limited();
        const progress = counted(shop, Infinity);
        await assert.rejects(shop.read(filter), tooMuch);
        assert.equal(progress.ended, 1);
        counted(shop, 200);
        assert.match(await shop.read(filter), /c199/);
      });
    }

    it('is refused for an on-change watch', async () => {
      const shop = await limited();
      counted(shop, Infinity);
      await assert.rejects(shop.datastore.watch('admin', { ...request('/top/stock'), excluded: [] }), tooMuch);
    });

    it('counts the nodes that a filter visits', async () => {
      const shop = await limited();
      await shop.edit(users(...Array.from({ length: 1000 }, (_, at) => `<name>u${at}</name>`)));
      assert.equal((await shop.names('/top/users')).length, 1003);
      await assert.rejects(shop.read('//user/name'), tooMuch);
    });

    it('counts for all reads together until each is sent, and spares the small ones', async () => {
      const shop = await open({ limits: { 'read-bytes': 5_000_000 } });
      shop.state[ITEM] = Array.from({ length: 3000 }, (_, at) => item(`${at}${'x'.repeat(1000)}`, at));
      const read = () => shop.datastore.read(by('admin'), request('/top/stock'));
      const leave = ({ rest }) => rest[Symbol.asyncIterator]().return();
      const unread = await read();
      await assert.rejects(read(), refusal('resource-denied', /read-bytes/));
      assert.equal((await shop.names('/top/users')).length, 3);
      await leave(unread);
      await leave(await read());
    });
  });
});

for (const [models, xml] of Object.entries({ rfc, draft })) {
  describe(`the rows of a range, in the ${models} models`, () => {
    const start = starter();
    const ranges = (first) =>
      xml.srgb([1000, 1009]) + xml.mappings(xml.entry(`${first}.0.0.250/32`, 0, 12), xml.entry('11.0.0.0/24', 8, 3));
    const other = models === 'draft' ? draft.instance('red', ranges(9)) : '';
    const config = xml.wrap(ranges(10)) + other;

    it('come the same when they are streamed', async () => {
      const nodes = [{}, { 'held-list-entries': 2 }].map((limits) => start.node({ models, config, limits }));
      const [held, flowing] = (await Promise.all(nodes)).map(({ client }) => client);
      const data = async (client, filter) => /<data.*<\/data>/s.exec((await client.getData(filter)).xml)[0];
      for (const filter of [
        `/${xml.sids}`,
        `/${xml.sids}[used='false']/algorithm | /${xml.blocks}`,
        "//sid[starts-with(target, '11.')]",
        `/${xml.sids.replace('routing-instance', "routing-instance[name='red']")}[sid > 3]`,
        `/${xml.sids}[last()]`,
      ]) {
        const wanted = await data(held, filter);
        assert.match(wanted, /<target>/);
        assert.equal(await data(flowing, filter), wanted);
      }
    });
  });
}

describe('a filter that takes long', () => {
  const open = shops();
  const endless = `${'//*['.repeat(12)}1=0${']'.repeat(12)}`;

  it('lets other reads and edits through, and ends with its session', async () => {
    const shop = await open({ limits: { 'xpath-seconds': 1000 } });
    const session = new AbortController();
    const slow = shop.datastore.read(by('admin'), { ...request(endless), source: 'running' }, session.signal);
    await shop.edit(users('<name>wilma</name>'));
    assert.deepEqual(await shop.names('/top/users'), ['barney', 'fred', 'root', 'wilma']);
    session.abort();
    await assert.rejects(slow, refusal('operation-failed', /abandoned/));
  });
});
