import assert from 'node:assert/strict';
import fc from 'fast-check';
import { formatPrefix, parsePrefix, prefixContains } from '#dist/common/address.js';
import { IpHeader } from '#dist/dataplane/ip/ip-header.js';
import { PrefixMap } from '#dist/dataplane/ip/prefix-map.js';
import { Wheel, WheelEntry } from '#dist/dataplane/thread/wheel.js';
import { check } from '../support/property.js';
import { addressBytes, datagram } from './wire.js';

describe('the timer wheel', () => {
  it('fuzz: gives each entry at the first advance that reaches its tick, and never sleeps past one', () => {
    const span = fc.oneof(fc.nat(5), fc.nat(10_000));
    const step = fc.tuple(fc.constantFrom('add', 'cancel', 'advance'), fc.nat(7), span);
    const property = fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
      const wheel = new Wheel();
      const entries = Array.from({ length: 8 }, () => new WheelEntry());
      const due = new Map();
      let now = 0;
      for (const [action, index, ticks] of steps) {
        if (action === 'add') {
          wheel.add(entries[index], now + ticks);
          due.set(index, now + Math.max(1, ticks));
        } else if (action === 'cancel') {
          entries[index].cancel();
          due.delete(index);
        } else {
          wheel.advance((now += ticks));
          const fired = [];
          for (let entry; (entry = wheel.take());) fired.push(entries.indexOf(entry));
          assert.deepEqual(fired.sort(), [...due.keys()].filter((key) => due.get(key) <= now).sort());
          for (const key of fired) due.delete(key);
        }
        assert.ok(wheel.nextTick <= Math.min(...due.values()));
      }
    });
    check(property, 100);
  });
});

describe('the prefix map', () => {
  it('fuzz: finds the longest prefix, as a search through all of them does', () => {
    const octets = fc.array(fc.constantFrom(0, 1, 128, 255), { minLength: 4, maxLength: 4 });
    const address = fc.oneof(
      octets.map((list) => list.join('.')),
      octets.map((list) => `${list[0]}:${list[1]}::${list[2]}:${list[3]}`),
    );
    const prefix = fc
      .tuple(address, fc.nat(32))
      .map(([text, length]) => formatPrefix(parsePrefix(`${text}/${text.includes(':') ? length * 4 : length}`)));
    const property = fc.property(
      fc.array(prefix, { maxLength: 30 }),
      fc.nat(10),
      address,
      (prefixes, removed, wanted) => {
        const [map, kept] = [new PrefixMap(), new Set(prefixes)];
        for (const key of prefixes) map.set(key, key);
        for (const key of prefixes.slice(0, removed)) {
          map.delete(key);
          kept.delete(key);
        }
        const covering = [...kept].filter((key) => prefixContains(parsePrefix(key), wanted));
        const [longest] = covering.sort((a, b) => parsePrefix(b).length - parsePrefix(a).length);
        const bytes = addressBytes(wanted);
        assert.equal(map.longest(bytes, 0, bytes.length), longest);
      },
    );
    check(property);
  });
});

describe('the IP header', () => {
  // Both from scapy, with a Router Alert option, from port 49152 to 3503 with the data "hi".
  const V4 = '46000022000100000111e3bdc00002077f00000194040000c0000daf000a88b86869';
  const V6 =
    '600000000012000120010db800000000000000000000000700000000000000000000ffff7f000001' +
    '1100050200450100c0000daf000a1d006869';

  it('finds the datagram behind IPv4 options and IPv6 hop-by-hop options', () => {
    for (const packet of [V4, V6]) {
      const [ip, bytes] = [new IpHeader(), Buffer.from(packet, 'hex')];
      assert.ok(ip.read(bytes, 0, bytes.length) && ip.isUdp && ip.isToLoopback && ip.udpChecksumIsRight);
      assert.deepEqual(
        [ip.ttl, ip.sourcePort, ip.destinationPort, bytes.toString('ascii', ip.dataOffset)],
        [1, 49152, 3503, 'hi'],
      );
    }
  });

  it('fuzz: never points outside the packet', () => {
    const ip = new IpHeader();
    const packets = [datagram(), Buffer.from(V4, 'hex'), Buffer.from(V6, 'hex')];
    const damage = fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 3 });
    const property = fc.property(fc.constantFrom(...packets), damage, fc.nat(90), (packet, changes, length) => {
      const bytes = Buffer.concat([packet], length);
      for (const [at, value] of changes) bytes[at] = value;
      if (!ip.read(bytes, 0, length)) return;
      assert.ok(ip.transportOffset <= ip.length && ip.length <= length);
      if (ip.isUdp) assert.ok(ip.dataLength >= 0 && ip.dataOffset + ip.dataLength <= ip.length);
    });
    check(property, 1000);
  });
});
