import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { InputError, spawnLab } from '#dist/agent/index.js';
import { isRunning } from '#dist/ssh/local-nodes.js';
import { Child } from '../support/child.js';
import { CLI, fixture } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const isInputError = (pattern) => (error) => error instanceof InputError && pattern.test(error.message);

describe('spawnLab', () => {
  const [lines, progress] = [[], []];
  let lab, dataDir, inventory;
  const blocking = (folder, ...args) =>
    execFileSync(CLI[0], [CLI[1], ...args, '--data-dir', path.join(dataDir, folder)], { encoding: 'utf8' });

  before(async () => {
    [dataDir, inventory] = [tempDir(), path.join(tempDir(), 'nodes.json')];
    const note = (fields, message) => lines.push({ ...fields, message });
    const log = { debug: note, info: note, warn: note, error: note, child: () => log };
    const plugin = path.join(tempDir(), 'fan.mjs');
    fs.writeFileSync(
      plugin,
      "export default (agent) => agent.implement({ state: { '/fan:fan': () => ({ rpm: 9 }) } });",
    );
    const models = { yangDirs: [fixture('fan')], plugins: [plugin] };
    const options = { dataDir, inventory, log, control: true, ...models };
    lab = await spawnLab({
      yaml: '{ nodes: [A, B], links: [[A, B]] }',
      ...options,
      onProgress: (it) => progress.push(it),
    });
    await lab.ready(Infinity);
  });
  after(() => lab.close());

  it('answers while this process blocks, and passes on the options, the log and the progress', async () => {
    assert.match(blocking('A', 'show', 'labels'), /16002/);
    const client = await lab.node('A').connect();
    assert.equal((await client.get('/fan')).text('fan/rpm'), '9');
    await lab.node('A').implement({ state: { '/fan:fan': { rpm: 10 } } });
    assert.equal((await client.get('/fan')).text('fan/rpm'), '10');
    await client.close();
    assert.ok(lines.some(({ node }) => node === 'B'));
    assert.equal(progress.at(-1).started, 2);
    assert.equal(JSON.parse(fs.readFileSync(inventory, 'utf8')).password, lab.generatedPassword);
  });

  it('has the faults of a lab, and its errors', async () => {
    await lab.link('A', 'B').cut({ oneWay: true });
    await lab.node('A').inject({ operation: 'get', times: Infinity, error: { tag: 'resource-denied' } });
    const { links, rpcs } = await lab.faults();
    assert.deepEqual([links.map(({ from }) => from), rpcs.map(({ times }) => times)], [['A'], ['always']]);
    await lab.link('A', 'B').mend();
    await lab.node('A').clearInjected();
    assert.throws(() => lab.node('Z'), isInputError(/no node "Z", only A, B/));
    await assert.rejects(lab.link('A', 'Z').cut(), isInputError(/"Z"/));
    await assert.rejects(lab.node('A').implement({ operations: { '/a:b': () => 1 } }), isInputError(/plugins/));
  });

  it('keeps its nodes current, also after a command has changed them', async () => {
    const node = lab.node('B');
    await node.kill();
    assert.equal(node.running, false);
    await assert.rejects(node.connect(), isInputError(/node B is (not running|down)/));
    blocking('.', 'fault', 'start', 'B');
    await (await node.connect()).close();
    assert.equal(node.running, true);
  });

  it('follows nodes that come and go', async () => {
    await lab.addNode('C');
    const added = lab.node('C');
    await (await added.connect()).close();
    await lab.removeNode('C');
    assert.deepEqual([lab.nodes.map(({ name }) => name), added.running], [['A', 'B'], false]);
  });

  it('leaves no process once closed', async () => {
    await lab.close();
    assert.deepEqual([await lab.stopped, isRunning(lab.pid)], [undefined, false]);
    await assert.rejects(lab.ready(), /the lab has stopped/);
  });

  it('rejects as startLab does', async () => {
    await assert.rejects(spawnLab({ yaml: 'nodes: [A, A]' }), isInputError(/^yaml:1: there is already a node A/));
  });

  it('settles stopped when the child crashes, and removes its temporary directory', async () => {
    const crashing = await spawnLab({ yaml: 'nodes: [A]' });
    process.kill(crashing.pid, 'SIGKILL');
    await assert.rejects(crashing.faults(), /the lab's process ended with SIGKILL/);
    assert.match((await crashing.stopped).message, /ended with SIGKILL/);
    assert.deepEqual([crashing.node('A').running, fs.existsSync(crashing.node('A').dataDir)], [false, false]);
    await crashing.close();
  });

  it('ends when its parent is killed', async () => {
    const script = `import { spawnLab } from '${import.meta.resolve('#dist/lab/child/spawn.js')}';
      const lab = await spawnLab({ yaml: 'nodes: [A]' });
      console.log(lab.pid, lab.node('A').dataDir);`;
    const parent = new Child([process.execPath, '--input-type=module', '-e', script]);
    const [, pid, directory] = await parent.printed(/^(\d+) (.*)\n/);
    await parent.stop('SIGKILL');
    await until(() => assert.deepEqual([isRunning(Number(pid)), fs.existsSync(directory)], [false, false]));
  });
});
