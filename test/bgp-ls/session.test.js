import assert from 'node:assert/strict';
import fc from 'fast-check';
import { BgpPeer, UpdateOutbox } from '#dist/bgp-ls/session/index.js';
import { check } from '../support/property.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { hex, INTERNAL, KEEPALIVE, LINK_STATE, message, nodeNlri, open } from './virtual-tcp.js';
import { reach, script, sized, unreach, update, VirtualNetwork } from './virtual-tcp.js';

const SECOND = 1e6;
const [NEAR, FAR] = ['10.0.0.1', '10.0.0.2'];
const NODE = nodeNlri(1);
const plain = (...parts) => hex(...parts).toString('hex');

function peerOn(network, own, settings) {
  const usual = { port: 179, localAs: 65000, remoteAs: 65000, passive: false, holdTime: 90, connectRetry: 10 };
  const told = { updates: [], refreshes: 0, drains: 0 };
  const peer = new BgpPeer(
    { ...usual, ...settings },
    { clock: network.clock, tcp: network.host(own), random: () => 1 },
    {
      stateChanged() {},
      failed() {},
      updated: (each) => told.updates.push(each),
      refreshRequested: () => told.refreshes++,
      drained: () => told.drains++,
    },
  );
  network.host(own).listen({ port: 179 }, { listening() {}, accepted: (connection) => peer.accept(connection) });
  return Object.assign(peer, { told });
}

/** Our peer has connected to a script, and sent its OPEN. `say` gives the NOTIFICATION that it answers with. */
function connected(settings) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const peer = peerOn(network, NEAR, { address: FAR, ...settings });
  let far;
  const stopListening = network
    .host(FAR)
    .listen({ port: 179 }, { listening() {}, accepted: (end) => (far ??= script(end)) });
  peer.start();
  clock.advance(SECOND / 100);
  const say = (...messages) => {
    far.send(...messages);
    clock.advance(SECOND / 100);
    return far.heard.find(([type]) => type === 3)?.[1];
  };
  return { clock, network, peer, far, say, stopListening };
}

function established(settings, theirs) {
  const rig = connected(settings);
  assert.equal(rig.say(open(theirs), KEEPALIVE), undefined);
  assert.equal(rig.peer.state, 'established');
  return rig;
}

describe('a BGP session', () => {
  it('opens with BGP-LS alone, route refresh, extended messages, End-of-RIB and a four-octet AS', () => {
    const { far, peer, say } = connected({ localAs: 4_200_000_000 });
    assert.deepEqual(far.heard, [
      [1, plain('04 5ba0 005a 0a000001 16 0214', LINK_STATE, '0200 0600 40020000 4104 fa56ea00')],
    ]);
    say(open());
    assert.deepEqual([peer.state, far.heard[1]], ['open-confirm', [4, '']]);
  });

  it('takes the extended parameters of RFC 9072, and passes over unknown capabilities', () => {
    const { peer, say } = connected();
    say(message(1, '04 fde8 005a 0a000002 ff ff', sized(2, '02', sized(2, '4902 0000', LINK_STATE))), KEEPALIVE);
    assert.equal(peer.state, 'established');
  });

  for (const [what, bytes, answer, cause] of [
    ['no marker', Buffer.from('GET / HTTP/1.1\r\nHost: a\r\n'), '0101', /no BGP message/],
    ['a long KEEPALIVE', message(4, '00'), '01020014', /KEEPALIVE of 20 bytes/],
    ['an unknown type', message(9), '010309', /type 9/],
    ['version 3', message(1, '03 fde8 005a 0a000002 00'), '02010004', /version 3/],
    ['another AS', open({ as: 70_000 }), '0202', /it is in AS 70000, and remote-as is 65000/],
    ['our router id', open({ id: '0a000001' }), '0203', /this node's router id/],
    ['an unknown parameter', message(1, '04 fde8 005a 0a000002 02 0100'), '0204', /type 1/],
    ['a hold time of 2', open({ hold: 2 }), '0206', /2 s/],
    ['no BGP-LS', open({ capabilities: '0104 00020001' }), plain('0207', LINK_STATE), /not offer BGP-LS.*2\/1$/],
    ['a capability cut short', open({ capabilities: '0104 00' }), '0200', /OPEN message error/],
    ['an UPDATE first', update(), '0501', /OpenSent.*UPDATE/],
  ]) {
    it(`refuses a peer with ${what}, and says why`, () => {
      const { peer, far, say } = connected();
      assert.equal(say(bytes), answer);
      assert.match(peer.lastError.cause, cause);
      assert.deepEqual([peer.state, far.isClosed], ['active', true]);
    });
  }

  it('takes a message of more than 4096 bytes only from a peer with extended messages', () => {
    const long = update(reach(NODE), INTERNAL, '901d', sized(2, '00'.repeat(5000)));
    assert.equal(established().say(long.subarray(0, 19)), `0102${long.toString('hex', 16, 18)}`);
    const { peer, say } = established({}, { capabilities: `${LINK_STATE} 0600` });
    assert.deepEqual([say(long), peer.told.updates.length], [undefined, 1]);
  });

  it("gives a peer's NOTIFICATION in words, and its text as text", () => {
    const { peer, say } = established();
    assert.equal(say(message(3, '0602', sized(1, Buffer.from('back\x1b at 5').toString('hex')))), undefined);
    assert.equal(peer.lastError.cause, 'received administrative shutdown (6/2): "back\ufffd at 5"');
  });

  it('keeps the cause of a refusal when the next attempts fail without one', () => {
    const { clock, peer, say, stopListening } = connected();
    say(message(3, '0202'));
    stopListening();
    clock.advance(5 * SECOND);
    assert.equal(peer.lastError.cause, 'connection refused; before that, received bad peer AS (2/2)');
  });

  it('sends keepalives at a third of the lower hold time, and gives up a silent peer', () => {
    const { clock, peer, far, say } = established({}, { hold: 9 });
    clock.advance(8 * SECOND);
    assert.equal(far.heard.filter(([type]) => type === 4).length, 3);
    say(KEEPALIVE);
    clock.advance(8.9 * SECOND);
    assert.equal(peer.state, 'established');
    clock.advance(0.3 * SECOND);
    assert.equal(say(), '0400');
  });

  it('has no timers with a hold time of 0', () => {
    const { clock, peer, far } = established({}, { hold: 0 });
    clock.advance(3600 * SECOND);
    assert.deepEqual([peer.state, far.heard.length], ['established', 2]);
  });

  it('tries again ever less often, and never if it is passive or stopped', () => {
    const network = new VirtualNetwork(new VirtualClock());
    const peer = peerOn(network, NEAR, { address: FAR });
    peer.start();
    peerOn(network, '10.0.0.3', { address: FAR, passive: true }).start();
    network.clock.advance(40 * SECOND);
    peer.stop('administrative shutdown');
    network.clock.advance(40 * SECOND);
    const times = network.attempts.map((time) => Math.round(time / 1e5) / 10);
    assert.deepEqual([peer.state, times], ['idle', [0, 0.5, 1.5, 3.5, 7.5, 15.5, 25.5, 35.5]]);
  });

  it('keeps one connection when both ends connect: that of the higher router id, if they cross', () => {
    for (let lead = 0; lead <= 6000; lead += 500) {
      for (const order of [
        [NEAR, FAR],
        [FAR, NEAR],
      ]) {
        const network = new VirtualNetwork(new VirtualClock());
        const peers = order.map((own, at) => peerOn(network, own, { address: order[1 - at] }));
        peers[0].start();
        network.clock.advance(lead);
        peers[1].start();
        network.clock.advance(2 * SECOND);
        const outgoing = peers.map(({ session }) => session.isOutgoing);
        assert.notEqual(outgoing[0], outgoing[1]);
        if (lead === 0) assert.ok(outgoing[order.indexOf(FAR)]);
      }
    }
  });

  it('keeps its session when the peer connects again', () => {
    const { clock, network, peer } = established();
    const { session } = peer;
    let second;
    network.host(FAR).connect({ address: NEAR, port: 179 }, (end) => (second = script(end)));
    clock.advance(SECOND);
    assert.deepEqual([peer.session === session, second.isClosed], [true, true]);
  });

  it('answers a ROUTE-REFRESH only for BGP-LS', () => {
    const { peer, say } = established();
    say(message(5, '0001 00 01'), message(5, '4004 00 47'));
    assert.equal(peer.told.refreshes, 1);
  });

  describe('with an UPDATE', () => {
    const taken = (bytes, ...terms) => {
      const { peer, say } = established(...terms);
      assert.equal(say(bytes), undefined);
      return peer.told.updates[0];
    };
    const EXTERNAL = [{ remoteAs: 65001 }, { as: 65001 }];

    it('gives its parts, and knows End-of-RIB and other families', () => {
      const parts = taken(update(reach(NODE), unreach(nodeNlri(2)), INTERNAL, '801d05 0402000141', 'c0ff01 00'));
      assert.deepEqual(
        [parts.announced, parts.withdrawn, parts.attribute, parts.treatAsWithdraw, parts.isEndOfRib],
        [hex(NODE), hex(nodeNlri(2)), hex('0402000141'), false, false],
      );
      assert.equal(taken(update(unreach())).isEndOfRib, true);
      assert.equal(taken(update()).isEndOfRib, false);
      const foreign = taken(update('800f04 000201 00'));
      assert.deepEqual([foreign.isForeign, foreign.withdrawn], [true, undefined]);
    });

    it('finds its own AS and its own ORIGINATOR_ID', () => {
      const isLooped = (attributes, ...terms) => taken(update(reach(NODE), attributes), ...terms).isLooped;
      assert.equal(isLooped(`${INTERNAL} 800904 0a000001`), true);
      assert.equal(isLooped(`${INTERNAL} 800904 0a000003`), false);
      assert.equal(isLooped('400101 00 40020a 0202 0000fde9 0000fde8', ...EXTERNAL), true);
      assert.equal(isLooped('400101 00 400206 0201 0000fde9 800904 0a000001', ...EXTERNAL), false);
      const old = [{ localAs: 70_000 }, { capabilities: LINK_STATE }];
      assert.equal(isLooped('400101 00 400206 0202 fde8 5ba0 c01106 0201 00011170', ...old), true);
    });

    it('treats it as a withdrawal where RFC 7606 does', () => {
      for (const [attributes, fault] of [
        ['400200', 'ORIGIN is missing'],
        ['400101 03 400200', 'ORIGIN is malformed'],
        ['c00101 00 400200', 'ORIGIN has the wrong flags'],
        ['400101 00 400202 0200', 'AS_PATH is malformed'],
        ['400101 00 400200 400501 00', 'LOCAL_PREF is malformed'],
        [`${INTERNAL} 800a03 000000`, 'CLUSTER_LIST is malformed'],
        [`${INTERNAL} 801d09 00`, 'attribute 29 runs past the end of the attributes'],
        [`${INTERNAL} 400101 09`, undefined],
      ]) {
        const found = taken(update(reach(NODE), attributes));
        assert.deepEqual([found.fault, found.treatAsWithdraw], [fault, fault !== undefined]);
      }
      assert.equal(
        taken(update(reach(NODE), '400101 00 400206 0201 0000fde9 400501 00'), ...EXTERNAL).fault,
        undefined,
      );
    });

    it('resets the session where the NLRI cannot be known', () => {
      for (const [bytes, answer] of [
        [message(2, '0000 0009 00'), '0301'],
        [update(reach(NODE), reach(NODE), INTERNAL), '0301'],
        [update(INTERNAL, '801d50', reach(NODE)), '0301'],
        [update('800e08 400447 03 000000 00', INTERNAL), plain('0309 800e08 400447 03 000000 00')],
        [update(reach(NODE), INTERNAL, '40ff00'), '030240ff00'],
      ])
        assert.equal(established().say(bytes), answer);
    });
  });

  describe('that sends', () => {
    const route = (number, attribute) => ({ key: String(number), nlri: hex(nodeNlri(number)), attribute });
    const drain = (outbox) => {
      while (outbox.sendNext());
    };
    function sent(routes, ...terms) {
      const { peer, far, say } = established(...terms);
      const outbox = new UpdateOutbox(peer.session);
      for (const each of routes) outbox.add(each);
      drain(outbox);
      say();
      return far.heard.slice(2).map(([, body]) => body.slice(8));
    }
    const REACH = `800e ${sized(1, '4004 47 04 0a000001 00', NODE)} 400101 00`;

    it('has the path attributes of an internal, an external and a two-octet peer', () => {
      const routes = [route(1, hex('0402000141'))];
      const LS = '801d05 0402000141';
      assert.deepEqual(sent(routes), [plain(REACH, '400200 400504 00000064', LS)]);
      assert.deepEqual(sent(routes, { localAs: 70_000 }), [plain(REACH, '400206 0201 00011170', LS)]);
      assert.deepEqual(sent(routes, { localAs: 70_000 }, { capabilities: LINK_STATE }), [
        plain(REACH, '400204 0201 5ba0 c01106 0201 00011170', LS),
      ]);
    });

    it('keeps NLRI only from what may be GoBGP, and the opaque TLVs only if told to', () => {
      const [named, opaque] = [`${LINK_STATE} 4903 014100`, '0401 0001 00'];
      const routes = [route(1, hex(opaque, '0402000141')), { ...route(2, hex('0402000142')), isRefused: true }];
      function attributesFor(encoding, capabilities) {
        const { peer, far, say } = established({}, { capabilities });
        const outbox = new UpdateOutbox(peer.session, encoding);
        for (const each of routes) outbox.add(each);
        drain(outbox);
        say();
        return [...far.heard.slice(2).map(([, body]) => body.split('801d')[1].slice(2)), outbox.withheld.size];
      }
      const sealed = plain(opaque, '0402000141');
      assert.deepEqual(attributesFor('auto', LINK_STATE), [sealed, '0402000142', 0]);
      assert.deepEqual(attributesFor('auto', named), [sealed, 1]);
      assert.deepEqual(attributesFor('gobgp', LINK_STATE), [sealed, 1]);
      assert.deepEqual(attributesFor('standard', named), ['0402000141', '0402000142', 0]);
    });

    it('holds only the last word for a peer that does not read, and in the end gives it up', () => {
      const { clock, peer, far, say } = established();
      const outbox = new UpdateOutbox(peer.session);
      far.end.other.room = 1;
      far.end.pause();
      for (let round = 0; round < 50; round++) {
        for (const number of [1, 2, 3]) outbox.add(route(number, Buffer.of(round)));
        drain(outbox);
      }
      for (const number of [1, 3]) outbox.add(route(number, undefined));
      outbox.endRib();
      assert.equal(outbox.size, 3);
      far.end.resume();
      for (let turn = 0; turn < 4; turn++) say() ?? drain(outbox);
      const bodies = far.heard.slice(3).map(([, body]) => body.slice(8));
      assert.match(bodies[0], /801d0131$/);
      assert.deepEqual(bodies.slice(1), [plain('800f', sized(1, '400447', NODE)), '800f03400447']);

      far.end.pause();
      for (let minute = 0; minute < 10; minute++) say(KEEPALIVE) ?? clock.advance(60 * SECOND);
      assert.notEqual(peer.state, 'established');
      assert.equal(peer.messages.sent.get('notification') > 0, true);
    });
  });

  const STREAM = Buffer.concat([
    open(),
    KEEPALIVE,
    update(reach(NODE), INTERNAL, '800904 0a000003 801d05 0402000141'),
    message(5, '4004 00 47'),
    update(unreach(NODE)),
    update(unreach()),
  ]);
  function outcome(stream, cuts) {
    const { peer, say } = connected();
    const ends = [0, ...cuts.toSorted((a, b) => a - b), stream.length];
    const answer = say(...ends.slice(1).map((end, at) => stream.subarray(ends[at], end)));
    return { answer, state: peer.state, cause: peer.lastError?.cause, told: peer.told };
  }

  it('fuzz: a stream with any bytes changed gives the same in any pieces, and no internal error', () => {
    const place = fc.nat(STREAM.length - 1);
    assert.equal(outcome(STREAM, []).told.updates.length, 3);
    check(
      fc.property(fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 3 }), fc.array(place), (changes, cuts) => {
        const stream = Buffer.from(STREAM);
        for (const [at, value] of changes) stream[at] = value;
        const whole = outcome(stream, []);
        assert.deepEqual(outcome(stream, cuts), whole);
        assert.doesNotMatch(whole.cause ?? '', /internal error/);
      }),
    );
  });

  it('fuzz: any path attributes, OPEN or NOTIFICATION end at most the session', () => {
    const bytes = fc.uint8Array({ maxLength: 12 }).map((each) => Buffer.from(each).toString('hex'));
    const head = fc.constantFrom('4001', '4002', '4005', '8009', '800e', '800f', '900f', 'c011', '801d', 'c008');
    const attribute = fc.tuple(head, fc.constantFrom('', '400447'), bytes).map(([a, ...rest]) => a + sized(1, ...rest));
    const anyUpdate = fc
      .array(fc.oneof(attribute, fc.constantFrom(reach(NODE), INTERNAL)))
      .map((all) => update(...all));
    const streams = fc.oneof(
      anyUpdate.map((each) => [open(), KEEPALIVE, each]),
      bytes.map((capabilities) => [open({ capabilities })]),
      fc.tuple(fc.constantFrom('0602', '0207', ''), bytes).map((body) => [message(3, ...body)]),
    );
    check(
      fc.property(streams, (messages) =>
        assert.doesNotMatch(outcome(Buffer.concat(messages), []).cause ?? '', /internal error/),
      ),
      400,
    );
  });
});
