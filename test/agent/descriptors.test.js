import assert from 'node:assert/strict';
import fs from 'node:fs';
import net from 'node:net';
import { settled } from '../bfd/netconf.js';
import { iface, interfaces, rows, stateOf, udp } from '../dataplane/netconf.js';
import { run } from '../support/child.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { assertDownBecause, editsFor, faultsOf } from './no-packet-io.js';

const LIMIT = 200;
const [HERE, THERE] = ['127.5.8.1', '127.5.8.2'];
const CAUSE = /too many open files \(EMFILE\); raise the limit with ulimit -n/;

describe('a node whose descriptors are used up by idle connections', () => {
  const start = starter();
  const idle = [];
  const hangUp = (count = idle.length) => idle.splice(0, count).forEach((socket) => socket.destroy());
  afterEach(() => hangUp());
  const openIn = ({ child }) => fs.readdirSync(`/proc/${child.pid}/fd`).filter((fd) => fd < LIMIT).length;

  async function useUp(node) {
    assert.equal((await run(['prlimit', `--nofile=${LIMIT}`, `--pid=${node.child.pid}`])).status, 0);
    await until(
      () => {
        const spare = LIMIT - openIn(node);
        for (let i = 0; i < spare; i++) {
          const socket = net.connect(node.port, '127.0.0.1').on('error', () => undefined);
          idle.push(socket.resume());
        }
        assert.equal(spare, 0);
      },
      { interval: 200 },
    );
  }

  it('says why its first link is down, and runs all that was configured once they are free', async () => {
    const [node, peer] = await Promise.all([start.process({ args: ['--limit', 'login-seconds=600'] }), start.node()]);
    for (const edit of editsFor(THERE, HERE)) await peer.client.editConfig(edit);
    await useUp(node);
    for (const edit of editsFor(HERE, THERE)) await node.client.editConfig(edit);
    await assertDownBecause(node, CAUSE);

    hangUp();
    await until(async () =>
      assert.deepEqual(await faultsOf(node.client), { status: 'up', faults: Array(6).fill(undefined) }),
    );
    await settled(node.client, { 'local-state': 'up' });
    await node.child.printed(/"protocol":"isis".*"interface works again"/);

    // The packet thread runs now, so it is each socket that waits.
    await useUp(node);
    await node.client.editConfig(interfaces(iface('west', udp('127.5.8.3', THERE))));
    assert.match((await stateOf(node.client, 'west')).link.fault, CAUSE);
    hangUp();
    await until(async () => assert.equal((await stateOf(node.client, 'west'))['oper-status'], 'up'));
    assert.equal((await rows(node.client, 'interfaces/interface')).length, 2);
    assert.equal(await node.close(), 0, node.child.stderr);
  });
});

describe('the packet thread with few descriptors', () => {
  async function outputOf(body) {
    const dist = (file) => JSON.stringify(import.meta.resolve(`#dist/dataplane/${file}`));
    const script = `
      import fs from 'node:fs';
      import { MessageChannel } from 'node:worker_threads';
      const { Loop } = await import(${dist('thread/loop.js')});
      const { openFault, openSocket } = await import(${dist('io/open.js')});
      const { Dataplane, PacketThread } = await import(${dist('index.js')});
      const { log } = console;
      log();
      setInterval(() => undefined, 1000);
      const held = [];
      /** Leaves so many free, and returns how many were. */
      function leave(spare) {
        const before = held.length;
        try { for (;;) held.push(fs.openSync('/dev/null')); } catch {}
        const found = held.length - before;
        for (const fd of held.splice(0, spare)) fs.closeSync(fd);
        return found;
      }
      ${body}
      process.exit();`;
    const child = await run(['prlimit', `--nofile=${LIMIT}`, process.execPath, '--input-type=module', '-e', script]);
    assert.deepEqual([child.status, child.stderr], [0, '']);
    return child.stdout.trim().split('\n');
  }

  it('keeps none of them when it cannot have all that its loop needs', async () => {
    const lines = await outputOf(`
      for (let spare = 0; spare < 5; spare++) {
        leave(spare);
        try { new Loop(new MessageChannel().port1); } catch (error) { log(error.message, leave(0)); }
      }`);
    assert.deepEqual(
      lines,
      [0, 1, 2, 3, 4].map((spare) => `too many open files (EMFILE) ${spare}`),
    );
  });

  it('does not take the want of one for a missing interface', async () => {
    const [line] = await outputOf(`
      const spec = { kind: 'udp', address: '127.0.0.1', port: 0, interface: 'lo' };
      leave(0);
      try { openSocket(spec, true); } catch (error) { log(openFault(spec, error)); }`);
    assert.match(line, CAUSE);
  });

  it('still reads all the interfaces of the host again, as it must after lost news of them', async () => {
    const lines = await outputOf(`
      const { host } = new Loop(new MessageChannel().port1).io;
      leave(0);
      host.load();
      log(host.get('lo').running);`);
    assert.deepEqual(lines, ['true']);
  });

  it('starts later if they run out while it loads its code', async () => {
    const lines = await outputOf(`
      const dataplane = new Dataplane(new PacketThread());
      const changed = () => new Promise((resolve) => dataplane.faultChanged.on(resolve));
      const channel = dataplane.channel('mpls');
      channel.send({ kind: 'egress', port: 5005, entry: { address: '127.0.0.1', port: 5005 } });
      // By now it has found enough of them, and the thread has begun. Its loop needs five.
      await null;
      leave(4);
      log(await changed());
      leave(Infinity);
      await changed();
      log((await channel.ask('gateways', 'egress')).map(({ key }) => key).join());`);
    assert.match(lines[0], CAUSE);
    assert.equal(lines[1], '5005');
  });

  it('gives up before the changes that wait for it fill the memory', async () => {
    const [line] = await outputOf(`
      const dataplane = new Dataplane(new PacketThread());
      leave(0);
      const [channel, command] = [dataplane.channel('mpls'), { kind: 'label', label: 16 }];
      channel.send(command);
      await new Promise((resolve) => dataplane.faultChanged.on(resolve));
      for (let i = 0; i < 2_200_000; i++) channel.send(command);
      log(dataplane.fault);`);
    assert.match(line, /too many changes have waited for it; restart the agent/);
  });
});
