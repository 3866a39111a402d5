/** A commit whose work takes the scheduler more than one slice. */
import assert from 'node:assert/strict';
import { startNode, startThreads } from '#dist/agent/node.js';
import { Resources } from '#dist/agent/resources.js';
import { segments, tunnel } from '../paths/netconf.js';
import { PASSWORD, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const tunnelOf = (name) => tunnel(name, { 'paths:segment-list': segments({ index: 5 }) });

describe('a long commit', () => {
  const start = starter();
  let resources, dataDir, agent, datastore, engine, client;
  beforeEach(async () => {
    [resources, dataDir] = [new Resources(), tempDir()];
    const options = { dataDir, adminPassword: PASSWORD };
    ({ agent, datastore, engine } = await startNode(resources, startThreads(resources), options));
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

  it('lets timers run while it computes its paths, and answers when they are all there', async () => {
    const { table } = engine.paths.plane;
    const { takeChanges } = table;
    const seen = [];
    // Each step takes longer than a slice, however fast the machine is.
    table.takeChanges = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 11);
      setImmediate(() => seen.push(engine.paths.plane.dependencies.backlog));
      return takeChanges.call(table);
    };
    await client.editConfig(Array.from({ length: 1000 }, (_, at) => tunnelOf(`t${at}`)).join(''));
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
});
