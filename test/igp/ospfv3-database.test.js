/** OSPFv3's LSAs in the trees of RFC 9129, 9587 and 9903. ospfv3-wire.js has their bytes. */
import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { FAR, withEveryLsa } from './ospfv3-neighbor.js';
import { everyLsa, TYPE } from './ospfv3-wire.js';

const OSPF = 'routing/control-plane-protocols/control-plane-protocol/ospf';
const SCOPES = { as: '', area: 'areas/area/', link: 'areas/area/interfaces/interface/' };
const typesIn = (scope) => `${OSPF}/${SCOPES[scope]}database/${scope}-scope-lsa-type`;

/** The values of the leaves, in the order of the schema, and identities without their prefixes. */
const valuesOf = (node) =>
  typeof node === 'string' ? node.replace(/^(ospf|sr-cmn)[\w-]*:/, '') : Object.values(node).map(valuesOf).join(' ');

describe('an OSPFv3 database in the rfc models', function () {
  this.timeout(60_000);
  const start = starter(after);
  /** By LS type. */
  const shown = new Map();
  let chosen;

  before(() =>
    Promise.all(
      ['normal', 'nssa'].map((type, at) =>
        withEveryLsa(start, `127.163.${at}`, type, async (client) => {
          const data = await client.get('/routing');
          for (const scope of Object.keys(SCOPES)) {
            for (const { 'lsa-type': lsType, [`${scope}-scope-lsas`]: lsas } of data.all(typesIn(scope))) {
              const lsa = [lsas[`${scope}-scope-lsa`]].flat().find((each) => each['adv-router'] === FAR);
              if (lsa) shown.set(Number(lsType), lsa);
            }
          }
          const list = `${typesIn('area')}/area-scope-lsas/area-scope-lsa`;
          chosen = (await client.get(`/${list}[lsa-id='7']`)).all(list);
        }),
      ),
    ),
  );

  it('has each LSA raw, with its header', () => {
    for (const bytes of everyLsa(FAR)) {
      const { 'lsa-id': id, 'raw-data': raw, ospfv3 } = shown.get(bytes.readUInt16BE(2));
      assert.equal(raw.replaceAll(':', '').slice(4), bytes.toString('hex', 2));
      const { 'lsa-id': inHeader, 'seq-num': sequence, checksum, length } = ospfv3.header;
      const expected = [bytes.readUInt32BE(4), bytes.readUInt32BE(4), 0x80000010, bytes.readUInt16BE(16), bytes.length];
      assert.deepEqual([id, inHeader, sequence, checksum, length].map(Number), expected);
    }
    const { 'decode-completed': isDecoded, ospfv3 } = shown.get(0xa0f0);
    assert.deepEqual(
      [isDecoded, valuesOf(ospfv3.header.type), ospfv3.body],
      ['false', 'ospfv3-unknown-lsa-type', undefined],
    );
  });

  it('finds LSAs by the number that is their link state id', () => {
    assert.deepEqual(chosen.map(({ ospfv3 }) => valuesOf(ospfv3.header.type)).sort(), [
      'ospfv3-e-router-lsa',
      'ospfv3-router-lsa',
    ]);
  });

  const [OPTIONS, BITS, ODD] = ['v6-bit e-bit r-bit', 'abr-bit asbr-bit nssa-bit', '28672 3 ab:cd:ef'];
  const [SPF, STRICT] = ['prefix-sid-algorithm-shortest-path', 'prefix-sid-algorithm-strict-spf'];
  const TRANSIT = `3 3 ${FAR} transit-network-link 20`;
  const EXTERNAL = '20 E F T ospfv3-router-lsa 2001:db8:5::/64 p-bit 2001:db8::6 42 7';
  const E_EXTERNAL = `e-bit 20 2001:db8::5/128 p-bit n-bit 2001:db8::6 42 np-flag ${SPF} 5 ${ODD} ${ODD}`;
  for (const [type, name, values] of [
    ['router', 'router', `${BITS} ${OPTIONS} af-bit 8 9 192.0.2.9 point-to-point-link 10 ${TRANSIT}`],
    ['network', 'network', `${OPTIONS} ${FAR} 192.0.2.9`],
    ['interPrefix', 'inter-area-prefix', '30 2001:db8:3::/64 dn-bit'],
    ['interRouter', 'inter-area-router', `${OPTIONS} 40 192.0.2.9`],
    ['external', 'as-external', EXTERNAL],
    ['nssa', 'nssa', EXTERNAL],
    ['link', 'link', `1 ${OPTIONS} fe80::9 1 2001:db8:9::/64`],
    ['intra', 'intra-area-prefix', `ospfv3-router-lsa 0 ${FAR} 1 2001:db8::9/128 la-bit 5`],
    ['information', 'router-information', `far ${SPF} ${STRICT} 100 20000 100 15000 200`],
    [
      'eRouter',
      'e-router',
      `${BITS} ${OPTIONS} af-bit ${TRANSIT} vi-flag lg-flag p-flag 7 15000 b-flag 0 192.0.2.9 99 ${ODD} ${ODD}`,
    ],
    ['eNetwork', 'e-network', `${OPTIONS} ${FAR} 192.0.2.9 ${ODD}`],
    [
      'eInterPrefix',
      'e-inter-area-prefix',
      `0 2001:db8::3/128 n-bit np-flag ${SPF} 3 ${ODD} ${ODD} 128 ipv6 2 2001:db8::300/128 m-flag ${SPF} 300`,
    ],
    ['eInterRouter', 'e-inter-area-router', `${OPTIONS} 40 192.0.2.9 ${ODD} ${ODD}`],
    ['eExternal', 'e-as-external', `${E_EXTERNAL} 128 ipv6 2 2001:db8::500/128 m-flag ${SPF} 500`],
    ['eNssa', 'e-nssa', E_EXTERNAL],
    ['eLink', 'e-link', `1 ${OPTIONS} fe80::9 0 2001:db8::9/128 la-bit ${ODD}`],
    [
      'eIntra',
      'e-intra-area-prefix',
      `40993 0 ${FAR} 0 2001:db8::9/128 la-bit n-bit np-flag e-flag ${STRICT} 9 ${ODD} ${ODD} 128 ipv6 4 2001:db8::900/128 m-flag ${SPF} 900 ${ODD}`,
    ],
  ]) {
    it(`decodes the ${name} LSA`, () => {
      const { header, body } = shown.get(TYPE[type]).ospfv3;
      assert.deepEqual(
        [valuesOf(header.type), Object.keys(body), valuesOf(body)],
        [`ospfv3-${name}-lsa`, [name], values],
      );
    });
  }
});
