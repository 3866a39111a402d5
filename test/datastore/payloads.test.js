import assert from 'node:assert/strict';
import fc from 'fast-check';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { JsonText } from '#dist/datastore/worker/edit/json-text.js';
import { payloadOf, SYSTEM } from '#dist/datastore/index.js';
import { check } from '../support/property.js';
import { item, modelsIn, NC, opener, refused, shop, xml } from './support.js';

describe('payloads', () => {
  const open = opener();
  let store;
  beforeEach(async () => (store = await open({ otherModels: modelsIn('shop-v0', 'shop') })));
  const send = (payload) => store.edit(SYSTEM, { target: 'running', payload });

  const SHOP = '<shop xmlns="urn:test:shop"><motto xmlns="urn:test:shop-extras">m</motto></shop>';
  for (const [what, payload] of Object.entries({
    'no namespace': xml('<shop><motto>m</motto></shop>'),
    "its parent's namespace": shop('<motto>m</motto>'),
    "NETCONF's namespace": { xml: '<shop><motto>m</motto></shop>', namespaces: { '': NC } },
    'prefixes from the envelope': {
      xml: '<a:shop><b:motto>m</b:motto></a:shop>',
      namespaces: { a: 'urn:test:shop', b: 'urn:test:shop-extras' },
    },
    'a second <config>': xml(`<nc:config>${SHOP}</nc:config>`),
    'a saved reply': {
      xml: `\n<?xml version="1.0"?>\n<rpc-reply xmlns="${NC}" message-id="1"><data>${SHOP}</data></rpc-reply>]]>]]>\n`,
    },
    'comments and CDATA': xml('<!-- a --><shop><motto><!-- b --><![CDATA[m]]></motto></shop>'),
    JSON: payloadOf('{"shop:shop": {"shop-extras:motto": "m"}}'),
    'JSON in a wrapper, without module names': payloadOf('{"ietf-restconf:data": {"shop": {"motto": "m"}}}'),
  })) {
    it(`takes data with ${what}`, async () => {
      await send(payload);
      assert.deepEqual(await store.get(), { 'shop-extras:motto': 'm' });
    });
  }

  it('honours an operation without a namespace', async () => {
    await store.set('<name>A</name>');
    await store.set('<name operation="delete"/>');
    assert.deepEqual(await store.get(), {});
  });

  it('lists the candidates for a name that two modules have', async () => {
    await refused(send(xml('<shop><code>1</code></shop>')), {
      tag: 'bad-element',
      message: /shop \(urn:test:shop\) or shop-extras/,
    });
  });

  it('says what is expected in place of an unknown name or namespace', async () => {
    await refused(store.set(item(1, '<cost>1</cost>')), {
      tag: 'unknown-element',
      path: "/shop:shop/item[id='1']",
      message: /"cost".*expected id, barcode/,
    });
    await refused(send(xml('<shop xmlns="urn:test:shops"/>')), {
      tag: 'unknown-namespace',
      message: /shop is in urn:test:shop$/,
    });
  });

  it('names --models for data in the shape of the other set, and only then', async () => {
    await refused(store.set('<branch><city>Oslo</city></branch>'), {
      tag: 'unknown-element',
      message: /--models shop-v0$/,
    });
    await refused(store.set('<branch><town>Oslo</town></branch>'), {
      tag: 'unknown-element',
      message: /^(?!.*--models)/,
    });
  });

  it('trims every value but a string, and stores it in canonical form', async () => {
    const padded = (name, value) => `<${name}>\n  ${value}\n</${name}>`;
    const leaves = {
      name: 'A',
      code: 'ABC',
      address: '2001:DB8:0::1',
      floors: '02',
      margin: '0.50',
      open: '',
      kind: 'kiosk',
    };
    await store.set(
      Object.entries(leaves)
        .map(([name, value]) => padded(name, value))
        .join('') + item(' 1 ', padded('material', 'wood')),
    );
    assert.deepEqual(await store.get(), {
      ...{
        name: '\n  A\n',
        code: 'ABC',
        address: '2001:db8::1',
        floors: 2,
        margin: '0.5',
        open: [null],
        kind: 'kiosk',
      },
      item: [{ id: 1, material: 'shop:wood' }],
    });
  });

  it("resolves an identity by a declared prefix, a module's name or prefix, or its own name alone", async () => {
    const entries = ['p:glass', 'shop-extras:glass', 'x:glass', 'glass'].map((value, id) =>
      item(id, `<material>${value}</material>`),
    );
    await send({ xml: `<shop>${entries.join('')}</shop>`, namespaces: { p: 'urn:test:shop-extras' } });
    assert.deepEqual(
      (await store.get()).item.map(({ material }) => material),
      Array(4).fill('shop-extras:glass'),
    );
  });

  for (const [inside, path, message] of [
    [
      '<item><price>4294967296</price><id>7</id></item>',
      "item[id='7']/price",
      /^"4294967296" is not valid; expected uint32 in 0\.\.4294967295$/,
    ],
    ['<floors>10</floors>', 'floors', /uint8 in 1\.\.9$/],
    ['<margin>2</margin>', 'margin', /decimal64 in 0\.05\.\.1\.00$/],
    ['<kind>mall</kind>', 'kind', /kiosk or store$/],
    ['<code>abc</code>', 'code', /\[A-Z\]\{3\}/],
    ['<address>1.2.3</address>', 'address', /ipv4-address or ipv6-address$/],
    [item(1, '<material>clay</material>'), "item[id='1']/material", /shop:wood, shop:steel or shop-extras:glass/],
  ]) {
    it(`gives the path, the value and what would be right for ${inside}`, () =>
      refused(store.set(inside), { tag: 'invalid-value', path: `/shop:shop/${path}`, message }));
  }

  it('keeps anydata with the namespaces that it inherits', async () => {
    await send({
      xml: '<shop xmlns="urn:test:shop"><notes><p:a k="1">&lt;<b/></p:a><c xmlns="urn:c"/></notes></shop>',
      namespaces: { p: 'urn:p' },
    });
    const notes = '<p:a k="1" xmlns:p="urn:p" xmlns="urn:test:shop">&lt;<b/></p:a><c xmlns="urn:c" xmlns:p="urn:p"/>';
    assert.equal(await store.text(), `<shop xmlns="urn:test:shop"><notes>${notes}</notes></shop>`);
  });

  it('holds JSON to the types of RFC 7951', async () => {
    const json = (members) => send({ json: `{"shop:shop": {${members}}}` });
    await json(
      '"turnover": "18446744073709551615", "open": [null], "tag": ["b", "a"], "item": [{"id": 1, "material": "wood"}]',
    );
    assert.deepEqual(await store.get(), {
      turnover: '18446744073709551615',
      open: [null],
      tag: ['a', 'b'],
      item: [{ id: 1, material: 'shop:wood' }],
    });
    await refused(json('"floors": "2"'), { tag: 'invalid-value', message: /as a JSON number/ });
    await refused(json('"turnover": 2'), { tag: 'invalid-value', message: /as a JSON string/ });
    await refused(json('"item": {"id": 1}'), { message: /Expected an array/ });
    await refused(json('"name": "a\\u0000b"'), { tag: 'invalid-value' });
    await refused(json('"name": "a", "name": "b"'), { message: /twice/ });
    await refused(json('\n"name": "a",\n'), { tag: 'malformed-message', line: 3 });
  });

  it('refuses what is ill-formed or nested too deeply', async () => {
    await refused(send(xml('<shop>\n<name></shop>')), { tag: 'malformed-message', line: 2 });
    await refused(send(xml('<!DOCTYPE a [<!ENTITY b "c">]><shop/>')), { tag: 'malformed-message' });
    await refused(send(xml('<a>'.repeat(100_000))), { tag: 'too-big', message: /nesting-depth=128/ });
    await refused(send({ json: '{"a":'.repeat(100_000) }), { tag: 'too-big', message: /nesting-depth=128/ });
  });

  it('reports every fault of a file with its line', async () => {
    const lines = [
      '<shop>',
      '<floors>0</floors>',
      '<size/>',
      '<item><id>1</id><price>1</price>',
      '<discount>2</discount></item>',
      '<cafe><tea/><dish>d</dish>',
      '<seats>x</seats></cafe>',
      '<lifts>1</lifts>',
      '</shop>',
    ];
    const faults = await store.load({ xml: lines.join('\n') });
    assert.deepEqual(faults.map(({ line, tag }) => `${line} ${tag}`).sort(), [
      '2 invalid-value',
      '3 unknown-element',
      '5 operation-failed',
      '7 invalid-value',
      '8 unknown-element',
    ]);
    const [fault] = await store.load({
      json: '{"shop:shop": {\n"item": [\n{"id": 1},\n{"id": 2, "price": 1,\n"discount": 2}]}}',
    });
    assert.equal(fault.line, 5);
  });

  it('fuzz: reads just the JSON that JSON.parse reads', () => {
    const accepts = (read) => {
      try {
        read();
        return true;
      } catch (error) {
        return error instanceof SyntaxError || error.details ? false : assert.fail(error);
      }
    };
    const damaged = fc.tuple(
      fc.json({ maxDepth: 3 }),
      fc.nat(),
      fc.nat(2),
      fc.constantFrom('', ',', '"', '\\', '}', ']', '\n', '0', '-', 'e'),
    );
    check(
      fc.property(damaged, ([json, place, cut, added]) => {
        const at = place % json.length;
        const text = json.slice(0, at) + added + json.slice(at + cut);
        const reader = new JsonText(text, DEFAULT_LIMITS);
        assert.equal(
          accepts(() => (reader.skip(), reader.end())),
          accepts(() => JSON.parse(text)),
        );
      }),
      2000,
    );
  });

  it('fuzz: answers any damaged payload with an error of its own, or applies it', () => {
    const samples = [
      shop(
        `<name nc:operation="replace">A</name><notes><a/></notes><queue yang:insert="first">q</queue><shelf yang:insert="after" yang:key="[aisle='a'][level='1']"><aisle>b</aisle><level>1</level></shelf>${item(1, '<material>wood</material><part><name>p</name></part>')}<cafe><seats>1</seats><tea/><dish>d</dish></cafe>`,
      ).xml,
      '{"shop:shop":{"name":"A","open":[null],"notes":{"a":[1,{"b":null}]},"@name":{},"tag":["a"],"item":[{"id":1,"part":[{"name":"p"}]}],"cafe":{"seats":1,"tea":[null],"dish":["d"]}}}',
    ].map((text) => text.match(/<[^>]*>|"[^"]*"|\w+|./g));
    const moves = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(3), fc.nat(4)), { minLength: 1, maxLength: 3 });
    return check(
      fc.asyncProperty(fc.constantFrom(...samples), moves, fc.boolean(), async (sample, damage, continues) => {
        const tokens = [...sample];
        for (const [to, from, cut, copied] of damage)
          tokens.splice(to % tokens.length, cut, ...sample.slice(from % sample.length).slice(0, copied));
        const payload = sample[0] === '{' ? { json: tokens.join('') } : xml(tokens.join(''));
        await store
          .edit(SYSTEM, { target: 'running', payload, errorOption: continues ? 'continue-on-error' : undefined })
          .catch((error) => {
            assert.ok(error.details && !/restarted/.test(error.message), error);
          });
      }),
      500,
    );
  });
});
