/** Our SIDs, from the engine's feed to a neighbour's SID database. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ipv4FromNumber } from '#dist/common/address.js';
import { Signal } from '#dist/common/signal.js';
import { OwnSids } from '#dist/engine/igp/own-sids.js';
import { OwnSidFeed } from '#dist/engine/igp/sid-feed.js';
import { Fragments, RANK } from '#dist/igp/isis/fragments.js';
import { check } from '../support/property.js';
import { Rig } from './rig.js';

const hostAt = (number) => `${ipv4FromNumber(0xac100000 + number)}/32`;
const mapping = (at) => ({ type: 'binding-tlv', policy: 'p', target: hostAt(at), sid: at, count: 1, algorithm: 0 });
const prefixSid = (at) => ({ ...mapping(at), type: 'prefix-sid' });

/** Router `a` advertises what `set` is given, and `b` listens. */
function pair(protocol, config) {
  const rig = new Rig(protocol);
  const [a, b] = rig.line(2, () => config);
  const sids = { ownChanged: new Signal(), database: { srgb: a.sr.srgb } };
  const own = new OwnSids(sids);
  const state = { rig, a, b, own, policies: true, taken: [] };
  const feed = new OwnSidFeed(own, () => state.policies && { policies: state.policies, srgb: sids.database.srgb });
  a.sidFeed = {
    get isEmpty() {
      return feed.isEmpty;
    },
    take: (most) => state.taken[state.taken.push(feed.take(most)) - 1],
  };
  a.sr.sidsOf = (prefix) => own.sidsOf(prefix);
  state.set = (entries) => {
    sids.ownChanged.emit(entries.map(([key, binding]) => ({ key: String(key), binding })));
    a.igp?.changed();
  };
  return state;
}

/** What the rules say, without any index: `type target sid count`. */
function expected(bindings, policies) {
  if (!policies) return [];
  const chosen = bindings.filter(
    ({ type, policy }) => type === 'binding-tlv' && (policies === true || policies.has(policy)),
  );
  const own = bindings.filter(({ type }) => type === 'prefix-sid');
  const hosts = own.filter(({ count }) => count === 1);
  const lowest = ({ at }) =>
    Math.min(
      ...own.filter((each) => each.at <= at && at < each.at + each.count).map((each) => each.sid + at - each.at),
    );
  const all = [...chosen, ...hosts.map((host) => ({ ...host, sid: lowest(host) }))];
  return [...new Set(all.map(describeBinding))].sort();
}

const describeBinding = ({ type, target, sid, count }) => `${type} ${target} ${sid} ${count}`;
const heardBy = ({ sids }) => Array.from(sids.bindings(), ([, binding]) => describeBinding(binding)).sort();

const binding = fc
  .record({
    type: fc.constantFrom('binding-tlv', 'prefix-sid'),
    policy: fc.constantFrom('p', 'q'),
    at: fc.nat(6),
    sid: fc.nat(3),
    count: fc.constantFrom(1, 1, 2, 5),
  })
  .map((each) => ({ ...each, target: hostAt(each.at), algorithm: 0 }));
const step = fc.record({
  changes: fc.uniqueArray(fc.tuple(fc.nat(7), fc.option(binding, { nil: undefined })), { selector: ([key]) => key }),
  policies: fc.constantFrom(true, true, new Set('p'), undefined),
  seconds: fc.constantFrom(0, 0.1, 3),
});

for (const protocol of ['isis', 'ospf']) {
  describe(`the origination of ${protocol}`, () => {
    it('ends in what the bindings say, whatever the changes that led to them', () =>
      check(
        fc.property(fc.array(step, { minLength: 1, maxLength: 6 }), (steps) => {
          const state = pair(protocol);
          const bindings = new Map();
          state.rig.start(1);
          for (const { changes, policies, seconds } of steps) {
            state.policies = policies;
            state.set(changes);
            for (const [key, each] of changes) bindings.set(key, each);
            state.rig.run(seconds);
          }
          state.rig.run(8);
          assert.deepEqual(heardBy(state.b), expected([...bindings.values()].filter(Boolean), state.policies));
        }),
        30,
      ));

    it('takes many SIDs in steps, and then only those that change', () => {
      const { rig, a, b, own, set, taken } = pair(protocol);
      set(Array.from({ length: 2500 }, (_, at) => [at, at < 500 ? prefixSid(at) : mapping(at)]));
      rig.start();
      assert.equal(b.sids.size, 2500);
      assert.deepEqual(
        taken
          .splice(0)
          .map(({ length }) => length)
          .filter(Boolean),
        Array(10).fill(250),
      );

      const asked = [];
      a.sr.sidsOf = (prefix) => (asked.push(prefix), own.sidsOf(prefix));
      const before = a.database;
      set([
        ['one', mapping(3000)],
        ['other', prefixSid(3001)],
      ]);
      rig.run(3);
      a.configureInterfaces({ metrics: { 1: 7, 2: 7 }, cost: 7 });
      rig.run(3);
      assert.deepEqual([taken.flat().length, asked, b.sids.size], [2, [hostAt(3001)], 2502]);
      assert.ok(a.database.filter((entry) => !before.includes(entry)).length <= 3);
    });
  });
}

describe('many LSAs of ours that cannot be refreshed while our id is in doubt', () => {
  it('do not keep the ageing busy, and are refreshed afterwards', () => {
    const { rig, a, b, set } = pair('ospf');
    set(Array.from({ length: 510 }, (_, at) => [at, mapping(at)]));
    rig.start();
    rig.run(1600);
    const { database } = a.igp.areas.get('0.0.0.0').scope;
    let sweeps = 0;
    const { all } = database;
    database.all = () => (assert.ok(++sweeps < 1000, 'the sweeps never end'), all.call(database));
    Object.defineProperty(a.igp.identity, 'sure', { value: false, configurable: true });
    rig.run(210);
    delete a.igp.identity.sure;
    rig.run(10);
    assert.ok(b.entries.every((lsa) => lsa.headerAt(rig.clock.now()).age < 300));
  });
});

describe('the fragments of our LSP', () => {
  it('have room for a new adjacency when mappings fill them all', () => {
    const { rig, a, b, set } = pair('isis', { lspMtu: 512 });
    set(Array.from({ length: 7000 }, (_, at) => [at, mapping(at)]));
    a.configureInterfaces({ adjacencySids: [15000, 15001, 15002].map((label) => ({ label })) });
    a.start();
    rig.run(1);
    assert.match(a.igp.fault, /do not fit/);
    b.start();
    rig.run(5);
    assert.equal(b.sids.size + parseInt(a.igp.fault), 7000);
  });

  const change = fc.record({
    key: fc.nat(9),
    length: fc.option(fc.integer({ min: 1, max: 40 }), { nil: 0 }),
    head: fc.constantFrom(5, 5, 20),
    room: fc.constantFrom(60, 60, 60, 45),
  });

  it('hold each TLV once, within their room, and move none without need', () =>
    check(
      fc.property(fc.array(change, { maxLength: 40 }), (changes) => {
        const [fragments, lengths] = [new Fragments(), new Map()];
        let [places, frame] = [new Map(), ''];
        for (const { key, length, head, room } of changes) {
          fragments.setFrame(Buffer.alloc(head, 255), room);
          fragments.set(
            String(key),
            key % 2 ? RANK.link : RANK.mapping,
            length ? Buffer.alloc(length, key) : undefined,
          );
          fragments.settle();
          lengths.set(key, length);
          const packed = [...fragments.packed()];
          assert.ok(packed.every(([, tlvs]) => tlvs.length <= room));
          const now = new Map();
          for (const [each, wanted] of lengths) {
            const counts = packed
              .map(([at, tlvs]) => [at, tlvs.filter((byte) => byte === each).length])
              .filter(([, count]) => count);
            assert.deepEqual(
              counts.map(([, count]) => count),
              wanted ? [wanted] : [],
            );
            if (wanted) now.set(each, counts[0][0]);
            if (each !== key && frame === `${head} ${room}`) assert.equal(now.get(each), places.get(each));
          }
          [places, frame] = [now, `${head} ${room}`];
        }
      }),
    ));
});
