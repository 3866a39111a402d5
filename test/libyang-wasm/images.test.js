import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { modelOptions } from '#dist/agent/models.js';
import { keepImages, Libyang } from '#dist/libyang-wasm/index.js';
import { Compiler } from '#dist/libyang-wasm/modules/compiler.js';
import { Schema } from '#dist/yang/index.js';
import { tempDir } from '../support/temp-dir.js';

const moduleWith = (range) => `module m {
  namespace "urn:m"; prefix m; feature f;
  leaf size { type uint8 { range "${range}"; } }
  leaf more { if-feature f; type string; }
}`;

describe('an image of compiled modules', () => {
  const { compile } = Compiler.prototype;
  let compilations, selection;
  const write = (text) => fs.writeFileSync(path.join(selection.directories[0], 'm.yang'), text);
  const imageFiles = () => fs.readdirSync(selection.images).map((name) => path.join(selection.images, name));
  const accepts = (libyang, text) =>
    !libyang.values.fromXml(new Schema(libyang.modules.description).node('/m:size').id, text).error;

  beforeEach(() => {
    selection = { modules: [{ name: 'm' }], directories: [tempDir()], images: tempDir() };
    write(moduleWith('1..5'));
    keepImages([selection], selection.images);
    compilations = 0;
    Compiler.prototype.compile = function (modules) {
      compilations++;
      return compile.call(this, modules);
    };
  });
  afterEach(() => (Compiler.prototype.compile = compile));

  it('serves the first instance, and the one after a trap', () => {
    const libyang = new Libyang(selection);
    assert.deepEqual([accepts(libyang, '5'), accepts(libyang, '6')], [true, false]);
    assert.throws(() => libyang.guard(1, () => libyang.instance.glue('tree_next')(0xfffffff0)), { reason: 'trap' });
    assert.deepEqual([accepts(libyang, '5'), accepts(libyang, '6'), compilations], [true, false, 0]);
  });

  it('is not used for another text, other features or more modules', () => {
    const has = (more, node) => new Schema(new Libyang({ ...selection, ...more }).modules.description).find(node);
    assert.ok(has({ modules: [{ name: 'm', features: ['f'] }] }, '/m:more'));
    const mine = tempDir();
    fs.writeFileSync(path.join(mine, 'n.yang'), 'module n { namespace "urn:n"; prefix n; leaf x { type string; } }');
    assert.ok(has({ user: { yangDirs: [mine] } }, '/n:x'));
    write(moduleWith('1..6'));
    assert.ok(accepts(new Libyang(selection), '6'));
  });

  const DAMAGE = {
    'cut short': (file) => fs.truncateSync(file, fs.statSync(file).size - 100),
    'changed in one bit': (file) => {
      const bytes = fs.readFileSync(file);
      bytes[bytes.length >> 1] ^= 1;
      fs.writeFileSync(file, bytes);
    },
    'that of other modules': (file) => {
      const other = tempDir();
      keepImages([{ ...selection, modules: [{ name: 'm', features: ['f'] }] }], other);
      fs.copyFileSync(path.join(other, fs.readdirSync(other)[0]), file);
    },
    missing: (file) => fs.rmSync(path.dirname(file), { recursive: true }),
  };
  for (const [how, damage] of Object.entries(DAMAGE)) {
    it(`is passed over if it is ${how}, and the next build makes it again`, () => {
      damage(imageFiles()[0]);
      compilations = 0;
      assert.deepEqual([accepts(new Libyang(selection), '5'), compilations], [true, 1]);
      keepImages([selection], selection.images);
      assert.deepEqual([accepts(new Libyang(selection), '5'), compilations], [true, 2]);
    });
  }

  it('goes when the build no longer needs it', () => {
    const before = imageFiles();
    write(moduleWith('1..6'));
    keepImages([selection], selection.images);
    assert.equal(imageFiles().length, 1);
    assert.notDeepEqual(imageFiles(), before);
  });

  for (const [set, startup] of [
    ['rfc', false],
    ['rfc', true],
    ['draft', false],
    ['draft', true],
  ]) {
    it(`comes with the package for ${set}${startup ? ' with startup' : ''}, and is what compiling gives`, () => {
      const { models } = modelOptions(set, startup);
      const restored = new Libyang(models);
      assert.equal(compilations, 0);
      const compiled = new Libyang({ ...models, images: tempDir() });
      assert.equal(restored.modules.description, compiled.modules.description);
      assert.equal(restored.modules.fingerprint, compiled.modules.fingerprint);
      assert.ok(restored.instance.snapshot().equals(compiled.instance.snapshot()));
    });
  }
});
