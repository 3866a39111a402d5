import assert from 'node:assert/strict';
import { hop, OWN, REMOTES, Rig, udpLink } from './rig.js';
import { datagram, ELI, GAL, labelled } from './wire.js';

const departure = (bytes, more) => ({ bytes, offset: 0, length: bytes.length, flow: 1, ...more });
const copyOf = ({ bytes, offset, length, depth, stackOffset, interface: name }) => ({
  name,
  stack: Buffer.from(bytes.subarray(stackOffset, stackOffset + depth * 4)),
  payload: Buffer.from(bytes.subarray(offset, offset + length)),
});

describe('what forwarding offers to BFD, OAM and the IGPs', () => {
  const request = datagram({ to: '127.0.0.1', port: 3503, ttl: 1 });
  let rig, service, heard;
  const hear = (kind) =>
    service.listen({
      [kind]: (...args) => heard.push({ ...copyOf(args.pop()), ...(args.length > 0 && { type: args[0] }) }) > 0,
    });

  beforeEach(() => {
    rig = new Rig();
    ({ service } = rig);
    heard = [];
    rig.label(50, { action: 'pop' });
    rig.forward(100, hop('east', 101));
    const nextHops = [hop('east', 201, 'entropy'), hop('north', 301, 'entropy')];
    rig.apply({ kind: 'path', name: 'p', entry: { nextHops, monitored: true } });
  });

  it('shows a packet whose TTL ran out with the stack that it came with', () => {
    const stop = hear('ttlExpired');
    const bytes = labelled([{ label: 100, ttl: 1 }, 99], request);
    rig.receive(bytes);
    assert.deepEqual(heard, [{ name: 'west', stack: bytes.subarray(0, 8), payload: request }]);
    stop();
    rig.receive(bytes);
    assert.deepEqual(rig.drops, { 'ttl-expired': 1 });
  });

  it('shows an IP packet whose labels all end here, even with a TTL of 1, without its padding', () => {
    hear('ip');
    rig.receive(labelled([{ label: 50, ttl: 1 }, ELI, 5000], Buffer.concat([request, Buffer.alloc(9)])));
    assert.deepEqual(heard[0].payload, request);
    assert.equal(heard[0].stack.length, 12);
  });

  it('carries an associated channel on a link, also while BFD says that it is down (RFC 5586)', () => {
    service.setLinkAlive('west', false);
    assert.equal(service.sendOnLink('west', 7, Buffer.from('hello')), true);
    const [{ bytes }] = rig.sent();
    // Label 13, class 6, bottom of stack, TTL 1; then the header of channel 7.
    assert.equal(bytes.toString('hex'), `0000dd01${'10000007'}68656c6c6f`);
    hear('ttlExpired');
    hear('channel');
    rig.receive(bytes);
    assert.deepEqual(heard, [{ name: 'west', type: 7, stack: bytes.subarray(0, 4), payload: Buffer.from('hello') }]);
    rig.link('west', udpLink(REMOTES.west), false);
    assert.equal(service.sendOnLink('west', 7, bytes), false);
    assert.equal(service.sendOnLink('nowhere', 7, bytes), false);
  });

  it('sends on a path that is not alive, with the very stack that it resolves for the flow', () => {
    const links = new Set();
    for (let flow = 0; flow < 20; flow++) {
      assert.equal(service.originate({ path: 'p' }, departure(request, { flow, ttl: 2 })), undefined);
      const [{ link, labels, entries, payload }] = rig.sent();
      assert.deepEqual(service.resolve({ path: 'p' }, flow), { interface: link, address: undefined, labels });
      assert.deepEqual([entries[0].ttl, payload], [2, request]);
      links.add(link);
    }
    assert.equal(links.size, 2);
  });

  it('puts inner labels and a channel below those of the way', () => {
    service.originate({ labels: [100] }, departure(Buffer.from('cc'), { inner: [500, 501], channel: 0x22 }));
    const [{ labels, payload }] = rig.sent();
    assert.deepEqual([labels, payload.toString('hex')], [[101, 500, 501, GAL], '100000226363']);
  });

  it('sends to the FEC of a prefix, and says why it cannot', () => {
    assert.equal(service.originate({ prefix: '192.0.2.9/32' }, departure(request)), 'no-route');
    assert.equal(service.originate({ path: 'q' }, departure(request)), 'no-path');
    assert.equal(service.originate(hop('nowhere', 16), departure(request)), 'no-next-hop');
    assert.equal(service.resolve({ labels: [4711] }, 1), undefined);
    rig.apply({ kind: 'fec', prefix: '192.0.2.9/32', entry: { action: 'forward', nextHops: [hop('south', 9)] } });
    service.originate({ prefix: '192.0.2.9/32' }, departure(request));
    assert.equal(rig.sent()[0].link, 'south');
  });

  it('lets a listener send, and still leaves it the packet that it was shown', () => {
    service.listen({ ttlExpired: (packet) => void service.originate({ path: 'p' }, { ...packet, flow: 1 }) });
    hear('ttlExpired');
    const bytes = labelled([{ label: 100, ttl: 1 }], request);
    assert.deepEqual(rig.receive(bytes).payload, request);
    assert.deepEqual(heard, [{ name: 'west', stack: bytes.subarray(0, 4), payload: request }]);
  });

  it('ends a listener that answers itself', () => {
    service.listen({ ip: (packet) => !service.originate({ labels: [50] }, { ...packet, flow: 1 }) || true });
    rig.receive(labelled([50], datagram({ to: OWN })));
    assert.deepEqual(rig.drops, { 'lookup-loop': 1 });
  });
});
