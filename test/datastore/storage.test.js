import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { storedModelSet, SYSTEM } from '#dist/datastore/index.js';
import { LineWriter } from '#dist/datastore/worker/storage/lines.js';
import { run } from '../support/child.js';
import { starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { inProject, item, modelsIn, opener, SHOP, shop, xml } from './support.js';

describe('storage', () => {
  const open = opener();
  const start = starter();
  const first = (inside) => ({ payload: shop(inside), name: 'first.xml' });
  const unusable = (options, message) => assert.rejects(open(options), { name: 'InputError', message });

  async function storeOf(inside, options) {
    const dataDir = tempDir();
    await (await open({ dataDir, first: first(inside), ...options })).close();
    return dataDir;
  }

  it('gives back every kind of node, whatever its keys hold', async () => {
    const dataDir = tempDir();
    const store = await open({ dataDir });
    const parts = ['', 'a/b', `'"&lt;\u{1F600}`, 'x'.repeat(5000), `${'x'.repeat(5000)}y`].map(
      (name) => `<part><name>${name}</name></part>`,
    );
    await store.set(
      `<open/><queue>b</queue><queue>a</queue><notes><n>1</n></notes><motto>m</motto>${item(1, parts.join(''))}${item(2, parts[1])}`,
    );
    await store.set(
      '<shelf><aisle>z</aisle><level>1</level></shelf><shelf><aisle>a</aisle><level>1</level></shelf><cafe><seats>1</seats><tea/><dish>d</dish></cafe>',
    );
    await store.set(item(2, '', 'nc:operation="delete"') + item(2));
    const everything = (from) => Promise.all([from.get(), from.get('running', 'report-all')]);
    const expected = await everything(store);
    await store.close();
    const again = await open({ dataDir });
    assert.deepEqual(await everything(again), expected);
    await again.close();
    const withMore = await open({ dataDir, yangDirs: [inProject('fixtures/yang/constraints')] });
    assert.deepEqual(await everything(withMore), expected);
    await withMore.close();
    assert.deepEqual(await everything(await open({ dataDir })), expected);
  });

  it('opens a data directory of format 1', async () => {
    const dataDir = tempDir();
    for (const name of ['store.json', 'config.jsonl'])
      fs.copyFileSync(inProject(`fixtures/data-dir/${name}`), path.join(dataDir, name));
    const { client } = await start.node({ dataDir });
    assert.deepEqual((await rows(client, rfc.sids)).map(({ target, sid }) => `${target} ${sid}`).sort(), [
      '192.0.2.9/32 1',
      '198.51.100.0/24 100',
      '198.51.101.0/24 101',
    ]);
  });

  describe('that is mostly past edits', () => {
    const sizeOf = (dataDir) => fs.statSync(path.join(dataDir, 'config.jsonl')).size;
    const bulky = (round) => item(1, `<barcode>${round}${'é'.repeat(100_000)}</barcode>`);
    const many = Array.from({ length: 2000 }, (_, id) => item(id + 1000, '<part><name>p</name></part>')).join('');

    /** Remembers each price, and shows what it recalls at a start. */
    function memory() {
      const watch = { path: '/shop:shop/item', except: ['part', 'barcode'] };
      const binding = { watches: [watch] };
      binding.prepare = (commit) => {
        if (commit.startingUp) binding.recalled = Object.fromEntries(commit.recall(''));
        else for (const { keys, value } of commit.changes(watch)) commit.remember(keys[0], value?.price?.toString());
      };
      return binding;
    }

    it('shrinks, and keeps the edits that are made meanwhile', async () => {
      const dataDir = tempDir();
      const store = await open({ dataDir, bindings: [memory()] });
      await store.set(many + item(2, '<price>7</price>'));
      for (let round = 0; round < 60; round++) {
        const gone = item(2999 - round, '', 'nc:operation="delete"') + item(99 + round, '', 'nc:operation="remove"');
        await store.set(bulky(round) + gone + item(100 + round, `<price>${round + 1}</price>`));
      }
      await until(async () => {
        await store.set(bulky(Math.random()));
        assert.ok(sizeOf(dataDir) < 3_000_000);
      });
      const expected = await store.get();
      await store.close();
      const binding = memory();
      assert.deepEqual(await (await open({ dataDir, bindings: [binding] })).get(), expected);
      assert.deepEqual(binding.recalled, { 2: '7', 159: '60' });
      assert.deepEqual(fs.readdirSync(dataDir).sort(), ['config.jsonl', 'lock', 'store.json']);
    });

    it('counts the lines around a small record as waste too', () => {
      const writer = new LineWriter();
      const lines = [...writer.linesOf([[{ list: '/a:b', keys: ['1'], before: { c: 1 }, after: { c: 2 } }]])];
      assert.ok(writer.waste >= `${lines.join('\n')}\n{"commit":4294967295}\n`.length);
    });

    it('does not grow by a start that remembers the same again', async () => {
      const dataDir = tempDir();
      const bindings = [{ prepare: (commit) => commit.remember('same', 'value') }];
      await (await open({ dataDir, bindings, first: first(item(1)) })).close();
      const size = sizeOf(dataDir);
      await (await open({ dataDir, bindings })).close();
      assert.equal(sizeOf(dataDir), size);
    });

    it('goes on while it cannot shrink, and shrinks after a restart', async () => {
      const dataDir = tempDir();
      const log = recordingLogger();
      const store = await open({ dataDir, log });
      fs.mkdirSync(path.join(dataDir, 'config.jsonl.new'));
      for (let round = 0; round < 30; round++) await store.set(bulky(round));
      await store.close();
      assert.ok(log.lines.some(({ message }) => message === 'the store was not compacted'));
      assert.ok(sizeOf(dataDir) > 6_000_000);
      fs.rmdirSync(path.join(dataDir, 'config.jsonl.new'));
      const again = await open({ dataDir });
      await again.set('<name>n</name>');
      await until(() => assert.ok(sizeOf(dataDir) < 1_000_000));
      assert.match((await again.get()).item[0].barcode, /^29é/);
    });
  });

  it('uses a first configuration only while the directory has none', async () => {
    const dataDir = tempDir();
    await (await open({ dataDir })).close();
    await unusable(
      { dataDir, first: first('\n<floors>0</floors><size/>') },
      /^first\.xml:2: \/shop:shop\/floors: "0" is not valid.*\(and 1 more\)$/,
    );
    await unusable(
      { dataDir, first: first('\n\n<bestseller>1</bestseller>') },
      /^first\.xml:3: \/shop:shop\/bestseller: /,
    );
    for (const [name, origin] of [
      ['A', 'first'],
      ['B', 'stored'],
    ]) {
      const store = await open({ dataDir, first: first(`<name>${name}</name>`) });
      assert.deepEqual([store.origin, await store.get()], [origin, { name: 'A' }]);
      await store.close();
    }
  });

  it('is held by one at a time, but can be read meanwhile', async () => {
    const dataDir = await storeOf(item(1));
    const store = await open({ dataDir });
    await unusable({ dataDir }, /is in use by/);
    const reader = await open({ dataDir, readOnly: true, thread: undefined });
    assert.deepEqual(await reader.get(), { item: [{ id: 1 }] });
    await reader.close();
    await store.set(item(2));
  });

  it('remembers its model set, and takes another only while it is empty', async () => {
    const models = modelsIn('shop-v0', 'shop');
    const [empty, full] = [await storeOf(''), await storeOf(item(1))];
    await unusable({ dataDir: full, models }, /give --models shop,/);
    await open({ dataDir: empty, models });
    assert.deepEqual([full, empty, tempDir()].map(storedModelSet), ['shop', 'shop-v0', undefined]);
  });

  it('checks its data again when the modules have changed, and keeps it if they refuse it', async () => {
    const dataDir = await storeOf('<name>too long</name>');
    await unusable(
      { dataDir, models: { ...modelsIn('shop-v0', 'shop'), name: SHOP.name } },
      /\/shop:shop\/name: "too long" is not valid/,
    );
    assert.deepEqual(await (await open({ dataDir })).get(), { name: 'too long' });
  });

  it('serves the modules of --yang-dir, and names the one whose data is left without it', async () => {
    const [dataDir, yangDirs] = [tempDir(), [inProject('fixtures/yang/constraints')]];
    const store = await open({ dataDir, yangDirs });
    await store.edit(SYSTEM, { target: 'running', payload: xml('<target><name>a</name></target>') });
    await store.close();
    await unusable({ dataDir }, /"target" of "constraints"/);
    assert.match(await (await open({ dataDir, yangDirs })).text(), /<name>a</);

    const broken = tempDir();
    await unusable({ yangDirs: [broken] }, /holds no \.yang files/);
    fs.writeFileSync(path.join(broken, 'bad.yang'), 'module bad {\nnamespace "urn:bad"; prefix b;\nleaf {');
    await unusable({ yangDirs: [broken] }, /cannot load module bad: .*line 3/);
  });

  describe('that is damaged', () => {
    let original;
    before(
      async () =>
        (original = await storeOf(
          Array.from({ length: 500 }, (_, id) => item(id, `<barcode>code-${id}.</barcode>`)).join(''),
        )),
    );
    const replaced = (bytes, old, text) => Buffer.from(bytes.toString('latin1').replaceAll(old, text), 'latin1');

    for (const [what, file, spoil, message = /is damaged/] of [
      ['a changed byte', 'config.jsonl', (bytes) => replaced(bytes, 'code-250.', 'code-25O.')],
      ['a lost tail', 'config.jsonl', (bytes) => bytes.subarray(0, -1)],
      ['pages of noise', 'config.jsonl', (bytes) => bytes.fill(0xa5, 3 * 4096)],
      ['a file of zeros', 'config.jsonl', (bytes) => bytes.fill(0)],
      ['an empty file', 'config.jsonl', () => ''],
      ['no journal', 'config.jsonl', () => undefined],
      ['no manifest', 'store.json', () => undefined],
      ['half a manifest', 'store.json', () => '{"form'],
      ['a later format', 'store.json', () => '{"format": 3}', /has format 3/],
    ]) {
      it(`is reported and left as it is: ${what}`, async () => {
        const dataDir = tempDir();
        fs.cpSync(original, dataDir, { recursive: true });
        const target = path.join(dataDir, file);
        const spoilt = spoil(fs.readFileSync(target));
        if (spoilt === undefined) fs.rmSync(target);
        else fs.writeFileSync(target, spoilt);
        await unusable({ dataDir, first: first('') }, message);
        assert.ok(spoilt === undefined ? !fs.existsSync(target) : fs.readFileSync(target).equals(Buffer.from(spoilt)));
      });
    }
  });

  it('refuses an edit that the disk has no room for, loses nothing, and goes on', async () => {
    const dataDir = tempDir();
    const limited = ['sh', '-c', 'ulimit -f 1024; exec "$@"', 'sh'];
    const child = await run([...limited, process.execPath, inProject('test/datastore/fill-disk.js'), dataDir]);
    assert.equal(child.status, 0, child.stderr);
    const { tag, before, after, engine } = JSON.parse(child.stdout);
    assert.deepEqual([tag, after, engine], ['resource-denied', before, before]);
    const stored = await (await open({ dataDir })).get();
    assert.deepEqual([stored.item.length, stored.name], [before, 'still here']);
  });
});
