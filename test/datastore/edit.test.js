import assert from 'node:assert/strict';
import { SYSTEM } from '#dist/datastore/index.js';
import { item, NAMESPACES, opener, refused, xml } from './support.js';

describe('edit-config', () => {
  const open = opener();
  let store;
  beforeEach(async () => (store = await open()));
  const ids = async () => (await store.get()).item?.map(({ id }) => id);

  describe('operations', () => {
    it('merges by default, and keeps lists in the order of their keys', async () => {
      await store.set(`<name>A</name>${item(10, '<price>5</price>')}`);
      await store.set(item(9) + item(10, '<barcode>b</barcode>'));
      assert.deepEqual(await store.get(), { name: 'A', item: [{ id: 9 }, { id: 10, barcode: 'b', price: 5 }] });
    });

    it('replaces a node with all that is in it', async () => {
      await store.set(item(1, '<price>5</price><part><name>leg</name></part>') + item(2));
      await store.set(item(1, '<barcode>b</barcode>', 'nc:operation="replace"'));
      assert.deepEqual((await store.get()).item, [{ id: 1, barcode: 'b' }, { id: 2 }]);
    });

    it('creates only what is missing, and deletes only what exists', async () => {
      await store.set(item(1, '', 'nc:operation="create"'));
      await refused(store.set(item(1, '', 'nc:operation="create"')), {
        tag: 'data-exists',
        path: "/shop:shop/item[id='1']",
      });
      await refused(store.set(item(2, '', 'nc:operation="delete"')), {
        tag: 'data-missing',
        path: "/shop:shop/item[id='2']",
      });
      await store.set(item(2, '', 'nc:operation="remove"') + item(1, '', 'nc:operation="delete"'));
      assert.deepEqual(await store.get(), {});
    });

    it('deletes a number without being given one, and treats a default as not set (RFC 6243 §2.3.3)', async () => {
      await refused(store.set('<floors nc:operation="delete"/>'), { tag: 'data-missing', path: '/shop:shop/floors' });
      await store.set('<floors nc:operation="create">1</floors>');
      assert.deepEqual(await store.get(), { floors: 1 });
      await store.set('<floors nc:operation="delete"/>');
      assert.deepEqual(await store.get(), {});
    });

    it('returns a leaf to its default when it is tagged so (RFC 6243 §4.5.2)', async () => {
      const tagged = (value) =>
        `<floors xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true">${value}</floors>`;
      await store.set('<floors>3</floors>');
      await refused(store.set(tagged(2)), { tag: 'invalid-value', message: /that is 1/ });
      await store.set(tagged(1));
      assert.deepEqual(await store.get(), {});
    });

    it('edits a leaf-list item by item', async () => {
      await store.set('<tag>b</tag><tag>a</tag>');
      await refused(store.set('<tag nc:operation="create">a</tag>'), {
        tag: 'data-exists',
        path: "/shop:shop/tag[.='a']",
      });
      await store.set('<tag nc:operation="delete">b</tag><tag>c</tag><tag>a</tag>');
      assert.deepEqual((await store.get()).tag, ['a', 'c']);
    });

    it('follows the order of the payload where it comes back to a node', async () => {
      await store.set(item(1, '<price>5</price>'));
      await store.set(item(1, '', 'nc:operation="delete"') + item(1, '<barcode>b</barcode>', 'nc:operation="create"'));
      assert.deepEqual((await store.get()).item, [{ id: 1, barcode: 'b' }]);
    });

    it('writes nothing that lacks an operation under default-operation none', async () => {
      const none = { defaultOperation: 'none' };
      await store.set(item(1));
      await store.set(`<name>A</name>${item(1, '<barcode>b</barcode><price nc:operation="merge">2</price>')}`, none);
      assert.deepEqual(await store.get(), { item: [{ id: 1, price: 2 }] });
      await refused(store.set(item(2, '<price nc:operation="merge">2</price>'), none), { tag: 'data-missing' });
    });

    it('replaces everything under default-operation replace', async () => {
      await store.set(`<name>A</name>${item(1)}`);
      await store.set(item(2), { defaultOperation: 'replace' });
      assert.deepEqual(await store.get(), { item: [{ id: 2 }] });
      await refused(store.set(item(3) + item(3), { defaultOperation: 'replace' }), {
        tag: 'bad-element',
        message: /twice/,
      });
    });

    it('changes nothing under test-only, or when any part fails', async () => {
      await store.set(item(1), { testOption: 'test-only' });
      await refused(store.set('<bestseller>1</bestseller>', { testOption: 'test-only' }), { tag: 'data-missing' });
      for (const errorOption of ['stop-on-error', 'rollback-on-error']) {
        await refused(store.set(item(1) + item(2, '', 'nc:operation="delete"'), { errorOption }), {
          tag: 'data-missing',
        });
      }
      assert.deepEqual(await store.get(), {});
    });

    it('applies the sound entries under continue-on-error, and reports the others', async () => {
      const payload = item(1) + item(2, '<price>x</price>') + item(3, '', 'nc:operation="delete"') + item(4);
      const errors = await refused(store.set(payload, { errorOption: 'continue-on-error' }), {});
      assert.deepEqual(
        errors.map(({ tag }) => tag),
        ['invalid-value', 'data-missing'],
      );
      assert.deepEqual(await ids(), [1, 4]);
    });

    it('does not let a faulty replace delete anything under continue-on-error', async () => {
      await store.set(item(1, '<price>5</price>'));
      const payload = xml(`<shop nc:operation="replace">${item(1, '<price>x</price>')}</shop>`);
      await refused(store.edit(SYSTEM, { target: 'running', payload, errorOption: 'continue-on-error' }), {
        tag: 'invalid-value',
      });
      assert.deepEqual((await store.get()).item, [{ id: 1, price: 5 }]);
    });

    for (const [what, inside, expected] of [
      [
        'an entry without its key',
        '<item><price>1</price></item>',
        { tag: 'missing-element', info: [{ name: 'bad-element', value: 'id' }] },
      ],
      [
        'an unknown operation',
        '<name nc:operation="purge">A</name>',
        { tag: 'bad-attribute', message: /merge, replace/ },
      ],
      [
        'an operation in another namespace',
        '<name xmlns:o="urn:other" o:operation="delete"/>',
        { tag: 'unknown-attribute' },
      ],
      ['the deletion of a key', '<item><id nc:operation="delete">1</id></item>', { tag: 'bad-attribute' }],
      [
        'a write inside a deletion',
        item(1, '<price nc:operation="create">1</price>', 'nc:operation="remove"'),
        { tag: 'bad-attribute' },
      ],
      ['two values for a leaf', '<name>A</name><name>B</name>', { tag: 'bad-element', message: /"A" and as "B"/ }],
      ['two values for a key', '<item><id>1</id><id>2</id></item>', { tag: 'bad-element' }],
      ['state', '<visitors>1</visitors>', { tag: 'unknown-element', message: /not configuration/ }],
      ['an element in a leaf', '<name><b>A</b></name>', { tag: 'unknown-element' }],
      ['text in a container', 'stray', { tag: 'bad-element', message: /"stray"/ }],
    ]) {
      it(`refuses ${what}`, () => refused(store.set(inside), expected));
    }
  });

  describe('insert', () => {
    const shelf = (aisle, attributes = '') => `<shelf ${attributes}><aisle>${aisle}</aisle><level>1</level></shelf>`;
    const aisles = async () => (await store.get()).shelf.map(({ aisle }) => aisle).join('');

    it('places and moves the entries of a list', async () => {
      await store.set(shelf('c') + shelf('a') + shelf('b', 'yang:insert="first"'));
      assert.equal(await aisles(), 'bca');
      await store.set(
        shelf('d', `yang:insert="after" yang:key="[s:level='01'] [s:aisle='b']" xmlns:s="urn:test:shop"`),
      );
      await store.set(
        shelf('a', `yang:insert="before" yang:key="[aisle='d'][level='1']"`) + shelf('b', 'yang:insert="last"'),
      );
      await store.set(shelf('d', 'nc:operation="replace"'));
      assert.equal(await aisles(), 'adcb');
    });

    it('places and moves the items of a leaf-list', async () => {
      await store.set('<queue>z</queue><queue>y</queue><queue yang:insert="before" yang:value="y">x</queue>');
      await store.set('<queue yang:insert="first">y</queue>');
      assert.deepEqual((await store.get()).queue, ['y', 'z', 'x']);
    });

    it('takes the order of a replacement', async () => {
      await store.set(shelf('a') + shelf('b'));
      await store.set(shelf('b') + shelf('a'), { defaultOperation: 'replace' });
      assert.equal(await aisles(), 'ba');
    });

    it('refuses a place that it cannot find', async () => {
      await refused(store.set('<queue yang:insert="after" yang:value="q">x</queue>'), {
        tag: 'bad-attribute',
        appTag: 'missing-instance',
      });
      await refused(store.set('<queue yang:insert="after">x</queue>'), { tag: 'missing-attribute' });
      await refused(store.set(shelf('a', `yang:insert="after" yang:key="[aisle='b']"`)), {
        tag: 'bad-attribute',
        message: /\[level='...'\]/,
      });
      await refused(store.set('<tag yang:insert="first">x</tag>'), { tag: 'unknown-attribute' });
    });
  });

  describe('choices and conditions', () => {
    it('removes the other cases, and moves the defaults along', async () => {
      await store.set('<currency>USD</currency>');
      await store.set('<terminal>t</terminal>');
      assert.deepEqual(await store.get('running', 'report-all'), { floors: 1, kind: 'store', terminal: 't', fee: 3 });
      await refused(store.set('<currency>USD</currency><fee>1</fee>'), {
        tag: 'bad-element',
        message: /choice payment/,
      });
    });

    for (const target of ['running', 'candidate']) {
      it(`removes from ${target} a node whose when becomes false, and refuses to set it then`, async () => {
        await store.set('<floors>2</floors>', { target });
        assert.equal((await store.get(target, 'report-all')).lifts, 2);
        await store.set('<lifts>4</lifts>', { target });
        await refused(store.set('<floors>1</floors><lifts>4</lifts>', { target }), {
          tag: 'unknown-element',
          path: '/shop:shop/lifts',
          message: /floors > 1/,
        });
        await store.set('<floors>1</floors>', { target });
        assert.equal((await store.get(target, 'report-all')).lifts, undefined);
      });
    }
  });

  describe('constraints (RFC 7950 §15)', () => {
    const cafe = (inside) => `<cafe>${inside}</cafe>`;
    const yang = (name, value) => [{ name, namespace: NAMESPACES.yang, value }];
    const twins = item(1, '<barcode>b</barcode>') + item(2, '<barcode>b</barcode>');

    for (const [appTag, inside, expected] of [
      [
        'data-not-unique',
        twins,
        { tag: 'operation-failed', info: yang('non-unique', "/shop:shop/item[id='2']/barcode") },
      ],
      [
        'too-many-elements',
        [...'abcde'].map((tag) => `<tag>${tag}</tag>`).join(''),
        { tag: 'operation-failed', path: '/shop:shop/tag', message: /at most 4/ },
      ],
      [
        'too-few-elements',
        cafe('<seats>1</seats><tea/>'),
        { tag: 'operation-failed', path: '/shop:shop/cafe/dish', message: /at least 1/ },
      ],
      [
        'too-generous',
        item(1, '<price>1</price><discount>2</discount>'),
        { path: "/shop:shop/item[id='1']/discount", message: 'The discount exceeds the price.' },
      ],
      [
        'instance-required',
        '<bestseller>7</bestseller>',
        { tag: 'data-missing', path: '/shop:shop/bestseller', message: /"7"/ },
      ],
      [
        'missing-choice',
        cafe('<seats>1</seats><dish>d</dish>'),
        { tag: 'data-missing', path: '/shop:shop/cafe', info: yang('missing-choice', 'drink'), message: /tea, coffee/ },
      ],
      [undefined, cafe('<tea/><dish>d</dish>'), { tag: 'missing-element', path: '/shop:shop/cafe/seats' }],
    ]) {
      it(`reports ${appTag ?? 'a missing mandatory leaf'}`, () => refused(store.set(inside), { appTag, ...expected }));
    }

    it('keeps what a leafref points to', async () => {
      await store.set(`<bestseller>1</bestseller>${item(1)}${item(2)}`);
      await store.set(item(2, '', 'nc:operation="delete"'));
      await refused(store.set(item(1, '', 'nc:operation="delete"')), { appTag: 'instance-required' });
      assert.deepEqual(await ids(), [1]);
    });
  });
});
