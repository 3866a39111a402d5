import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { modelOptions } from '#dist/agent/models.js';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Edit } from '#dist/datastore/worker/edit/index.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { inOneGo } from '#dist/datastore/worker/turns.js';
import { Branch, toJson } from '#dist/yang/index.js';
import { Validator } from '#dist/datastore/worker/validation/index.js';
import { Reach } from '#dist/datastore/worker/validation/reach.js';
import { ScratchTree } from '#dist/libyang-wasm/index.js';
import { rfc, SIDS, SPRING } from '../support/sr-xml.js';
import { RandomEdits } from './random-edits.js';
import { modelsIn, xml } from './support.js';
import { schemaFixtures } from '../support/schema-fixtures.js';

const { FUZZ_SEED = 9020, FUZZ_SCALE = 1 } = process.env;

const read = ({ schema, libyang }, text) =>
  inOneGo(
    Edit.read({ schema, judge: libyang, limits: DEFAULT_LIMITS }, xml(text), { content: 'edit', operation: 'merge' }),
  );
const applied = (compiled, text, tree) => inOneGo(read(compiled, text).applyTo(tree));
const judged = (validator, before, after, options) =>
  inOneGo(validator.validate(before, after, { ...options, inPlace: true }));

function settled(compiled, text) {
  const empty = new Branch(compiled.schema.root);
  const { tree, errors } = judged(compiled.validator, empty, applied(compiled, text, empty), { first: true });
  assert.deepEqual(errors, []);
  return tree;
}

const outcome = ({ tree, errors, removals }) => ({
  valid: errors.length === 0,
  removed: removals.map(({ node, keys }) => `${node.path} ${keys}`).sort(),
  tree: toJson(tree, { withDefaults: true }),
});

/** Judges random edits both ways, and goes on from each valid one. Returns how often each kind of outcome came up. */
function compare(compiled, { starts, valuesOf, count, size = 1, validator = compiled.validator }) {
  const edits = new RandomEdits(compiled.schema, valuesOf, Number(FUZZ_SEED));
  const seen = { valid: 0, invalid: 0, removed: 0 };
  let tree;
  for (let step = 0; step < count; step++) {
    if (step % 250 === 0) tree = starts[(step / 250) % starts.length];
    const text = Array.from({ length: size }, () => edits.next(tree)).join('');
    const wanted = applied(compiled, text, tree);
    const scoped = judged(validator, tree, wanted);
    const verdict = judged(validator, tree, wanted, { whole: true });
    const whole = outcome(verdict);
    if (!isDeepStrictEqual(outcome(scoped), whole)) {
      assert.deepEqual(
        outcome(scoped),
        whole,
        `step ${step}: ${text}\n${JSON.stringify([scoped.errors, verdict.errors, toJson(tree)])}`,
      );
    }
    seen[whole.valid ? 'valid' : 'invalid']++;
    if (whole.removed.length > 0) seen.removed++;
    if (whole.valid) tree = scoped.tree;
  }
  return seen;
}

describe('scoped validation', function () {
  this.timeout(60_000 * FUZZ_SCALE);

  describe('on a module with every kind of constraint', () => {
    const POINTERS = ["/constraints:target[name='a']", "/constraints:by-key[id='1']/one"];
    const VALUES = { uint8: [0, 1, 2, 3], 'instance-identifier': POINTERS };
    let compiled, run;
    before(() => {
      compiled = new Compiled(modelsIn('constraints', 'constraints', 'constraints-more'));
      const starts = [settled(compiled, '')];
      // One constraint that reads everything makes the scope the whole tree, and would hide a mistake about the others.
      const valuesOf = (rare) => (leaf) =>
        leaf.path.includes(':rare') && !rare ? [] : (VALUES[leaf.type] ?? ['a', 'b', 'c']);
      run = (count, { rare, ...options } = {}) =>
        compare(compiled, { starts, valuesOf: valuesOf(rare), count, ...options });
    });

    it('fuzz: gives the verdict and the tree that whole-tree validation gives', () => {
      for (const seen of [run(3000 * FUZZ_SCALE), run(1000 * FUZZ_SCALE, { rare: true })]) {
        assert.ok(seen.valid > 500 && seen.invalid > 100 && seen.removed > 20, JSON.stringify(seen));
      }
    });

    it('fuzz: gives them too for large edits, which it judges in batches', () => {
      const validator = new Validator(compiled.libyang, compiled.schema, undefined, 2);
      const seen = run(1000 * FUZZ_SCALE, { validator, size: 4 });
      assert.ok(seen.valid > 100 && seen.invalid > 100, JSON.stringify(seen));
    });

    const breaks = ['must', 'when', 'leafref', 'unique'].map((kind) => [
      `overlooks ${kind}`,
      (all) => all.filter((each) => each.kind !== kind),
    ]);
    breaks.push([
      'looks only within the entry that changed',
      (all) => all.map((each) => ({ ...each, pinned: each.owner.lists.length })),
    ]);
    for (const [what, spoil] of breaks) {
      it(`is caught by that comparison if it ${what}`, () => {
        const reach = new Reach(compiled.schema);
        reach.affectedBy = (node) => spoil(Reach.prototype.affectedBy.call(reach, node));
        const validator = new Validator(compiled.libyang, compiled.schema, reach);
        assert.throws(() => run(20_000, { validator }), assert.AssertionError);
      });
    }

    it('shows libyang all items of a leaf-list only if a constraint reads them or they are too many', () => {
      const tree = settled(compiled, '<queues><unread>1</unread><read>1</read><read>2</read></queues>');
      const { addTerm } = ScratchTree.prototype;
      const outcomeOf = (inside) => {
        let shown = 0;
        ScratchTree.prototype.addTerm = function (parent, id, value) {
          if (compiled.schema.nodeById(id).name === 'unread') shown++;
          return addTerm.call(this, parent, id, value);
        };
        const { errors } = judged(compiled.validator, tree, applied(compiled, `<queues>${inside}</queues>`, tree));
        ScratchTree.prototype.addTerm = addTerm;
        return [shown, ...errors.map(({ appTag }) => appTag)];
      };
      assert.deepEqual(outcomeOf('<unread>2</unread><member>2</member>'), [1]);
      assert.deepEqual(outcomeOf('<unread>2</unread><unread>3</unread>'), [3, 'too-many-elements']);
      assert.deepEqual(outcomeOf('<second>2</second>'), [1, 'must-violation']);
    });

    it('keeps a verdict on a shape if a must only asks what the entry has, and not if it asks more', () => {
      const entry = (id, inside) => `<shaped><id>${id}</id>${inside}</shaped>`;
      const tree = settled(compiled, entry(0, '<left>1</left><options><right>1</right></options>'));
      const faults = (text) => judged(compiled.validator, tree, applied(compiled, text, tree)).errors.length;
      for (const [good, bad] of [
        [entry(1, '<left>2</left>'), entry(1, '<left>2</left><part><id>1</id></part>')],
        [entry(1, '<same>1</same><left>1</left>'), entry(1, '<same>1</same><left>2</left>')],
        [
          entry(1, '<deep>1</deep><part><id>1</id><mark>1</mark></part>'),
          entry(1, '<deep>1</deep><part><id>1</id></part>'),
        ],
        [`<queues><read>1</read></queues>${entry(1, '<far>1</far>')}`, entry(1, '<far>1</far>')],
      ])
        assert.deepEqual([faults(good), faults(bad), faults(good)], [0, 1, 0], bad);
    });

    it('decides a when only after those of the defaults that it reads', () => {
      const settings = (inside) =>
        toJson(settled(compiled, `<settings>${inside}</settings>`), { withDefaults: true })['constraints:settings'];
      assert.deepEqual(settings(''), { mode: 'a', limit: 2, early: 1, delay: 1 });
      assert.deepEqual(settings('<mode>b</mode>'), { mode: 'b', limit: 2, late: 2, delay: 1 });
    });
  });

  it('fuzz: gives the values of unions with references the members that whole-tree validation gives', () => {
    const compiled = new Compiled(modelsIn('unions', 'unions'));
    // An instance-identifier would make the scope the whole tree.
    const valuesOf = ({ name }) => (['or-text', 'address', 'flag'].includes(name) ? [] : [8, 9]);
    const seen = compare(compiled, { starts: [settled(compiled, '')], valuesOf, count: 1000 * FUZZ_SCALE });
    assert.ok(seen.valid > 100 && seen.invalid > 100, JSON.stringify(seen));
  });

  for (const set of ['rfc', 'draft']) {
    describe(`on the ${set} models`, () => {
      let compiled;
      before(() => (compiled = new Compiled(modelOptions(set).models)));

      it('fuzz: gives the verdict and the tree that whole-tree validation gives', () => {
        const texts = schemaFixtures(set).map(([, text]) => text);
        const values = new Map();
        for (const { schema, value } of texts.flatMap((text) => [...read(compiled, text).root.descendants()])) {
          if (schema.type) values.set(schema, [...new Set([...(values.get(schema) ?? []), ...schema.defaults, value])]);
        }
        const starts = texts.map((text) => settled(compiled, text));
        const seen = compare(compiled, {
          starts,
          valuesOf: (leaf) => values.get(leaf) ?? [],
          count: 250 * starts.length * FUZZ_SCALE,
        });
        assert.ok(seen.valid > 200 && seen.invalid > 50, JSON.stringify(seen));
      });

      if (set === 'draft') return;
      const { entry, mappings, wrap } = rfc;

      it('finds every faulty entry among a thousand that look alike', () => {
        const entries = Array.from({ length: 1000 }, (_, at) =>
          entry(`10.0.${at >> 8}.${at & 255}/32`, at % 333 === 332 ? undefined : at),
        );
        const tree = settled(compiled, '');
        const { errors } = judged(compiled.validator, tree, applied(compiled, wrap(mappings(...entries)), tree));
        assert.deepEqual(
          errors.map(({ path }) => /prefix='(.*?)'.*start-sid$/.exec(path)[1]),
          ['10.0.1.76/32', '10.0.2.153/32', '10.0.3.230/32'],
        );
      });

      it('keeps a verdict on the shape of an entry only if it was a full one, and good', () => {
        const validator = new Validator(compiled.libyang, compiled.schema);
        const tree = settled(compiled, wrap(mappings(entry('10.0.0.1/32', 1))));
        const faults = (xml, options) =>
          judged(validator, tree, applied(compiled, wrap(mappings(xml)), tree), options).errors.length;
        const [whole, lacking] = [entry('10.0.0.2/32', 2), entry('10.0.0.3/32')];
        assert.equal(faults(lacking, { conditionsOnly: true }), 0);
        assert.deepEqual([faults(lacking), faults(whole), faults(lacking), faults(whole)], [1, 0, 1, 0]);
      });

      it('shows libyang few of many tunnels that look alike, and finds the one with two routes', () => {
        const list =
          '<segment-list xmlns="urn:sr-agent:yang:sr-agent-paths"><segment><position>1</position><index>1</index></segment></segment-list>';
        const tunnel = (at, more = '') => `<tunnel ${SPRING}><name>t${at}</name>${list}${more}</tunnel>`;
        const tree = settled(compiled, tunnel(0));
        const many = Array.from({ length: 50 }, (_, at) =>
          tunnel(at + 1, at === 40 ? '<explicit-route>1</explicit-route>' : ''),
        );
        const { addInner } = ScratchTree.prototype;
        let shown = 0;
        ScratchTree.prototype.addInner = function (parent, id) {
          if (compiled.schema.nodeById(id).name === 'tunnel') shown++;
          return addInner.call(this, parent, id);
        };
        const { errors } = judged(compiled.validator, tree, applied(compiled, many.join(''), tree));
        ScratchTree.prototype.addInner = addInner;
        assert.deepEqual(
          errors.map(({ path }) => /name='(.*?)'/.exec(path)[1]),
          ['t41'],
        );
        assert.ok(shown <= 2, `${shown} were shown`);
      });

      for (const [what, one] of Object.entries({
        'mapping entry': (index) => wrap(mappings(entry(`10.${index >> 8}.${index & 255}.0/24`, index))),
        segment: (index) =>
          `<segment ${SPRING}><name>s${index}</name><type>prefix</type><scope>global</scope><prefix ${SIDS}>10.0.0.0/8</prefix></segment>`,
      })) {
        it(`shows libyang as much for one ${what} among 2,000 as among 2`, () => {
          const nodesShown = (size) => {
            const tree = settled(compiled, Array.from({ length: size }, (_, index) => one(index)).join(''));
            const { addInner } = ScratchTree.prototype;
            let shown = 0;
            ScratchTree.prototype.addInner = function (...parameters) {
              shown++;
              return addInner.apply(this, parameters);
            };
            judged(compiled.validator, tree, applied(compiled, one(size), tree));
            ScratchTree.prototype.addInner = addInner;
            return shown;
          };
          assert.equal(nodesShown(2000), nodesShown(2));
        });
      }
    });
  }
});
