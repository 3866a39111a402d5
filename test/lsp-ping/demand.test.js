import assert from 'node:assert/strict';
import { causeOfFailure, EgressEnd, IngressEnd } from '#dist/lsp-ping/index.js';
import { ingressParameters } from '#dist/engine/oam/index.js';
import { gaps, MS, Rig, SECOND, TIMING } from '../bfd/rig.js';
import { DOWN, parse, UP } from '../bfd/wire.js';
import { ipv4 } from './wire.js';

const [INGRESS, EGRESS] = ['192.0.2.1', '192.0.2.8'];
const from = (address, channel) => ({ channel, isFrom: (bytes) => ipv4(address).equals(bytes), source: () => address });

/** Both ends of a session that has come up. Each way takes 1 ms, unless it is in `broken`. */
class Lsp {
  packets = [];
  broken = new Set();

  constructor({ demand = true, liveness = 1, authentication } = {}) {
    const way = (name, receiver, arrival) => ({
      send: (shared, length) => {
        const bytes = Buffer.from(shared.subarray(0, length));
        this.packets.push({ ...parse(bytes), way: name, at: this.clock.now() });
        if (!this.broken.has(name)) this.clock.after(MS, () => this[receiver].deliver(bytes, arrival));
        return true;
      },
    });
    const transportOf = (end) => ({
      send: (...args) => end.send(...args),
      check: (...args) => end.check(...args),
      accept: (...args) => end.accept(...args),
    });
    const overIp = (address) => way(`ip to ${address}`, 'egress', from(INGRESS, 'multihop'));
    const start = new IngressEnd(way('forward', 'egress', from(INGRESS, 'lsp')), overIp);
    this.ingress = new Rig(
      { ...ingressParameters(TIMING, demand, liveness * SECOND), authentication },
      { transport: transportOf(start) },
    );
    this.clock = this.ingress.clock;
    start.session = this.ingress.session;

    const { discriminator } = this.ingress.session;
    const end = new EgressEnd(
      { ingress: INGRESS, ingressDiscriminator: discriminator, routed: false },
      {
        directed: way('reverse', 'ingress', from(EGRESS, 'lsp')),
        overIp: way('ip', 'ingress', from(EGRESS, 'multihop')),
      },
    );
    this.egress = new Rig(
      { authentication },
      { clock: this.clock, transport: transportOf(end), remoteDiscriminator: discriminator },
    );
    this.wait(3 * SECOND);
    assert.deepEqual(this.states, [UP, UP]);
  }

  get states() {
    return [this.ingress.session.state, this.egress.session.state];
  }

  /** Returns the packets of that time. */
  wait(duration) {
    const before = this.packets.length;
    this.clock.advance(duration);
    return this.packets.slice(before);
  }
}

const on = (way, packets) => packets.filter((packet) => packet.way === way);
const FINAL_WAY = `ip to ${EGRESS}`;

describe('Demand mode over an LSP (draft-mirsky-bfd-mpls-demand-04)', () => {
  it('begins with a Poll once the session is up, which the egress answers with a Final', () => {
    const { packets } = new Lsp();
    const first = packets.findIndex(({ demand, final }) => demand && !final);
    assert.deepEqual([packets[first].way, packets[first].state, packets[first].poll], ['forward', UP, true]);
    assert.ok(on('reverse', packets.slice(first)).some(({ final, at }) => final && at === packets[first].at + MS));
    assert.ok(on('forward', packets).every(({ your }) => your !== 0));
  });

  it('silences the egress, while the ingress goes on at the negotiated interval', () => {
    const packets = new Lsp({ liveness: 0 }).wait(10 * SECOND);
    assert.ok(packets.every(({ way, demand, poll }) => way === 'forward' && demand && !poll));
    assert.ok(packets.length >= 100 && gaps(packets).every((gap) => gap <= 100 * MS));
  });

  it('checks the egress with one Poll a second', () => {
    const packets = new Lsp().wait(10 * SECOND);
    const polls = packets.filter(({ poll }) => poll);
    assert.ok(polls.length >= 9 && gaps(polls).every((gap) => gap >= SECOND));
    assert.ok(on('reverse', packets).every(({ final }) => final));
  });

  it('gives the egress up after three Polls without a Final', () => {
    const lsp = new Lsp();
    lsp.broken.add('reverse');
    const polls = lsp.wait(5 * SECOND).filter(({ way, poll, state }) => way === 'forward' && poll && state === UP);
    assert.deepEqual([polls.length, causeOfFailure(lsp.ingress.session)], [3, 'egress-unresponsive']);
  });

  it('reports a broken path with a Poll over IP, which gets a Final over IP without the Demand bit', () => {
    const lsp = new Lsp();
    lsp.broken.add('forward');
    const packets = lsp.wait(310 * MS);
    const bits = ({ state, diagnostic, poll, final, demand }) => ({ state, diagnostic, poll, final, demand });
    assert.deepEqual(on('ip', packets).map(bits), [
      { state: DOWN, diagnostic: 1, poll: true, final: false, demand: false },
    ]);
    assert.deepEqual(on(FINAL_WAY, packets).map(bits), [
      { state: DOWN, diagnostic: 3, poll: false, final: true, demand: false },
    ]);
    assert.deepEqual([lsp.states, causeOfFailure(lsp.ingress.session)], [[DOWN, DOWN], 'egress-detected-failure']);
    assert.deepEqual(on('ip', lsp.wait(10 * SECOND)), []);
  });

  it('still reports over IP after a forged packet without the Demand bit', () => {
    const always = { from: -Infinity, until: Infinity };
    const keys = [{ id: 1, algorithm: 'sha-1', secret: Buffer.from('sesame'), send: always, accept: always }];
    const lsp = new Lsp({ authentication: { keys, meticulous: true } });
    lsp.broken.add('forward');
    lsp.wait(2 * MS);
    const forged = { my: lsp.ingress.session.discriminator };
    assert.equal(lsp.egress.hear(forged, from(INGRESS, 'lsp')), 'missing-authentication');
    assert.equal(on('ip', lsp.wait(310 * MS)).length, 1);
  });

  it('repeats that Poll once a second until the Final comes', () => {
    const lsp = new Lsp();
    lsp.broken.add('forward').add(FINAL_WAY);
    const polls = on('ip', lsp.wait(6 * SECOND));
    assert.ok(polls.length >= 6 && gaps(polls).every((gap) => gap >= 750 * MS && gap <= SECOND));
    lsp.broken.delete(FINAL_WAY);
    assert.equal(on('ip', lsp.wait(5 * SECOND)).length, 1);
  });

  it('stays down and asynchronous at one packet a second, and returns to Demand mode when the path does', () => {
    const lsp = new Lsp();
    lsp.broken.add('forward');
    lsp.wait(2 * SECOND);
    const slow = on('forward', lsp.wait(20 * SECOND));
    assert.ok(slow.length >= 20 && gaps(slow).every((gap) => gap >= 750 * MS));
    assert.ok(slow.every(({ demand, state }) => !demand && state !== UP));
    assert.equal(lsp.ingress.changes.filter(({ state }) => state === UP).length, 1);
    lsp.broken.clear();
    lsp.wait(3 * SECOND);
    assert.deepEqual([lsp.states, lsp.ingress.status.demandActive], [[UP, UP], true]);
  });
});

describe('asynchronous BFD over an LSP (RFC 5884)', () => {
  it('reports a broken path on the reverse path, and never over IP', () => {
    const lsp = new Lsp({ demand: false });
    lsp.broken.add('forward');
    lsp.wait(310 * MS);
    assert.deepEqual([lsp.states[0], causeOfFailure(lsp.ingress.session)], [DOWN, 'egress-detected-failure']);
    lsp.wait(5 * SECOND);
    assert.deepEqual([...new Set(lsp.packets.map(({ way }) => way))].sort(), ['forward', 'reverse']);
  });

  it('ignores packets with another source or discriminator while it is up', () => {
    const { ingress, egress, states } = new Lsp({ demand: false });
    const drops = [
      ingress.hear({ state: DOWN, my: egress.session.discriminator }, from('192.0.2.9', 'lsp')),
      ingress.hear({ state: DOWN, my: 5 }, from(EGRESS, 'lsp')),
      egress.hear({ state: DOWN, my: ingress.session.discriminator }, from('192.0.2.9', 'lsp')),
      egress.hear({ state: DOWN, my: 5 }, from(INGRESS, 'lsp')),
      egress.hear({ state: DOWN, my: ingress.session.discriminator }, from(INGRESS, 'multihop')),
    ];
    assert.deepEqual([drops, states], [Array(5).fill('wrong-path'), [UP, UP]]);
  });
});
