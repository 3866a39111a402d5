import assert from 'node:assert/strict';
import { hop, REMOTES, Rig, udpLink } from './rig.js';
import { datagram, labelled } from './wire.js';

const MS = 1000;
const BFD_CHANNEL = 7;

describe('a faulty link', () => {
  let rig;
  let runs = 0;

  beforeEach(() => {
    rig = new Rig();
    rig.forward(100, hop('east', 101));
  });

  const set = (fault, noCarrier = false) => {
    const farEnds = new Map(fault ? [['', fault]] : []);
    rig.faults.apply({ interfaces: new Map([['east', { noCarrier, farEnds }]]), routes: new Map() });
  };
  const impair = (more) => set({ loss: 0, delay: 0, jitter: 0, seed: 1, run: `${++runs}`, ...more });
  const numberOf = ({ bytes }) => bytes.readUInt32BE(bytes.length - 4);

  /** Returns the numbers of the packets that leave at once. */
  function send(count, { size = 4, first = 0, between } = {}) {
    const left = [];
    for (let number = first; number < first + count; number++) {
      const data = Buffer.alloc(size);
      data.writeUInt32BE(number, size - 4);
      const packet = rig.receive(labelled([100], datagram({ data })));
      if (packet) left.push(numberOf(packet));
      between?.();
    }
    return left;
  }

  function after(milliseconds) {
    rig.clock.advance(milliseconds * MS);
    return rig.sent().map(numberOf);
  }

  const upTo = (count) => Array.from({ length: count }, (_, at) => at);

  it('loses traffic and control packets in silence, after counting them as sent', () => {
    rig.events.length = 0;
    set('cut');
    assert.deepEqual(send(3), []);
    assert.ok(rig.service.sendOnLink('east', BFD_CHANNEL, Buffer.alloc(24)));
    assert.deepEqual([rig.sent(), rig.events, rig.drops], [[], [], { 'link-cut': 4 }]);
    assert.equal([...rig.service.queries.links('east')][0].counters.outPackets, 4);
    set(undefined);
    assert.deepEqual(send(2), [0, 1]);
  });

  it('without a carrier gives way to the backup, takes nothing in, and stays so through an edit', () => {
    rig.label(100, { action: 'forward', nextHops: [hop('east', 101)], backups: [hop('north', 102)] });
    const packet = labelled([100], datagram());
    set(undefined, true);
    for (const link of [undefined, udpLink(REMOTES.east, { dscp: 8 })]) rig.link('east', link);
    assert.equal(rig.events.at(-1).fault, 'no carrier');
    assert.equal(rig.receive(packet).link, 'north');
    assert.deepEqual([rig.receive(packet, REMOTES.east), rig.drops], [undefined, { 'link-cut': 1 }]);
    set(undefined);
    assert.deepEqual([rig.events.at(-1).fault, rig.receive(packet).link], [undefined, 'east']);
  });

  it('loses the same packets for the same seed, whatever control packets go between them', () => {
    impair({ loss: 0.25 });
    const first = send(2000);
    // Five standard deviations of the binomial distribution.
    assert.ok(Math.abs(first.length - 1500) < 97, `${first.length} arrived`);
    assert.deepEqual(rig.drops, { 'link-loss': 2000 - first.length });
    impair({ loss: 0.25 });
    const between = () => [rig.service.sendOnLink('east', BFD_CHANNEL, Buffer.alloc(24)), rig.sent()];
    assert.deepEqual(send(2000, { between }), first);
    impair({ loss: 0.25, seed: 2 });
    assert.notDeepEqual(send(2000), first);
    impair({ loss: 0.25, delay: 5, jitter: 2 });
    assert.deepEqual([send(2000), after(100)], [[], first]);
  });

  it('goes on with its sequence when it is told the same again', () => {
    const fault = { loss: 0.5, delay: 0, jitter: 0, seed: 1, run: 'same' };
    impair({ loss: 0.5 });
    const whole = send(100);
    set(fault);
    const half = send(50);
    set({ ...fault });
    assert.deepEqual([...half, ...send(50, { first: 50 })], whole);
  });

  it('delays each packet within the jitter, and keeps their order', () => {
    impair({ delay: 20, jitter: 5 });
    const delays = upTo(200).map(() => {
      send(1);
      return upTo(30).findIndex(() => after(1).length > 0) + 1;
    });
    assert.deepEqual([Math.min(...delays), Math.max(...delays)], [16, 25]);
    send(100);
    assert.deepEqual([after(14), after(11)], [[], upTo(100)]);
  });

  it('holds 16,384 packets or 8 MiB, and counts the rest', () => {
    impair({ delay: 10 });
    send(16_390);
    assert.deepEqual([after(1000).length, rig.drops], [16_384, { 'delay-queue-full': 6 }]);
    // With the label and the IP and UDP headers, 8 KiB.
    send(1030, { size: 8192 - 32 });
    assert.deepEqual([after(1000).length, rig.drops], [1024, { 'delay-queue-full': 12 }]);
  });

  it('lets what is under way go first when it is mended, and loses it when it is cut', () => {
    impair({ delay: 60_000 });
    send(3);
    set(undefined);
    assert.deepEqual([send(1, { first: 3 }), after(1), send(1)], [[], [0, 1, 2, 3], [0]]);
    impair({ delay: 10 });
    send(3);
    set('cut');
    set(undefined);
    assert.deepEqual([after(100), rig.drops], [[], { 'link-cut': 3 }]);
  });

  it('delivers what is under way, and the last words, of a node that stops', () => {
    impair({ delay: 10 });
    send(2);
    rig.faults.close();
    assert.deepEqual([rig.sent().map(numberOf), send(1, { first: 2 })], [[0, 1], [2]]);
  });
});
