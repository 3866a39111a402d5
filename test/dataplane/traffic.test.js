import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { applications } from './applications.js';
import { dropsOf, gateway, rows, stateOf } from './netconf.js';

const LAB = `
nodes:
  A:
    tunnels:
      to-C: { segments: [B, C], probe: { interval: 20, flows: 32 } }
  B: { srgb: 30000-30999 }
  C:
links: [[A, B], [B, C], [B, C]]
`;

describe('traffic in a lab', () => {
  const start = starter(after);
  const application = applications();
  let lab, a, b, c;
  before(async () => {
    lab = await start.lab(LAB);
    [a, b, c] = await Promise.all(['A', 'B', 'C'].map(lab.client));
  });

  it('counts the probes of a tunnel at its egress, and spreads their flows over parallel links', async () => {
    await until(async () => {
      const [{ source, name, received }] = await rows(c, 'forwarding/probes/probe');
      assert.deepEqual([source, name, received > 0], [lab.node('A').routerId, 'tunnel:to-C', true]);
      for (const link of ['to-C', 'to-C-2'])
        assert.notEqual((await stateOf(b, link)).statistics['out-unicast-pkts'], '0');
    });
  });

  for (const [port, how] of [
    [5001, 'tunnel'],
    [5002, 'destination'],
  ]) {
    it(`carries the datagrams of an application, steered by ${how}`, async () => {
      const [sender, receiver] = [await application('127.5.3.1'), await application('127.5.3.2', port)];
      const target = how === 'tunnel' ? 'to-C' : lab.node('C').routerId;
      await a.editConfig(gateway('ingress', { name: how, address: '127.5.3.1', port, [how]: target }));
      await c.editConfig(gateway('egress', { port, 'deliver-address': '127.5.3.2' }));
      // A read is answered by the packet thread, so it has taken both edits by then.
      await rows(c, 'forwarding/egress');
      const texts = ['one', '', 'x'.repeat(8000)];
      for (const text of texts) sender.send(text, port, '127.5.3.1');
      await until(() =>
        assert.deepEqual(
          receiver.received.map(({ bytes }) => String(bytes)),
          texts,
        ),
      );
      const { state } = (await rows(c, 'forwarding/egress')).find((egress) => egress.port === String(port));
      assert.deepEqual([state.packets, state.octets], ['3', '8003']);
      assert.equal((await dropsOf(c))['no-listener'], undefined);
    });
  }
});
