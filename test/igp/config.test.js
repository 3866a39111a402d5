import assert from 'node:assert/strict';
import fs from 'node:fs';
import { OwnSids } from '#dist/engine/igp/own-sids.js';
import { OwnSidFeed } from '#dist/engine/igp/sid-feed.js';
import { Signal } from '#dist/common/signal.js';
import { connectAs } from '../netconf/support.js';
import { fixture, starter } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { advertise, algorithm, circuit, interfaces, isis, ns, ospf, protocol, routerId } from './xml.js';

const BASE = interfaces({ lo: 'softwareLoopback', igp0: 'ethernetCsmacd' });
const ISIS = 'routing/control-plane-protocols/control-plane-protocol/isis';
const onIsis = (content) => isis.instance(isis.interfaces(circuit('igp0', content)));
const onOspf = (content) =>
  ospf.instance(ospf.area(`<interfaces><interface><name>igp0</name>${content}</interface></interfaces>`));

describe('IGP configuration', () => {
  const start = starter(after);
  let node, client;
  const load = (config) => client.copyConfig(BASE + config, 'running');
  const instance = async () => (await rows(client, 'igp/instances/instance'))[0];
  const ownLsp = async () => (await rows(client, `${ISIS}/database/levels/lsp`))[0];

  before(async () => ({ client } = node = await start.node()));

  for (const [igp, instanceXml, leaf, clearNeighbor] of [
    ['isis', onIsis(), 'routing-protocol-instance-name', 'clear-adjacency'],
    ['ospf', onOspf(''), 'routing-protocol-name', 'clear-neighbor'],
  ]) {
    it(`answers the RPCs of ${igp} with the errors that its RFC names`, async () => {
      await load(routerId('192.0.2.1') + instanceXml);
      const call = (rpc, name, more = '') =>
        client.rpc(`<${rpc} ${ns(`ietf-${igp}`)}><${leaf}>${name}</${leaf}>${more}</${rpc}>`);
      const missing = (what) => ({ tag: 'data-missing', appTag: `${what}-not-found` });
      for (const rpc of [clearNeighbor, 'clear-database']) {
        await assert.rejects(call(rpc, 'unknown'), missing('routing-protocol-instance'));
        await call(rpc, 'core');
      }
      await assert.rejects(call(clearNeighbor, 'core', '<interface>unknown</interface>'), missing(`${igp}-interface`));
    });
  }

  for (const [what, config, message] of [
    [
      'an NBMA network',
      onOspf('<interface-type>non-broadcast</interface-type>'),
      /only if it is passive.*broadcast or point-to-point/,
    ],
    [
      'a graceful restart of our own',
      ospf.instance('<graceful-restart><enabled>true</enabled></graceful-restart>'),
      /cannot restart gracefully/,
    ],
    ['a static route', protocol('ietf-routing', 'static', 's', ''), /supported types are .*ospfv2.*ospfv3/],
    ['a stub backbone', ospf.instance(ospf.area('<area-type>stub-area</area-type>')), /backbone/],
    ['narrow metrics', isis.instance('<metric-type><value>both</value></metric-type>'), /only wide-only/],
    [
      'a refresh after the lifetime',
      isis.instance('<lsp-refresh>1200</lsp-refresh>'),
      /less than the lsp-lifetime, 1200/,
    ],
    ['a priority without a LAN', onIsis('<priority><value>1</value></priority>'), /only to a broadcast interface/],
    [
      'a hello interval for one level without a LAN',
      onIsis('<hello-interval><level-1><value>1</value></level-1></hello-interval>'),
      /one hello serves both levels/,
    ],
    [
      'a graceful restart of IS-IS',
      isis.instance('<graceful-restart><enabled>true</enabled></graceful-restart>'),
      /only helps neighbors/,
    ],
    ['a tiny LSP', isis.instance('<lsp-mtu>100</lsp-mtu>'), /512 to 1497/],
    ['hellos that never come', onIsis('<hello-interval><value>infinity</value></hello-interval>'), /a number from 1/],
    [
      'a plain digest',
      onIsis(`<hello-authentication><key>k</key>${algorithm('sha-1')}</hello-authentication>`),
      /cannot authenticate an IGP/,
    ],
    [
      'an MD5 key that OSPF would cut',
      onOspf(`<authentication><ospfv2-key>${'k'.repeat(17)}</ospfv2-key></authentication>`),
      /at most 16 bytes/,
    ],
    [
      'two instances on one link',
      onIsis() + isis.instance(isis.interfaces(circuit('igp0')), 'other'),
      /uses this interface too/,
    ],
  ]) {
    it(`refuses ${what}, and says what would do`, () => assert.rejects(load(config), { message }));
  }

  it('says what an instance lacks, and starts it when that arrives', async () => {
    await load(onIsis());
    assert.match((await instance()).fault, /needs a system-id, or a router-id/);
    await client.editConfig(routerId('192.0.2.1'));
    await until(async () => assert.equal((await ownLsp())?.['lsp-id'], '1920.0000.2001.00-00'));
    const { fault, interfaces } = await instance();
    assert.deepEqual([fault, interfaces.interface.fault], [undefined, 'the interface is not-present']);
  });

  it('judges an instance again when one of its interfaces stops being a loopback', async () => {
    const ethernet = interfaces({ lo: 'ethernetCsmacd' });
    const instanceOnLo = (name) => isis.instance(isis.interfaces(circuit('lo')), name);
    await load(routerId('192.0.2.1') + instanceOnLo('core') + instanceOnLo('other'));
    await assert.rejects(client.editConfig(ethernet), /uses this interface too/);
  });

  it('says why it is blind, unless it is disabled', async () => {
    await load(onIsis());
    assert.match((await instance()).blind, /needs a system-id/);
    await client.editConfig(routerId('192.0.2.1'));
    assert.deepEqual((await instance()).blind, [
      'segment routing is not enabled, so all SIDs are ignored',
      'on igp0, the interface is not-present',
    ]);
    await client.editConfig(isis.instance('<enabled>false</enabled>'));
    assert.equal((await instance()).blind, undefined);
  });

  it('sets the overload bit unless it is cleared, and takes a passive LAN', async () => {
    const overloaded = (expected) =>
      until(async () => assert.equal(/overload/.test((await ownLsp()).attributes['lsp-flags']), expected));
    await load(
      routerId('192.0.2.1') +
        isis.instance(isis.interfaces('<interface><name>igp0</name><passive>true</passive></interface>')),
    );
    await overloaded(true);
    await client.editConfig(isis.instance('<overload><status>false</status></overload>'));
    await overloaded(false);
  });

  it('puts the flags of a fec-mapping into the binding TLV, and shows no password', async () => {
    const flags = `<fec-mapping ${ns('ietf-spring')}><fec-prefix>3325256705</fec-prefix><sid-label-binding-flag>S A</sid-label-binding-flag></fec-mapping>`;
    const password = `<authentication><key>zzzz</key>${algorithm('cleartext')}</authentication>`;
    const sr = rfc.wrap(rfc.srgb([16000, 23999]), rfc.mappings(rfc.entry('198.51.100.1/32', 7)));
    await load(routerId('192.0.2.1') + sr + flags + isis.instance(password + isis.sr(advertise('p'))));
    await until(async () => {
      const lsp = await ownLsp();
      assert.match(
        lsp['sid-binding-tlvs']['sid-binding-tlv']['sid-binding-flags'].flag.join(),
        /^\S*sf-flag,\S*a-flag$/,
      );
      assert.match(lsp['raw-data'], /0a:05:01:00:00:00:00/);
    });
  });

  it('hides its keys from a user who has no rule for them', async () => {
    const keyed = onIsis('<hello-authentication><key>hush</key></hello-authentication>');
    await load(keyed + onOspf('<authentication><ospfv2-key>hush</ospfv2-key></authentication>'));
    const [ofAdmin, ofGuest] = await Promise.all(
      [client, await connectAs(node, 'guest')].map((each) => each.getConfig()),
    );
    assert.equal(ofAdmin.xml.match(/hush/g).length, 2);
    assert.ok(ofGuest.xml.includes('49.0001') && !ofGuest.xml.includes('hush'));
  });

  it('takes the example of the manual', async () => {
    await client.copyConfig(fs.readFileSync(fixture('examples/auditor.xml'), 'utf8'), 'running');
    await until(async () => assert.equal((await ownLsp())?.['lsp-id'], '1920.0000.2099.00-00'));
  });
});

describe('our SIDs, as they are advertised', () => {
  function advertised(bindings, policies = true) {
    const sids = {
      ownChanged: new Signal(),
      database: {
        srgb: [
          { first: 1000, size: 10 },
          { first: 1020, size: 10 },
        ],
      },
    };
    const own = new OwnSids(sids);
    sids.ownChanged.emit(bindings.map((binding, key) => ({ key, binding: { algorithm: 0, count: 1, ...binding } })));
    const changes = new OwnSidFeed(own, () => ({ policies })).take(Infinity);
    return {
      sidsOf: (prefix) => own.sidsOf(prefix),
      hostPrefixes: changes.flatMap(({ host }) => host ?? []),
      mappings: changes.flatMap(({ mapping }) => mapping ?? []),
    };
  }
  const rangesOf = ({ mappings }) => mappings.map(({ prefix, count, index }) => `${prefix} ${count} ${index}`);

  it('cut a range to what the wire holds, and turn labels into indexes', () => {
    const mapping = { type: 'binding-tlv', target: '10.0.0.0/32', policy: 'p' };
    assert.deepEqual(rangesOf(advertised([{ ...mapping, sid: 5, count: 70_000 }])), [
      '10.0.0.0/32 65535 5',
      '10.0.255.255/32 4465 65540',
    ]);
    assert.deepEqual(rangesOf(advertised([{ ...mapping, sid: 1008, count: 15, absolute: true }])), [
      '10.0.0.0/32 2 8',
      '10.0.0.12/32 3 10',
    ]);
    assert.deepEqual(rangesOf(advertised([{ ...mapping, sid: 5 }], new Set('q'))), []);
  });

  it('find the SID of a prefix inside a range, and bring only host prefixes of their own', () => {
    const { sidsOf, hostPrefixes } = advertised([
      { type: 'prefix-sid', target: '10.1.0.0/24', sid: 20, count: 4 },
      { type: 'prefix-sid', target: '10.2.0.0/24', sid: 30 },
      { type: 'prefix-sid', target: '192.0.2.1/32', sid: 1021, absolute: true },
    ]);
    const indexes = ['10.1.3.0/24', '10.1.4.0/24', '10.1.0.0/25', '192.0.2.1/32'].map(
      (prefix) => sidsOf(prefix)[0]?.index,
    );
    assert.deepEqual([indexes, hostPrefixes], [[23, undefined, undefined, 11], ['192.0.2.1/32']]);
  });
});
