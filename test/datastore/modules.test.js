import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { SYSTEM } from '#dist/datastore/index.js';
import { headerOf } from '#dist/libyang-wasm/index.js';
import { commandLine } from '../cli/support.js';
import { starter } from '../support/node.js';
import { check } from '../support/property.js';
import { recordingLogger } from '../support/recording-logger.js';
import { tempDir } from '../support/temp-dir.js';
import { imports, leaf, tree, yang } from '../support/yang-files.js';
import { item, opener, refused, xml } from './support.js';

const OLD_INET = yang(
  'ietf-inet-types',
  'revision 2010-09-24; typedef port-number { type uint8; }',
  'urn:ietf:params:xml:ns:yang:ietf-inet-types',
);

describe('the modules of --yang-dir', () => {
  const openStore = opener();

  /** `served` are the modules that are implemented, and `warnings` has the causes by file. */
  async function open(directories, options) {
    const [yangDirs, log] = [[directories].flat(), recordingLogger()];
    const store = await openStore({ yangDirs, log, ...options });
    const { modules } = store.schema;
    return Object.assign(store, {
      served: modules
        .filter((each) => each.implemented && !/^(ietf-|shop|yang$)/.test(each.name))
        .map(({ name }) => name)
        .sort(),
      warnings: Object.fromEntries(
        log.lines.flatMap(({ file, cause }) => (file ? [[path.relative(yangDirs[0], file), cause]] : [])),
      ),
      rewrites: log.lines.flatMap(({ level, count, first }) =>
        count ? `${level} ${count} ${path.basename(first)}` : [],
      ),
      whyPlain: log.lines.find(({ file, cause }) => cause && !file)?.cause,
      put: (text) => store.edit(SYSTEM, { target: 'running', payload: xml(text) }),
    });
  }

  function assertWarnings({ warnings }, expected) {
    assert.deepEqual(Object.keys(warnings).sort(), Object.keys(expected).sort());
    for (const [file, pattern] of Object.entries(expected)) assert.match(warnings[file], pattern);
  }

  describe('by name and revision', () => {
    it('finds an old revision of a module that the agent has, in a file without a date', async () => {
      const old = yang('a', imports('ietf-inet-types', '2010-09-24') + leaf('old', 'ietf-inet-types:port-number'));
      const any = yang('b', imports('ietf-inet-types') + leaf('any', 'ietf-inet-types:port-number'));
      const store = await open(tree({ 'a.yang': old, 'b.yang': any, 'ietf-inet-types.yang': OLD_INET }));
      await store.put('<old>255</old><any>256</any>');
      await refused(store.put('<old>256</old>'), { tag: 'invalid-value' });
      assert.equal(await store.moduleText('ietf-inet-types', '2010-09-24'), OLD_INET);
      assert.match(await store.moduleText('ietf-inet-types', '2013-07-15'), /IETF Trust/);
      assertWarnings(store, {});
    });

    it('goes by the text, not by the name of the file, and takes the latest revision', async () => {
      const part = (revision, body) =>
        `submodule part { yang-version 1.1; belongs-to a { prefix a; } revision ${revision}; ${body} }`;
      const store = await open(
        tree({
          'a@2001-01-01.yang': yang('a', 'revision 2001-01-01;'),
          'My copy (2).yang': yang(
            'a',
            'include part { revision-date 2002-01-01; } revision 2001-01-01; revision "2003-01-01";',
          ),
          'first.yang': part('2002-01-01', leaf('kept')),
          'part.yang': part('2004-01-01', leaf('later')),
          'orphan.yang': 'submodule orphan { belongs-to nobody { prefix n; } }',
          'b.yin': '<module name="b"/>',
          'README.md': '',
        }),
      );
      await store.put('<kept>yes</kept>');
      assertWarnings(store, {
        'a@2001-01-01.yang': /its a@2001-01-01, .*My copy \(2\).yang is used, which holds a@2003-01-01/,
        'part.yang': /first.yang is used/,
        'orphan.yang': /no module .* includes the submodule orphan/,
        'b.yin': /end in \.yang/,
      });
    });

    it('goes by the date in the name of the file where the texts have the same revision, or none', async () => {
      const files = { 'a.yang': 'plain', 'a@2001-01-01.yang': 'old', 'a@2002-01-01.yang': 'latest' };
      const texts = Object.entries(files).map(([file, name]) => [file, yang('a', leaf(name))]);
      const store = await open(tree(Object.fromEntries(texts)));
      await store.put('<latest>yes</latest>');
      assertWarnings(store, {
        'a.yang': /a@2002-01-01.yang is used/,
        'a@2001-01-01.yang': /a@2002-01-01.yang is used/,
      });
    });

    it("names a copy of one of the agent's modules, unless it is the same", async () => {
      const same = fs.readFileSync(new URL('../../assets/yang/ietf-yang-types.yang', import.meta.url));
      const files = { 'inet.yang': OLD_INET, 'ietf-yang-types.yang': same, 'shop.yang': 'not YANG' };
      assertWarnings(await open(tree(files)), {
        'inet.yang': /the agent's own copy is used, which holds ietf-inet-types@2013-07-15/,
        'shop.yang': /the agent's own copy/,
      });
    });

    it('says which file fails, and which revision is missing or was passed over', async () => {
      const failure = (files, pattern) => assert.rejects(open(tree(files)), { name: 'InputError', message: pattern });
      await failure(
        { 'one.yang': yang('a', imports('b', '2002-01-01')), 'b.yang': yang('b', 'revision 2001-01-01;') },
        /one.yang: cannot load module a: .* No file holds b@2002-01-01; .*b.yang is b@2001-01-01/,
      );
      await failure({ 'a.yang': yang('a', imports('b')), 'two.yang': yang('b', '\nleaf {') }, /two.yang: .*line 2/);
      await failure(
        { 'a.yang': yang('a', imports('ietf-inet-types') + leaf('x', 'ietf-inet-types:new')), 'inet.yang': OLD_INET },
        /a.yang: cannot compile .*inet.yang is passed over for the agent's own ietf-inet-types@2013-07-15/,
      );
      await failure({ 'a.yang': yang('a', '\nleaf\u00a0x;') }, /Line 2 has a no-break space/);
      await assert.rejects(open(path.join(tree({ 'a.yang': '' }), 'a.yang')), /is a file; name the folder/);
      const deep = `${'container c {'.repeat(100_000)}${'}'.repeat(100_000)}`;
      await failure({ 'a.yang': yang('a', deep) }, /a.yang: cannot load module a/);
    });

    it('prefers the first directory, and any directory to a subfolder', async () => {
      const [a, b] = [(year) => yang('a', `revision ${year}-01-01;`), (year) => yang('b', `revision ${year}-01-01;`)];
      const { schema } = await open([
        tree({ 'a.yang': a(2001), 'x/b.yang': b(2009) }),
        tree({ 'a.yang': a(2002), 'b.yang': b(2003) }),
      ]);
      assert.deepEqual([schema.module('a').revision, schema.module('b').revision], ['2001-01-01', '2003-01-01']);
    });

    it('fuzz: reads a header through comments, quotes and statements that only look like one', () => {
      const noise = fc.constantFrom(' ', '\n', ' // revision 2999-01-01; "\n', ' /* } module x { */ ');
      const quote = fc.constantFrom('', '"', "'");
      const text = fc.string({
        unit: fc.constantFrom('}', '{', ';', '//', '/*', "'", '\\"', '\\\\', 'revision 2999-01-01'),
      });
      check(
        fc.property(noise, quote, text, fc.string(), (gap, q, words, rest) => {
          const tokens = [
            'module',
            `${q}m${q}`,
            '{',
            'import',
            `${q}i${q}`,
            '{',
            'revision-date',
            '2998-01-01',
            ';',
            '}',
          ];
          tokens.push(
            'description',
            `"${words}"`,
            ';',
            'revision',
            '"2001-"',
            '+',
            "'01-01'",
            ';',
            'leaf',
            'x',
            '{',
            rest,
          );
          assert.deepEqual(headerOf(gap + tokens.join(gap)), {
            name: 'm',
            revision: '2001-01-01',
            isSubmodule: false,
            needs: ['i'],
          });
          headerOf(rest);
        }),
      );
    });
  });

  describe('in subfolders', () => {
    it('all load, with their imports, submodules and features, through links but not from hidden folders', async () => {
      const directory = tree({
        'top.yang': yang('top', `${imports('deep')} augment /deep:box { ${leaf('added')} }`),
        'x/y/z/deep.yang': yang(
          'deep',
          `include part; feature f; container box { ${leaf('on', 'string', 'if-feature f;')} }`,
        ),
        'parts/part.yang': `submodule part { yang-version 1.1; belongs-to deep { prefix d; } ${leaf('piece')} }`,
        'x/vendor.yang': yang('vendor', `${imports('plain')} deviation /plain:gone { deviate not-supported; }`),
        'PLAIN.YANG': yang('plain', leaf('gone')),
        '.git/hidden.yang': yang('hidden'),
        'x/._plain.yang': '\0',
      });
      fs.symlinkSync(directory, path.join(directory, 'x/loop'));
      fs.symlinkSync('..', path.join(directory, 'up'));
      fs.symlinkSync('self', path.join(directory, 'self'));
      fs.symlinkSync(tree({ 'linked.yang': yang('linked') }), path.join(directory, 'link'));
      const store = await open(directory);
      assert.deepEqual(store.served, ['deep', 'linked', 'plain', 'top', 'vendor']);
      await store.put('<box><on>1</on><added>2</added></box><piece>3</piece>');
      await refused(store.put('<gone>4</gone>'), { tag: 'unknown-element' });
      assertWarnings(store, {});
    });

    it('are named if they cannot, and the rest are served', async () => {
      const both = (name) =>
        yang(name, `${imports('good')} deviation /good:box/good:x { deviate add { default ${name}; } }`);
      const directory = tree({
        'a/good.yang': yang('good', `container box { ${leaf('x')} }`),
        'a/syntax.yang': yang('syntax', '\nleaf {'),
        'a/lonely.yang': yang('lonely', imports('absent')),
        'a/typeless.yang': yang('typeless', `container c { ${leaf('x', 'nothing')} }`),
        'a/empty.yang': '',
        'a/latin.yang': Buffer.from([0xe9]),
        'b/follower.yang': yang('follower', `${imports('typeless')} augment /typeless:c { ${leaf('y')} }`),
        'b/importer.yang': yang('importer', imports('syntax')),
        'b/one.yang': both('one'),
        'b/two.yang': both('two'),
        'c/last.yang': yang('last'),
      });
      fs.symlinkSync('nowhere', path.join(directory, 'c/dangling.yang'));
      const store = await open(directory);
      assert.deepEqual(store.served, ['good', 'last', 'one']);
      assertWarnings(store, {
        'a/syntax.yang': /line 2/,
        'a/lonely.yang': /No file holds absent/,
        'a/typeless.yang': /"nothing" not found/,
        'a/empty.yang': /end-of-input/,
        'a/latin.yang': /^line 1: .*UTF-8/,
        'b/follower.yang': /"nothing" not found/,
        'b/importer.yang': /"syntax" failed/,
        'b/two.yang': /already exists/,
        'c/dangling.yang': /^no such file/,
      });
    });

    it('cannot spoil a configuration that was stored without them', async () => {
      const [dataDir, given] = [tempDir(), { 'top.yang': yang('top', leaf('pointer', 'instance-identifier')) }];
      const before = await open(tree(given), { dataDir });
      await before.set(item(1));
      await before.close();
      const onItems = (name, body) =>
        yang(name, `${imports('shop')} augment /shop:shop/shop:item { when "shop:id = 1"; ${body} }`);
      const store = await open(
        tree({
          ...given,
          'x/cut.yang': yang(
            'cut',
            `${imports('shop')} deviation /shop:shop/shop:item/shop:price { deviate not-supported; }`,
          ),
          'x/needy.yang': onItems('needy', `container c { ${leaf('x', 'string', 'mandatory true;')} }`),
          'x/strict.yang': onItems('strict', 'container c { must "../shop:id = 2"; }'),
          'x/twin.yang': yang('twin', 'revision 2001-01-01;', 'urn:test:shop'),
          'x/kind.yang': onItems('kind', `container c { presence on; ${leaf('x', 'string', 'mandatory true;')} }`),
          'x/must-have.yang': yang('must-have', leaf('needed', 'string', 'mandatory true;') + leaf('extra')),
          'x/dangles.yang': yang('dangles', `${leaf('a')} leaf b { type leafref { path /a; } default z; }`),
          'x/namesake.yang': yang('namesake', 'container shop; container config; container data;'),
        }),
        { dataDir },
      );
      assert.deepEqual(store.served, ['dangles', 'kind', 'must-have', 'namesake', 'top']);
      assertWarnings(store, {
        'x/cut.yang': /cut deviates shop, .* a --yang-dir of its own/,
        'x/needy.yang': /needy puts a requirement on \/shop\/item with c/,
        'x/strict.yang': /strict puts a requirement/,
        'x/twin.yang': /twin has the namespace of shop/,
      });
      await store.put(`<config><shop>${item(2)}</shop><pointer>/shop:shop</pointer></config>`);
      await store.edit(SYSTEM, { target: 'running', payload: { json: '{"data": {"shop": {"item": [{"id": 3}]}}}' } });
      assert.equal((await store.get()).item.length, 3);
      await refused(store.put('<extra>1</extra>'), { tag: 'missing-element' });
    });
  });

  describe('as vendors publish them', () => {
    const yang1 = (name, body) => yang(name, body).replace('yang-version 1.1;', '');
    const matching = (name, pattern) => `leaf ${name} { type string { pattern ${pattern}; } }`;

    it('have patterns that take what a device takes, and clients get their text unchanged', async () => {
      const posix = yang1(
        'posix',
        `extension regexp-posix; posix:regexp-posix; ${matching('area', `'^[0-9]{2}' +\n '(\\.[^$]+)?$|^(none)$'`)}`,
      );
      const store = await open(
        tree({
          'posix.yang': posix,
          'openconfig-old.yang': yang1('openconfig-old', matching('mac', `'^[0-9a-f]{2}$'`)),
          'loose.yang': yang1('loose', matching('uri', `'^spiffe://.*'`) + matching('digits', '"\\d+\\.\\d"')),
          'plain.yang': yang(
            'plain',
            matching('hash', `'$1$.*'`) + matching('power', `'2\\^[0-9]'`) + matching('consonants', `'[a-z-[aeiou]]+'`),
          ),
        }),
      );
      const verdicts = {
        area: [
          ['49', '49.0001', 'none'],
          ['^49$', '490', '49.$', 'x49'],
        ],
        mac: [['0a'], ['^0a$', '0a0']],
        uri: [['spiffe://a', '^spiffe://a'], ['http://a']],
        digits: [['10.1'], ['d.d', '10x1']],
        hash: [['$1$salt'], ['1salt']],
        power: [['2^8'], ['28']],
        consonants: [['xyz'], ['xa', 'x]']],
      };
      for (const [name, [good, bad]] of Object.entries(verdicts)) {
        for (const value of good) await store.put(`<${name}>${value}</${name}>`);
        for (const value of bad) await refused(store.put(`<${name}>${value}</${name}>`), { tag: 'invalid-value' });
      }
      assert.equal(await store.moduleText('posix'), posix);
      assert.deepEqual(store.rewrites, [
        'warn 2 openconfig-old.yang:1',
        'warn 1 loose.yang:1',
        'info 2 plain.yang:1',
        'info 1 loose.yang:1',
      ]);
    });

    it('keep the meaning of an inverted pattern, and of one in a module that only speaks of POSIX', async () => {
      const inverted = `leaf name { type string { pattern '^x.*' { modifier invert-match; } } }`;
      const store = await open(
        tree({
          'a.yang': yang('a', `description "no oc:regexp-posix;"; ${inverted} ${matching('price', "'[0-9]$'")}`),
        }),
      );
      await store.put('<name>xy</name><price>5$</price>');
      await refused(store.put('<name>^xy</name>'), { tag: 'invalid-value' });
      assert.deepEqual(store.rewrites, []);
    });

    it('are read as they are written for as long as the stored data needs that', async () => {
      const body = `${matching('mac', "'^[0-9a-f]{2}$'")} ${leaf('peer')} ${leaf('on', 'boolean')}
        ${leaf('speed', 'string', 'when "../on = true()";')}`;
      const files = {
        'a.yang': yang('openconfig-a', `import srl_nokia-x { prefix x; } ${body}`),
        'x.yang': yang('srl_nokia-x'),
      };
      const directory = tree({ ...files, 'more/b.yang': yang('b') });
      for (const [data, culprit] of [
        ['<mac>^0a$</mac>', 'mac'],
        ['<on>false</on><speed>1</speed>', 'speed'],
      ]) {
        const dataDir = tempDir();
        const before = await open(directory, { dataDir, isPlain: true });
        await before.put(`${data}<peer>p</peer>`);
        const text = await before.text();
        await before.close();
        const plain = await open(directory, { dataDir });
        assert.deepEqual([await plain.text(), plain.served], [text, ['openconfig-a', 'srl_nokia-x']]);
        assert.match(plain.whyPlain, new RegExp(`/openconfig-a:${culprit}`));
        await plain.edit(SYSTEM, { target: 'running', payload: xml('<peer>p</peer>'), defaultOperation: 'replace' });
        await plain.close();
        const mended = await open(directory, { dataDir });
        assert.deepEqual([mended.whyPlain, mended.served.includes('b')], [undefined, true]);
      }
    });

    it('load with deviations, typedefs and features that libyang alone refuses', async () => {
      const ref = 'typedef ref { type leafref { path "/box/name"; } }';
      const colour = 'leaf colour { type identityref { base shade; } default red; }';
      const gone = 'container gone { leaf to { type leafref { path "/box/size"; } } }';
      const box = `container box { ${leaf('name')} ${leaf('size')} ${leaf('twice')} ${colour} }`;
      const directory = tree({
        'a/base.yang': yang1('base', `identity shade; identity red { base shade; } ${ref} ${box} ${gone}`),
        'a/user.yang': yang1('user', imports('base') + leaf('named', 'base:ref')),
        'b/first.yang': yang(
          'first',
          `${imports('base')}
           deviation /base:box/base:colour { deviate delete { default base:red; } }
           deviation /base:box/base:twice { deviate add { default x; } }
           deviation /base:box/base:size { deviate add { config false; } }
           deviation /base:gone { deviate not-supported; }`,
        ),
        'b/second.yang': yang(
          'second',
          'import base { prefix b; } deviation /b:box/b:twice { deviate not-supported; }',
        ),
        'c/either.yang': yang('either', 'feature big; feature small { if-feature "not big"; }'),
        'c/ids.yang': yang('ids', 'identity kind; identity one { base kind; }'),
        'top.yang': yang('top', `${imports('ids')} leaf k { type identityref { base ids:kind; } default ids:one; }`),
      });
      const store = await open(directory);
      assertWarnings(store, {});
      await store.put('<box><name>n</name></box><named>n</named>');
      await refused(store.put('<named>other</named>'), { tag: 'data-missing' });
      await refused(store.put('<box><twice>1</twice></box>'), { tag: 'unknown-element' });
      assert.deepEqual(store.schema.find('/base:box/colour').defaults ?? [], []);
      assert.deepEqual(store.schema.module('either').features, ['big']);
    });

    it('keep a node that a deviation takes from under a leafref, and say so', async () => {
      const list = `list entry { key id; leaf id { type leafref { path ../config/id; } } container config { ${leaf('id')} } }`;
      const store = await open(
        tree({
          'acl.yang': yang('acl', `extension note; ${list} ${leaf('gone')}`),
          'vendor.yang': yang(
            'vendor',
            `${imports('acl')} augment /acl:gone { acl:note; } deviation /acl:gone { deviate not-supported; }
             deviation /acl:entry/acl:config { deviate not-supported; }`,
          ),
        }),
      );
      assertWarnings(store, { 'vendor.yang': /target of the leafref \/acl:entry\/id$/ });
      await store.put('<entry><id>1</id><config><id>1</id></config></entry>');
      await refused(store.put('<gone>1</gone>'), { tag: 'unknown-element' });
    });

    it("have conditions that mean what they do on SR Linux, if they are that system's", async () => {
      const port = (name, more = '') =>
        yang(
          name,
          `${more} ${imports('kinds')} container ${name} { presence on;
             leaf swap { type boolean; default false; must ". = false() or ../kind = 'loop'"; }
             leaf kind { type identityref { base kinds:kind; } }
             leaf mtu { type uint16; must "../kind != 'wire'"; must ". < 10" { ${more && 'x:if-feature "not x:big";'} } } }`,
        );
      const directory = tree({
        'x.yang': yang('srl_nokia-extensions', 'feature big; extension if-feature { argument expression; }'),
        'kinds.yang': yang('kinds', 'identity kind; identity loop { base kind; } identity wire { base kind; }'),
        'theirs.yang': port('theirs', 'import srl_nokia-extensions { prefix x; }'),
        'other.yang': port('other'),
      });
      const store = await open(directory);
      await store.put('<theirs><mtu>10</mtu></theirs>');
      await store.put('<theirs><swap>true</swap><kind>loop</kind></theirs>');
      await refused(store.put('<theirs><kind>wire</kind></theirs>'), { tag: 'operation-failed' });
      await refused(store.put('<other/>'), { tag: 'operation-failed' });
      assert.deepEqual(store.rewrites, [
        'warn 1 theirs.yang:2',
        'warn 2 theirs.yang:2',
        'warn 1 theirs.yang:4',
        'warn 1 theirs.yang:4',
      ]);
      const small = await open(directory, { features: { '*': [] } });
      await refused(small.put('<theirs><mtu>10</mtu></theirs>'), { tag: 'operation-failed' });
    });

    it("get what only their own revision of one of the agent's modules has", async () => {
      const ours = fs.readFileSync(new URL('../../assets/yang/ietf-yang-types.yang', import.meta.url), 'utf8');
      const store = await open(
        tree({
          'a.yang': yang('a', imports('ietf-inet-types') + leaf('x', 'ietf-inet-types:new')),
          'ietf/inet.yang': OLD_INET.replace('2010', '2025').replace('port-number', 'new'),
          'ietf/types.yang': `// A header\n${ours.replace('This module contains', 'It has')}`,
        }),
      );
      await store.put('<x>255</x>');
      await refused(store.put('<x>256</x>'), { tag: 'invalid-value' });
      assertWarnings(store, {});
    });

    it('are named with the line of their fault, and the way to leave them out', async () => {
      const part = `submodule part { belongs-to a { prefix a; }\ngrouping g { container other { ${leaf('x')} }
        container c {\n leaf x {\n type nothing; } } } }`;
      const directory = tree({
        'a.yang': yang1('a', 'include part; uses g;'),
        'parts/p.yang': part,
        'b.yang': yang('b'),
      });
      await assert.rejects(
        open(directory),
        /"nothing" not found.* See .*parts\/p.yang:5\. --exclude-module a leaves it/,
      );
      await assert.rejects(open(tree({ 'c.yang': yang('c', '\n\nunknown:note;') })), /See .*c.yang:3\./);
      const store = await open(directory, { excludeModules: ['a'] });
      assert.deepEqual([store.served, store.warnings], [['b'], {}]);
    });
  });

  describe('by choice', () => {
    const dated = (year) => yang('v', `revision ${year}-01-01;`);
    const files = {
      'x/app.yang': yang('app', `${imports('types')} ${leaf('kind', 'identityref { base types:kind; } units u')}`),
      'x/types.yang': yang('types', 'identity kind; identity one { base kind; } container box;'),
      'x/adds.yang': yang('adds', `${imports('types')} augment /types:box { ${leaf('y')} }`),
      'old/v.yang': dated(2001),
      'new/v.yang': dated(2002),
    };
    const fails = (options, message) => assert.rejects(open(tree(files), options), { name: 'InputError', message });

    it('are only those that are named, with their imports, at the revision that is named', async () => {
      const store = await open(tree(files), { modules: ['ap*', 'v@2001-01-01'] });
      assert.deepEqual([store.served, store.schema.module('v').revision], [['app', 'types', 'v'], '2001-01-01']);
      await store.put('<kind>one</kind>');
    });

    it('are all but the modules, revisions and folders that are left out', async () => {
      for (const pattern of ['new/', 'v@2002-*', '*w/v.yang']) {
        const store = await open(tree(files), { excludeModules: ['a*', pattern] });
        assert.deepEqual([store.served, store.schema.module('v').revision], [['types', 'v'], '2001-01-01']);
        assertWarnings(store, {});
      }
    });

    it('name what is unknown, with what exists', async () => {
      await fails({ modules: ['ap'] }, /--module: "ap" is no module .* only adds, app, types, v$/);
      await fails({ modules: ['v@2003-01-01'] }, /no file holds v@2003-01-01; .* v@2001-01-01, v@2002-01-01/);
      await fails({ excludeModules: ['older/'] }, /"older\/" is no file, folder or revision .* old, /);
      await fails({ excludeModules: ['shop'] }, /shop is a module of the agent/);
      await fails({ excludeModules: ['types'] }, /types cannot be left out without .*: adds$/);
      await fails({ modules: ['v'], excludeModules: ['v'] }, /both chosen/);
    });
  });

  describe('with chosen features', () => {
    const files = {
      'fan.yang': yang(
        'fan',
        `include part; feature turbo; feature boost { if-feature "turbo and (quiet or not quiet)"; }
         ${leaf('rpm', 'string', 'if-feature turbo;')}
         leaf mode { type enumeration { enum loud; enum soft { if-feature quiet; } } }`,
      ),
      'x/part.yang': 'submodule part { yang-version 1.1; belongs-to fan { prefix f; } feature quiet; }',
      'x/lamp.yang': yang('lamp', `${imports('fan')} feature dim; feature night { if-feature fan:quiet; }`),
    };

    it('have those, less any whose condition is then false', async () => {
      for (const [features, fan, lamp] of [
        [{ fan: ['turbo'] }, ['turbo'], ['dim']],
        [{ fan: ['-turbo'] }, ['quiet'], ['dim', 'night']],
        [{ lamp: ['dim'], '*': [] }, [], ['dim']],
      ]) {
        const { schema } = await open(tree(files), { features });
        assert.deepEqual([schema.module('fan').features, schema.module('lamp').features], [fan, lamp]);
      }
    });

    it('name a module or a feature that is unknown, or that cannot be on', async () => {
      const fails = (features, message) =>
        assert.rejects(open(tree(files), { features }), { name: 'InputError', message });
      await fails({ fun: [] }, /"fun" is no module .* only fan, lamp$/);
      await fails({ fan: ['-loud'] }, /fan has no feature "loud"; there are only boost, quiet, turbo$/);
      await fails({ fan: [], lamp: ['night'] }, /lamp:night cannot be on, as it needs fan:quiet$/);
      await fails({ shop: [] }, /shop is a module of the agent/);
    });

    it('refuse stored data that needs one that is off, and keep it', async () => {
      const [directory, dataDir] = [tree(files), tempDir()];
      const before = await open(directory, { dataDir });
      await before.put('<rpm>9</rpm><mode>soft</mode>');
      await before.close();
      await assert.rejects(
        open(directory, { dataDir, features: { fan: ['quiet'] } }),
        /"rpm".*are off: fan:turbo, fan:boost\. Nothing was dropped/,
      );
      await assert.rejects(
        open(directory, { dataDir, features: { fan: ['turbo'] } }),
        /fan:mode.*are off: .*fan:quiet/,
      );
      assert.match(await (await open(directory, { dataDir, features: { fan: ['-boost'] } })).text(), />9<.*>soft</);
    });
  });

  describe('for an agent and its commands', () => {
    const start = starter();

    it('are served, checked and exported, with the same warning', async () => {
      const directory = tree({
        'interfaces/other.yang': yang('other', `container interfaces { ${leaf('mine')} }`),
        'types/more.yang': yang(
          'more',
          `${imports('ietf-interfaces')} identity softwareLoopback { base ietf-interfaces:interface-type; }`,
        ),
        'types/bad.yang': yang('bad', 'leaf {'),
        'types/few.yang': yang('iana-if-type', 'revision 2030-01-01; identity other;'),
      });
      const config =
        '<interfaces><interface><name>lo</name><type>softwareLoopback</type></interface></interfaces>' +
        '<interfaces xmlns="urn:other"><mine>1</mine></interfaces>';
      const log = recordingLogger();
      const { client, dataDir } = await start.node({ yangDirs: [directory], config, log });
      assert.match(await client.getSchema('iana-if-type'), /revision 2014-05-08/);
      assert.match(await client.getSchema('other'), /^module other/);
      assert.deepEqual(
        log.lines.flatMap(({ level, file }) => (level === 'warn' ? path.basename(file) : [])),
        ['bad.yang', 'few.yang'],
      );

      const [cli, file] = [commandLine(), path.join(tree({ 'config.xml': config }), 'config.xml')];
      const ends = (args, pattern) => cli.fails([...args, '--yang-dir', directory], 0, pattern);
      await ends(['check', file], /^.*WARN.*passed over.*bad.yang.*\n.*few.yang.*\nok: no faults/);
      await ends(['export', '--data-dir', dataDir], /^.*WARN.*bad.yang.*\n.*\n<config[^]*iana-if-type[^]*<mine>1</);
    });
  });
});
