import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { hop, OWN, Rig } from './rig.js';
import { addressBytes, datagram, labelled } from './wire.js';

const hex = (text) => Buffer.from(text.replaceAll(/[: ]/g, ''), 'hex');
const [MINE, FIRST, SECOND] = ['02:00:00:00:00:01', '02:00:00:00:00:02', '02:00:00:00:00:03'];
const arpReply = (mac, address) =>
  Buffer.concat([hex(`0001 0800 0604 0002 ${mac}`), addressBytes(address), hex(`${MINE} 0a010001`)]);

describe('an Ethernet link', () => {
  let rig;
  const frame = (protocol, payload, mac = FIRST) => rig.arrive((spec) => spec.protocol === protocol, payload, hex(mac));
  const host = (more) =>
    rig.hosts.set('eth', { index: 2, running: true, mtu: 1500, mac: MINE, addresses: ['10.1.0.1/24'], ...more });
  const at = (address, ...labels) => ({ ...hop('eth', ...labels), address });
  const after = (milliseconds) => {
    rig.clock.advance(milliseconds * 1000);
    return rig.sent();
  };

  beforeEach(() => {
    rig = new Rig();
    host();
    rig.link('eth', { kind: 'ethernet', neighborMac: FIRST });
    rig.forward(200, hop('east', 201));
  });

  for (const [to, protocol] of [
    ['192.0.2.9', 0x0800],
    ['2001:db8::9', 0x86dd],
  ]) {
    it(`carries a packet for ${to} without a label after the last pop, with that label's TTL`, () => {
      rig.forward(100, at('10.1.0.99'));
      const out = rig.receive(labelled([{ label: 100, ttl: 10 }], datagram({ to })));
      assert.deepEqual([out.to.address, out.to.protocol, out.bytes], [FIRST, protocol, datagram({ to, ttl: 9 })]);
    });
  }

  it("sends no more than the interface's MTU, and follows the host", () => {
    rig.label(100, { action: 'forward', nextHops: [hop('eth', 101)], backups: [hop('north', 102)] });
    const linkFor = (size) => rig.receive(labelled([100], Buffer.alloc(size - 4)))?.link;
    assert.deepEqual([linkFor(1500), linkFor(1501), rig.drops], ['eth', undefined, { 'too-big': 1 }]);
    host({ running: false });
    rig.hostChanged('eth');
    assert.equal(linkFor(100), 'north');
  });

  it("counts all of a repair's labels against the MTU", () => {
    rig.label(100, { action: 'forward', nextHops: [hop('absent', 101)], backups: [hop('eth', 102, 103, 104)] });
    const sizeFor = (size) => rig.receive(labelled([100], Buffer.alloc(size - 4)))?.bytes.length;
    assert.deepEqual([sizeFor(1492), sizeFor(1493), rig.drops], [1500, undefined, { 'too-big': 1 }]);
  });

  it('takes labelled frames from its neighbour only', () => {
    assert.equal(frame(0x8847, labelled([200]))[0].link, 'east');
    assert.deepEqual([frame(0x8847, labelled([200]), SECOND), rig.drops], [[], { 'not-a-neighbor': 1 }]);
  });

  it('takes the unlabelled packets that end here, and leaves the others to the host', () => {
    rig.apply({ kind: 'egress', port: 7000, entry: { address: '127.0.0.1', port: 7000 } });
    rig.apply({ kind: 'fec', prefix: '0.0.0.0/0', entry: { action: 'forward', nextHops: [hop('east', 20)] } });
    assert.equal(String(frame(0x0800, datagram({ to: OWN, port: 7000 }))[0].bytes), 'data');
    assert.deepEqual(frame(0x0800, datagram({ to: OWN, port: 7000 }), SECOND), []);
    assert.deepEqual([frame(0x0800, datagram({ port: 7000 })), rig.drops], [[], {}]);
  });

  it('does not deliver a second time what the host delivers by itself', () => {
    rig.apply({ kind: 'egress', port: 7000, entry: { address: OWN, port: 7000 } });
    assert.deepEqual(frame(0x0800, datagram({ to: OWN, port: 7000 })), []);
    assert.equal(frame(0x8847, labelled([0], datagram({ to: OWN, port: 7000 }))).length, 1);
  });

  describe('with several neighbours', () => {
    const macFor = (label) => rig.receive(labelled([label]))?.to.address;
    beforeEach(() => {
      rig.link('eth', { kind: 'ethernet' });
      rig.forward(100, at('10.1.0.2', 101));
      rig.forward(110, at('10.1.0.3', 111));
    });
    const resolve = () => {
      after(0);
      frame(0x0806, arpReply(FIRST, '10.1.0.2'), FIRST);
      frame(0x0806, arpReply(SECOND, '10.1.0.3'), SECOND);
    };

    it('asks for each next hop with ARP (RFC 826)', () => {
      const [{ to, bytes }] = after(0);
      assert.equal(to.address, 'ff:ff:ff:ff:ff:ff');
      assert.deepEqual(bytes, hex(`0001 0800 0604 0001 ${MINE} 0a010001 000000000000 0a010002`));
      assert.equal(macFor(100), undefined);
      resolve();
      assert.deepEqual([macFor(100), macFor(110)], [FIRST, SECOND]);
    });

    it('blocks only the neighbour whose BFD session failed', () => {
      resolve();
      rig.service.setLinkAlive('eth', false, '10.1.0.2');
      assert.deepEqual([macFor(100), macFor(110)], [undefined, SECOND]);
    });

    it('keeps a neighbour blocked until each session that failed has said otherwise', () => {
      resolve();
      const macs = [false, false, true, true].map((alive) => {
        rig.service.setLinkAlive('eth', alive, '10.1.0.2');
        return macFor(100);
      });
      assert.deepEqual(macs, [undefined, undefined, undefined, FIRST]);
    });

    it('keeps a neighbour while its entry is replaced, and forgets it with the entry', () => {
      resolve();
      rig.forward(110, at('10.1.0.3', 112));
      assert.equal(frame(0x8847, labelled([200]), SECOND).length, 1);
      rig.label(110, undefined);
      assert.equal(frame(0x8847, labelled([200]), SECOND).length, 0);
    });

    it('gives up a neighbour that no longer answers', () => {
      resolve();
      after(32_000);
      assert.equal(macFor(100), FIRST);
      after(1000);
      assert.equal(macFor(100), undefined);
    });

    it('is silent while it is disabled', () => {
      rig.link('eth', { kind: 'ethernet' }, false);
      assert.deepEqual(after(5000), []);
    });

    it('fuzz: no damaged answer names a neighbour that it does not hold', () => {
      rig.forward(120, at('fe80::2', 121));
      after(0);
      const answer = fc.oneof(
        fc.uint8Array({ maxLength: 90 }),
        fc.nat(27).map((size) => arpReply(FIRST, '10.1.0.2').subarray(0, size)),
      );
      check(
        fc.property(answer, (bytes) => {
          for (const { spec, listener } of rig.sockets) {
            if (listener.receive && spec.kind === 'ethernet')
              rig.arrive((other) => other === spec, Buffer.from(bytes), hex(FIRST));
          }
          assert.deepEqual(
            [...rig.service.queries.links('eth')][0].neighbors.filter(({ mac }) => mac),
            [],
          );
        }),
      );
    });
  });
});
