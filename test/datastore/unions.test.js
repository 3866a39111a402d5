/** RFC 7950 §9.12: a reference in a union takes a value only if its target exists. */
import assert from 'node:assert/strict';
import { SYSTEM } from '#dist/datastore/index.js';
import { tempDir } from '../support/temp-dir.js';
import { modelsIn, opener, refused, xml } from './support.js';
import { named, NESTED, net, numbered, READINGS } from './union-cases.js';

describe('a union with references', () => {
  const openStore = opener();
  async function open(options) {
    const store = await openStore({ models: modelsIn('unions', 'unions'), ...options });
    store.set = (inside, target = 'running') => store.edit(SYSTEM, { target, payload: xml(net(inside)) });
    store.get = async () => JSON.parse(await store.text({ format: 'json' }))['unions:net'];
    return store;
  }
  const gone = (entry) => entry.replace('>', ' nc:operation="delete">');

  for (const [inside, expected] of [...READINGS, ...NESTED]) {
    it(`reads ${inside}`, async () => {
      const store = await open();
      if (!expected) return void (await refused(store.set(inside), { appTag: 'instance-required' }));
      await store.set(inside);
      const data = await store.get();
      assert.deepEqual(data, { ...data, ...expected });
    });
  }

  it('follows its targets as they go, and names the places where it found none', async () => {
    const store = await open();
    await store.set(`${numbered(9)}${named(9)}<one>9</one><many>9</many><port><vlan>9</vlan></port><uplink>9</uplink>`);
    await store.set(gone(numbered(9)));
    const after = { named: [{ name: '9' }], one: '9', many: ['9'], port: [{ vlan: '9' }], uplink: '9' };
    assert.deepEqual(await store.get(), after);
    const message = '"9" is not the value of any /u:net/u:numbered/u:id or /u:net/u:named/u:name';
    await refused(store.set(gone(named(9))), { tag: 'data-missing', appTag: 'instance-required', message });
    assert.deepEqual(await store.get(), after);
  });

  it('gives a leafref to it the JSON type of its target (RFC 7951 §6.7)', async () => {
    const store = await open();
    await store.set(`${named(9)}<mirrored><vlan>9</vlan><config><vlan>9</vlan></config></mirrored>`);
    assert.deepEqual((await store.get()).mirrored, [{ vlan: '9', config: { vlan: '9' } }]);
  });

  it('finds an entry by its key as it is written, whichever member took that', async () => {
    const store = await open();
    const port = (vlan, note = '') => `<port><vlan>${vlan}</vlan>${note && `<note>${note}</note>`}</port>`;
    await store.set(numbered(8) + named(9) + named('07') + port(8) + port(9) + port('07') + '<many>8</many>');
    await store.set(port('08', 'a') + port(9, 'b') + port('07', 'c') + gone('<many>08</many>'));
    const { port: ports, many } = await store.get();
    assert.deepEqual(Object.fromEntries(ports.map(({ note, vlan }) => [note, vlan])), { a: 8, b: '9', c: '07' });
    assert.equal(many, undefined);
    const filter = { type: 'xpath', text: "/net/port[vlan='07']", namespaces: {} };
    assert.match(await store.text({ filter }), /<note>c</);
    await refused(store.set(numbered(5) + port(5) + port('05')), { tag: 'bad-element', message: /given twice/ });
  });

  it('takes a target that comes later in the candidate', async () => {
    const store = await open();
    await store.set('<one>9</one><many>09</many>', 'candidate');
    await store.set(named(9) + named('09'), 'candidate');
    await store.commit(SYSTEM);
    const { one, many } = await store.get();
    assert.deepEqual([one, many], ['9', ['09']]);
  });

  it('holds JSON to the members of its type (RFC 7951 §6.10)', async () => {
    const store = await open();
    const json = (data) => ({ json: JSON.stringify({ 'unions:net': { named: [{ name: '9' }], ...data } }) });
    const [fault] = await store.load(json({ one: 9 }));
    assert.match(fault.message, /"9" is not the value of any .* JSON type/);
    await refused(store.edit(SYSTEM, { target: 'running', payload: json({ one: 9 }) }), { tag: 'data-missing' });
    await assert.rejects(open({ first: { name: 'first', payload: json({ one: 9 }) } }), /JSON type/);
    assert.deepEqual(await store.load(json({ numbered: [{ id: 9 }], one: '9' })), []);
    await store.set(numbered(10));
    assert.equal((await store.get()).one, '9');
  });

  it('is the same after a restart', async () => {
    const dataDir = tempDir();
    const store = await open({ dataDir });
    await store.set(`${numbered(9)}${named(9)}${named('07')}<one>07</one><port><vlan>9</vlan></port>`);
    await store.set(gone(numbered(9)) + numbered(7));
    const before = await store.get();
    await store.close();
    assert.deepEqual(before.port, [{ vlan: '9' }]);
    assert.deepEqual(await (await open({ dataDir })).get(), before);
  });

  it('is judged each time, though an entry of the same shape has passed', async () => {
    const store = await open();
    await store.set(`${named(9)}<port><vlan>9</vlan></port>`);
    await refused(store.set('<port><vlan>10</vlan></port>'), { appTag: 'instance-required' });
  });

  it('is read the same way in the input of an operation, and in the keys above an action', async () => {
    const store = await open();
    await store.set(`${numbered(8)}${named(9)}<port><vlan>9</vlan></port>`);
    const flush = (vlan) => store.parseOperation(SYSTEM, xml(`<flush><vlan>${vlan}</vlan></flush>`));
    assert.deepEqual([(await flush(8)).input, (await flush(9)).input], [{ vlan: 8 }, { vlan: '9' }]);
    await refused(flush(10), { appTag: 'instance-required' });
    const { keys } = (await store.parseOperation(SYSTEM, xml(net('<port><vlan>9</vlan><reset/></port>')))).path;
    assert.deepEqual(keys, ['9']);
  });
});
