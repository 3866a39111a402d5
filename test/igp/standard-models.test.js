/** The SR trees of RFC 9902 and RFC 9903, configured in the shape of their appendices. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { run } from '../support/child.js';
import { CLI, starter } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { Rig } from './rig.js';
import { shownLsa, shownLsp } from './shown.js';
import * as wire from './wire.js';
import { circuit, interfaces, isis, ns, ospf, routerId } from './xml.js';

const PROTOCOL = 'routing/control-plane-protocols/control-plane-protocol';
const BASE = interfaces({ igp0: 'ethernetCsmacd' }) + routerId('192.0.2.1');
const GLOBAL = rfc.wrap(rfc.srgb([16000, 23999]));
const IGPS = { isis, ospf };
const ADVERTISED = {
  isis: 'isis/database/levels/lsp/router-capabilities/router-capability/sr-capability/global-blocks/global-block',
  ospf: 'ospf/areas/area/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa/ospfv2/body/opaque/ri-opaque/sid-range-tlvs/sid-range-tlv',
};

const ownSrgb = (igp, ...ranges) =>
  `<protocol-srgb ${ns(`ietf-${igp}-sr-mpls`)}>${rfc.srgb(...ranges).slice('<srgb>'.length, -'</srgb>'.length)}</protocol-srgb>`;
const adjacencySid = (igp, content) =>
  `<segment-routing ${ns(`ietf-${igp}-sr-mpls`)}><adjacency-sid><adj-sids>${content}</adj-sids></adjacency-sid></segment-routing>`;
const instance = (igp, more = '', link = circuit('igp0')) =>
  IGPS[igp].instance(IGPS[igp].interfaces(link) + IGPS[igp].sr() + more);
const switchedOff = (igp, name) => IGPS[igp].instance(IGPS[igp].sr().replace('true', 'false'), name);

describe('the standard SR models of the IGPs', () => {
  const start = starter(after);
  let client;
  const load = (config) => client.copyConfig(BASE + config, 'running');
  const inUse = async () =>
    (await rows(client, rfc.blocks)).map((block) => `${block['lower-bound']}-${block['upper-bound']}`).join();
  const advertises = (igp, expected) =>
    until(async () => {
      const ranges = await rows(client, `${PROTOCOL}/${ADVERTISED[igp]}`);
      assert.deepEqual([...new Set(ranges.map((each) => `${each['label-value']}+${each['range-size']}`))], expected);
    });

  before(async () => ({ client } = await start.node()));

  for (const igp of ['isis', 'ospf']) {
    it(`advertises the SRGB of an ${igp} instance, and the global one when it has none`, async () => {
      await load(GLOBAL + instance(igp, ownSrgb(igp, [7000, 7099], [6000, 6009])));
      await advertises(igp, ['7000+100', '6000+10']);
      assert.equal(await inUse(), '7000-7099,6000-6009');
      await client.editConfig(
        IGPS[igp].instance(`<protocol-srgb ${ns(`ietf-${igp}-sr-mpls`)} nc:operation="delete"/>`),
      );
      await advertises(igp, ['16000+8000']);
    });

    it(`judges indexes by the SRGB of an ${igp} instance, for as long as it has segment routing`, async () => {
      const kinds = async () => (await rows(client, 'sids/conflicts/conflict')).map(({ kind }) => kind);
      await load(GLOBAL + rfc.wrap(rfc.connected('192.0.2.1/32', 100)) + instance(igp, ownSrgb(igp, [7000, 7099])));
      assert.deepEqual(await kinds(), ['out-of-range']);
      await client.editConfig(switchedOff(igp));
      assert.deepEqual([await kinds(), await inUse()], [[], '16000-23999']);
    });

    it(`refuses an ${igp} SRGB that cannot be used`, async () => {
      const path = /protocol-srgb\/.*srgb\[/;
      await assert.rejects(load(instance(igp, ownSrgb(igp, [3, 99]))), { path, message: /outside the usable labels/ });
      await load(instance(igp, ownSrgb(igp, [7000, 7099])));
      await assert.rejects(client.editConfig(rfc.wrap(rfc.srlb([7050, 7150]))), { path, message: /overlaps SRLB/ });
    });

    it(`has the labels of a lab follow the SRGB of an ${igp} instance`, async function () {
      this.timeout(60_000);
      const lab = await start.lab(`igp: ${igp}\nnodes: { A: , B: , C: }\nlinks: [[A, B], [B, C]]`);
      const [a, b] = await Promise.all([lab.client('A'), lab.client('B')]);
      const name = (await rows(b, 'igp/instances/instance'))[0].name;
      await b.editConfig(IGPS[igp].instance(ownSrgb(igp, [7000, 7099]), name));
      const toC = async (node) => (await rows(node, 'label-table/entry')).filter(({ index }) => index === '3');
      await until(async () => assert.equal((await toC(a))[0]?.['next-hop'].labels, '7003'));
      await until(async () => assert.equal((await toC(b)).map(({ label }) => label).join(), '7003'));
      await lab.close();
    });
  }

  it('takes two instances with one SRGB, and refuses two with different ones', async () => {
    const first = instance('isis', ownSrgb('isis', [7000, 7099]));
    const refusal = (message) => ({ tag: 'operation-not-supported', path: /protocol-srgb/, message });
    await assert.rejects(load(first + instance('ospf')), refusal(/isis core has 7000-7099.*ospf core has none/));
    await assert.rejects(load(GLOBAL + first + instance('ospf')), refusal(/ospf core has the global one, 16000-23999/));
    await load(first + instance('ospf', ownSrgb('ospf', [7000, 7099])));
    await advertises('ospf', ['7000+100']);
    await assert.rejects(client.editConfig(ospf.instance(ownSrgb('ospf', [8000, 8099]))), refusal(/7099, 8000-8099/));
    assert.equal(await inUse(), '7000-7099');
  });

  for (const [igp, leaf, neighbor] of [
    ['isis', 'neighbor-system-id', '1920.0000.2002'],
    ['ospf', 'neighbor-id', '192.0.2.2'],
  ]) {
    it(`takes an ${igp} adjacency SID that names its neighbor on a LAN, and only there`, async () => {
      const on = (type, content, passive = false) =>
        load(
          instance(
            igp,
            '',
            `<interface><name>igp0</name><interface-type>${type}</interface-type><passive>${passive}</passive>${adjacencySid(igp, content)}</interface>`,
          ),
        );
      const named = `<value>9</value><${leaf}>${neighbor}</${leaf}>`;
      await on('broadcast', named);
      await on('broadcast', '<value>9</value>', true);
      await assert.rejects(on('broadcast', '<value>9</value>'), { message: new RegExp(`SID 9 needs a ${leaf}`) });
      await assert.rejects(on('point-to-point', named), { message: /interface-type = 'broadcast'/ });
    });
  }

  it('loads the example of RFC 9902, whose adjacency SID is for one neighbor on a LAN', async () => {
    const sid = adjacencySid('isis', '<value>38888</value><neighbor-system-id>4444.5555.6666</neighbor-system-id>');
    const identity = '<system-id>1111.2222.3333</system-id><area-address>49.0001.0000.0000.0001</area-address>';
    await load(
      instance('isis', identity + ownSrgb('isis', [4000, 5000]), `<interface><name>igp0</name>${sid}</interface>`),
    );
    assert.equal(await inUse(), '4000-5000');
  });

  it('advertises nothing in the area of an OSPF instance whose segment routing is off', async () => {
    await load(GLOBAL + instance('ospf') + ospf.instance(ospf.sr(), 'other'));
    await advertises('ospf', ['16000+8000']);
    await client.editConfig(switchedOff('ospf'));
    await advertises('ospf', []);
  });

  it('checks a file of JSON by the SRGB of its instances', async () => {
    const instanceOf = (igp, type, content) => {
      const sr = `ietf-${igp}-sr-mpls`;
      const link = {
        name: 'igp0',
        'interface-type': 'point-to-point',
        [`${sr}:segment-routing`]: { 'adjacency-sid': { 'adj-sids': [{ value: 100 }] } },
      };
      const own = {
        ...content({ interfaces: { interface: [link] } }),
        [`${sr}:segment-routing`]: { enabled: true },
        [`${sr}:protocol-srgb`]: { srgb: [{ 'lower-bound': 7000, 'upper-bound': 7099 }] },
      };
      return { type: `ietf-${igp}:${type}`, name: igp, [`ietf-${igp}:${igp}`]: own };
    };
    const area = { 'area-id': '0.0.0.0', 'ietf-ospf-sr-mpls:segment-routing': {} };
    const protocols = [
      instanceOf('isis', 'isis', (links) => ({ 'area-address': ['49.0001'], ...links })),
      instanceOf('ospf', 'ospfv2', (links) => ({ areas: { area: [{ ...area, ...links }] } })),
    ];
    const file = path.join(tempDir(), 'router.json');
    fs.writeFileSync(
      file,
      JSON.stringify({
        'ietf-interfaces:interfaces': { interface: [{ name: 'igp0', type: 'iana-if-type:ethernetCsmacd' }] },
        'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': protocols } },
      }),
    );
    const { stdout } = await run([...CLI, 'check', file]);
    assert.match(stdout, /adjacency:100.*SRGB/);
    assert.doesNotMatch(stdout, /protocol-srgb/);
  });
});

describe('an unknown sub-TLV of a mapping', () => {
  const neighbor = wire.addressOf(2);
  const SENT = {
    isis: wire.isis.lsp(`${wire.systemIdOf(2)}.00-09`, [
      wire.isisTlv(149, '0000 0004 18 0a0101', wire.isis.sid(50, 0), wire.isisTlv(200, 'beef')),
    ]),
    ospf: wire.ospf.update(neighbor, [
      wire.ospf.lsa(10, '7.0.9.9', neighbor, [
        wire.ospfTlv(2, '18 00 0004 00000000 0a010100', wire.ospfTlv(200, 'beef'), wire.ospf.sid(50, 0x20)),
      ]),
    ]),
  };

  for (const [igp, show] of Object.entries({ isis: shownLsp, ospf: shownLsa })) {
    it(`is shown beside its SID in ${igp}`, () => {
      const rig = new Rig(igp);
      const [a, b] = rig.line(2);
      rig.start();
      a.hear(b, SENT[igp]);
      const shown = JSON.stringify(a.entries.map((entry) => show(entry, rig.clock.now())));
      assert.match(
        shown,
        /"index-value":50[}\]]*,"unknown-tlvs":{"unknown-tlv":\[{"type":200,"length":2,"value":"be:ef"}]/,
      );
    });
  }
});
