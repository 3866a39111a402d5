import assert from 'node:assert/strict';
import { ANNEX, by, CONFIG, ITEM, refusal, SHOP, shops, top, USER, users } from './shop.js';

const WD = 'xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0"';
const OR = 'xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin"';
const withAttributes = (attributes, xml) => xml.replace(`"${SHOP}"`, `$& ${attributes}`);

describe('replies', () => {
  const open = shops();
  let shop;
  before(async () => (shop = await open()));

  // As in RFC 6243 appendix A: barney has the default, fred has set it, and root has another value.
  describe('with-defaults', () => {
    const read = (withDefaults, options) => shop.read(users('<quota/><status/>'), { withDefaults, ...options });
    const fred = (quota) => `<name>fred</name>${quota}<status>away</status>`;
    const root = (status) => `<name>root</name><quota>99</quota>${status}`;
    const [ten, here] = ['<quota>10</quota>', '<status>here</status>'];
    const tagged = (leaf) => leaf.replace('>', ' wd:default="true">');

    it('explicit, the basic mode', async () => {
      assert.equal(await read('explicit'), users(fred(ten), root(here)));
      assert.equal(await read(), await read('explicit'));
    });

    it('trim', async () => assert.equal(await read('trim'), users(fred(''), root(''))));

    it('report-all', async () => {
      assert.equal(await read('report-all'), users(`<name>barney</name>${ten}`, fred(ten), root(here)));
    });

    it('report-all-tagged', async () => {
      const expected = users(`<name>barney</name>${tagged(ten)}`, fred(ten), root(tagged(here)));
      assert.equal(await read('report-all-tagged'), withAttributes(WD, expected));
    });

    it('operational has the values in use, and tags them by value', async () => {
      assert.equal(await read(undefined, { source: 'operational' }), await read('report-all'));
      assert.match(await read('report-all-tagged', { source: 'operational' }), /fred<\/name><quota wd:default="true">/);
    });

    it('comes before the filter', async () => {
      const names = (withDefaults) => shop.names('//user[quota=10]', { withDefaults });
      assert.deepEqual(
        [await names('trim'), await names('explicit'), await names('report-all')],
        [[], ['fred'], ['barney', 'fred']],
      );
    });

    it('makes the containers around defaults, but no empty one', async () => {
      const empty = await open({ config: {} });
      const options = { source: 'running', withDefaults: 'report-all' };
      assert.equal(await empty.read('/top', options), top('<settings><mtu>1500</mtu></settings>'));
      assert.equal(await empty.read('/top', { source: 'running' }), '');
    });
  });

  describe('NMDA', () => {
    const operational = (filter, options) => nmda.read(filter, { source: 'operational', ...options });
    let nmda;
    before(async () => {
      nmda = await open({
        config: { 'example-shop:top': { users: { user: [{ name: 'fred', address: '192.0.2.1' }] } } },
      });
      nmda.state[USER] = [
        { keys: ['fred'], value: { address: '192.0.2.2', logins: 7 } },
        { keys: ['daemon'], value: { quota: 1 } },
      ];
    });

    it('intended is running', async () => {
      assert.equal(
        await nmda.read(undefined, { source: 'intended' }),
        users('<name>fred</name><address>192.0.2.1</address>'),
      );
    });

    it('operational has the value in use, and <get> the one that is configured', async () => {
      assert.match(await operational('//user'), /192.0.2.2/);
      assert.match(await nmda.read('//user'), /192.0.2.1/);
    });

    it('gives an origin where it differs from the parent’s', async () => {
      assert.equal(
        await operational('//user', { withOrigin: true }),
        withAttributes(
          `${OR} or:origin="or:intended"`,
          top(
            '<users><user or:origin="or:system"><name>daemon</name><quota>1</quota></user>' +
              '<user><name>fred</name><address or:origin="or:system">192.0.2.2</address>' +
              '<quota or:origin="or:default">10</quota><logins>7</logins></user></users>',
          ),
        ),
      );
    });

    it('filters by origin, which leaves state alone', async () => {
      const origins = ['ietf-origin:system'];
      assert.equal(
        await operational('//user', { originFilter: { origins, negated: false } }),
        users('<name>daemon</name><quota>1</quota>', '<name>fred</name><address>192.0.2.2</address><logins>7</logins>'),
      );
      assert.equal(
        await operational('//user', { originFilter: { origins, negated: true }, configFilter: true }),
        users('<name>fred</name><quota>10</quota>'),
      );
    });

    it('filters by config, and keeps the keys', async () => {
      assert.equal(await operational('//user', { configFilter: false }), users('<name>fred</name><logins>7</logins>'));
      assert.equal(await nmda.read(undefined, { source: 'running', configFilter: false }), '');
    });

    it('counts max-depth from each selected node', async () => {
      const read = (filter, maxDepth) => shop.read(filter, { source: 'running', maxDepth });
      assert.equal(await read(undefined, 1), `<top xmlns="${ANNEX}"></top>${top('')}`);
      assert.equal(await read("//user[name='root']", 1), users('<name>root</name>'));
      assert.match(await read("//user[name='root']", 2), /<quota>99<\/quota><company><\/company><\/user>/);
      assert.equal(await read("//users | //user[name='root']/quota", 1), users('<name>root</name><quota>99</quota>'));
    });

    it('refuses origins outside operational', async () => {
      await assert.rejects(
        nmda.read('/', { source: 'running', withOrigin: true }),
        refusal('invalid-value', /with-origin/),
      );
    });
  });

  it('gives back the JSON that was stored, also indented', async () => {
    const expected = JSON.parse(JSON.stringify(CONFIG).replace(/"role":"(\w+)"/g, '"role":"example-shop:$1"'));
    const text = await shop.read(undefined, { source: 'running', format: 'json', indented: true });
    assert.deepEqual(JSON.parse(text), expected);
    assert.equal(text, `${JSON.stringify(JSON.parse(text), undefined, 2)}\n`);
  });

  it('keeps text as text', async () => {
    const odd = await open({ config: { 'example-shop:top': { step: [{ name: `<a&"'\r]]>`, note: '' }] } } });
    assert.equal(await odd.read('//step'), top(`<step><name>&lt;a&amp;&quot;'&#13;]]&gt;</name><note></note></step>`));
  });

  it('streams a large reply from a snapshot', async () => {
    const route = Array.from({ length: 12_000 }, (_, at) => ({ from: at, to: 1, cost: 1 }));
    const large = await open({ config: { 'example-shop:top': { route } } });
    const { first, rest } = await large.datastore.read(by(), { source: 'running' });
    await large.edit(`<top xmlns="${SHOP}" nc:operation="delete"/>`);
    const pieces = [first];
    for await (const piece of rest) pieces.push(piece);
    assert.ok(pieces.length > 3 && pieces.every((piece) => piece.length < 2 ** 18));
    assert.equal(
      pieces.join(''),
      top(route.map(({ from }) => `<route><from>${from}</from><to>1</to><cost>1</cost></route>`).join('')),
    );
  });

  it('names a provider that fails, and still reads the rest', async () => {
    const broken = await open();
    broken.state[ITEM] = undefined;
    await assert.rejects(broken.read(), refusal('operation-failed', /stock\/item could not be read/));
    assert.deepEqual(await broken.names('//user'), ['barney', 'fred', 'root']);
  });
});
