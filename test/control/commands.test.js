import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { connect } from '#dist/netconf/client/index.js';
import { isRunning, listLocalNodes } from '#dist/ssh/local-nodes.js';
import { commandLine } from '../cli/support.js';
import { run } from '../support/child.js';
import { CLI, fixture, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

function labFile(yaml) {
  const file = path.join(tempDir(), 'lab.yaml');
  fs.writeFileSync(file, yaml);
  return file;
}

describe('a detached lab', () => {
  let user, file, inventoryFile, started;
  const inventory = () => JSON.parse(fs.readFileSync(inventoryFile, 'utf8'));
  const running = () => Object.fromEntries(inventory().nodes.map(({ name, running }) => [name, running]));
  function logIn(name, secret) {
    const { host, port, hostKeys } = inventory().nodes.find((node) => node.name === name);
    return connect({ host, port, user: inventory().user, hostKey: hostKeys[0], ...secret });
  }

  before(async () => {
    [user, file] = [commandLine(), labFile('{ nodes: [A, B], links: [[A, B]] }')];
    inventoryFile = path.join(tempDir(), 'nodes.json');
    const env = { ...user.env, TMPDIR: tempDir(), SR_AGENT_ADMIN_PASSWORD: '' };
    const fan = ['--yang-dir', fixture('fan')];
    // It resolves only when the pipes have closed.
    started = await run(
      [...CLI, 'lab', file, '--detach', '--inventory', inventoryFile, '--log-level', 'info', ...fan],
      {
        env,
      },
    );
    assert.equal(started.status, 0, started.stderr);
  });
  after(() => isRunning(inventory().pid) && process.kill(inventory().pid));

  it('has printed what a lab prints, and logs to the file that it named', () => {
    const { pid, logFile, password, nodes } = inventory();
    const lines = nodes.map(({ name, port }) => `node ${name} listening on 127.0.0.1:${port}\n`);
    assert.equal(started.stdout, `${lines.join('')}lab ready\n`);
    assert.ok(started.stderr.includes(`once: ${password}\n`), started.stderr);
    assert.ok(started.stderr.endsWith(`process ${pid}, and logs to ${logFile}\n`), started.stderr);
    const log = fs.readFileSync(logFile, 'utf8');
    assert.ok(log.includes('"node":"A"') && !log.includes(password), log);
  });

  it('has an inventory that is enough to log in, with secrets only in private files', async () => {
    const { password, ...rest } = inventory();
    for (const each of [inventoryFile, rest.identityFile]) assert.equal(fs.statSync(each).mode & 0o777, 0o600);
    await (await logIn('B', { password })).close();
    assert.deepEqual(JSON.parse(await user.output(['lab', '--inventory', '-'])), rest);
  });

  it('takes faults of links and of requests', async () => {
    await user.output(['fault', 'cut', 'B', 'A', '--one-way', '--silent']);
    const impair = ['--loss', '0.7%', '--delay', '2', '--jitter', '1', '--seed', '3', '--one-way'];
    assert.match(await user.output(['fault', 'impair', 'A', 'B', ...impair]), /loss 0.7%, delay 2 ms, jitter 1 ms/);
    const error = ['--error', 'lock-denied', '--message', 'busy', '--app-tag', 'mine', '--info', 'session-id=7'];
    const { links, rpcs } = await user.json([
      'fault',
      'rpc',
      'A',
      '-o',
      'get',
      '--user',
      'admin',
      '--times',
      '2',
      ...error,
    ]);
    assert.deepEqual(links, [
      { from: 'B', to: 'A', name: 'to-A', cut: { silent: true } },
      { from: 'A', to: 'B', name: 'to-B', impairment: { loss: 0.007, delay: 2, jitter: 1, seed: 3 } },
    ]);
    assert.deepEqual([rpcs[0].node, rpcs[0].user, rpcs[0].times], ['A', 'admin', 2]);
    const client = await logIn('A', { privateKey: fs.readFileSync(inventory().identityFile) });
    await assert.rejects(client.get('/interfaces'), { tag: 'lock-denied', appTag: 'mine', message: /busy/ });
    await client.close();
    assert.match(await user.output(['fault', 'list']), /rpc +A get by admin +lock-denied +\d+ +1 of 2/);
  });

  it('says that a killed node is down, and clears all faults', async () => {
    const privateKey = fs.readFileSync(inventory().identityFile);
    assert.match(await user.output(['fault', 'kill', 'B', '--silent', '--lab', file]), /^node +B +killed silently/m);
    assert.deepEqual(running(), { A: true, B: false });
    await user.fails(['show', 'sids', '--node', 'B'], 1, /node B is down; `sr-agent fault start B` starts it/);
    assert.deepEqual(await user.json(['fault', 'clear']), { links: [], nodes: [], rpcs: [] });
    assert.equal(await user.output(['lab', 'ready']), 'lab ready\n');
    await (await logIn('B', { privateKey })).close();
  });

  it('changes, and its inventory follows', async () => {
    assert.match(await user.output(['lab', 'add-node', 'C', '--settings', '{ index: 30 }']), /^added node C$/m);
    assert.deepEqual(running(), { A: true, B: true, C: true });
    assert.equal((await user.json(['lab', 'add-link', 'B', 'C'])).added.length, 1);
    assert.match(await user.output(['show', 'labels', '--node', 'A']), /16030/);
    assert.match(await user.output(['lab', 'reload', '--reset']), /^removed node C$/m);
    assert.deepEqual(running(), { A: true, B: true });
  });

  it("sends a notification of the user's modules", async () => {
    const client = await logIn('A', { password: inventory().password });
    await client.subscribe();
    await user.output(['lab', 'notify', 'A', '/fan:stuck', '{ at: 7 }']);
    assert.equal((await client.notifications.next('stuck')).data.at, '7');
    await client.close();
  });

  it('names what is wrong', async () => {
    await user.fails(['fault', 'kill', 'Z'], 1, /^sr-agent: .*"Z".* A, B\n$/);
    await user.fails(['fault', 'impair', 'A', 'B', '--loss', '5'], 2, /fraction from 0 to 1, or a percentage/);
    await user.fails(['fault', 'rpc', 'A', '-o', 'get', '--message', 'x'], 2, /--message <text>' needs --error/);
    await user.fails(['lab', '--stop', '--startup'], 2, /'--startup' cannot be used with --stop/);
  });

  it('is gone when --stop returns', async () => {
    const { pid, dataDir } = inventory();
    assert.equal(await user.output(['lab', file, '--stop']), 'lab stopped\n');
    assert.deepEqual([isRunning(pid), fs.existsSync(dataDir)], [false, false]);
    assert.deepEqual(fs.readdirSync(user.env.SR_AGENT_RUNTIME_DIR), []);
    assert.deepEqual(running(), { A: false, B: false });
  });
});

describe('lab --detach', () => {
  it('starts a file that is named like a command, and leaves no empty log behind', async () => {
    const [user, cwd, TMPDIR] = [commandLine(), tempDir(), tempDir()];
    const options = { cwd, env: { TMPDIR } };
    fs.writeFileSync(path.join(cwd, 'ready'), 'nodes: [A]');
    fs.writeFileSync(path.join(cwd, 'warnings'), '');
    assert.match(await user.output(['lab', 'ready', '--detach'], options), /^node A listening/);
    try {
      assert.equal(await user.output(['lab', 'ready', '--lab', 'ready'], options), 'lab ready\n');
      assert.equal(await user.output(['lab', 'warnings'], options), 'No warnings.\n');
    } finally {
      await user.output(['lab', 'ready', '--stop'], options);
    }
    assert.deepEqual(fs.readdirSync(TMPDIR), []);
  });

  it('takes no card that a power cut has emptied for a node', () => {
    const directory = tempDir();
    fs.writeFileSync(path.join(directory, `${randomUUID()}.json`), '');
    assert.deepEqual([listLocalNodes(directory), fs.readdirSync(directory)], [[], []]);
  });

  it('passes on a failure to start, and leaves nothing', async () => {
    const [user, parent, file] = [commandLine(), tempDir(), labFile('nodes: [A, A]')];
    const flags = ['--detach', '--data-dir', path.join(parent, 'a/b')];
    await user.fails(['lab', file, ...flags], 1, /^sr-agent: .*lab.yaml:1: there is already a node A\n$/);
    await user.fails(['lab', file, ...flags, '--inventory', file], 1, /inventory .* it is the lab's own file/);
    assert.deepEqual([fs.readdirSync(parent), fs.readdirSync(user.env.SR_AGENT_RUNTIME_DIR)], [[], []]);
  });

  it('stops a lab that does not get ready, and removes what a killed one left', async () => {
    const [user, dataDir] = [commandLine(), tempDir()];
    const { pid } = await user.json(['lab', labFile('nodes: [A]'), '--detach', '--data-dir', dataDir]);
    process.kill(pid, 'SIGKILL');
    await until(() => assert.ok(!isRunning(pid)));
    const disabled = '{ "ietf-interfaces:interfaces": { interface: [{ name: to-B, enabled: false }] } }';
    const stuck = labFile(`{ nodes: { A: { config: ${disabled} }, B: }, links: [{ between: [A, B], bfd: true }] }`);
    const flags = ['--detach', '--wait', '1', '--data-dir', tempDir()];
    await user.fails(['lab', stuck, ...flags], 1, /sr-agent: the lab (is still waiting for|has not started).* --wait/);
    const left = fs.readdirSync(user.env.SR_AGENT_RUNTIME_DIR);
    assert.deepEqual(
      left.filter((name) => /\.(sock|control)$/.test(name)),
      [],
    );
  });
});

describe('sr-agent fault, for serve', () => {
  const start = starter();

  it('works only with --faults', async () => {
    const user = commandLine();
    const [plain, faulty] = await Promise.all([[], ['--faults']].map((args) => start.process({ args, env: user.env })));
    const fault = ['fault', 'rpc', '-o', 'get', '--error', 'in-use'];
    await user.fails([...fault, '--data-dir', plain.dataDir, '--wait', '1'], 1, /nor a `serve` with --faults/);
    assert.equal((await user.json(fault)).rpcs.length, 1);
    await assert.rejects(faulty.client.get('/interfaces'), { tag: 'in-use' });
    await user.fails(['fault', 'kill', 'A', '--data-dir', faulty.dataDir], 1, /a single node, not of a lab/);
  });
});
