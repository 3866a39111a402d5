import assert from 'node:assert/strict';
import { FORWARDING_DROP_REASONS } from '#dist/engine/interfaces/index.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { applications } from './applications.js';
import { dropsOf, gateway, iface, interfaces, ip, link, rows, stateOf, udp } from './netconf.js';
import { labelled } from './wire.js';

const at = (n) => `127.5.2.${n}`;
const OFF = '<enabled>false</enabled>';

for (const models of ['rfc', 'draft']) {
  describe(`interfaces in the ${models} set`, () => {
    const start = starter(after);
    const application = applications();
    let client;
    before(async () => ({ client } = await start.node({ models })));
    afterEach(async () => {
      await client.editConfig(
        interfaces().replace('>', ' nc:operation="remove">') +
          '<forwarding xmlns="urn:sr-agent:yang:sr-agent-forwarding" nc:operation="remove"/>',
      );
      // The packet thread answers a read after it has closed the sockets.
      await dropsOf(client);
    });
    const edit = (...entries) => client.editConfig(interfaces(...entries));
    const statusOf = async (name) => (await stateOf(client, name))['oper-status'];

    it('lists every reason for a drop, before there is any link', async () => {
      const drops = await rows(client, 'forwarding/drops/drop');
      assert.deepEqual(drops.map(({ reason }) => reason).sort(), [...FORWARDING_DROP_REASONS].sort());
    });

    it('accepts an interface that the host lacks, as not present', async () => {
      const long = 'GigabitEthernet0/0/0/1.100';
      await edit(iface(long), iface('no-eth', link('ethernet')), iface('no-tun', link('tun')));
      for (const name of [long, 'no-eth', 'no-tun']) assert.equal(await statusOf(name), 'not-present');
      assert.match((await stateOf(client, 'no-tun')).link.fault, /the host has no such interface/);
    });

    it("shows the host's addresses beside the configured ones, in both trees", async () => {
      await edit(iface('lo', ip('192.0.2.1/32')));
      for (const top of ['interfaces', 'interfaces-state']) {
        const state = await stateOf(client, 'lo', top);
        const origins = Object.fromEntries(state.ipv4.address.map((each) => [each.ip, each.origin]));
        assert.deepEqual([state['oper-status'], origins['192.0.2.1'], origins['127.0.0.1']], ['up', 'static', 'other']);
      }
    });

    it('uses no address of a family that is disabled', async () => {
      await edit(iface('lo', ip('192.0.2.1/32', OFF)));
      assert.equal((await stateOf(client, 'lo', 'interfaces-state')).ipv4, undefined);
    });

    it('counts what a link receives, and stops using it when it is disabled', async () => {
      await edit(iface('to-B', udp(at(1), at(2))));
      assert.equal(await statusOf('to-B'), 'up');
      const [neighbor, stranger] = [await application(at(2)), await application(at(3))];
      for (const bytes of [labelled([4711]), Buffer.of(1)]) neighbor.send(bytes, 6635, at(1));
      stranger.send(labelled([4711]), 6635, at(1));
      const drops = { 'unknown-label': 1, truncated: 1, 'not-a-neighbor': 1 };
      await until(async () => assert.deepEqual(await dropsOf(client), drops));
      const { statistics } = await stateOf(client, 'to-B');
      const counted = ['in-unicast-pkts', 'in-octets', 'in-discards', 'in-errors'].map((name) => statistics[name]);
      assert.deepEqual(counted, ['2', '37', '1', '1']);

      await edit(iface('to-B', OFF));
      assert.equal(await statusOf('to-B'), 'down');
      neighbor.send(labelled([4711]), 6635, at(1));
      await until(async () => assert.deepEqual(await dropsOf(client), { ...drops, 'link-disabled': 1 }));
    });

    it('accepts a port that is taken, shows the cause, and comes up when it is free', async () => {
      const holder = await application(at(1), 6635);
      await edit(iface('to-B', udp(at(1), at(2))));
      const state = await stateOf(client, 'to-B');
      assert.equal(state['oper-status'], 'down');
      assert.match(state.link.fault, /the port is taken/);
      holder.close();
      await until(async () => assert.equal(await statusOf('to-B'), 'up'));
    });

    it('refuses a link that could work on no host', async () => {
      await assert.rejects(edit(iface('x', udp(at(1), '::1'))), /must be of the same family/);
      await assert.rejects(edit(iface('x', udp(at(1), at(1)))), /to itself/);
      await assert.rejects(edit(iface('x', udp(at(1), '0.0.0.0'))), /names no neighbour/);
    });

    it('refuses two links whose packets look alike, and judges only the final state', async () => {
      await edit(iface('x', udp(at(1), at(2))), iface('y', udp(at(1), at(3))));
      await assert.rejects(edit(iface('z', udp(at(1), at(2)))), /interface x also receives from 127\.5\.2\.2/);
      await edit(
        iface('x', udp(at(1), at(3))),
        iface('y', udp(at(1), at(2))),
        iface('z', udp(at(1), at(2), { 'local-port': 6636 })),
      );
      await statusOf('z');
      for (const n of [2, 3]) (await application(at(n))).send(Buffer.alloc(n), 6635, at(1));
      const octets = async (name) => (await stateOf(client, name)).statistics['in-octets'];
      await until(async () =>
        assert.deepEqual([await octets('x'), await octets('y'), await octets('z')], ['3', '2', '0']),
      );
    });

    it('refuses what would change the host', async () => {
      await assert.rejects(edit(iface('lo', ip('192.0.2.1/32', '<mtu>1400</mtu>'))), /mtu/);
    });

    it('shows why an ingress carries nothing', async () => {
      await client.editConfig(gateway('ingress', { name: 'in', address: at(1), port: 5000, tunnel: 'gold' }));
      const [{ state }] = await rows(client, 'forwarding/ingress');
      assert.deepEqual({ ...state }, { packets: '0', octets: '0', fault: 'tunnel:gold has no path that is up' });
      const twin = gateway('ingress', { name: 'twin', address: at(1), port: 5000, policy: 'silver' });
      await assert.rejects(client.editConfig(twin), /unique/i);
    });
  });
}

describe('the metrics of forwarding', () => {
  const start = starter();
  const application = applications();

  it('count the packets of each link, and the drops of each reason', async () => {
    const { child, client } = await start.process({ args: ['--metrics', '127.0.0.1:0'] });
    const [logged] = await child.printed(/^.*serving metrics.*$/m);
    const [address] = /127\.0\.0\.1:\d+/.exec(logged);
    await client.editConfig(interfaces(iface('to "B"', udp(at(1), at(2)))));
    await dropsOf(client);
    (await application(at(2))).send(labelled([4711]), 6635, at(1));
    await until(async () => {
      const lines = (await (await fetch(`http://${address}/metrics`)).text()).split('\n');
      for (const line of [
        'sr_agent_interface_up{interface="to \\"B\\""} 1',
        'sr_agent_link_bytes_total{interface="to \\"B\\"",direction="in"} 36',
        'sr_agent_forwarding_drops_total{reason="unknown-label"} 1',
      ]) {
        assert.ok(lines.includes(line), line);
      }
    });
  });
});
