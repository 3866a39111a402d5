/** The labs of fixtures/labs as the command runs them, and their packets as tshark reads them. */
import assert from 'node:assert/strict';
import { connect } from '#dist/agent/index.js';
import { enabled } from '../paths/netconf.js';
import { Network } from '../support/namespaces.js';
import { CLI, fixture, PASSWORD } from '../support/node.js';
import { capture } from '../support/peers.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

describe('labels on the wire', () => {
  let network;
  beforeEach(() => (network = new Network()));
  afterEach(() => network.close());

  async function run(file) {
    const host = await network.host('lab');
    const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
    const lab = host.start([...CLI, 'lab', fixture(`labs/${file}`)], { env });
    await lab.printed(/^lab ready$/m);
    const client = async (name) => {
      const [, port] = await lab.printed(new RegExp(`^node ${name} listening on .*:(\\d+)$`, 'm'));
      return connect({ host: '127.0.0.1', port: await host.forward(Number(port)), user: 'admin', password: PASSWORD });
    };
    return { client, packets: await capture(host, 'lo', 'udp port 6635') };
  }

  it('are <L_N-P3, ELI, EL, L_A-L1, L_N-D, ELI, EL> in entropy.yaml, left alone', async () => {
    const { packets } = await run('entropy.yaml');
    const fields = ['mpls.label', 'mpls.bottom', 'mpls.ttl'];
    const stacks = await until(() => {
      const all = packets.fields('mpls.label == 16004', fields).map((row) => row.map((field) => field.split(',')));
      assert.ok(all.length >= 16);
      return all;
    });
    for (const [labels, bottoms, ttls] of stacks) {
      // P3 is node 4 and D node 7, and L1 is the third link of P3.
      assert.match(labels.join(' '), /^16004 7 \d+ 15002 16007 7 \d+$/);
      assert.equal(bottoms.join(''), '0000001');
      // RFC 6790 §3 and §4.2: an entropy label is not reserved, and has the TTL 0.
      for (const at of [2, 6]) assert.ok(labels[at] >= 16 && ttls[at] === '0');
    }
    assert.ok(new Set(stacks.map(([labels]) => labels[2])).size > 8);
    assert.deepEqual(packets.malformed(), []);
  });

  it('are the repair list above the prefix’s label after a failure in ti-lfa.yaml', async () => {
    const { client, packets } = await run('ti-lfa.yaml');
    const A = await client('A');
    await A.editConfig(enabled('to-B', false));
    await A.destroy();
    // E's node SID in F's SRGB, E's adjacency SID to D, and C's node SID. F pops the first, and E the second.
    await until(() => {
      const stacks = packets.fields('mpls.label == 16003', ['mpls.label', 'mpls.bottom']).map((row) => row.join('/'));
      assert.ok(stacks.join(' ').includes('20005,15000,16003/0,0,1 15000,16003/0,1 16003/1'), stacks.join(' '));
    });
    assert.deepEqual(packets.malformed(), []);
  });

  it('have a multi-topology SID on top after a failure in mrt.yaml, in each node’s own SRGB', async () => {
    const { client, packets } = await run('mrt.yaml');
    const A = await client('A');
    await A.editConfig(enabled('to-B', false));
    await A.destroy();
    await until(() => {
      const stacks = packets.fields('mpls.label in {16901, 16902, 20901, 20902}', ['mpls.label']).flat();
      const color = stacks[0].slice(2, 5);
      const trail = `16${color},16005 20${color},20005 16${color},16005 16${color},16005`;
      assert.ok(stacks.join(' ').includes(trail), stacks.join(' '));
    });
    assert.deepEqual(packets.malformed(), []);
  });
});
