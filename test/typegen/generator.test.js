import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { generateTypes } from '#dist/typegen/index.js';
import { tempDir } from '../support/temp-dir.js';

/** Each set is the bodies of its modules by name. A module imports those before it. */
function generate(sets, features = []) {
  const selections = Object.entries(sets).map(([set, bodies]) => {
    const folder = tempDir();
    const names = Object.keys(bodies);
    for (const [at, name] of names.entries()) {
      const imports = names.slice(0, at).map((other) => `import ${other} { prefix ${other}; }`);
      const head = `yang-version 1.1; namespace "urn:${name}"; prefix ${name}; ${imports.join(' ')}`;
      fs.writeFileSync(path.join(folder, `${name}.yang`), `module ${name} { ${head} ${bodies[name]} }`);
    }
    return [set, { directories: [folder], modules: names.map((name) => ({ name, features })) }];
  });
  const text = generateTypes(Object.fromEntries(selections));
  const row = (table, at, set = 'both') => {
    const rows = RegExp(`\\n  ${set}: \\{[^]*?\\n    ${table}: \\{([^]*?)\\n    \\};`).exec(text)[1].split('\n');
    const found = rows.find((line) => line.trim().startsWith(`"${at}":`));
    return (
      found &&
      Object.fromEntries([...found.matchAll(/(keys|value|input|output): (\w+ \[.*?\]|\w+)/g)].map((m) => m.slice(1)))
    );
  };
  const members = (name) =>
    [
      ...RegExp(`interface ${name} \\{([^}]*)\\}`)
        .exec(text)[1]
        .matchAll(/readonly "(.*?)"(.*);/g),
    ].map(([, member, type]) => member + type);
  return { text, row, members, shape: (...where) => members(row(...where).value) };
}

const configOf = (body, features) => generate({ one: { a: body } }, features).shape('config', '/a:top');

describe('the types generated from YANG', () => {
  it('give each value the form that RFC 7951 gives it', () => {
    const shape = configOf(`
      identity animal; identity cat { base animal; } identity lion { base cat; }
      container top {
        leaf small { type int32; }
        leaf large { type uint64; }
        leaf ratio { type decimal64 { fraction-digits 2; } }
        leaf on { type boolean; }
        leaf mark { type empty; }
        leaf flags { type bits { bit x; } }
        leaf colour { type enumeration { enum red; enum "dark \\"blue\\""; } }
        leaf pet { type identityref { base animal; } }
        leaf either { type union { type uint8; type enumeration { enum none; } type uint16; } }
        leaf same { type leafref { path "../either"; } }
        leaf-list many { type union { type uint8; type boolean; } }
      }`);
    assert.deepEqual(shape, [
      'small?: number',
      'large?: string',
      'ratio?: string',
      'on?: boolean',
      'mark?: readonly [null]',
      'flags?: string',
      'colour?: "red" | "dark \\"blue\\""',
      'pet?: "a:cat" | "a:lion"',
      'either?: number | "none"',
      'same?: number | "none"',
      'many?: readonly (number | boolean)[]',
    ]);
  });

  it('require in configuration just what is always there', () => {
    const shape = configOf(`
      container top {
        leaf must-be { type string; mandatory true; }
        leaf usual { type string; default x; }
        leaf-list usuals { type string; default x; }
        leaf-list some { type string; min-elements 1; }
        container filled { leaf usual { type string; default x; } }
        container bare { leaf free { type string; } leaf count { config false; type uint8; mandatory true; } }
        container present { presence "on"; leaf usual { type string; default x; } }
        leaf conditional { when "../usual = 'y'"; type string; default x; }
        choice way { default first; leaf first { type string; default x; } leaf second { type string; } }
        leaf state { config false; type string; }
      }`);
    assert.deepEqual(
      shape.map((member) => member.split(':')[0]),
      ['must-be', 'usual', 'usuals', 'some', 'filled', 'bare?', 'present?', 'conditional?', 'first?', 'second?'],
    );
  });

  it('require only keys in state, which holds the configuration too', () => {
    const { row, shape } = generate({
      one: {
        a: `list item { key id; leaf id { type uint8; } leaf usual { type string; default x; }
              container state { config false; leaf count { type uint8; mandatory true; } } }`,
      },
    });
    assert.deepEqual(shape('state', '/a:item'), [
      'id: number',
      'usual?: string',
      `state?: ${row('state', '/a:item/state').value}`,
    ]);
    assert.deepEqual(shape('state', '/a:item/state'), ['count?: number']);
    assert.equal(row('config', '/a:item/state'), undefined);
  });

  it('prefix a name where the module changes, and follow features and deviations', () => {
    const { shape } = generate({
      one: {
        a: 'feature off; container top { leaf kept { type string; } leaf cut { type string; } leaf unused { if-feature off; type string; } }',
        b: `augment /a:top { container more { leaf inner { type string; } } }
            deviation /a:top/a:cut { deviate not-supported; }`,
      },
    });
    assert.deepEqual(shape('config', '/a:top'), ['kept?: string', 'b:more?: MoreConfig']);
    assert.deepEqual(shape('config', '/a:top/b:more'), ['inner?: string']);
    assert.deepEqual(configOf('feature on; container top { leaf used { if-feature on; type string; } }', ['on']), [
      'used?: string',
    ]);
  });

  it('describe keys, operations and notifications', () => {
    const { row, members, shape } = generate({
      one: {
        a: `list outer { key "kind id"; leaf kind { type enumeration { enum x; enum y; } } leaf id { type uint8; }
              list inner { key interface; leaf interface { type string; }
                action reset { input { leaf delay { type uint8; default 1; } } output { leaf done { type boolean; default true; } } }
                notification gone { list cause { key text; leaf text { type string; } } } } }
            rpc nothing;`,
      },
    });
    const keys = 'readonly [$kind: "x" | "y", $id: string, $interface: string]';
    const reset = row('operations', '/a:outer/inner/reset');
    assert.deepEqual(
      [reset.keys, members(reset.input), members(reset.output)],
      [keys, ['delay: number'], ['done?: boolean']],
    );
    assert.equal(row('notifications', '/a:outer/inner/gone').keys, keys);
    assert.deepEqual(shape('entries', '/a:outer/inner/gone/cause'), ['text: string']);
    assert.deepEqual(shape('config', '/a:outer/inner'), ['interface: string']);
    assert.deepEqual(row('operations', '/a:nothing'), { keys: 'readonly []', input: 'Empty', output: 'Empty' });
  });

  it('have as `both` what the sets share, and declare a shape once', () => {
    const same = 'container same { leaf x { type string; } }';
    const { row, shape } = generate({
      one: {
        a: `${same} container own; container top { leaf mine { type string; } leaf size { type uint8; default 1; } }`,
      },
      two: { a: `${same} list own { key x; leaf x { type string; } } container top { leaf size { type uint64; } }` },
    });
    assert.deepEqual(shape('config', '/a:top'), ['size?: number | string']);
    assert.deepEqual(shape('config', '/a:top', 'one'), ['mine?: string', 'size: number']);
    assert.equal(row('config', '/a:own'), undefined);
    assert.equal(row('config', '/a:same', 'one').value, row('state', '/a:same', 'two').value);
  });

  it('are not written from a module that does not compile', () => {
    assert.throws(() => configOf('container top { leaf x { type stray; } }'), { name: 'InputError', message: /stray/ });
  });
});
