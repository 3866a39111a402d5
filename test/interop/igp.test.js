/** IS-IS and OSPF against FRR and tshark. The tests of each protocol share one domain, and run in order. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { algorithm, circuit, interfaces, isis, ospf, routerId, settings } from '../igp/xml.js';
import { cut, Network } from '../support/namespaces.js';
import { CLI, starter } from '../support/node.js';
import { startBird } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { loopbackOf, SRGB, startDomain } from './igp-domain.js';

const list = (value) => [value ?? []].flat();

const maxSidDepth = (depth) =>
  `<topology xmlns="urn:sr-agent:yang:sr-agent-topology"><local-node><max-sid-depth>${depth}</max-sid-depth></local-node></topology>`;
const agentInOspf = (frr) =>
  frr.json('show ip ospf database segment-routing').srNodes.find(({ routerID }) => routerID === '192.0.2.1');

/** What FRR says, in the same terms for both protocols. */
const VIEWS = {
  isis: {
    up: 'up',
    depthOfAgent: (frr) =>
      Number(/0000\.0000\.0001 .* (\d+) *$/m.exec(frr.vtysh('show isis segment-routing node'))?.[1]),
    srgbOfAgent: (frr) =>
      /0000\.0000\.0001 +(\d+) - (\d+)/.exec(frr.vtysh('show isis segment-routing node'))?.slice(1).map(Number),
    labels(frr, prefix) {
      const table = frr.vtysh('show isis route prefix-sid').split(/\n(?= \S)/);
      const operations = [
        ...(table.find((row) => row.startsWith(` ${prefix} `)) ?? '').matchAll(/(?:Swap|Pop)\((\d+)(?:, (\d+))?\)/g),
      ];
      return {
        in: Number(operations[0]?.[1]),
        out: operations.flatMap(([, , out]) => (out ? Number(out) : [])).sort(),
      };
    },
    avoidsAgent: (frr) =>
      / a\.00-00 .*0\/0\/1$/m.test(` ${frr.vtysh('show isis database a.00-00').replaceAll('\n', '\n ')}`),
    setIndex: (frr, prefix, index) => frr.configure('router isis 1', `segment-routing prefix ${prefix} index ${index}`),
  },
  ospf: {
    up: 'full',
    depthOfAgent: (frr) => agentInOspf(frr)?.nodeMsd,
    srgbOfAgent(frr) {
      const node = agentInOspf(frr);
      return node && [node.srgbLabel, node.srgbLabel + node.srgbSize - 1];
    },
    labels(frr, prefix) {
      const { srNodes } = frr.json('show ip ospf database segment-routing');
      const entry = srNodes.flatMap(({ extendedPrefix = [] }) => extendedPrefix).find((each) => each.prefix === prefix);
      return {
        in: entry?.inputLabel,
        out: list(entry?.prefixRoute)
          .map(({ outputLabel }) => outputLabel)
          .filter((label) => label > 3)
          .sort(),
      };
    },
    avoidsAgent: (frr) => /Metric: 65535/.test(frr.vtysh('show ip ospf database router 192.0.2.1')),
    setIndex: (frr, prefix, index) => frr.configure('router ospf', `segment-routing prefix ${prefix} index ${index}`),
  },
};

for (const [igp, view] of Object.entries(VIEWS)) {
  describe(`${igp} in a domain of FRR routers`, function () {
    this.timeout(90_000);
    const start = starter(after);
    const network = new Network();
    const eventually = (check) => until(check, { timeout: 60_000, interval: 200 });
    let hosts, wires, agent, b, c, d, events;

    const neighbors = async () =>
      (await rows(agent.client, 'igp/instances/instance/neighbors/neighbor'))
        .map((each) => `${each.interface} ${each.state}`)
        .sort();
    const bothUp = () =>
      eventually(async () => assert.deepEqual(await neighbors(), [`to-b ${view.up}`, `to-c ${view.up}`]));
    const conflicts = async () =>
      (await rows(agent.client, 'sids/conflicts/conflict')).map((each) => `${each.reason} ${each.loser.target}`);
    async function ourLabels(prefix) {
      const entry = (await rows(agent.client, 'label-table/entry')).find(({ target }) => target === prefix);
      return list(entry?.['next-hop'])
        .map((hop) => Number(hop.labels))
        .sort();
    }
    const agreed = () =>
      eventually(async () => {
        assert.deepEqual(
          await ourLabels('192.0.2.4/32'),
          [b, c].map((frr) => view.labels(frr, '192.0.2.4/32').in),
        );
        assert.deepEqual(view.labels(d, '192.0.2.1/32'), { in: 40001, out: [20001, 30001] });
      });

    before(async () => {
      ({ hosts, wires, agent, b, c, d } = await startDomain(network, start, igp));
      events = await agent.client.subscribe();
    });
    after(() => network.close());

    it('forms both adjacencies, one of them authenticated', bothUp);

    it('has its SRGB and SIDs shown by FRR, and agrees with it on the labels of equal paths', async () => {
      await agreed();
      assert.deepEqual(view.srgbOfAgent(d), SRGB.a);
      assert.deepEqual(await ourLabels('192.0.2.4/32'), [20004, 30004]);
      if (igp !== 'isis') return;
      await eventually(async () => {
        assert.deepEqual(await ourLabels('2001:db8::4/128'), [20104, 30104]);
        assert.deepEqual(view.labels(d, '2001:db8::1/128'), { in: 40101, out: [20101, 30101] });
      });
    });

    it('understands the LAN between b and d, and shows where each SID came from', async () => {
      await eventually(async () => {
        const routers = await rows(agent.client, 'igp/instances/instance/routers/router');
        assert.equal(list(routers.find((router) => !router['router-id'])?.link).length, 2);
      });
      const sid = (await rows(agent.client, rfc.sids)).find(({ target }) => target === '192.0.2.4/32');
      assert.deepEqual([sid.sid, sid.source, sid['source-protocol'], sid.used], ['4', '192.0.2.4', 'core', 'true']);
    });

    it('finds no TLV of FRR malformed', async () => {
      const circuits = await rows(agent.client, 'igp/instances/instance/interfaces/interface');
      const reasons = circuits.flatMap(({ drop }) => list(drop)).map(({ reason }) => reason);
      assert.ok(circuits.length >= 2 && !reasons.includes('malformed-tlv'), JSON.stringify(circuits));
    });

    it('keeps transit traffic away until it is told otherwise', async () => {
      assert.ok(view.avoidsAgent(d));
      // From b to c, the way through us is as short as that through d.
      await eventually(() => assert.deepEqual(view.labels(b, '192.0.2.3/32').out, [40003]));
      await agent.client.editConfig(settings('<transit>true</transit>'));
      await eventually(() => assert.deepEqual(view.labels(b, '192.0.2.3/32').out, [16003, 40003]));
    });

    it('reports an index of FRR that collides, and clears the conflict when it is withdrawn', async () => {
      // FRR refuses an index that it knows to be taken, but it does not know our mappings.
      view.setIndex(d, '192.0.2.4/32', 200);
      const { data } = await events.next('segment-routing-global-sid-collision');
      assert.deepEqual(data, {
        'received-target': '192.0.2.4/32',
        'original-target': '198.51.100.1/32',
        index: '200',
        'routing-protocol': 'core',
        'new-sid-rtr-id': igp === 'isis' ? '0000.0000.0004' : '192.0.2.4',
        'original-sid-rtr-id': '192.0.2.1',
      });
      view.setIndex(d, '192.0.2.4/32', 4);
      await eventually(async () => assert.deepEqual(await conflicts(), []));
    });

    it("reports an index beyond our SRGB, and lists one beyond another router's", async () => {
      view.setIndex(d, '192.0.2.4/32', 3000);
      const { data } = await events.next('segment-routing-index-out-of-range');
      assert.deepEqual(data, {
        'received-target': '192.0.2.4/32',
        'received-index': '3000',
        'routing-protocol': 'core',
      });
      view.setIndex(d, '192.0.2.4/32', 700);
      await eventually(async () => assert.deepEqual(await conflicts(), ['beyond-remote-srgb 192.0.2.4/32']));
      assert.equal((await rows(agent.client, 'sids/conflicts/conflict'))[0].router, loopbackOf('c'));
      view.setIndex(d, '192.0.2.4/32', 4);
      await agreed();
    });

    it('sends nothing that tshark cannot decode, and bindings that it reads as we mean them', () => {
      for (const { packets, ours } of wires) assert.deepEqual(packets.malformed(ours), []);
      const last = (filter, fields) =>
        wires.flatMap(({ packets, ours }) => packets.fields(`${ours} && ${filter}`, fields)).at(-1) ??
        assert.fail(`we sent no packet with ${filter}`);
      if (igp === 'isis') {
        const binding = ['range', 'prefix_ipv4', 'prefix_ipv6'].map((name) => `isis.lsp.sl_binding.${name}`);
        const fields = [
          ...binding,
          'isis.lsp.sl_sub_tlv.label32',
          'isis.lsp.igp_msd_type',
          'isis.lsp.igp_msd_value',
          'isis.lsp.checksum.status',
        ];
        assert.deepEqual(last(binding[0], fields), [
          '10,2',
          '198.51.100.1',
          '2001:db8:5::1',
          '200,300',
          '1,2',
          '12,9',
          '1',
        ]);
      } else {
        const [size, indexes] = last('ospf.tlv.extpfx_range.flags', ['ospf.tlv.range_size', 'ospf.tlv.sid_label']);
        assert.ok(size.split(',').includes('10') && indexes.split(',').includes('200'), `${size} from ${indexes}`);
        // The packet may hold other routers' LSAs too.
        const [types, depths] = last('ospf.dynhostname == "a"', ['ospf.tlv.igp_msd_type', 'ospf.tlv.igp_msd_value']);
        assert.ok(types.includes('1,2') && depths.includes('12,9'), `${types} with ${depths}`);
      }
    });

    it('floods an S-BFD discriminator as tshark reads it, and FRR keeps our SRGB beside it', async () => {
      const reflector = `<discriminator>4275878552</discriminator><address>192.0.2.1</address><allowed-source>192.0.2.0/24</allowed-source>`;
      await agent.client.editConfig(
        `<sbfd xmlns="urn:sr-agent:yang:sr-agent-bfd"><reflector>${reflector}</reflector></sbfd>` +
          '<igp xmlns="urn:sr-agent:yang:sr-agent-igp"><sbfd-flooding-scope>domain</sbfd-flooding-scope></igp>' +
          maxSidDepth(13),
      );
      await eventually(() => assert.equal(view.depthOfAgent(d), 13));
      await agreed();
      assert.deepEqual(view.srgbOfAgent(d), SRGB.a);
      // tshark 4.0 knows the TLV of OSPF by name, and the sub-TLV of IS-IS only by its number.
      const [{ packets, ours }] = wires;
      await eventually(() => {
        const decoded = packets.tshark('-V', '-Y', `${ours} && ${igp === 'isis' ? 'isis.lsp' : 'ospf.msg == 4'}`);
        assert.match(decoded, igp === 'isis' ? /S bit: True[^]*Type: 20, Length: 4/ : /S-BFD Discriminator/);
      });
      assert.deepEqual(packets.malformed(ours), []);

      const off = '<sbfd xmlns="urn:sr-agent:yang:sr-agent-bfd"><reflector nc:operation="delete"/></sbfd>';
      await agent.client.editConfig(off + maxSidDepth(14));
      await eventually(() => assert.equal(view.depthOfAgent(d), 14));
      await agreed();
    });

    it('ends the adjacency when the BFD session with FRR fails, and recovers', async () => {
      await eventually(() => assert.ok(b.json('show bfd peers').some(({ status }) => status === 'up')));
      await eventually(async () =>
        assert.ok((await rows(agent.client, 'bfd/session')).some(({ state }) => state === 'up')),
      );
      const mend = cut(hosts.b, 'to-a');
      await eventually(() => assert.match(agent.child.stderr, /"reason":"its BFD session failed"/));
      await eventually(async () => assert.deepEqual(await ourLabels('192.0.2.4/32'), [30004]));
      mend();
      await bothUp();
      await agreed();
    });

    it('recovers when FRR restarts', async () => {
      events.received.length = 0;
      await c.restart(`${igp}d`);
      await events.next(igp === 'isis' ? 'adjacency-state-change' : 'nbr-state-change');
      await bothUp();
      // Not by the labels of d, where ospfd does not always restore the label through a neighbour that has restarted.
      await eventually(async () => {
        assert.deepEqual(await ourLabels('192.0.2.4/32'), [20004, 30004]);
        assert.deepEqual(view.labels(c, '192.0.2.1/32'), { in: 30001, out: [] });
        const [route] = d.json('show ip route 192.0.2.1/32')['192.0.2.1/32'] ?? [];
        assert.equal(route?.nexthops.length, 2);
      });
    });

    it('recovers when it is killed and restarts, and outbids what it advertised before', async () => {
      const depthIs = (depth) => eventually(() => assert.equal(view.depthOfAgent(d), depth));
      await agent.client.editConfig(maxSidDepth(11));
      await depthIs(11);
      const mends = ['b', 'c'].map((name) => cut(hosts[name], 'to-a'));
      await agent.client.editConfig(maxSidDepth(10));
      await agent.child.stop('SIGKILL');
      for (const mend of mends) mend();
      agent = await start.process({ host: hosts.a, dataDir: agent.dataDir });
      await bothUp();
      await depthIs(10);
      await agreed();
    });

    it('takes its SIDs back when segment routing is disabled', async () => {
      const { instance, sr } = { isis, ospf }[igp];
      await agent.client.editConfig(instance(sr().replace('true', 'false')));
      await eventually(() => assert.deepEqual(view.labels(d, '192.0.2.1/32').out, []));
      assert.ok((await rows(agent.client, rfc.sids)).every((sid) => sid['source-protocol'] === 'direct'));
      await bothUp();
    });
  });
}

describe('OSPF beside BIRD', () => {
  const start = starter();
  const network = new Network();
  after(() => network.close());

  it('authenticates with HMAC-SHA-256 in an NSSA, and reads its external route', async () => {
    const [a, b] = await network.hosts('a', 'b');
    network.link(a, b, ['10.0.0.1/24'], ['10.0.0.2/24']);
    const secret = 'no longer than the digest';
    const link = `type ptp; hello 1; dead 4; retransmit 2; authentication cryptographic; password "${secret}" { id 7; algorithm hmac sha256; };`;
    const config = `router id 192.0.2.2; protocol device {} protocol static { ipv4; route 203.0.113.0/24 blackhole; }
      protocol ospf v2 { ipv4 { export all; }; area 1 { nssa; interface "to-a" { ${link} }; }; }`;
    const [bird, { client }] = await Promise.all([startBird(b, config), start.process({ host: a })]);
    const key = `<ospfv2-key-id>7</ospfv2-key-id><ospfv2-key>${secret}</ospfv2-key>${algorithm('hmac-sha-256', 'ospfv2-crypto-algorithm')}`;
    const area = `<area-type>nssa-area</area-type><interfaces>${circuit('to-b', `${ospf.fast}<authentication>${key}</authentication>`)}</interfaces>`;
    await client.editConfig(
      interfaces({ 'to-b': 'ethernetCsmacd' }) + routerId('192.0.2.1') + ospf.instance(ospf.area(area, '0.0.0.1')),
    );
    await until(async () => {
      assert.match(bird.command('show ospf neighbors'), /192\.0\.2\.1.*Full/);
      assert.match((await client.get('/routing')).xml, /203\.0\.113\.\d+<.*ospfv2-nssa-lsa/s);
    });
  });
});

describe('an IGP without privileges', () => {
  const network = new Network();
  after(() => network.close());

  it('names the capability that it needs', async () => {
    const [a, b] = await network.hosts('a', 'b');
    network.link(a, b, ['10.0.0.1/24'], ['10.0.0.2/24']);
    const config = path.join(tempDir(), 'config.xml');
    const instances = [isis, ospf].map((each) => each.instance(each.interfaces(circuit('to-b')) + each.sr()));
    fs.writeFileSync(config, interfaces({ 'to-b': 'ethernetCsmacd' }) + routerId('192.0.2.1') + instances.join(''));
    const serve = [...CLI, 'serve', '--listen', '127.0.0.1:0', '--data-dir', tempDir(), '--config', config];
    const child = a.start(['setpriv', '--bounding-set=-net_raw', ...serve], {
      env: { SR_AGENT_RUNTIME_DIR: tempDir() },
    });
    for (const protocol of ['isis', 'ospf']) {
      await until(() => assert.match(child.stderr, new RegExp(`"protocol":"${protocol}".*"to-b".*needs CAP_NET_RAW`)));
    }
  });
});
