/** A commit whose work takes the scheduler more than one slice. */
import assert from 'node:assert/strict';
import { startNode, startThreads } from '#dist/agent/node.js';
import { Resources } from '#dist/agent/resources.js';
import { iface, interfaces, udp } from '../dataplane/netconf.js';
import { segments, topology, tunnel, tunnelState } from '../paths/netconf.js';
import { PASSWORD, starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const tunnelOf = (name) => tunnel(name, { 'paths:segment-list': segments({ index: 5 }) });
const tunnels = (count) => Array.from({ length: count }, (_, at) => tunnelOf(`t${at}`)).join('');

/** With it, the tunnels are up. */
const NEIGHBOR =
  rfc.wrap(rfc.srgb([16000, 23999])) +
  interfaces(iface('to-B', udp('127.6.9.1', '127.6.9.2'))) +
  topology({
    'local-node': { name: 'A', link: { interface: 'to-B', neighbor: 'B' } },
    node: {
      name: 'B',
      'router-id': '192.0.2.5',
      prefix: { prefix: '192.0.2.5/32', index: 5 },
      link: { interface: 'to-A', neighbor: 'A' },
    },
  });

describe('a long commit', () => {
  const start = starter();
  let resources, threads, dataDir, agent, datastore, engine, client;
  beforeEach(async () => {
    [resources, dataDir] = [new Resources(), tempDir()];
    const options = { dataDir, adminPassword: PASSWORD };
    threads = startThreads(resources);
    ({ agent, datastore, engine } = await startNode(resources, threads, options));
    client = await agent.connect();
  });
  afterEach(() => resources.release());

  /** The next commit of a tunnel gets work that lasts until `end` is called, and then does what that is given. */
  function prolong() {
    let last, begin;
    const task = engine.scheduler.task(function* () {
      begin();
      while (!last) yield;
      last();
    });
    const stop = engine.paths.changed.on(() => (stop(), task.request()));
    return { begun: new Promise((resolve) => (begin = resolve)), end: (action = () => {}) => (last = action) };
  }

  /** Each step of computing paths takes longer than a slice, however fast the machine is. `between` runs after each. */
  function slowDown(between) {
    const { table } = engine.paths.plane;
    const { takeChanges } = table;
    table.takeChanges = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 11);
      setImmediate(between);
      return takeChanges.call(table);
    };
    return () => delete table.takeChanges;
  }

  it('lets timers run while it computes its paths, and answers when they are all there', async () => {
    const seen = [];
    slowDown(() => seen.push(engine.paths.plane.dependencies.backlog));
    await client.editConfig(tunnels(1000));
    assert.deepEqual(engine.paths.plane.tunnels.counts, { up: 0, down: 1000 });
    assert.ok(seen.filter((backlog) => backlog > 0).length >= 3, `the backlogs between turns were ${seen}`);
  });

  it('serves another session meanwhile, and keeps its reply and then its events until the end', async () => {
    const [other, work, heard] = [await agent.connect(), prolong(), []];
    datastore.committed.on(() => heard.push('change'));
    const told = new Promise((resolve) => datastore.notifications.on(({ path }) => /tunnel/.test(path) && resolve()));
    const edit = client.editConfig(tunnelOf('t')).then(() => heard.push('ok'));
    void told.then(() => heard.push('effect'));
    await work.begun;
    assert.equal((await other.getConfig()).all('tunnel').length, 1);
    assert.deepEqual(heard, []);
    work.end();
    await Promise.all([edit, told]);
    assert.deepEqual(
      heard.filter((each) => each !== 'ok'),
      ['change', 'effect'],
    );
  });

  it('has a count of SIDs wait while it is half applied', async () => {
    await client.editConfig(NEIGHBOR);
    const { scheduler, sids } = engine;
    const binding = {
      target: '10.0.0.0/32',
      algorithm: 0,
      sid: 10,
      count: 3,
      type: 'binding-tlv',
      source: sids.source,
    };
    const applying = scheduler.pausedFor(['half'].values());
    applying.next();
    sids.database.set('half', binding);
    const { resumed } = scheduler;
    const waits = new Promise((resolve) => (scheduler.resumed = () => (resolve(), resumed.call(scheduler))));
    const reply = client.get(`/${rfc.blocks}[count(/${rfc.sids}) = 1]`);
    await Promise.race([waits, reply]);
    sids.database.delete('half');
    applying.next();
    assert.equal((await reply).all(rfc.blocks).length, 1);
  });

  it('stops the agent if its work fails, and is not stored', async () => {
    const work = prolong();
    const edit = client.editConfig(tunnelOf('t'));
    await work.begun;
    await (await agent.connect()).getConfig();
    work.end(() => assert.fail('a bug'));
    await assert.rejects(edit, /the agent stops.*a bug/);
    assert.match((await agent.stopped).message, /a bug/);
    const next = await start.node({ dataDir });
    assert.deepEqual((await next.client.getConfig()).all('tunnel'), []);
  });

  it('stops the agent in good order if every path fails', async () => {
    await client.editConfig(NEIGHBOR);
    const { paths } = engine.paths.plane;
    const { resolve } = paths;
    let sound = 1;
    paths.resolve = (...args) => (sound-- > 0 ? resolve.apply(paths, args) : assert.fail('a bug'));
    await assert.rejects(client.editConfig(tunnels(10)), /the agent stops.*It is not stored.*a bug/);
    assert.match((await agent.stopped).message, /a bug/);
  });

  it('is answered, as are reads and the other tasks, though a link keeps flapping', async () => {
    await client.editConfig(NEIGHBOR);
    const { directory, tunnels: table } = engine.paths.plane;
    const notifications = await client.subscribe();
    const calmDown = slowDown(() => directory.setLinkUp('to-B', table.counts.up === 0));
    try {
      const patience = { timeout: 15_000 };
      await client.editConfig(tunnels(300), patience);
      await notifications.next('netconf-config-change', patience);
      await new Promise((resolve) => engine.scheduler.task(() => resolve()).request());
      assert.notEqual((await tunnelState(client, 't299'))['down-reason'], 'no-segments');
      await engine.metrics();
    } finally {
      calmDown();
    }
  });

  it('stops the agent if it is unconfirmed and the datastore thread dies meanwhile', async () => {
    await client.editConfig(tunnelOf('t'), { target: 'candidate' });
    const work = prolong();
    const commit = client.commit({ confirmed: true }).catch(() => undefined);
    await work.begun;
    const died = new Promise((resolve) => threads.datastore.died.on(resolve));
    await Promise.all([threads.datastore.worker.terminate(), died]);
    work.end();
    await commit;
    assert.match((await agent.stopped).message, /thread stopped/);
  });
});
