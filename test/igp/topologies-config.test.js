/** The topologies of IS-IS in both model sets, as the instance's own LSP shows them. */
import assert from 'node:assert/strict';
import { Lsp } from '#dist/igp/index.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { bytes } from './wire.js';
import { interfaces, isis, ns, routerId, routing } from './xml.js';

const ADDRESSES = { ipv4: ['192.0.2.1', 32], ipv6: ['2001:db8::1', 128] };
const address = ([family, [ip, length]]) =>
  `<${family} ${ns('ietf-ip')}><address><ip>${ip}</ip><prefix-length>${length}</prefix-length></address></${family}>`;
const BASE = interfaces({ lo0: 'softwareLoopback' }, () => Object.entries(ADDRESSES).map(address).join(''));
const ribs = (...families) =>
  routing(
    `<ribs>${families.map(([name, family = name]) => `<rib><name>${name}</name><address-family>${family}</address-family></rib>`).join('')}</ribs>`,
  );
const topology = (name, content = '') => `<topology><name>${name}</name>${content}</topology>`;
const topologies = (...entries) => `<topologies>${entries.join('')}</topologies>`;
const metric = (value, name = 'metric') => `<${name}><value>${value}</value></${name}>`;
const loopback = (content = '') => isis.interfaces(`<interface><name>lo0</name>${content}</interface>`);

const SETS = {
  rfc: {
    config: (content) => routerId('192.0.2.1') + ribs(['ipv4'], ['ipv6']) + isis.instance(content),
    lsps: 'routing/control-plane-protocols/control-plane-protocol/isis/database/levels/lsp',
  },
  draft: {
    config: (content) =>
      routing(
        '<routing-instance><name>default</name><router-id>192.0.2.1</router-id><routing-protocols><routing-protocol>' +
          '<type xmlns:p="urn:ietf:params:xml:ns:yang:ietf-isis">p:isis</type><name>core</name>' +
          `<isis ${ns('ietf-isis')}><instance><routing-instance>default</routing-instance><area-address>49.0001</area-address>` +
          `${content}</instance></isis></routing-protocol></routing-protocols></routing-instance>`,
      ),
    lsps: 'routing-state/routing-instance/routing-protocols/routing-protocol/isis/instance/database/levels/lsp',
  },
};

for (const [models, set] of Object.entries(SETS)) {
  describe(`IS-IS topologies in the ${models} models`, () => {
    const start = starter(after);
    let client;
    const load = (content) => client.copyConfig(BASE + set.config(content), 'running');
    /** The topology and the metric of the IPv4 prefix, and then of the IPv6 one. */
    const advertises = (...expected) =>
      until(async () => {
        const { content } = new Lsp(bytes((await rows(client, set.lsps))[0]['raw-data']), 0);
        const inOrder = content.prefixes.toSorted((a, b) => a.prefix.localeCompare(b.prefix));
        assert.deepEqual(
          inOrder.map((each) => [each.topology, each.metric]),
          expected,
        );
      });

    before(async () => ({ client } = await start.node({ models })));

    it('put IPv6 into topology 2 with its own metric, while that is enabled', async () => {
      const onLoopback = loopback(metric(20) + topologies(topology('ipv6', metric(50))));
      await load(topologies(topology('ipv6')) + onLoopback);
      await advertises([0, 20], [2, 50]);
      await load(topologies(topology('ipv6', '<enabled>false</enabled>')) + onLoopback);
      await advertises([0, 20], [0, 20]);
    });

    it('refuse a metric for a topology that the instance lacks, and to disable the standard one', async () => {
      const stray = loopback(topologies(topology('ipv6', metric(50))));
      await assert.rejects(load(stray), { message: /the instance has no topology ipv6/ });
      await assert.rejects(load(topologies(topology('ipv4', '<enabled>false</enabled>'))), {
        message: /cannot be disabled/,
      });
    });

    if (models !== 'rfc') return;
    it('take their family from their RIB, and have default metrics', async () => {
      await load(topologies(topology('ipv6', metric(40, 'default-metric'))) + loopback());
      await advertises([0, 10], [2, 40]);
      await assert.rejects(client.editConfig(ribs(['ipv6', 'ipv4'])), { appTag: 'data-not-unique' });
      await client.editConfig(ribs(['ipv6', 'ipv4'], ['ipv4', 'ipv6']));
      await advertises([0, 40], [0, 40]);
    });
  });
}
