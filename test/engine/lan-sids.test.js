/** The adjacency SIDs of the neighbours on a LAN, as an IGP asks for them. */
import assert from 'node:assert/strict';
import { atOnce } from '#dist/common/steps.js';
import { AdjacencySids } from '#dist/engine/paths/adjacency-sids.js';
import { Scheduler } from '#dist/engine/index.js';
import { LocalSids } from '#dist/sr/sids/local-sids.js';
import { recordingLogger } from '../support/recording-logger.js';
import { VirtualClock } from '../support/virtual-clock.js';

const SRLB = [{ first: 15000, size: 1000 }];
const ignore = () => undefined;

class Node {
  localSids = new LocalSids();
  scheduler = new Scheduler(new VirtualClock());

  constructor(settings, srlb = SRLB) {
    const own = new Map();
    const directory = {
      setLinkLearned: ignore,
      setAdjacencySids: (name, sids) => own.set(name, sids),
      adjacencySids: (name) => own.get(name),
    };
    const sids = { localSids: this.localSids, database: { set: ignore, flush: ignore } };
    this.sids = new AdjacencySids(directory, { sids, log: recordingLogger(), scheduler: this.scheduler });
    const all = { sids: [], groups: [], dual: false, learned: true, lan: true, ...settings };
    const plan = this.sids.plan([{ client: 'igp', interface: 'e', settings: all, origin: ignore }]);
    this.commit(plan.labels.requests, srlb);
    this.sids.apply(plan);
  }

  commit(requests, srlb) {
    const plan = this.localSids.plan();
    atOnce(plan.change(new Map(requests), srlb));
    atOnce(this.localSids.apply(plan));
  }

  /** Returns the label of each that has one. */
  hears(...ids) {
    this.sids.setLan(
      'igp',
      'e',
      ids.map((id) => ({ id, addresses: [`fe80::${id}`] })),
    );
    return this.labels;
  }

  get advertised() {
    return this.sids.of('igp', 'e');
  }

  get labels() {
    return Object.fromEntries(this.advertised.map(({ lanNeighbor, label }) => [lanNeighbor, label]));
  }

  get fault() {
    return this.sids.faultOf('igp', 'e');
  }
}

describe('adjacency SIDs on a LAN', () => {
  it('are taken and given back with each neighbour, and are the same after a restart in any order', () => {
    const node = new Node();
    assert.deepEqual(node.localSids.labels(), []);
    const { a } = node.hears('a');
    const all = node.hears('a', 'b', 'c');
    assert.deepEqual([all.a, new Set(Object.values(all)).size], [a, 3]);
    assert.deepEqual(node.hears('c'), { c: all.c });
    assert.deepEqual(node.localSids.labels(), [[all.c, 'adjacency:e@c']]);
    assert.deepEqual(new Node().hears('c', 'b', 'a'), all);
  });

  it('are the same after a flap even where names meet, and one that was given back is used last', () => {
    const node = new Node({}, [{ first: 15000, size: 6 }]);
    const all = node.hears('a', 'b', 'c', 'd', 'e');
    node.hears();
    assert.ok(!Object.values(all).includes(node.hears('f').f));
    assert.deepEqual(node.hears('e', 'd', 'c', 'b', 'a'), all);
  });

  it('name an SRLB that is used up, and come when there is room', () => {
    const node = new Node({}, [{ first: 15000, size: 2 }]);
    assert.deepEqual(Object.keys(node.hears('a', 'b', 'c')), ['a', 'b']);
    node.scheduler.settle();
    const fault = 'the SRLB 15000-15001 has no label left for adjacency:e@c; widen it';
    assert.deepEqual([node.fault, node.sids.fault], [fault, fault]);
    assert.deepEqual([Object.keys(node.hears('b', 'c')), node.fault], [['b', 'c'], undefined]);
  });

  it('give way to configuration, which takes their labels only if it must, and follow the SRLB', () => {
    const node = new Node({}, [{ first: 15000, size: 3 }]);
    const { a } = node.hears('a');
    node.commit([['one', { label: a }]]);
    const moved = node.labels.a;
    assert.notEqual(moved, a);
    node.commit([['two', 'any']]);
    assert.equal(node.labels.a, moved);
    node.commit([['three', 'any']]);
    assert.deepEqual([node.localSids.labelOf('three'), node.labels], [moved, {}]);
    node.commit([['one', undefined]], [{ first: 700, size: 3 }]);
    assert.deepEqual(
      node.localSids
        .labels()
        .map(([label]) => label)
        .sort(),
      [700, 701, 702],
    );
    assert.ok(node.labels.a < 703);
  });

  it('are those that are configured for a neighbour’s id or address, with groups and protection', () => {
    const given = (value, neighbor) => ({ value, neighbor, absolute: true, protected: false });
    const node = new Node({ sids: [given(15500, 'a'), given(15501, 'FE80::B')], groups: [7] });
    node.hears('a', 'b');
    const shown = node.advertised.map(({ lanNeighbor, label, group }) => `${lanNeighbor} ${label} ${group}`);
    assert.deepEqual(shown, ['a 15500 false', 'a 15000 true', 'b 15501 false', 'b 15000 true']);
    const dual = new Node({ protected: true, dual: true });
    dual.hears('a');
    assert.deepEqual(
      dual.advertised.map(({ backup }) => backup),
      [true, false],
    );
  });

  it('take the place of the link’s own when it turns into a LAN, and say what then cannot be advertised', () => {
    const node = new Node({ lan: false, sids: [{ value: 15500, absolute: true, protected: false }] });
    assert.deepEqual([node.labels, node.fault], [{ undefined: 15500 }, undefined]);
    assert.deepEqual(Object.keys(node.hears('a')), ['a']);
    assert.match(node.fault, /15500 of e is not used: on a LAN, it must name its neighbor/);
    node.sids.setLan('igp', 'e', undefined);
    assert.deepEqual(node.localSids.labels(), [[15500, 'adjacency-sid:15500']]);
  });
});
