import assert from 'node:assert/strict';
import fc from 'fast-check';
import ipaddr from 'ipaddr.js';
import { addressFromBytes, addressToBytes, ipv4ToNumber } from '#dist/common/address.js';
import { check } from '../support/property.js';

describe('an IPv4 address as a number', () => {
  it('fuzz: is its four bytes in network order, whatever its zone', () => {
    const bytes = fc.uint8Array({ minLength: 4, maxLength: 4 });
    check(
      fc.property(bytes, fc.constantFrom('', '%eth0', '%1.2'), (octets, zone) => {
        assert.equal(ipv4ToNumber(octets.join('.') + zone), Buffer.from(octets).readUInt32BE());
      }),
    );
  });
});

describe('an IPv6 address as text', () => {
  it('has the form of RFC 5952 §4 and §5', () => {
    const forms = {
      '2001:0DB8:0:0:0:0:2:1': '2001:db8::2:1',
      '2001:db8::1:1:1:1:1': '2001:db8:0:1:1:1:1:1',
      '2001:0:0:1:0:0:0:1': '2001:0:0:1::1',
      '2001:db8:0:0:1:0:0:1': '2001:db8::1:0:0:1',
      '::ffff:c000:201': '::ffff:192.0.2.1',
      '::1:2:3:4:5:6:7': '0:1:2:3:4:5:6:7',
      '1:2:3:4:5:6:7::': '1:2:3:4:5:6:7:0',
      'fe80::1%eth0': 'fe80::1',
      '::': '::',
    };
    for (const [text, form] of Object.entries(forms)) assert.equal(addressFromBytes(addressToBytes(text)), form);
    for (const text of ['1::2::3', '1:2', '12345::', '']) assert.throws(() => addressToBytes(text));
  });

  it('fuzz: is written as ipaddr.js writes it, and read back', () => {
    const groups = fc.array(fc.oneof(fc.constant(0), fc.nat(0xfffe)), { minLength: 8, maxLength: 8 });
    check(
      fc.property(groups, (parts) => {
        const address = new ipaddr.IPv6(parts);
        const [text, bytes] = [address.toRFC5952String(), Buffer.from(address.toByteArray())];
        assert.deepEqual([addressFromBytes(bytes), addressToBytes(text)], [text, bytes]);
      }),
    );
  });
});
