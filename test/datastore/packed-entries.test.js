import assert from 'node:assert/strict';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { Edit } from '#dist/datastore/worker/edit/index.js';
import { inOneGo } from '#dist/datastore/worker/turns.js';
import { Branch, toJson } from '#dist/yang/index.js';
import { RandomEdits, randomFrom } from './random-edits.js';
import { item, modelsIn, SHOP, shop, xml } from './support.js';

const { FUZZ_SEED = 9020, FUZZ_SCALE = 1 } = process.env;

const read = ({ schema, libyang }, payload, options) =>
  inOneGo(Edit.read({ schema, judge: libyang, limits: DEFAULT_LIMITS }, payload, { content: 'edit', ...options }));
const packedIn = (edit) => [...edit.root.descendants()].filter(({ packed }) => packed).length;

describe('the entries of a long list in an edit', () => {
  for (const [models, values] of [
    [SHOP, [1, 2]],
    [modelsIn('constraints', 'constraints', 'constraints-more'), [1, 2]],
    [modelsIn('unions', 'unions'), [8, 9, '09']],
  ]) {
    it(`fuzz: give the same tree and faults packed as not, in the ${models.name} models`, () => {
      const compiled = new Compiled(models);
      const isValue = ({ id }, value) => !compiled.libyang.values.fromXml(id, String(value)).error;
      const edits = new RandomEdits(
        compiled.schema,
        (leaf) => values.filter((each) => isValue(leaf, each)),
        Number(FUZZ_SEED),
      );
      const random = randomFrom(Number(FUZZ_SEED));
      let [tree, packed] = [new Branch(compiled.schema.root), 0];
      for (let step = 0; step < 600 * FUZZ_SCALE; step++) {
        const text = edits.next(tree) + edits.next(tree);
        const payload = xml(random.chance(0.3) ? text.replaceAll('"replace"', '"create"') : text);
        const operation = random.chance(0.1) ? 'replace' : 'merge';
        const [plain, tight] = [Infinity, 0].map((packAfter) => {
          const edit = read(compiled, payload, { operation, packAfter });
          packed += packedIn(edit);
          const after = inOneGo(edit.applyTo(tree));
          const stated = new Set([...edit.root.descendants()].filter(({ value }) => value).map(({ path }) => path));
          return { after, outcome: [toJson(after), after === tree, edit.faults, stated] };
        });
        assert.deepEqual(tight.outcome, plain.outcome, payload.xml);
        tree = tight.after;
      }
      assert.ok(packed > 100, `${packed} were packed`);
    });
  }

  it('are packed after the first few, and one that comes again much later is still found', () => {
    const compiled = new Compiled(SHOP);
    const empty = new Branch(compiled.schema.root);
    const items = Array.from({ length: 2500 }, (_, at) => item((at * 7) % 2500, '<price>1</price>')).join('');
    const payload = shop(items + item(700, '<barcode>b</barcode>'));
    const merge = read(compiled, payload, { operation: 'merge' });
    assert.equal(packedIn(merge), 2501 - 64);
    const merged = toJson(inOneGo(merge.applyTo(empty)))['shop:shop'].item;
    assert.deepEqual([merged.length, merged[700]], [2500, { id: 700, barcode: 'b', price: 1 }]);
    const replace = read(compiled, payload, { operation: 'replace' });
    inOneGo(replace.applyTo(empty));
    assert.deepEqual(
      replace.faults.map(({ path, message }) => [path, message]),
      [["/shop:shop/item[id='700']", 'This item is given twice']],
    );
  });
});
