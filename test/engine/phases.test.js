/** The engine by itself: intent in and state out, with no YANG. */
import assert from 'node:assert/strict';
import { atOnce } from '#dist/common/steps.js';
import { UNNAMED } from '#dist/engine/routing/index.js';
import { OWN } from '#dist/engine/sids/index.js';
import { offlineEngine } from './rig.js';

const at = (place) => () => place;
const range = (block, first, size) => [{ block, first, size, origin: at(block) }];
const SRGB = new Map([[UNNAMED, range('SRGB', 16000, 100)]]);

const sids = (members) => ({ srgbs: new Map(), bindings: [], interfaceSids: [], segments: new Map(), ...members });
const topology = (members) => ({
  links: new Map(),
  adjacencies: [],
  nodes: new Map(),
  prefixes: new Map(),
  linkNames: [],
  ...members,
});
const paths = (members) => ({ tunnels: [], policies: [], mappings: { base: [], overriding: [] }, ...members });

const segment = (name, scope) => [
  name,
  { name, type: 'prefix', scope, target: `segment:${name}`, interfaces: [], flags: new Set(), origin: at(name) },
];
const prefixSid = (target, sid) => ({
  instance: UNNAMED,
  key: OWN + target,
  binding: { target, algorithm: 0, sid, count: 1, type: 'prefix-sid' },
  origin: at(target),
});
const tunnel = (name, bindingSid) => ({ name, config: { segments: [], role: 'master', bindingSid }, origin: at(name) });
const adjacency = (name) => ({
  client: 'link',
  interface: name,
  settings: { sids: [], groups: [], dual: false },
  origin: at(name),
});
const staticNode = (prefix, index) => ({
  nodes: new Map([['n', { routerId: '192.0.2.9', srgb: [], links: [], origin: at('node') }]]),
  prefixes: new Map([['n', new Map([[prefix, { index, metric: 0 }]])]]),
});

describe('the engine', () => {
  let engine, remembered;
  beforeEach(async () => ([engine] = await offlineEngine()));
  afterEach(() => engine.close());

  function prepare(intent, occasion = 'edit', stored = {}) {
    remembered = {};
    return atOnce(
      engine.prepare(intent, {
        occasion,
        remember: (key, value) => (remembered[key] = value),
        recall: (prefix) => new Map(Object.entries(stored).filter(([key]) => key.startsWith(prefix))),
      }),
    );
  }
  const commit = (...given) => (atOnce(prepare(...given)()), engine.settle());
  const labels = () => Object.fromEntries(engine.sids.localSids.labels());
  const refusal = (kind, place) => (error) => error.kind === kind && error.origin() === place;

  const threeClaims = (size) => ({
    sids: sids({ srlb: range('SRLB', 15000, size), segments: new Map([segment('s', 'local')]) }),
    topology: topology({ adjacencies: [adjacency('east')] }),
    paths: paths({ tunnels: [tunnel('t', 15000)] }),
  });

  it('grants the labels that several parts claim in one commit as a whole, and has those that it chose stored', async () => {
    await commit(threeClaims(3));
    assert.deepEqual(labels(), { 15000: 'tunnel:t', 15001: 'segment:s', 15002: 'adjacency:east' });
    assert.equal(remembered['sids/local/adjacency:east'], '15002');
    assert.equal(engine.topology.local.adjacencySids('link', 'east')[0].label, 15002);
  });

  it('refuses a claim that does not fit at its origin', () => {
    assert.throws(() => prepare(threeClaims(2)), refusal('exhausted', 'east'));
  });

  it('blames the block when a label that the commit leaves alone fits no more', async () => {
    await commit(threeClaims(3));
    assert.throws(() => prepare({ sids: sids({ srlb: range('SRLB', 14000, 3) }) }), refusal('invalid', 'SRLB'));
  });

  it("follows a static node's prefixes one by one, and its router id with those that stay", async () => {
    const [first, second] = ['10.0.0.8/32', '10.0.0.9/32'];
    const { nodes, prefixes } = staticNode(first, 8);
    const change = (members) => commit({ topology: topology(members) });
    const ofNode = (...entries) => new Map([['n', new Map(entries)]]);
    const state = () =>
      [first, second].map((prefix) =>
        [
          engine.paths.plane.directory.isKnown(prefix),
          engine.sids.database.resolve(prefix)?.bindings[0].source.routerId,
        ].join(),
      );
    await commit({ sids: sids({ srgbs: SRGB }), topology: topology({ nodes, prefixes }) });
    await change({ prefixes: ofNode([second, { index: 9, metric: 0 }]) });
    assert.deepEqual(state(), ['true,192.0.2.9', 'true,192.0.2.9']);
    const renumbered = new Map([['n', { ...nodes.get('n'), routerId: '192.0.2.10' }]]);
    await change({ nodes: renumbered, prefixes: ofNode([second, { metric: 0 }]) });
    assert.deepEqual(state(), ['true,192.0.2.10', 'true,']);
    await change({ nodes: new Map([['n', undefined]]), prefixes: ofNode([first, undefined], [second, undefined]) });
    assert.deepEqual(state(), ['false,', 'false,']);
  });

  it('chooses an index that the same commit gives to nothing else, in any part', async () => {
    await commit({
      sids: sids({ srgbs: SRGB, bindings: [prefixSid('10.0.0.1/32', 0)], segments: new Map([segment('s', 'global')]) }),
      topology: topology(staticNode('10.0.0.9/32', 1)),
    });
    assert.deepEqual(engine.sids.segments.status('s'), { sid: 2, label: 16002, use: 'used' });
    assert.deepEqual(remembered, { 'sids/segment/s': '2' });
  });

  it('changes nothing for an intent that is prepared and not applied, or that a later part refuses', async () => {
    const intent = { ...threeClaims(3), sids: sids({ srgbs: SRGB, segments: new Map([segment('s', 'global')]) }) };
    prepare(intent);
    const policy = (name) => ({
      name,
      config: { color: 1, endpoint: '10.0.0.1', candidatePaths: [] },
      origin: at(name),
    });
    const twins = paths({ policies: [policy('a'), policy('b')] });
    assert.throws(() => prepare({ ...intent, paths: twins }), refusal('duplicate', 'b'));
    await engine.settle();
    const { database } = engine.sids;
    assert.deepEqual(
      [labels(), database.size, database.srgb, [...engine.paths.plane.tunnels.names()]],
      [{}, 0, [], []],
    );
  });

  it('takes back stored labels at a start, and tells of no tunnel or conflict until after it', async () => {
    const heard = [];
    engine.paths.tunnelEvents.on((events) => heard.push(...events.map(({ name, kind }) => `${kind} ${name}`)));
    engine.sids.alerts.announceBy(({ kind }) => ({ id: kind, send: () => heard.push(kind) }));
    const intent = threeClaims(9);
    intent.sids = { ...intent.sids, srgbs: SRGB, bindings: [prefixSid('10.0.0.1/32', 1), prefixSid('10.0.0.2/32', 1)] };
    await commit(intent, 'start', { 'sids/local/adjacency:east': '15007' });
    assert.deepEqual(
      [labels()[15007], [...(await engine.sids.findings()).listed].length, heard],
      ['adjacency:east', 1, []],
    );
    await commit({ sids: sids({ bindings: [prefixSid('10.0.0.3/32', 1)] }), paths: paths({ tunnels: [tunnel('u')] }) });
    assert.deepEqual(heard, ['collision', 'creation u']);
  });
});
