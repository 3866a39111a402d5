import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '#dist/agent/index.js';
import { sessionOf } from '../bgp-ls/support.js';
import { edit, monitoring, monitorOf, PATHS, segments, tunnel } from '../oam/support.js';
import { run } from '../support/child.js';
import { PASSWORD, starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const refused = (message) => ({ name: 'InputError', message });

const described = (text) =>
  `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">
    <interface><name>lo</name><description>${text}</description></interface></interfaces>`;

const descriptionOf = async (client, source) =>
  (await client.getConfig("/interfaces/interface[name='lo']", { source })).all('interfaces/interface')[0].description;

async function statusOf(client, name) {
  return (await (await client).get(`/interfaces/interface[name='${name}']`)).text('interfaces/interface/oper-status');
}

async function nextHopsOf(client, label) {
  const reply = await (await client).get(`/label-table/entry[label='${label}']`);
  return reply.texts('label-table/entry/next-hop/interface');
}

async function listenAt({ port }) {
  const server = net.createServer();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server;
}

/** A connection on which the server has said all that it says unasked. `end` is how it ends. */
async function wireTo({ address }) {
  const socket = net.connect(address);
  const wire = { socket, end: undefined };
  socket.on('end', () => (wire.end ??= 'closed')).on('error', ({ code }) => (wire.end ??= code));
  await once(socket, 'data');
  return wire;
}

const filesIn = (directory) =>
  Object.fromEntries(
    fs
      .readdirSync(directory, { recursive: true })
      .filter((name) => fs.statSync(path.join(directory, name)).isFile())
      .map((name) => [name, fs.readFileSync(path.join(directory, name), 'latin1')]),
  );

describe('a node of a static lab', () => {
  const start = starter(after);
  const log = recordingLogger();
  let lab, b;

  before(async () => {
    const peer = (settings) => `{ local-as: 65000, neighbor: [{ port: 1179, remote-as: 65000, ${settings} }] }`;
    const yaml = `
      nodes:
        A: { bgp-ls: ${peer('address: B, passive: true')} }
        B: { bgp-ls: ${peer('address: A, send: true')}, metrics: "127.0.0.1:0" }
        C:
      links: [{ between: [A, B], bfd: { interval: 50000, multiplier: 10 } }, [B, C]]`;
    lab = await start.lab(yaml, { log });
    b = lab.node('B');
  });

  afterEach(async () => {
    await b.start();
    await lab.ready();
    assert.deepEqual(
      log.lines.splice(0).filter(({ level }) => level === 'error'),
      [],
    );
  });

  const bgpError = () =>
    until(async () => {
      const session = await sessionOf(await lab.client('A'));
      assert.notEqual(session['session-state'], 'established');
      return JSON.stringify(session['last-error']);
    });
  const bfdChanges = () =>
    log.lines.filter(({ node, message }) => node === 'A' && /^BFD session changed/.test(message));

  it('comes back with its ports, keys, password and configuration, and keeps its port meanwhile', async () => {
    const { address, metricsAddress, hostKeys } = b;
    await (await b.connect()).editConfig(described('kept'));
    const killing = b.kill();
    assert.equal(b.running, false);
    await killing;
    assert.deepEqual((await lab.faults()).nodes, [{ node: 'B', state: 'killed', silent: false }]);
    await assert.rejects(wireTo(b), { code: 'ECONNREFUSED' });
    await assert.rejects(listenAt(address), { code: 'EADDRINUSE' });
    await assert.rejects(b.connect(), refused('node B is not running'));

    await b.start();
    assert.deepEqual([b.running, b.address, b.metricsAddress, b.hostKeys], [true, address, metricsAddress, hostKeys]);
    assert.deepEqual((await lab.faults()).nodes, []);
    assert.equal(await descriptionOf(await connect({ ...address, password: PASSWORD, hostKey: hostKeys[0] })), 'kept');
  });

  it('takes leave of clients and neighbours when it stops', async () => {
    const [client, wire] = [await b.connect(), await wireTo(b)];
    await b.stop();
    assert.deepEqual((await lab.faults()).nodes, [{ node: 'B', state: 'stopped', silent: false }]);
    await client.closed;
    await assert.rejects(client.get(), /the agent is stopping/);
    await until(() => assert.equal(wire.end, 'closed'));
    assert.match(await bgpError(), /administrative shutdown/);
    assert.match(JSON.stringify(bfdChanges()), /neighbor-down/);
    assert.equal(await statusOf(lab.client('C'), 'to-B'), 'down');
    await assert.rejects(listenAt(b.address), { code: 'EADDRINUSE' });
  });

  it('resets its connections when it is killed, and stores nothing more', async () => {
    const [client, wire] = [await b.connect(), await wireTo(b)];
    await client.editConfig(described('last'));
    const { [path.join('ssh', 'local-node.json')]: card, ...stored } = filesIn(b.dataDir);
    await b.kill();
    assert.ok(card);
    await client.closed;
    await until(() => assert.equal(wire.end, 'ECONNRESET'));
    assert.match(await bgpError(), /the connection broke/);
    await lab.ready();
    assert.deepEqual(filesIn(b.dataDir), stored);
    assert.equal(await statusOf(lab.client('C'), 'to-B'), 'down');
  });

  it('leaves all hanging when it dies in silence, until it is back', async () => {
    const [client, wire] = [await b.connect(), await wireTo(b)];
    await b.kill({ silent: true });
    let outcome;
    client.get('/interfaces').then(
      () => (outcome = 'answered'),
      () => (outcome = 'failed'),
    );
    wire.socket.write('no SSH\r\n');
    await lab.ready();
    assert.match(JSON.stringify(bfdChanges()), /control-expiry/);
    assert.doesNotMatch(JSON.stringify(bfdChanges()), /neighbor-down/);
    assert.equal((await sessionOf(await lab.client('A')))['session-state'], 'established');
    assert.deepEqual([await statusOf(lab.client('C'), 'to-B'), outcome, wire.end], ['up', undefined, undefined]);

    await b.start();
    await until(() => assert.deepEqual([outcome, wire.end], ['failed', 'ECONNRESET']));
    await lab.ready();
    assert.equal((await sessionOf(await lab.client('B')))['session-state'], 'established');
  });

  for (const [way, persist] of [['kill'], ['kill', 'token'], ['stop', 'token']]) {
    it(`loses its ${persist ? 'persistent ' : ''}confirmed commit, its candidate and its locks in a ${way}`, async () => {
      const client = await b.connect();
      await client.editConfig(described('before'));
      for (const target of ['running', 'candidate']) await client.lock(target);
      await client.editConfig(described('unconfirmed'), { target: 'candidate' });
      await client.commit({ confirmed: true, persist });
      await client.editConfig(described('uncommitted'), { target: 'candidate' });
      assert.equal(await descriptionOf(client), 'unconfirmed');
      await b[way]();
      await b.start();
      const next = await b.connect();
      assert.deepEqual([await descriptionOf(next), await descriptionOf(next, 'candidate')], ['before', 'before']);
      await assert.rejects(next.commit({ persistId: 'token' }), { tag: 'invalid-value' });
      for (const target of ['running', 'candidate']) await next.lock(target);
      await next.close();
    });
  }

  it('has every edit that it acknowledged, and of the others all or nothing', async () => {
    const entriesOf = (n) => [10, 100].map((first) => rfc.entry(`${first}.0.0.${n}/32`, 1000 + first * 10 + n));
    const acknowledged = [];
    let next = 0;
    for (const count of [1, 4, 9]) {
      const clients = await Promise.all([b.connect(), b.connect(), b.connect()]);
      const enough = acknowledged.length + count;
      const write = async (client) => {
        for (;;) {
          const n = next++;
          await client.editConfig(rfc.wrap(rfc.mappings(...entriesOf(n))));
          if (acknowledged.push(n) === enough) await b.kill();
        }
      };
      await Promise.allSettled(clients.map(write));
      await b.start();
    }
    const stored = (await (await b.connect()).getConfig('/routing')).texts(
      'routing/segment-routing/sr-mpls/bindings/mapping-server/policy/entries/mapping-entry/prefix',
    );
    for (let n = 0; n < next; n++) {
      const found = stored.filter((prefix) => prefix.endsWith(`.${n}/32`)).length;
      assert.ok(found === 2 || (found === 0 && !acknowledged.includes(n)), `edit ${n} left ${found} of 2 entries`);
    }
  });

  it('takes overlapping calls in their order', async () => {
    const client = await b.connect();
    await Promise.all([b.start(), b.start()]);
    await client.get('/interfaces');
    await Promise.all([b.kill(), b.start(), b.kill({ silent: true }), b.stop()]);
    assert.deepEqual([b.running, (await lab.faults()).nodes], [false, [{ node: 'B', state: 'killed', silent: true }]]);
    await b.kill();
    assert.equal(await statusOf(lab.client('C'), 'to-B'), 'down');
    await Promise.all([b.start(), b.start()]);
    await Promise.all([b.stop(), b.kill()]);
    assert.deepEqual((await lab.faults()).nodes, [{ node: 'B', state: 'killed', silent: false }]);
    const starting = b.start();
    await lab.ready();
    assert.deepEqual([b.running, await nextHopsOf(lab.client('A'), 16003)], [true, ['to-B']]);
    await starting;
  });

  it('stays down, with its port, when a start fails', async () => {
    const key = path.join(b.dataDir, 'ssh', 'ssh_host_ed25519_key');
    const text = fs.readFileSync(key);
    await b.kill();
    fs.writeFileSync(key, 'damaged');
    await assert.rejects(b.start(), refused(/^node B cannot start: .*ssh_host_ed25519_key is not a private key/));
    assert.deepEqual([b.running, (await lab.faults()).nodes.length], [false, 1]);
    await assert.rejects(listenAt(b.address), { code: 'EADDRINUSE' });
    await lab.link('B', 'C').cut();
    await lab.link('B', 'C').mend();
    await lab.ready();
    fs.writeFileSync(key, text);
  });

  it('refuses options that it does not have', async () => {
    await assert.rejects(b.kill({ quiet: true }), refused('kill has no option "quiet", only silent'));
    await assert.rejects(b.kill({ silent: 'yes' }), refused("silent must be true or false, not 'yes'"));
    await assert.rejects(b.stop({ silent: true }), refused(/^stop takes no options/));
    assert.equal(b.running, true);
  });
});

describe('the network around a node', () => {
  const start = starter();

  async function converges(igp) {
    const lab = await start.lab(`
      igp: ${igp}
      link-defaults: { bfd: { interval: 50000, multiplier: 10 } }
      nodes:
        A: { tunnels: { far: { segments: [B, D], monitoring: { interval: 50000, multiplier: 10 } } } }
        B:
        C:
        D:
      links: [[A, B], [B, C], { between: [A, C], metric: 50 }, [B, D]]`);
    const [a, b] = [await lab.client('A'), lab.node('B')];
    const seen = async () => {
      await lab.ready();
      const hops = await Promise.all([16002, 16003, 16004].map((label) => nextHopsOf(a, label)));
      return [...hops.map(String), (await monitorOf(a, 'far'))['session-state']];
    };
    const whole = ['to-B', 'to-B', 'to-B', 'up'];
    await b.kill({ silent: true });
    assert.deepEqual(await seen(), ['', 'to-C', '', 'down'], igp);
    await b.start();
    assert.deepEqual(await seen(), whole, igp);

    // The others still hold what it said in its last life, with a higher sequence number and the SID that it then had.
    const client = await b.connect();
    await client.editConfig(rfc.wrap(rfc.connected(`${b.routerId}/32`, 22)), { target: 'candidate' });
    await client.commit({ confirmed: true });
    await until(async () => assert.deepEqual(await nextHopsOf(a, 16022), ['to-B']));
    await Promise.all([b.kill({ silent: true }), b.start()]);
    assert.deepEqual([await seen(), await nextHopsOf(a, 16022)], [whole, []], igp);

    await lab.link('B', 'C').cut({ silent: true, oneWay: true });
    assert.deepEqual(await seen(), ['to-B', 'to-C', 'to-B', 'up'], igp);
  }

  it('is ready when it has converged, under every IGP', () => Promise.all(['isis', 'ospf', 'ospfv3'].map(converges)));

  it('is ready without a monitor that cannot come up, and waits for one that an edit makes later', async () => {
    const lab = await start.lab(`
      nodes: { A: { tunnels: { dead: { segments: [C], monitoring: { interval: 50000, multiplier: 10 } } } }, B: , C: }
      links: [[A, B], [B, C]]`);
    const a = await lab.client('A');
    const stateOf = (name) => lab.ready().then(async () => (await monitorOf(a, name))['session-state']);
    // The handshake then outlasts a look at the lab.
    await lab.link('A', 'B').impair({ delay: 50 });
    await lab.node('C').kill();
    assert.equal(await stateOf('dead'), 'down');
    const list = `<segment-list ${PATHS}>${segments('<node>B</node>')}</segment-list>`;
    await edit(a, tunnel('late', list + monitoring('<multiplier>20</multiplier>')));
    assert.equal(await stateOf('late'), 'up');
  });

  it('hears of a stop from the IGP, and of a kill never', async () => {
    const lab = await start.lab('{ igp: isis, nodes: [A, B], links: [[A, B]] }');
    const [a, b] = [await lab.client('A'), lab.node('B')];
    const living = async () => {
      const lsps = await rows(a, 'routing/control-plane-protocols/control-plane-protocol/isis/database/levels/lsp');
      return lsps.filter((lsp) => lsp['remaining-lifetime'] !== '0').length;
    };
    await b.kill();
    await lab.ready();
    assert.equal(await living(), 2);
    await b.start();
    await lab.ready();
    await b.stop();
    assert.equal(await living(), 1);
  });

  it('keeps its carrier on a LAN, and is ready without it', async () => {
    const lab = await start.lab(`
      { igp: isis, nodes: [A, B, C], lans: [{ between: [A, B, C], priorities: { B: 100 }, bfd: { multiplier: 5 } }] }`);
    const seen = async () => {
      await lab.ready();
      return [await statusOf(lab.client('A'), 'lan1'), ...(await nextHopsOf(lab.client('A'), 16002)), '|'].concat(
        await nextHopsOf(lab.client('A'), 16003),
      );
    };
    await lab.node('B').kill();
    assert.deepEqual(await seen(), ['up', '|', 'lan1']);
    await lab.node('B').start();
    assert.deepEqual(await seen(), ['up', 'lan1', '|', 'lan1']);
    await lab.link('A', 'B').cut();
    await lab.ready();
  });

  it('closes while a node starts, and frees its port', async () => {
    const lab = await start.lab('nodes: [A, B]');
    const [a, b] = lab.nodes;
    await Promise.all([a.kill(), b.kill({ silent: true })]);
    const calls = Promise.allSettled([a.start(), a.kill(), a.start()]);
    await lab.close();
    await calls;
    await assert.rejects(a.start(), refused('node A cannot start: it is no longer part of a running lab'));
    for (const { address, running } of [a, b]) {
      assert.equal(running, false);
      (await listenAt(address)).close();
    }
  });
});

describe('the ports of a lab with a data directory', () => {
  const start = starter();

  it('stay from run to run, and one that is taken or unreadable is said to be', async () => {
    const dataDir = tempDir();
    const runOnce = async () => {
      const lab = await start.lab('nodes: [A, B]', { dataDir });
      const warnings = await lab.warnings();
      await lab.close();
      return [lab.nodes.map(({ address }) => address.port), warnings];
    };
    const [ports] = await runOnce();
    const other = await listenAt({ port: ports[0] });
    const [moved, [warning]] = await runOnce().finally(() => other.close());
    assert.deepEqual([moved[0] === ports[0], moved[1]], [false, ports[1]]);
    assert.deepEqual([warning.kind, warning.nodes], ['port-not-kept', ['A']]);
    assert.ok(warning.message.includes(`cannot listen on 127.0.0.1:${ports[0]}: the port is in use`), warning.message);
    assert.deepEqual(await runOnce(), [ports, []]);

    fs.writeFileSync(path.join(dataDir, 'B', 'ports.json'), '{"format":1,"listen":"many"}');
    const [renewed, [complaint]] = await runOnce();
    assert.match(complaint.message, /^node B gets new ports, as .*ports.json cannot be read/);
    assert.deepEqual(await runOnce(), [renewed, []]);
  });
});

describe('many kills and starts', () => {
  it('pile up neither descriptors nor former lives, in any thread', async () => {
    const bench = fileURLToPath(new URL('../bench/restarts.js', import.meta.url));
    const { stdout, stderr, status } = await run([process.execPath, bench, '--counts', '--kills', '4']);
    assert.equal(status, 0, stderr);
    const { moreDescriptors, main, datastore, dataplane } = JSON.parse(stdout);
    assert.equal(moreDescriptors, 0);
    const ofEachNode = [main.Engine, main.Datastore, main.Management, main.SshServer, datastore.Store, dataplane.Node];
    // The lab has two nodes. Under load a former life may outlast one collection, but a leak would keep all four.
    for (const count of ofEachNode) assert.ok(count === 2 || count === 3, ofEachNode.join());
  });
});
