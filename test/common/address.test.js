import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ipv4ToNumber } from '#dist/common/address.js';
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
