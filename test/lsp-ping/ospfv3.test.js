/** The code points of RFC 9214, in FECs laid out from RFC 8287 §5. */
import assert from 'node:assert/strict';
import { decodeFec, encodeFec } from '#dist/lsp-ping/index.js';

const tlv = (type, text) => ({ type, value: Buffer.from(text.replaceAll(' ', ''), 'hex') });
const HOST = '20010db8000000000000000000000001 80';

describe('OSPFv3 in LSP ping', () => {
  it('is protocol 3, and names the nodes of an adjacency by their router ids', () => {
    const nodes = { advertisingNode: '192.0.2.1', receivingNode: '192.0.2.2' };
    const link = { link: 'parallel', localInterface: '0.0.0.0', remoteInterface: '0.0.0.0' };
    for (const [bytes, fec] of [
      [tlv(35, `${HOST} 03 0000`), { kind: 'prefix', prefix: '2001:db8::1/128' }],
      [tlv(34, 'c0000201 20 03 0000'), { kind: 'prefix', prefix: '192.0.2.1/32' }],
      [tlv(36, '01 03 0000 00000000 00000000 c0000201 c0000202'), { kind: 'adjacency', ...link, ...nodes }],
    ]) {
      assert.deepEqual(decodeFec(bytes), { ...fec, protocol: 'ospfv3' });
      assert.deepEqual(encodeFec({ ...fec, protocol: 'ospfv3' }), bytes);
    }
  });

  it('takes an IPv6 prefix with the code of OSPFv2 for one of any protocol', () => {
    assert.equal(decodeFec(tlv(35, `${HOST} 01 0000`)).protocol, 'any');
  });
});
