/** The engine's part, on virtual time, against a neighbour that a test plays. */
import assert from 'node:assert/strict';
import { atOnce } from '#dist/common/steps.js';
import { Signal } from '#dist/common/signal.js';
import { withoutEcho } from '#dist/engine/bgp-ls/heard.js';
import { scopeOf } from '../audit/views.js';
import { offlineEngine } from '../engine/rig.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { INTERNAL, KEEPALIVE, message, nodeNlri, open, reach } from './virtual-tcp.js';
import { script, sized, unreach, update, VirtualNetwork } from './virtual-tcp.js';

const SECOND = 1e6;
const [NEAR, FAR] = ['10.0.0.1', '10.0.0.2'];
const NEIGHBOR = {
  ...{ address: FAR, port: 179, localAs: 65000, remoteAs: 65000, enabled: true, sends: false, receives: true },
  ...{ passive: false, holdTime: 0, connectRetry: 10, quietTime: 2 },
};
const NAME = `801d ${sized(1, '0402 0001 41')}`;
const node = (number, ...more) => update(reach(nodeNlri(number)), INTERNAL, NAME, ...more);
const END_OF_RIB = update(unreach());

const idOf = (number) => `0000.0000.000${number}`;
function sourceOf(links) {
  const scope = scopeOf(links.replace(/\d/g, idOf));
  for (const [id, router] of scope.routers) Object.assign(router, { systemId: id, routerId: `192.0.2.${id.at(-1)}` });
  return { name: 'core', protocol: 'isis', via: 'igp', scopes: [scope] };
}

async function rig(...neighbors) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const warnings = [];
  const log = { debug() {}, info() {}, warn: (_, text) => warnings.push(text), error: assert.fail, child: () => log };
  const [engine] = await offlineEngine({ clock, log, tcp: network.host(NEAR) });
  const [ends, events] = [[], []];
  engine.bgpLs.sessionEvent.on(({ state, cause }) => events.push(cause ?? state));
  const pass = (seconds = 0.2) => clock.advance(seconds * SECOND);
  const commit = (intent) => {
    const transaction = { occasion: 'edit', remember() {}, recall: () => new Map() };
    atOnce(atOnce(engine.prepare(intent, transaction))());
    pass();
  };
  const configure = (...all) => commit({ bgpLs: { neighbors: all.map((each) => ({ ...NEIGHBOR, ...each })) } });
  const stopListening = network
    .host(FAR)
    .listen({ port: 179 }, { listening() {}, accepted: (end) => ends.push(script(end)) });
  configure(...neighbors);
  const view = () => atOnce(engine.audit.view());
  return {
    ...{ engine, network, ends, events, warnings, pass, configure, stopListening, view },
    say(...messages) {
      ends.at(-1).send(...messages);
      pass();
    },
    blind: () => view().blind.join('; '),
    routers: () => view().sources.flatMap(({ scopes }) => scopes.flatMap(({ routers }) => [...routers.keys()])).length,
    dropped: () => Object.fromEntries(engine.bgpLs.neighbors.get(FAR).reception.dropped()),
  };
}

async function listening(neighbor = {}, ...others) {
  const made = await rig(neighbor, ...others);
  made.say(open(), KEEPALIVE);
  return made;
}

describe("the engine's BGP-LS", () => {
  it('is blind until the first table is complete, and again when the session ends', async () => {
    const { say, blind, routers, events } = await rig({});
    assert.match(blind(), /session with 10.0.0.2 is down: the first attempt is under way/);
    say(open(), KEEPALIVE, node(1));
    assert.match(blind(), /first table of the BGP-LS neighbor 10.0.0.2 is not complete/);
    say(END_OF_RIB);
    assert.deepEqual([blind(), routers()], ['', 1]);
    say(message(3, '0604'));
    assert.match(blind(), /is down: received administrative reset/);
    assert.deepEqual([routers(), events], [0, ['established', 'received administrative reset (6/4)']]);
  });

  it('has a history of what it hears, in which a session that ends takes no router and clears no finding', async () => {
    const { engine, say, pass } = await listening();
    const [told, stored] = [[], new Map()];
    engine.history.start(stored);
    engine.history.events.on(({ type, state, change, finding }) => {
      told.push(state ?? (change ? `${change.kind} ${change.action}` : `${type} ${finding.kind}`));
    });
    const after = (seconds, ...messages) => (say(...messages), pass(seconds), told.splice(0));
    assert.deepEqual(after(5, node(1), node(2), END_OF_RIB), ['first-sight', 'raised sr-disabled']);
    assert.deepEqual(after(5, node(3)), ['router came']);
    assert.deepEqual(after(60, message(3, '0604')), ['blind']);
    assert.deepEqual(after(1, open(), KEEPALIVE, node(1)), []);
    assert.deepEqual(after(15, node(3), END_OF_RIB), ['seeing', 'router went']);
  });

  it('gives no all-clear between the End-of-RIB and the routers', async () => {
    const { engine, ends, say, pass, blind, routers } = await listening();
    say(node(1));
    ends[0].send(END_OF_RIB);
    for (let turn = 0; turn < 100; turn++) {
      pass(0.001);
      assert.ok(blind() !== '' || routers() === 1);
    }
    assert.deepEqual([blind(), await engine.waitingFor()], ['', []]);
  });

  it('takes a table that has stopped growing for complete, also one that comes late', async () => {
    const { say, pass, blind } = await listening();
    pass(3);
    assert.match(blind(), /tells of no router/);
    for (const number of [1, 2, 3]) {
      say(node(number));
      pass(1.5);
      assert.match(blind(), /not complete/);
    }
    say(node(3));
    pass(0.3);
    assert.equal(blind(), '');
  });

  it('waits for End-of-RIB alone with a quiet time of 0', async () => {
    const { say, pass, blind, routers } = await listening({ quietTime: 0 });
    say(node(1));
    pass(600);
    assert.match(blind(), /not complete/);
    assert.equal(routers(), 1);
  });

  it('names one of two sessions that is down as unseen', async () => {
    const { say, view } = await listening({}, { address: '10.0.0.3' });
    say(node(1), END_OF_RIB);
    assert.deepEqual(view().blind, []);
    assert.match(view().unseen.join(), /only the BGP-LS neighbor 10.0.0.3 knows/);
  });

  it('is blind when one of two sessions takes routers along, until the other tells of them', async () => {
    const { network, say, pass, blind } = await listening({}, { address: '10.0.0.3' });
    let other;
    const stop = network
      .host('10.0.0.3')
      .listen({ port: 179 }, { listening() {}, accepted: (end) => (other = script(end)) });
    pass(1);
    stop();
    other.send(open(), KEEPALIVE, node(1), node(2), END_OF_RIB);
    say(node(1), END_OF_RIB);
    assert.equal(blind(), '');
    other.end.close();
    pass();
    assert.match(blind(), /session with 10.0.0.3 is down, and no other tells of 1 of its routers/);
    say(node(2));
    say(update(unreach(nodeNlri(2))));
    assert.equal(blind(), '');
  });

  it('is blind past its limit, and sees again when that is raised', async () => {
    const { say, blind, routers, dropped, configure, ends } = await listening({ maxEntries: 2 });
    const table = [node(1), node(2), node(3), END_OF_RIB];
    say(...table);
    assert.match(blind(), /limit of 2 /);
    assert.deepEqual([routers(), dropped()], [2, { 'over-limit': 1 }]);
    configure({ maxEntries: 3 });
    assert.deepEqual(ends[0].heard.at(-1), [3, '0606']);
    say(open(), KEEPALIVE, ...table);
    assert.deepEqual([blind(), routers()], ['', 3]);
  });

  it('is blind while a faulty UPDATE has cost it an entry, and not for a loop', async () => {
    const { say, blind, routers, dropped, warnings, view } = await listening();
    say(node(1), node(2), node(3, '800904 0a000001'), END_OF_RIB);
    assert.deepEqual([blind(), routers()], ['', 2]);
    assert.match(view().unseen.join(), /with this node's AS in its path, or its router id as originator/);
    say(node(2, '800a01 00'), node(2, '800a01 00'));
    assert.match(blind(), /has cost an entry: CLUSTER_LIST is malformed/);
    assert.deepEqual([routers(), dropped(), warnings.length], [1, { loop: 1, 'treat-as-withdraw': 2 }, 1]);
    say(node(2));
    assert.deepEqual([blind(), routers()], ['', 2]);
  });

  it('keeps its session over a faulty attribute, and resets it for NLRI that cannot be found', async () => {
    const { say, blind, dropped, ends } = await listening();
    say(update(reach(nodeNlri(1)), INTERNAL, '801d05 0402 0009 41'), END_OF_RIB);
    assert.notEqual(blind(), '');
    assert.deepEqual([ends[0].isClosed, dropped()], [false, { 'malformed-attribute': 1 }]);
    say(update(reach('0001 00ff 02'), INTERNAL));
    assert.match(ends[0].heard.at(-1)[1], /^0309/);
  });

  it('makes its listener blind while it is blind itself, and sends a change at once', async () => {
    const { engine, network, pass, blind, routers, configure, stopListening } = await rig();
    stopListening();
    const [speaker] = await offlineEngine({ clock: network.clock, tcp: network.host(FAR) });
    const igp = { viewChanged: new Signal(), contribute: () => igp.says };
    const say = (links, reasons) => {
      igp.says = { sources: [sourceOf(links)], blind: reasons };
      igp.viewChanged.emit();
      pass(0.1);
    };
    speaker.audit.register(igp);
    say('1-2', ['no adjacency']);
    const listen = { address: FAR, port: 179 };
    const toListener = { ...NEIGHBOR, address: NEAR, sends: true, receives: false, passive: true, listen };
    speaker.bgpLs.judge({ neighbors: [toListener] })();
    configure({});
    assert.match(blind(), /not complete/);
    pass(3);
    assert.match(blind(), /its speaker knows only a part/);
    say('1-2 2-3', []);
    assert.deepEqual([blind(), routers()], ['', 3]);
    say('2-3', []);
    assert.deepEqual([blind(), routers(), engine.sids.databases.heard.size, engine.sids.database.size], ['', 2, 2, 0]);
  });

  it('leaves out the area that it knows at first hand, but not another that has one of its ids', () => {
    const left = (heard, own) =>
      atOnce(withoutEcho([sourceOf(heard)], [sourceOf(own)])).flatMap(({ scopes }) => [...scopes[0].routers.keys()]);
    assert.deepEqual(left('1-2 2-3 4-5', '1-2'), [idOf(4), idOf(5)]);
    assert.equal(left('1-4 4-5', '1-2').length, 3);
  });

  it('passes on nothing that it has heard, and holds nothing of a neighbour that it only sends to', async () => {
    const both = await listening({ sends: true });
    both.say(node(1), END_OF_RIB, message(5, '4004 00 47'));
    const updates = both.ends[0].heard.filter(([type]) => type === 2);
    assert.deepEqual([both.routers(), updates], [1, [[2, '00000006800f03400447']]]);
    const speaker = await listening({ sends: true, receives: false });
    speaker.say(node(1), END_OF_RIB);
    assert.deepEqual([speaker.routers(), speaker.dropped()], [0, { 'not-receiving': 1 }]);
  });

  it('tells of a failure once, lets a lab get ready without the neighbour, and leaves an unchanged one alone', async () => {
    const { engine, events, pass, configure, say } = await listening({}, { address: '10.0.0.3' });
    say(END_OF_RIB);
    const lab = new Set(['10.0.0.3']);
    assert.deepEqual(await engine.waitingFor(), []);
    assert.deepEqual(await engine.waitingFor(lab), ['the BGP-LS session with 10.0.0.3: connection refused']);
    pass(60);
    assert.deepEqual(await engine.waitingFor(lab), []);
    configure({});
    assert.deepEqual(events, ['connection refused', 'established']);
  });

  it('listens only for a neighbour, closes the connections of others, and warns of them once', async () => {
    const { engine, network, pass, configure, warnings } = await rig({});
    const knock = (from) => {
      let far;
      network.host(from).connect({ address: NEAR, port: 179 }, (end) => (far = end.start ? script(end) : end));
      pass();
      return far;
    };
    assert.equal(knock(FAR), 'connection refused');
    configure({ passive: true, listen: { address: NEAR, port: 179 } });
    for (const far of [knock('10.0.0.8'), knock('10.0.0.9')]) assert.deepEqual([far.isClosed, far.heard], [true, []]);
    assert.deepEqual([engine.bgpLs.status().refused, warnings], [2, ['BGP connection is from no neighbor']]);
    assert.equal(knock(FAR).heard[0][0], 1);
    configure();
    assert.equal(knock(FAR), 'connection refused');
  });

  it('names a port that it cannot open, and opens it when it can', async () => {
    const { engine, network, pass, configure, blind } = await rig();
    const release = network.host(NEAR).listen({ port: 179 }, { listening() {} });
    configure({ passive: true, listen: { address: NEAR, port: 179 } });
    assert.match(blind(), /is down: address already in use/);
    release();
    pass(3);
    const { listening, faults } = engine.bgpLs.status();
    assert.deepEqual([listening, faults], [['10.0.0.1:179'], []]);
  });
});
