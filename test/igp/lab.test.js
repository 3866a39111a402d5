/** Whole agents that run an IGP inside the UDP links of a lab. */
import assert from 'node:assert/strict';
import { hops as hopsOf, labelEntry, topology, tunnelState } from '../paths/netconf.js';
import { starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { draft, rfc, rows, SIDS } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { advertise, isis, ns, ospf, settings } from './xml.js';

const list = (value) => [value ?? []].flat();
const PROTOCOL = 'routing/control-plane-protocols/control-plane-protocol';
const linkEnabled = (name, enabled) =>
  `<interfaces ${ns('ietf-interfaces')}><interface><name>${name}</name><enabled>${enabled}</enabled></interface></interfaces>`;

const square = (igp) => `
igp: ${igp}
mrt: true
node-defaults: { entropy-capable: true, readable-label-depth: 10 }
nodes:
  A:
    tunnels:
      to-C: { segments: [B, C], monitoring: { interval: 200000 } }
  B: { srgb: 20000-20999 }
  C:
  D: { srgb: 40000-40999 }
links: [{ between: [A, B], bfd: { interval: 500000 } }, [B, C], [C, D], [D, A]]
`;

/** B has two links to choose from, and cannot read an entropy label at the bottom of the stack. */
const chain = (igp) => `
igp: ${igp}
node-defaults: { entropy-capable: true, readable-label-depth: 10 }
nodes:
  A:
    tunnels:
      to-D: { segments: [C, D] }
  B: { readable-label-depth: 3 }
  C:
  D:
links: [[A, B], { between: [B, C], name: L1 }, { between: [B, C], name: L2 }, [C, D]]
`;

for (const igp of ['isis', 'ospf']) {
  const xml = { isis, ospf }[igp];

  describe(`a lab with ${igp}`, function () {
    this.timeout(60_000);
    const start = starter(after);
    let lab, a, c, events;
    const entryOf = async (label) =>
      (await rows(a, 'label-table/entry')).find((entry) => entry.label === String(label));
    const hops = (entry) =>
      list(entry?.['next-hop'])
        .map((hop) => `${hop.interface} ${hop.labels}`)
        .sort();
    const hopsAre = (expected) => until(async () => assert.deepEqual(hops(await entryOf(16003)), expected));

    /** The label table outlives an adjacency for a moment, so it counts only once the flooding is over. */
    async function assertRestarted(...names) {
      const states = (name) => events.received.filter(({ xml }) => xml.includes(name)).map(({ data }) => data.state);
      for (const name of names) await until(() => assert.match(states(name).join(), /down.*(up|full)/));
      await lab.ready();
      await hopsAre(['to-B 20003', 'to-D 40003']);
    }

    before(async () => {
      lab = await start.lab(square(igp));
      [a, c] = await Promise.all([lab.client('A'), lab.client('C')]);
      events = await a.subscribe();
    });
    // A test that disturbs the network may end before all of it has recovered.
    beforeEach(() => lab.ready());

    it('has labels for equal paths, and a monitored tunnel that is up', async () => {
      await hopsAre(['to-B 20003', 'to-D 40003']);
      await until(async () => assert.equal((await a.get('/tunnel')).text('tunnel/state/oper-state'), 'up'));
    });

    it('repairs over MRT, with the SIDs of one elected node', async () => {
      await until(async () => assert.deepEqual(list((await entryOf(16002)).backup?.interface), ['to-D']));
      const [instance] = await rows(a, 'igp/instances/instance');
      assert.equal(instance['multi-topology-advertiser'], lab.node('D').routerId);
      const sources = (await rows(a, rfc.sids))
        .filter(({ target }) => target === 'topology:red')
        .map(({ source }) => source);
      assert.deepEqual(
        sources.sort(),
        ['A', 'D'].map((name) => lab.node(name).routerId),
      );
      const { 'readable-label-depth': depth } = list(instance.routers.router).find(({ hostname }) => hostname === 'C');
      assert.equal(depth, '10');
    });

    it('shows its neighbors and its database in the standard tree', async () => {
      const reply = await a.get(`/${PROTOCOL}/${igp}`);
      const texts = (path) => reply.texts(`${PROTOCOL}/${igp}/${path}`).sort();
      if (igp === 'isis') {
        assert.deepEqual(texts('interfaces/interface/adjacencies/adjacency/state'), ['up', 'up']);
        assert.deepEqual(texts('hostnames/hostname/hostname'), ['A', 'B', 'C', 'D']);
        const sids = 'extended-ipv4-reachability/prefixes/prefix-sid-sub-tlvs/prefix-sid-sub-tlv/index-value';
        assert.deepEqual(texts(`database/levels/lsp/${sids}`), ['1', '2', '3', '4']);
      } else {
        assert.deepEqual(texts('areas/area/interfaces/interface/neighbors/neighbor/state'), ['full', 'full']);
        const opaque = 'areas/area/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa/ospfv2/body/opaque';
        assert.deepEqual(texts(`${opaque}/ri-opaque/sid-range-tlvs/sid-range-tlv/label-value`), [
          '16000',
          '16000',
          '20000',
          '40000',
        ]);
      }
    });

    it('serves mappings once they are advertised, and hears of their collisions', async () => {
      const mapped = async () => (await rows(a, rfc.sids)).filter((sid) => sid['binding-type'] === 'binding-tlv');
      await c.editConfig(
        rfc.wrap(rfc.mappings(rfc.entry('203.0.113.1/32', 4, 2))) +
          settings('<mapping-server-preference>9</mapping-server-preference>'),
      );
      await c.editConfig(xml.instance(xml.sr(advertise('p')), igp));
      const { data } = await events.next('segment-routing-global-sid-collision');
      assert.deepEqual([data['received-target'], data.index, data['routing-protocol']], ['203.0.113.1/32', '4', igp]);
      assert.deepEqual(
        (await mapped()).map(({ target, used }) => `${target} ${used}`),
        ['203.0.113.1/32 false', '203.0.113.2/32 true'],
      );
      await a.editConfig(xml.instance(xml.sr('<bindings><receive>false</receive></bindings>'), igp));
      assert.deepEqual([await mapped(), await rows(a, 'sids/conflicts/conflict')], [[], []]);
    });

    it('tells of a link that is cut, and routes around it', async () => {
      await a.editConfig(linkEnabled('to-B', false));
      assert.equal((await events.next('if-state-change')).data.state, 'down');
      assert.equal(
        (await events.next(igp === 'isis' ? 'adjacency-state-change' : 'nbr-state-change')).data.state,
        'down',
      );
      await hopsAre(['to-D 40003']);
      await a.editConfig(linkEnabled('to-B', true));
      await hopsAre(['to-B 20003', 'to-D 40003']);
    });

    it('has no label for an adjacency that has died, though its interface is up', async () => {
      const b = await lab.client('B');
      const nextHop = async () => (await labelEntry(a, 15000))?.['next-hop'].interface;
      assert.equal(await nextHop(), 'to-B');
      await b.editConfig(xml.instance('<enabled>false</enabled>', igp));
      await until(async () => assert.equal(await nextHop(), undefined));
      await b.editConfig(xml.instance('<enabled>true</enabled>', igp));
      await until(async () => assert.equal(await nextHop(), 'to-B'));
    });

    it('clears a neighbor on request, and names an interface that it lacks', async () => {
      const [rpc, leaf] =
        igp === 'isis'
          ? ['clear-adjacency', 'routing-protocol-instance-name']
          : ['clear-neighbor', 'routing-protocol-name'];
      const clear = (name) =>
        a.rpc(`<${rpc} ${ns(`ietf-${igp}`)}><${leaf}>${igp}</${leaf}><interface>${name}</interface></${rpc}>`);
      events.received.length = 0;
      await clear('to-D');
      await assertRestarted('to-D');
      await a.editConfig(
        linkEnabled('spare', true).replace(
          '</name>',
          '</name><type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:other</type>',
        ),
      );
      await assert.rejects(clear('spare'), { tag: 'data-missing', appTag: `${igp}-interface-not-found` });
    });

    it('clears its database on request, and learns it again', async () => {
      const leaf = igp === 'isis' ? 'routing-protocol-instance-name' : 'routing-protocol-name';
      const clear = (name, more = '') =>
        a.rpc(`<clear-database ${ns(`ietf-${igp}`)}><${leaf}>${name}</${leaf}>${more}</clear-database>`);
      events.received.length = 0;
      await clear(igp);
      await assertRestarted('to-B', 'to-D');
      await assert.rejects(clear('other'), { tag: 'data-missing' });
      if (igp === 'isis') await assert.rejects(clear(igp, '<level>level-1</level>'), { appTag: 'bad-isis-level' });
    });

    it('names the interface and the cause when keys differ', async () => {
      const keyed =
        igp === 'isis'
          ? '<hello-authentication><key>k</key></hello-authentication>'
          : '<authentication><ospfv2-key>k</ospfv2-key></authentication>';
      await a.editConfig(xml.instance(xml.interfaces(`<interface><name>to-D</name>${keyed}</interface>`), igp));
      const { xml: event } = await events.next(igp === 'isis' ? 'authentication-type-failure' : 'if-config-error');
      assert.match(event, /to-D/);
      const { drop } = (await rows(a, 'igp/instances/instance/interfaces/interface')).find(
        ({ name }) => name === 'to-D',
      );
      assert.ok(list(drop).some(({ reason }) => reason === 'authentication-type'));
    });
  });

  describe(`entropy labels over links that ${igp} has learned`, function () {
    this.timeout(60_000);
    const start = starter();

    it('are placed within the depth that each router advertises', async () => {
      const lab = await start.lab(chain(igp));
      const [a, b] = await Promise.all([lab.client('A'), lab.client('B')]);
      const stackIs = (labels) =>
        until(async () => assert.deepEqual(hopsOf((await tunnelState(a, 'to-D'))['next-hop']), [`to-B:${labels}`]));
      await stackIs('16003,7,0,16004,7,0');
      await b.editConfig(topology({ 'local-node': { 'readable-label-depth': 10 } }));
      await stackIs('16003,16004,7,0');
    });
  });

  for (const models of ['rfc', 'draft']) {
    describe(`the SIDs that ${igp} advertises in the ${models} models`, () => {
      const start = starter(after);
      const log = recordingLogger();
      let a;

      before(async () => {
        const nodes = '{ A: { prefixes: { 198.51.100.1/32: 99 } }, B: { prefixes: { 198.51.100.1/32: 99 } } }';
        const lab = await start.lab(`{ igp: ${igp}, models: ${models}, nodes: ${nodes}, links: [[A, B]] }\n`, { log });
        a = await lab.client('A');
      });

      it('have the Node flag unless they are anycast', async () => {
        const { xml: state } = await a.get(models === 'rfc' ? '/routing' : '/routing-state');
        const database = [...state.matchAll(/<raw-data>(.*?)</g)].map(([, raw]) => raw.replaceAll(':', '')).join();
        // The flags of a prefix SID (RFC 8667 §2.1), or of an extended prefix (RFC 7684 §2.1), by index. N is 0x40.
        const flagsOf = (index) => {
          const pattern =
            igp === 'isis' ? `0306(..)00000000${index}` : `00010014012000(..).{8}0002000800000000000000${index}`;
          return [...database.matchAll(new RegExp(pattern, 'g'))].map(([, flags]) => flags);
        };
        assert.deepEqual([flagsOf('01'), flagsOf('63')], [['40'], ['00', '00']]);
      });

      it('name the SRLB that a group lacks, in state and in the log', async () => {
        const group =
          '<adjacency-sid><advertise-adj-group-sid><group-id>7</group-id></advertise-adj-group-sid></adjacency-sid>';
        const [withGroup, srlb] = {
          rfc: [
            xml.instance(
              xml.interfaces(
                `<interface><name>to-B</name><segment-routing ${ns(`ietf-${igp}-sr-mpls`)}>${group}</segment-routing></interface>`,
              ),
              igp,
            ),
            (content) => rfc.wrap(content),
          ],
          draft: [
            draft.wrap(`<interfaces><interface><name>to-B</name>${group}</interface></interfaces>`),
            (content) => `<sids ${SIDS}>${content}</sids>`,
          ],
        }[models];
        const faults = async () => [
          (await rows(a, 'sids/local-sids'))[0]?.fault,
          (await rows(a, 'igp/instances/instance'))[0].fault,
        ];
        await a.editConfig(withGroup + srlb('<srlb nc:operation="delete"/>'));
        const missing = /no SRLB, and so no label for .*adjacency-group:7; configure \S*\/srlb$/;
        for (const fault of await faults()) assert.match(fault, missing);
        assert.ok(log.lines.some(({ level, cause }) => level === 'warn' && missing.test(cause)));

        await assert.rejects(a.editConfig(srlb(rfc.srlb([15000, 15001])) + withGroup.replace('>7<', '>8<')), {
          tag: 'resource-denied',
          message: /the SRLB 15000-15001 has no label left/,
        });
        await a.editConfig(srlb(rfc.srlb([15000, 15099])));
        assert.deepEqual(await faults(), [undefined, undefined]);
      });
    });
  }

  describe(`a lab with ${igp} in the draft models`, function () {
    this.timeout(60_000);
    const start = starter();

    it('raises the draft notification for a mapping of another node, and shows the database', async () => {
      const lab = await start.lab(`{ igp: ${igp}, models: draft, nodes: [A, B], links: [[A, B]] }\n`);
      const [a, b] = await Promise.all([lab.client('A'), lab.client('B')]);
      const events = await a.subscribe();
      await b.editConfig(draft.wrap(draft.mappings(draft.entry('203.0.113.1/32', 9000))));
      const { data } = await events.next('segment-routing-index-out-of-range');
      assert.deepEqual(data, {
        'received-target': '203.0.113.1/32',
        'received-index': '9000',
        'routing-protocol': igp,
      });
      const database = `routing-state/routing-instance/routing-protocols/routing-protocol/${igp}/instance/database`;
      assert.equal(
        (await rows(a, `${database}/${igp === 'isis' ? 'levels/lsp' : 'lsa'}`)).length,
        igp === 'isis' ? 2 : 9,
      );
    });
  });
}

describe('an IS-IS link with two ends that is broadcast', function () {
  this.timeout(60_000);
  const start = starter(after);

  it('has a DIS, which says so if it has priority 0, and carries labels', async () => {
    const log = recordingLogger();
    const lab = await start.lab('{ igp: isis, nodes: { A: {}, B: {} }, links: [[A, B]] }\n', { log });
    const [a, b] = await Promise.all([lab.client('A'), lab.client('B')]);
    const broadcast = '<interface-type>broadcast</interface-type><priority><value>0</value></priority>';
    const edit = (name) =>
      isis.instance(isis.interfaces(`<interface><name>${name}</name>${broadcast}</interface>`), 'isis');
    await Promise.all([a.editConfig(edit('to-B')), b.editConfig(edit('to-A'))]);
    await until(async () => {
      const [{ blind, neighbors }] = await rows(a, 'igp/instances/instance');
      const { state, role, priority } = neighbors?.['lan-neighbor'] ?? {};
      assert.deepEqual([blind, state, role, priority], [undefined, 'up', 'dis', '0']);
      const hops = (await rows(a, 'label-table/entry'))
        .filter(({ target }) => target === `${lab.node('B').routerId}/32`)
        .flatMap((entry) => list(entry['next-hop']));
      assert.deepEqual(
        hops.map((hop) => hop.interface),
        ['to-B'],
      );
    });
    assert.ok(log.lines.some(({ level, message }) => level === 'warn' && message === 'this node is the DIS'));
  });
});
