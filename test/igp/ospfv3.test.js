/** Whole agents that run OSPFv3, in both model sets. */
import assert from 'node:assert/strict';
import { connectAs } from '../netconf/support.js';
import { call, list, oam } from '../oam/support.js';
import { starter } from '../support/node.js';
import { draft, rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { advertise, algorithm, circuit, interfaces, keyChain, ns, ospf, ospfv3 } from './xml.js';
import { routerId, routing, settings } from './xml.js';

const YANG = 'urn:ietf:params:xml:ns:yang:';
const PROTOCOL = 'routing/control-plane-protocols/control-plane-protocol';
const LOOPBACK = '<interface><name>lo0</name></interface>';
const HOSTS = { ipv6: (number) => `2001:db8::${number}/128`, ipv4: (number) => `192.0.2.${number}/32` };

const inDraft = (content) => routing(`<routing-instance><name>default</name>${content}</routing-instance>`);
const draftInstance = (family, content, { type = 'ospfv3', name = 'core', edit = 'merge' } = {}) =>
  inDraft(
    `<routing-protocols><routing-protocol><type xmlns:p="${YANG}ospf">p:${type}</type><name>${name}</name>` +
      `<ospf ${ns('ospf')}><instance nc:operation="${edit}"><routing-instance>default</routing-instance>` +
      `<af xmlns:rt="${YANG}ietf-routing">rt:${family}</af>${content}</instance></ospf>` +
      '</routing-protocol></routing-protocols>',
  );

const MODELS = {
  rfc: {
    sr: rfc,
    net: '127.61',
    node: (number, id) =>
      routerId(id) +
      rfc.wrap(rfc.srlb([15000, 15099]), rfc.connected(HOSTS.ipv6(number), 100 + number)) +
      rfc.wrap(rfc.connected(HOSTS.ipv4(number), number), rfc.mappings()),
    instance: (family, circuits, more = '') =>
      ospfv3.instance(
        `<address-family>${family}</address-family>${more}` + ospf.interfaces(circuits) + ospf.sr(advertise('p')),
        family,
      ),
    extended: `<extended-lsa-support ${ns('ietf-ospfv3-extended-lsa')}>true</extended-lsa-support>`,
  },
  draft: {
    sr: draft,
    net: '127.62',
    node(number, id) {
      const sid = (family, value) => `<${family}><prefix-sid><value>${value}</value></prefix-sid></${family}>`;
      return (
        inDraft(`<router-id>${id}</router-id>`) +
        draft.wrap(
          `<interfaces><interface><name>lo0</name><prefix-sid>${sid('ipv4', number)}${sid('ipv6', 100 + number)}</prefix-sid></interface></interfaces>`,
        )
      );
    },
    instance: (family, circuits, more = '') =>
      draftInstance(
        family,
        more +
          ospf.area(`<interfaces>${circuits}</interfaces>`) +
          `<segment-routing ${ns('ietf-segment-routing')}><enabled>true</enabled><bindings><advertise>true</advertise></bindings></segment-routing>`,
        { name: family },
      ),
    extended: '<extended-lsa-support>true</extended-lsa-support>',
  },
};

/** The loopback of router `number`, and a UDP link to each of `others`. */
function interfacesOf(net, number, others) {
  const address = (family) => {
    const [ip, length] = HOSTS[family](number).split('/');
    return `<${family} ${ns('ietf-ip')}><address><ip>${ip}</ip><prefix-length>${length}</prefix-length></address></${family}>`;
  };
  const link = (other) =>
    `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp><local-address>${net}.${number}.${other}</local-address>` +
    `<remote-address>${net}.${other}.${number}</remote-address></udp></link>`;
  const types = { lo0: 'softwareLoopback', ...Object.fromEntries(others.map((other) => [`to-${other}`, 'tunnel'])) };
  return interfaces(types, (name) => (name === 'lo0' ? address('ipv4') + address('ipv6') : link(name.slice(3))));
}

for (const [models, { sr, net, node, instance, extended }] of Object.entries(MODELS)) {
  describe(`three routers in a row with OSPFv3 for both families, in the ${models} models`, function () {
    this.timeout(60_000);
    const start = starter(after);
    let a, c, events;
    const idOf = (number) => `${net}.0.${number}`;
    const hopsTo = async (prefix) =>
      list((await rows(a, 'label-table/entry')).find(({ target }) => target === prefix)?.['next-hop']).map(
        (hop) => `${hop.interface} ${hop.labels}`,
      );
    const conflicts = async () => (await rows(a, 'sids/conflicts/conflict')).map(({ loser }) => loser.target);
    const hasLabels = () =>
      until(async () => {
        assert.deepEqual(await hopsTo(HOSTS.ipv6(3)), ['to-2 20103']);
        assert.deepEqual(await hopsTo(HOSTS.ipv4(3)), ['to-2 20003']);
      });

    before(async () => {
      const signed = `${ospf.fast}<authentication><ospfv3-key>secret</ospfv3-key></authentication>`;
      [a, , c] = await Promise.all(
        [[2], [1, 3], [2]].map(async (others, at) => {
          const { client } = await start.node({ models });
          const circuits = LOOPBACK + others.map((other) => circuit(`to-${other}`, signed)).join('');
          await client.editConfig(
            interfacesOf(net, at + 1, others) +
              sr.wrap(sr.srgb(at === 1 ? [20000, 20999] : [16000, 16999])) +
              node(at + 1, idOf(at + 1)) +
              oam(`<source-address>${idOf(at + 1)}</source-address>`) +
              settings('<transit>true</transit>') +
              // One family has only extended LSAs, and the other has them beside the legacy ones.
              instance('ipv6', circuits, models === 'draft' ? extended : '') +
              instance('ipv4', circuits, models === 'rfc' ? extended : ''),
          );
          return client;
        }),
      );
      events = await a.subscribe();
    });

    it('have labels for each family over the same links', async () => {
      await hasLabels();
      const instances = await rows(a, 'igp/instances/instance');
      assert.deepEqual(
        instances
          .map(({ protocol, name, fault, neighbors }) => [protocol, name, fault, neighbors.neighbor.state])
          .sort(),
        ['ipv4', 'ipv6'].map((name) => ['ospfv3', name, undefined, 'full']),
      );
      const drops = instances.flatMap((each) => list(each.interfaces.interface)).flatMap(({ drop }) => list(drop));
      assert.deepEqual(
        drops.filter(({ reason }) => !['no-adjacency', 'instance-mismatch'].includes(reason)),
        [],
      );
    });

    it("report a mapping server's SID that collides or is out of range", async () => {
      const [target, next] = ['2001:db8:5::1/128', '2001:db8:5::2/128'];
      await c.editConfig(sr.wrap(sr.mappings(sr.entry(target, 102))));
      assert.deepEqual((await events.next('segment-routing-global-sid-collision')).data, {
        'received-target': target,
        'original-target': HOSTS.ipv6(2),
        index: '102',
        'routing-protocol': 'ipv6',
        ...(models === 'rfc' && { 'new-sid-rtr-id': idOf(3), 'original-sid-rtr-id': idOf(2) }),
      });
      await c.editConfig(sr.wrap(sr.mappings(sr.entry(target, 999, 2))));
      assert.deepEqual((await events.next('segment-routing-index-out-of-range')).data, {
        'received-target': next,
        'received-index': '1000',
        'routing-protocol': 'ipv6',
      });
      await c.editConfig(sr.wrap(sr.mappings(sr.entry(target, undefined, undefined, 'delete'))));
      await until(async () => assert.deepEqual(await conflicts(), []));
    });

    it('answer LSP ping for a prefix of OSPFv3', async () => {
      for (const prefix of Object.values(HOSTS).map((host) => host(3))) {
        const { hop } = (await call(a, 'traceroute', `<prefix>${prefix}</prefix>`)).data;
        assert.deepEqual(
          hop.map((each) => each['return-code']),
          ['8', '3'],
        );
      }
    });

    if (models === 'draft') {
      it('show the database under the family of its instance', async () => {
        const protocols = await rows(a, 'routing-state/routing-instance/routing-protocols/routing-protocol');
        const found = protocols.flatMap(({ type, name, ospf: state }) => {
          if (!state) return [];
          const types = state.instance.database['ospfv3-lsa'].map((lsa) => Number(lsa['lsa-type']));
          return `${name} ${[type, state.instance.af].map((each) => each.replace(/.*:/, ''))} ${types.includes(0x2001)}`;
        });
        assert.deepEqual(found.sort(), ['ipv4 ospfv3,ipv4 true', 'ipv6 ospfv3,ipv6 false']);
      });
      return;
    }

    it('show interface ids and neighbors in the standard tree', async () => {
      const reply = await a.get(`/${PROTOCOL}/ospf/areas/area/interfaces`);
      const texts = (path) => reply.texts(`${PROTOCOL}/ospf/areas/area/interfaces/interface/${path}`).sort();
      assert.deepEqual([texts('interface-id'), texts('neighbors/neighbor/state')], [[...'1122'], ['full', 'full']]);
    });

    it('clear the neighbor of one family, and name that in the notification', async () => {
      events.received.length = 0;
      await a.rpc(
        `<clear-neighbor ${ns('ietf-ospf')}><routing-protocol-name>ipv4</routing-protocol-name></clear-neighbor>`,
      );
      const { data } = await events.next('nbr-state-change');
      assert.deepEqual([data['address-family'], data['neighbor-router-id'], data.state], ['ipv4', idOf(2), 'down']);
      await hasLabels();
    });

    it('say that a key chain has no key for a trailer', async () => {
      const chained = circuit('to-2', '<authentication><ospfv3-key-chain>old</ospfv3-key-chain></authentication>');
      await a.editConfig(keyChain('old', [[1, 'md5', 'secret']]) + instance('ipv6', chained));
      const { fault } = (await rows(a, 'igp/instances/instance')).find(({ name }) => name === 'ipv6');
      assert.equal(fault, 'on to-2, the key chain has no HMAC-SHA key, which OSPFv3 needs');
      await until(() => assert.match(events.received.map(({ xml }) => xml).join(), /auth-failure/));
    });
  });
}

describe('OSPFv3 configuration', () => {
  const start = starter(after);
  const BASE = interfaces({ igp0: 'ethernetCsmacd' });
  const area = (content = '') => ospf.area(`<interfaces>${circuit('igp0', content)}</interfaces>`);
  const IPV4 = '<address-family>ipv4</address-family>';
  const keyed = (content) => ospfv3.instance(area(`<authentication>${content}</authentication>`));
  let node;
  const load = (config) => node.client.copyConfig(BASE + routerId('192.0.2.1') + config, 'running');

  before(async () => (node = await start.node()));

  for (const [what, config, message] of [
    ['IPsec', keyed('<sa>main</sa>'), /no IPsec. Use the authentication trailer/],
    ['MD5', keyed(`<ospfv3-key>k</ospfv3-key>${algorithm('md5', 'ospfv3-crypto-algorithm')}`), /md5 cannot sign/],
    ['an id without a key', keyed('<ospfv3-sa-id>1</ospfv3-sa-id>'), /needs a key/],
    ['another family', ospfv3.instance('<address-family>nsap</address-family>'), /must be ipv6 or ipv4/],
    ['an instance id of IPv4 in IPv6', ospfv3.instance(area('<instance-id>64</instance-id>')), /has 0 to 31/],
    ['an instance id of IPv6 in IPv4', ospfv3.instance(IPV4 + area('<instance-id>0</instance-id>')), /has 64 to 95/],
    ['a dead interval beyond its field', ospfv3.instance(area('<hello-interval>20000</hello-interval>')), /65535/],
    [
      'legacy LSAs in one normal area',
      ospfv3.instance(MODELS.rfc.extended + ospf.area(MODELS.rfc.extended.replace('true', 'false'))),
      /Only a stub area/,
    ],
    ['one id twice on a link', ospfv3.instance(area()) + ospfv3.instance(area(), 'b'), /instance-id other than 0/],
  ])
    it(`refuses ${what}, and says what would do`, () => assert.rejects(load(config), { message }));

  it('lets both versions, both families and two instance ids share an interface', async () => {
    const others = ospfv3.instance(IPV4 + area(), 'four') + ospfv3.instance(area('<instance-id>1</instance-id>'), 'b');
    await load(ospf.instance(area()) + ospfv3.instance(area()) + others);
    const names = (await rows(node.client, 'igp/instances/instance')).map((each) => `${each.protocol} ${each.name}`);
    assert.deepEqual(names.sort(), ['ospf core', 'ospfv3 b', 'ospfv3 core', 'ospfv3 four']);
  });

  it('hides a key from those who have no rule for it', async () => {
    await load(keyed('<ospfv3-key>hush</ospfv3-key>'));
    assert.match((await node.client.getConfig()).xml, /hush/);
    assert.doesNotMatch((await (await connectAs(node, 'guest')).getConfig()).xml, /hush/);
  });

  it('has one family for each protocol in the draft models, which an edit can change', async () => {
    const { client } = await start.node({ models: 'draft' });
    const family = async () =>
      /rt:(ipv\d)|ietf-routing:(ipv\d)|:(ipv\d)</.exec((await client.get('/routing-state')).xml)?.[0];
    await client.editConfig(BASE + inDraft('<router-id>192.0.2.1</router-id>') + draftInstance('ipv6', area()));
    await assert.rejects(client.editConfig(draftInstance('ipv4', area())), { message: /a protocol has one instance/ });
    await assert.rejects(client.editConfig(draftInstance('ipv6', '', { type: 'ospfv2' })), /use OSPFv3/);
    await client.editConfig(draftInstance('ipv4', area()) + draftInstance('ipv6', '', { edit: 'delete' }));
    await until(async () => assert.match(await family(), /ipv4/));
  });
});
