/** A link of MPLS-in-UDP with several far ends. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { IgpService } from '#dist/dataplane/igp/service.js';
import { check } from '../support/property.js';
import { Rig } from './rig.js';

const [B, C] = ['10.0.1.2', '10.0.1.3'];
const LAN = {
  kind: 'udp-lan',
  localAddress: '10.0.0.9',
  localPort: 6635,
  farEnds: [
    { remoteAddress: B, remotePort: 6635, addresses: ['192.0.2.2', 'fe80::2'] },
    { remoteAddress: C, remotePort: 6635, addresses: ['192.0.2.3'] },
  ],
};
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
/** The label 100, and something below it. */
const LABELLED = hex('00064140 45000000');
/** A lone GAL, and the channel header of OSPFv2. */
const OSPF = '0000dd01 10007ff9';

describe('a LAN of MPLS-in-UDP', () => {
  let rig, igp, heard;
  const via = (address, label) => ({ interface: 'lan', address, labels: [label] });
  const port = { protocol: 'ospf', interface: 'lan' };
  const send = (destination) => {
    igp.apply({ kind: 'send', ...port, bytes: hex('ab'), destination });
    return rig.sent().map(({ to, bytes }) => `${to.address} ${bytes.subarray(8).toString('hex')}`);
  };

  beforeEach(() => {
    [rig, heard] = [new Rig(), []];
    rig.link('lan', LAN);
    igp = new IgpService({ service: () => rig.service, emit: (event) => event.kind === 'packet' && heard.push(event) });
    igp.apply({ kind: 'port', ...port, spec: { carrier: 'lan', source: '192.0.2.1' } });
  });

  it('sends a labelled packet to the one far end that has the next hop’s address', () => {
    const ends = ['192.0.2.2', 'fe80::2', '192.0.2.3', '192.0.2.4', undefined].map((address) => {
      rig.forward(100, via(address, 200));
      return rig.receive(LABELLED, C)?.to.address;
    });
    assert.deepEqual([ends, rig.drops], [[B, B, C, undefined, undefined], { 'no-next-hop': 2 }]);
    rig.receive(LABELLED, '10.0.1.4');
    assert.equal(rig.drops['not-a-neighbor'], 1);
  });

  it('avoids only the far end whose session has failed, by whichever address', () => {
    rig.label(100, { action: 'forward', nextHops: [via('fe80::2', 200)], backups: [via('192.0.2.3', 300)] });
    rig.service.setLinkAlive('lan', false, B);
    assert.equal(rig.receive(LABELLED).to.address, C);
    rig.service.setLinkAlive('lan', true, B);
    assert.equal(rig.receive(LABELLED).to.address, B);
  });

  it('sends an IGP’s multicast to all, and its unicast to whoever was heard with that address', () => {
    assert.deepEqual(send('224.0.0.5'), [`${B} c0000201e0000005ab`, `${C} c0000201e0000005ab`]);
    assert.equal(send('192.0.2.3').length, 2);
    rig.receive(hex(`${OSPF} c0000203 e0000006 cd`), C);
    rig.receive(hex(`${OSPF} c0000202 c0000203 ef`), B);
    assert.deepEqual(
      heard.map(({ source, destination, bytes }) => [source, destination, ...bytes]),
      [['192.0.2.3', '224.0.0.6', 0xcd]],
    );
    assert.deepEqual(send('192.0.2.3'), [`${C} c0000201c0000203ab`]);
  });

  it('fuzz: counts an IGP’s packet that has no room for its addresses, and passes on no more than came', () => {
    check(
      fc.property(fc.uint8Array({ maxLength: 24 }), (bytes) => {
        const before = rig.drops['no-listener'] ?? 0;
        rig.receive(Buffer.concat([hex(OSPF), bytes]), B);
        assert.equal((rig.drops['no-listener'] ?? 0) - before, bytes.length <= 8 ? 1 : 0);
        for (const event of heard.splice(0)) assert.deepEqual(event.bytes, bytes.subarray(8));
      }),
    );
  });
});
