import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { hop, OWN, OWN_V6, REMOTES, Rig, udpLink } from './rig.js';
import { datagram, labelled } from './wire.js';

function tunnel(rig, source, endpoint, probe, name = 'tunnel:t') {
  const candidates = [{ name: 'p', paths: [{ path: 'p' }] }];
  rig.apply(
    { kind: 'path', name: 'p', entry: { nextHops: [hop('east', 0)] } },
    { kind: 'steering', name, entry: { candidates, source, endpoint, probe } },
  );
}

describe('the ports of applications', () => {
  let rig;
  beforeEach(() => (rig = new Rig()));
  const ingress = (target) =>
    rig.apply({
      kind: 'ingress',
      name: 'in',
      entry: { address: '127.0.0.1', port: 5000, destinationPort: 7000, target },
    });
  const send = (data, more) =>
    rig.arrive(({ port }) => port === 5000, Buffer.from(data), undefined, { sourcePort: 4242, ...more });
  const report = (kind) => [...rig.service.queries.gateways(kind)][0];

  for (const [from, to] of [
    [OWN, '192.0.2.9'],
    [OWN_V6, '2001:db8::9'],
  ]) {
    it(`wraps a datagram for the end of a tunnel, ${to}`, () => {
      ingress({ steering: 'tunnel:t' });
      tunnel(rig, from, to);
      for (const data of ['', 'odd', 'x'.repeat(1400)]) {
        assert.deepEqual(
          send(data)[0].bytes,
          labelled([0], datagram({ from, to, sourcePort: 4242, port: 7000, data })),
        );
      }
      assert.deepEqual(report('ingress'), { key: 'in', packets: 3, octets: 1403, fault: undefined });
    });

    it(`steers one to ${to} by its FEC`, () => {
      ingress({ destination: to });
      assert.deepEqual([send('a'), rig.drops], [[], { 'no-route': 1 }]);
      rig.apply({ kind: 'fec', prefix: to, entry: { action: 'forward', nextHops: [hop('north', 20)] } });
      assert.deepEqual(
        send('a')[0].bytes,
        labelled([20], datagram({ from, to, sourcePort: 4242, port: 7000, data: 'a' })),
      );
    });

    it(`hands a datagram for ${from} to the configured application, and to no other`, () => {
      rig.apply({ kind: 'egress', port: 7000, entry: { address: '127.0.0.9', port: 7001 } });
      const { to: application, bytes } = rig.receive(labelled([0], datagram({ to: from, port: 7000, data: 'hello' })));
      assert.deepEqual([application.address, application.port, String(bytes)], ['127.0.0.9', 7001, 'hello']);
      assert.equal(rig.receive(labelled([0], datagram({ to: from, port: 7001 }))), undefined);
      assert.equal(rig.receive(labelled([0], datagram({ to, port: 7000 }))), undefined);
      assert.deepEqual(report('egress'), { key: '7000', packets: 1, octets: 5, fault: undefined });
    });
  }

  it('says why an ingress carries nothing', () => {
    ingress({ steering: 'tunnel:t' });
    assert.deepEqual([send('a'), send('', { truncated: true })], [[], []]);
    assert.deepEqual(rig.drops, { 'no-path': 1, 'too-big': 1 });
    assert.equal(report('ingress').fault, 'tunnel:t has no path that is up');
  });

  it('leaves no socket behind', () => {
    ingress({ steering: 'tunnel:t' });
    tunnel(rig, OWN, '192.0.2.9');
    rig.apply({ kind: 'egress', port: 7000, entry: { address: '127.0.0.1', port: 7000 } });
    rig.apply({ kind: 'ingress', name: 'in' }, { kind: 'egress', port: 7000 });
    for (const name of Object.keys(REMOTES)) rig.apply({ kind: 'interface', name });
    assert.equal(rig.sockets.size, 0);
  });
});

describe('probes', () => {
  let ingress, egress;
  beforeEach(() => ([ingress, egress] = [new Rig({ addresses: ['192.0.2.7'] }), new Rig()]));
  const start = (flows = 1, name = undefined) => tunnel(ingress, '192.0.2.7', OWN, { interval: 100_000, flows }, name);
  const during = (milliseconds) => {
    ingress.clock.advance(milliseconds * 1000);
    return ingress.sent();
  };
  const counted = (packets) => {
    for (const { bytes } of packets) egress.receive(bytes);
    return [...egress.service.queries.probes()].map(({ source, name, received, lost }) => [
      source,
      name,
      received,
      lost,
    ]);
  };

  it('are sent at their interval, in turn from each source port, until the tunnel goes', () => {
    start(3);
    const ports = during(500).map(({ payload }) => [payload.readUInt16BE(20) - 49152, payload.readUInt16BE(22)]);
    assert.deepEqual(
      ports,
      [0, 1, 2, 0, 1].map((flow) => [flow, 9]),
    );
    ingress.apply({ kind: 'steering', name: 'tunnel:t' });
    assert.deepEqual(during(500), []);
  });

  it('show an outage as loss, and a late packet as none', () => {
    start();
    assert.deepEqual(counted(during(400).reverse().slice(0, 1)), [['192.0.2.7', 'tunnel:t', 1, 0]]);
    const [first, second, third] = during(300);
    assert.deepEqual(counted([first, third])[0].slice(2), [3, 1]);
    assert.deepEqual(counted([second])[0].slice(2), [4, 0]);
    ingress.link('east', udpLink(REMOTES.east), false);
    during(500);
    ingress.link('east', udpLink(REMOTES.east));
    start();
    assert.deepEqual(counted(during(100))[0].slice(2), [5, 5]);
  });

  it('show no loss when their sender starts again', () => {
    start();
    counted(during(500));
    start(2);
    assert.deepEqual(counted(during(300))[0].slice(2), [8, 0]);
  });

  it('are told apart for no more senders than the limit', () => {
    for (const name of ['a', 'b', 'ü<&', 'd']) start(1, name);
    assert.equal(counted(during(100)).length, 3);
    assert.deepEqual(egress.drops, { 'no-listener': 1 });
  });

  it('fuzz: any datagram to their port is dropped, or counted under a name that XML can hold', () => {
    egress.apply({ kind: 'limits', probeSources: 100 });
    const body = fc.oneof(fc.uint8Array({ maxLength: 300 }), fc.string({ unit: 'binary', minLength: 8 }));
    const property = fc.property(body, (rest) => {
      const data = Buffer.concat([Buffer.from('SRAP'), Buffer.from(rest)]);
      for (const [, name, received, lost] of counted([
        { bytes: labelled([0], datagram({ to: OWN, port: 9, data })) },
      ])) {
        assert.match(name, /^[\t\n\r\x20-\u{d7ff}\u{e000}-\u{fffd}\u{10000}-\u{10ffff}]+$/u);
        assert.ok(received > 0 && lost >= 0);
      }
    });
    check(property);
  });
});
