/**
 * Flex-Algo beside FRR 10, which elects definitions in level 1 only. The link from b to d is red, and that from a to c
 * blue. x is no router, but sends an LSP when it is told to.
 *
 *     a (the agent) ---- b ---- x
 *     |                  |
 *     c ---------------- d
 */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { Rig } from '../igp/rig.js';
import { bytes, hex, ip, isis as isisWire, isisTlv, ospf as ospfWire } from '../igp/wire.js';
import { circuit, interfaces, isis, routerId, settings } from '../igp/xml.js';
import { run } from '../support/child.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const list = (value) => [value ?? []].flat();
const eventually = (check) => until(check, { timeout: 60_000, interval: 200 });

const SIDES = ['ab', 'ac', 'bd', 'cd', 'bx'];
const COLORS = { bd: 'red', ac: 'blue' };
const BITS = { red: 1, blue: 33 };
const numberOf = (name) => 'abcdx'.indexOf(name) + 1;
const systemOf = (name) => `0000.0000.000${numberOf(name)}`;
const prefixOf = (name) => `192.0.2.${numberOf(name)}/32`;
const indexOf = (name) => 100 + numberOf(name);
const srgbOf = (name) => 10_000 + 10_000 * numberOf(name);
const sidesOf = (name) => SIDES.filter((side) => side.includes(name));

const frrConfig = (name) => `
  router isis 1
   lsp-gen-interval 1
   spf-interval 1
   is-type level-1
   net 49.0001.${systemOf(name)}.00
   mpls-te on
   flex-algo 128
    dataplane sr-mpls
    ${name === 'd' ? 'advertise-definition\n priority 100\n affinity exclude-any red' : ''}
   exit
   segment-routing on
   segment-routing global-block ${srgbOf(name)} ${srgbOf(name) + 999}
   segment-routing prefix ${prefixOf(name)} index ${numberOf(name)}
   segment-routing prefix ${prefixOf(name)} algorithm 128 index ${indexOf(name)}
  ${sidesOf(name)
    .map(
      (side) => `
  interface to-${side.replace(name, '')}
   ip router isis 1
   isis network point-to-point
   isis hello-interval 1
   isis csnp-interval 2
   isis psnp-interval 1
   no isis hello padding`,
    )
    .join('')}
  interface lo
   ip router isis 1
   isis passive`;

const AFFINITY_MAPS = Object.entries(BITS)
  .map(([name, bit]) => `affinity-map ${name} bit-position ${bit}`)
  .join('\n');

const define = (priority) =>
  settings(
    `<flex-algo><algorithm>128</algorithm><definition><priority>${priority}</priority><exclude-any>${BITS.blue}</exclude-any></definition></flex-algo>`,
  );

const AGENT =
  interfaces({ lo: 'softwareLoopback', 'to-b': 'ethernetCsmacd', 'to-c': 'ethernetCsmacd' }, (name) =>
    name === 'to-c' ? `<te xmlns="urn:sr-agent:yang:sr-agent-topology"><affinity>${BITS.blue}</affinity></te>` : '',
  ) +
  routerId('192.0.2.1') +
  rfc.wrap(rfc.srgb([srgbOf('a'), srgbOf('a') + 999]), rfc.srlb([15000, 15999]), rfc.connected(prefixOf('a'), 1)) +
  rfc.wrap(rfc.connected(prefixOf('a'), indexOf('a'), '', 128)) +
  settings('<hostname>a</hostname><transit>true</transit>') +
  define(50) +
  isis.instance(
    `<level-type>level-1</level-type><system-id>${systemOf('a')}</system-id>` +
      isis.interfaces(
        '<interface><name>lo</name></interface>',
        circuit('to-b', isis.fast),
        circuit('to-c', isis.fast),
      ) +
      isis.sr(),
  );

/** Sends PDUs to all intermediate systems. */
const SEND = `
import socket, sys
port = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
for pdu in sys.argv[1:]:
    port.sendto(bytes.fromhex('fefe03' + pdu), ('to-b', 4, 0, 0, bytes.fromhex('09002b000005')))`;

/** A hello without the three-way option, and an LSP whose definition has a sub-TLV that no RFC has. */
function pdusOfX() {
  const basics = [isisTlv(1, '03 490001'), isisTlv(129, 'cc'), isisTlv(132, ip('10.0.4.5'))];
  const hello = bytes(`83140100 11010000 01 ${systemOf('x')} 0078 0000 01 ${basics.join('')}`);
  hello.writeUInt16BE(hello.length, 17);
  const definition = isisTlv(26, '80 00 00 ff', isisTlv(200, '00000001'));
  const tlvs = [...basics, isisWire.link(`${systemOf('b')}.00`), isisWire.capability('192.0.2.5', definition)];
  return [hello, isisWire.lsp(`${systemOf('x')}.00-00`, tlvs, { level: 1, flags: 1 })];
}

describe('Flex-Algo beside FRR 10', function () {
  this.timeout(120_000);
  const start = starter(after);
  const network = new Network();
  const frr = {};
  let hosts, client, packets;

  before(async () => {
    hosts = Object.fromEntries((await network.hosts(...'abcdx')).map((host) => [host.name, host]));
    for (const [at, side] of SIDES.entries())
      network.link(hosts[side[0]], hosts[side[1]], ...[...side].map((name) => [`10.0.${at}.${numberOf(name)}/24`]));
    for (const name of 'abcd') hosts[name].sh(`ip address add ${prefixOf(name)} dev lo`);
    const routers = [...'bcd'].map(async (name) => {
      frr[name] = await startFrr(hosts[name], { isisd: AFFINITY_MAPS + frrConfig(name) }, { version: 10 });
      for (const side of sidesOf(name)) {
        const affinity = COLORS[side] ? [`affinity ${COLORS[side]}`] : [];
        frr[name].configure(`interface to-${side.replace(name, '')}`, 'link-params', ...affinity);
      }
    });
    [{ client }, packets] = await Promise.all([start.process({ host: hosts.a }), capture(hosts.a, 'to-b'), ...routers]);
    await client.editConfig(AGENT);
  });
  after(() => network.close());

  const standing = async () => (await rows(client, 'igp/instances/instance/flex-algos/flex-algo'))[0];

  /** For each router, `NEXT-HOP LABEL` to each of the others. */
  async function tables() {
    const ours = await rows(client, 'topology/routes/flex-algo-route');
    const hopsOfAgent = (to) =>
      list(ours.find(({ prefix }) => prefix === prefixOf(to))?.['next-hop']).map(
        (hop) => `${hop.interface} ${hop.label}`,
      );
    const tableOf = (from) => {
      const text = from === 'a' ? '' : frr[from].vtysh('show isis route prefix-sid algorithm 128');
      const hopsOfFrr = (to) => {
        const [, name, label] =
          new RegExp(`${prefixOf(to)} +\\d+ +(to-\\w) +\\S+ +\\d+ +(.*\\S) +128`).exec(text) ?? [];
        return name ? [`${name} ${label.startsWith('Pop') ? 3 : label.match(/\d+/g).at(-1)}`] : [];
      };
      return [...'abcd'.replace(from, '')].flatMap(from === 'a' ? hopsOfAgent : hopsOfFrr);
    };
    return Object.fromEntries([...'abcd'].map((from) => [from, tableOf(from)]));
  }

  /** The same for routers in a row. */
  function tablesAlong(row) {
    const hop = (from, to) => {
      const next = row[row.indexOf(from) + Math.sign(row.indexOf(to) - row.indexOf(from))];
      return `to-${next} ${next === to ? 3 : srgbOf(next) + indexOf(to)}`;
    };
    return Object.fromEntries(
      [...'abcd'].map((from) => [from, [...'abcd'.replace(from, '')].map((to) => hop(from, to))]),
    );
  }

  async function agree(winner, row) {
    await eventually(async () => assert.deepEqual(await tables(), tablesAlong(row)));
    const { participating, definition, participant } = await standing();
    assert.deepEqual([participating, definition.router, participant.length], ['true', systemOf(winner), 4]);
    assert.match(frr.b.vtysh('show isis flex-algo 128'), new RegExp(`Source: ${systemOf(winner)}`));
  }

  it("follows FRR's definition, by the same paths and labels", () => agree('d', 'bacd'));

  it('has FRR follow ours, which tshark reads', async () => {
    await client.editConfig(define(200));
    await agree('a', 'abdc');
    const fields = ['flex_algorithm.algorithm', 'flex_algorithm.metric_type', 'sr_alg'].map(
      (name) => `isis.lsp.${name}`,
    );
    // The algorithms that we list, and then those of our two SIDs.
    assert.deepEqual(packets.fields('isis.lsp.flex_algorithm.priority == 200', fields).at(-1), [
      '128',
      '0',
      '0,1,128,128,0',
    ]);
    assert.deepEqual(packets.malformed(`isis.lsp.lsp_id == ${systemOf('a')}.00-00`), []);
  });

  it('leaves the algorithm when a definition wins that it cannot honour, and returns with the next', async () => {
    await eventually(async () => {
      hosts.x.run(['python3', '-c', SEND, ...pdusOfX().map((pdu) => pdu.toString('hex'))]);
      assert.equal((await standing()).reason, 'unsupported-constraint');
    });
    assert.match((await standing()).detail, /has a sub-TLV of type 200/);
    await eventually(async () => {
      const ours = frr.c.vtysh(`show isis database detail ${systemOf('a')}.00-00`);
      assert.match(ours, /Algorithm: 0/);
      assert.doesNotMatch(ours, /Algorithm: 128|128: Flex-Algo/);
      const labels = await rows(client, 'label-table/entry');
      assert.deepEqual(
        labels.filter(({ algorithm }) => algorithm),
        [],
      );
    });
    hosts.b.sh('ip link set to-x down');
    await eventually(async () => assert.equal((await standing()).definition.router, systemOf('a')));
    assert.equal((await standing()).participating, 'true');
  });
});

describe('tshark', () => {
  const length = (text, more) => hex(bytes(text).length + more, 2);
  const CASES = {
    isis: {
      scope: 'level-2',
      frameOf: ([lsp]) => `0180c2000015 020000000002 ${length(lsp.toString('hex'), 3)} fefe03 ${lsp.toString('hex')}`,
      fields: ['algorithm', 'metric_type', 'calculation_type', 'priority'].map(
        (name) => `isis.lsp.flex_algorithm.${name}`,
      ),
      groups: 'isis.lsp.extended_admin_group',
      algorithms: 'isis.lsp.sr_alg',
    },
    ospf: {
      scope: '0.0.0.0',
      frameOf(lsas) {
        const update = ospfWire.update('10.255.0.1', lsas).toString('hex');
        return `01005e000005 020000000002 0800 4500 ${length(update, 20)} 00000000 0159 0000 0a000002 e0000005 ${update}`;
      },
      fields: ['flex_algorithm', 'metric_type', 'calc_type', 'priority'].map((name) => `ospf.tlv.fad.${name}`),
      groups: 'ospf.tlv.extended_admin_group',
      algorithms: 'ospf.lsa_sa',
    },
  };

  for (const [protocol, { scope, frameOf, fields, groups, algorithms }] of Object.entries(CASES)) {
    it(`reads our definition and algorithms in ${protocol}`, async () => {
      const rig = new Rig(protocol);
      const [router] = rig.line(1);
      const constraints = { excludeAny: [1], includeAny: [6], includeAll: [0, 8], excludeSrlgs: [7] };
      const definition = { algorithm: 130, metricType: 2, calculationType: 0, priority: 77, ...constraints };
      router.advertise({
        flexAlgos: [{ ...definition, flags: { prefixMetric: true, unknown: [] } }],
        participation: { [scope]: [{ algorithm: 130 }] },
        sidsOf: () => [{ algorithm: 130, index: 5 }],
      });
      rig.start();
      const [file, frame] = [
        path.join(tempDir(), 'frame.pcap'),
        bytes(frameOf(router.entries.map((each) => each.bytes))),
      ];
      const header = `a1b2c3d4 00020004 ${[0, 0, 65535, 1, 0, 0, frame.length, frame.length].map((word) => hex(word, 4))}`;
      fs.writeFileSync(file, Buffer.concat([bytes(header), frame]));
      const asked = [...fields, groups, algorithms, '_ws.malformed'].flatMap((name) => ['-e', name]);
      const { stdout } = await run(['tshark', '-n', '-r', file, '-T', 'fields', ...asked]);
      const columns = stdout
        .trim()
        .split('\t')
        .map((column) => column.split(',').map(Number));
      assert.deepEqual(columns.slice(0, 5), [[130], [2], [0], [77], [1, 6, 0, 8]]);
      // The list of algorithms, and that of the SID.
      assert.deepEqual(
        columns.slice(5).map((column) => column.toSorted()),
        [[0, 1, 130, 130]],
      );
    });
  }
});
