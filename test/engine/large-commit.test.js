/** What happens between the steps of a large commit. */
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { atOnce, SLICE_MS } from '#dist/common/steps.js';
import { EventQueue } from '#dist/datastore/commit/event-queue.js';
import { UNNAMED } from '#dist/engine/routing/index.js';
import { OWN } from '#dist/engine/sids/index.js';
import { item, opener } from '../datastore/support.js';
import { offlineEngine } from './rig.js';

const COUNT = 2500;
const at = (place) => () => place;
const numbers = Array.from({ length: COUNT }, (_, number) => number);
const prefixOf = (number) => `10.0.${number >> 8}.${number & 255}/32`;
const block = (name, first) => [{ block: name, first, size: 2 * COUNT, origin: at(name) }];
const outlastSlice = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SLICE_MS + 1);

const sids = (members) => ({
  sids: { srgbs: new Map(), bindings: [], interfaceSids: [], segments: new Map(), ...members },
});

/** Prefixes of this node, so that each gets a label. */
function prefixSids(sidOf) {
  const bindings = numbers.map((number) => {
    const binding = { target: prefixOf(number), algorithm: 0, sid: sidOf(number), count: 1, type: 'prefix-sid' };
    return { instance: UNNAMED, key: OWN + number, binding, origin: at(number) };
  });
  return sids({ bindings });
}

describe('between the steps of a large commit', () => {
  let engine;
  const prepare = (intent) => engine.prepare(intent, { occasion: 'edit', remember() {}, recall: () => new Map() });
  const commit = (intent) => (atOnce(atOnce(prepare(intent))()), engine.settle());

  /** Calls `between` at each pause, and makes sure that there are many. */
  function stepThrough(steps, between) {
    for (let pauses = 0; ; pauses++) {
      const step = steps.next();
      if (step.done) return (assert.ok(pauses >= 8, `${pauses} pauses`), step.value);
      between();
    }
  }

  beforeEach(async () => {
    [engine] = await offlineEngine();
    await commit(sids({ srgbs: new Map([[UNNAMED, block('SRGB', 16000)]]), srlb: block('SRLB', 5000) }));
    await commit(prefixSids((number) => number));
  });
  afterEach(() => engine.close());

  it("half of it is neither forwarded nor told of, though an IGP's SIDs come in", async () => {
    const { database, alerts, source } = engine.sids;
    const { service, plane } = engine.paths;
    const seen = [];
    alerts.announceBy(({ kind }) => ({ id: kind, send: () => seen.push(kind) }));
    const task = engine.scheduler.task(() => void seen.push('task'));
    let waiting;
    stepThrough(atOnce(prepare(prefixSids((number) => COUNT - 1 - number)))(), () => {
      database.set('igp', { target: '192.0.2.1/32', algorithm: 0, sid: COUNT, count: 1, type: 'prefix-sid', source });
      database.flush();
      task.request();
      task.finish();
      plane.settle();
      waiting ??= Promise.all([engine.scheduler.settle(), engine.metrics().then(() => seen.push('metrics'))]);
      assert.deepEqual([service.labelBinding(16000).target, seen], [prefixOf(0), []]);
    });
    await Promise.all([waiting, engine.paths.context.clock.advance(1)]);
    assert.deepEqual(seen.sort(), ['metrics', 'task']);
    assert.deepEqual(
      [service.labelBinding(16000).target, database.atIndex(COUNT).target],
      [prefixOf(COUNT - 1), '192.0.2.1/32'],
    );
  });

  it('its trial shows in nothing, and finds only the conflicts of the whole', async () => {
    await commit(sids({ onConflict: { refuse: true, origin: at('on-conflict') } }));
    const isAsBefore = () => assert.equal(engine.sids.database.resolve(prefixOf(0)).index, 0);
    stepThrough(prepare(prefixSids((number) => COUNT - 1 - number)), isAsBefore);
    assert.throws(
      () => stepThrough(prepare(prefixSids((number) => Math.max(1, COUNT - 1 - number))), isAsBefore),
      (error) => error.code === 'sid-collision' && error.origin() >= COUNT - 2,
    );
    isAsBefore();
  });

  it('the indexes that it chooses are not yet taken', () => {
    const segment = (name) => ({
      name,
      type: 'prefix',
      scope: 'global',
      target: `segment:${name}`,
      interfaces: [],
      flags: new Set(),
      origin: at(name),
    });
    const segments = new Map(numbers.map((number) => [`s${number}`, segment(`s${number}`)]));
    atOnce(stepThrough(prepare(sids({ segments })), () => assert.equal(engine.sids.database.freeIndex(), COUNT))());
    assert.deepEqual(
      numbers.map((number) => engine.sids.segments.status(`s${number}`).sid),
      numbers.map((number) => COUNT + number),
    );
  });

  it('labels can pass from one owner to another', async () => {
    const tunnels = (labelOf) => ({
      paths: {
        tunnels: numbers.map((number) => ({
          name: `t${number}`,
          config: { segments: [], role: 'master', bindingSid: labelOf(number) },
          origin: at(number),
        })),
        policies: [],
        mappings: { base: [], overriding: [] },
      },
    });
    await commit(tunnels((number) => 5000 + number));
    const apply = stepThrough(prepare(tunnels((number) => 5000 + ((number + 1000) % COUNT))), () =>
      assert.equal(engine.sids.localSids.labelOf('tunnel:t0'), 5000),
    );
    stepThrough(apply(), () => {});
    const expected = numbers.map((number) => [5000 + ((number + 1000) % COUNT), `tunnel:t${number}`]);
    assert.deepEqual(new Map(engine.sids.localSids.labels()), new Map(expected));
  });
});

describe('a binding that works in steps', () => {
  const open = opener();

  it('gets every change, lets the datastore be read meanwhile, and has its events wait for the end', async () => {
    const watch = { path: '/shop:shop/item' };
    const [ids, seen] = [[], []];
    function* readMeanwhile(phase) {
      const wanted = seen.length + 1;
      void store.get().then((data) => seen.push(`${phase} ${data.item?.length ?? 0}`));
      while (seen.length < wanted) yield;
    }
    function* prepare(commit) {
      if (!commit.touches(watch)) return () => {};
      yield* commit.each(watch, ({ value }) => ids.push(value.id));
      yield* readMeanwhile('prepare');
      return () => readMeanwhile('apply');
    }
    const store = await open({ bindings: [{ watches: [watch], prepare }] });
    const told = new Promise((resolve) => store.committed.on(() => resolve(seen.push('event'))));
    await store.set(numbers.map((number) => item(number, '<price>1</price>')).join(''));
    await told;
    assert.deepEqual(seen, ['prepare 0', `apply ${COUNT}`, 'event']);
    assert.deepEqual(
      ids.sort((a, b) => a - b),
      numbers,
    );
  });
});

describe('the events of a large commit', () => {
  it('go out over several turns, and before those that come meanwhile', async () => {
    const [queue, sent] = [new EventQueue(), []];
    const send = (name) => queue.send(() => (sent.push(name), outlastSlice()));
    queue.hold();
    ['a', 'b', 'c'].forEach(send);
    await nextTurn();
    assert.deepEqual(sent, ['a']);
    send('d');
    queue.hold();
    send('e');
    while (sent.length < 5) await nextTurn();
    assert.equal(sent.join(''), 'abcde');
  });
});
