import assert from 'node:assert/strict';
import { addressesOf } from '#dist/engine/paths/index.js';

describe('a static Ethernet link', () => {
  it('keeps its configured next hop when it loses our IPv4 address, and takes no IPv6 one in its place', () => {
    const link = { kind: 'ethernet', neighborAddress: '10.0.0.2' };
    const ends = (...addresses) => Object.values(addressesOf({ link, addresses }));
    assert.deepEqual(ends('fe80::1/64', '10.0.0.1/24'), ['10.0.0.1', '10.0.0.2']);
    assert.deepEqual(ends('fe80::1/64'), [undefined, '10.0.0.2']);
  });
});
