import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Malformed, Reader, u8 } from '#dist/common/bytes.js';
import { tlvFormat } from '#dist/common/tlv.js';
import { check } from '../support/property.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

for (const [users, layout, sample] of [
  ['IS-IS', { typeBytes: 1, lengthBytes: 1, alignment: 1 }, '07 03 010203'],
  ['OSPF and LSP ping', { typeBytes: 2, lengthBytes: 2, alignment: 4 }, '0007 0003 01020300'],
  ['BGP-LS', { typeBytes: 2, lengthBytes: 2, alignment: 1 }, '0007 0003 010203'],
  ["BGP's Prefix-SID attribute", { typeBytes: 1, lengthBytes: 2, alignment: 1 }, '07 0003 010203'],
]) {
  describe(`TLVs in the layout of ${users}`, () => {
    const { tlv, tlvsOf, encodeTlvs, decodeTlvs, longestValue } = tlvFormat(layout);
    const headerBytes = layout.typeBytes + layout.lengthBytes;

    it('are written from the parts that are there', () => {
      assert.deepEqual(tlv(7, u8(1), false, undefined, u8(2, 3)), hex(sample));
    });

    it('are not written with a value that the length cannot tell', () => {
      assert.equal(decodeTlvs(tlv(7, Buffer.alloc(longestValue)))[0].value.length, longestValue);
      assert.throws(() => tlv(7, Buffer.alloc(longestValue + 1)), RangeError);
    });

    it('may lack the last padding, but no byte of a header or a value', () => {
      const cut = (length) => decodeTlvs(hex(sample).subarray(0, length));
      assert.deepEqual(cut(headerBytes + 3), [{ type: 7, value: u8(1, 2, 3) }]);
      for (let length = 1; length < headerBytes + 3; length++) assert.throws(() => cut(length), Malformed);
    });

    it('are handed over up to a fault, each with a reader that ends where it does', () => {
      const tlvs = tlvsOf(new Reader(hex(`${sample} ${sample} 07`)));
      assert.throws(() => tlvs.next().value[1].u32(), Malformed);
      assert.equal(tlvs.next().value[1].u24(), 0x010203);
      assert.throws(() => tlvs.next(), Malformed);
    });

    it('fuzz: are read back as they were written', () => {
      const one = fc.tuple(fc.nat(256 ** layout.typeBytes - 1), fc.uint8Array({ maxLength: 40 }));
      const tlvs = fc.array(one.map(([type, value]) => ({ type, value: Buffer.from(value) })));
      check(fc.property(tlvs, (list) => assert.deepEqual(decodeTlvs(encodeTlvs(list)), list)));
    });
  });
}
