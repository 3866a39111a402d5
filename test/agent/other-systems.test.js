import assert from 'node:assert/strict';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Child, run } from '../support/child.js';
import { CLI, fixture, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { assertDownBecause, editsFor } from './no-packet-io.js';

const PRELOAD = fileURLToPath(new URL('../support/other-system.cjs', import.meta.url));
const on = (system) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(PRELOAD)}`,
  OTHER_SYSTEM: system,
  SR_AGENT_RUNTIME_DIR: tempDir(),
});
const CAUSES = {
  'no-system-calls': /packet I\/O needs Linux's system calls: .*recvmmsg/,
  'no-koffi': /packet I\/O needs the package koffi, which does not load: .*invalid ELF header/,
  darwin: /packet I\/O needs Linux on x64 or arm64, and this is darwin/,
  win32: /packet I\/O needs Linux on x64 or arm64, and this is win32/,
};

describe('a system without packet I/O', () => {
  const start = starter();

  it('serves, and says of each link, session and interface why it is down', () =>
    Promise.all(
      Object.entries(CAUSES).map(async ([system, cause]) => {
        const node = await start.process({ env: on(system) });
        const [first, ...edits] = editsFor('127.5.9.1', '127.5.9.2');
        // The read comes while the packet thread is still trying to start.
        await Promise.all([node.client.editConfig(first), node.client.get()]);
        for (const edit of edits) await node.client.editConfig(edit);
        await assertDownBecause(node, cause);
        await node.client.get();
        assert.equal(await node.close(), 0, node.child.stderr);
        assert.doesNotMatch(node.child.stderr, /"stack"/);
      }),
    ));

  it('keeps a second process out of a data directory without koffi', async () => {
    const { dataDir, child } = await start.process({ env: on('no-koffi') });
    const serve = (env) => run([...CLI, 'serve', '--listen', '127.0.0.1:0', '--data-dir', dataDir], { env });
    const [bare, usual, stuck] = await Promise.all(
      [on('no-koffi'), {}, { ...on('no-koffi'), PATH: tempDir() }].map(serve),
    );
    for (const { stderr } of [bare, usual])
      assert.match(stderr, new RegExp(`^sr-agent: .* is in use by process ${child.pid};`));
    assert.match(stuck.stderr, /^sr-agent: cannot lock .*koffi, which does not load.*the program flock.*\n$/);
  });

  it('checks files', async () => {
    const { status, stdout, stderr } = await run([...CLI, 'check', fixture('examples/auditor.xml')], {
      env: on('no-system-calls'),
    });
    assert.deepEqual([status, stdout, stderr], [0, 'ok: no faults in 1 file\n', '']);
  });

  it('runs a lab, which show finds', () =>
    Promise.all(
      ['no-system-calls', 'darwin'].map(async (system) => {
        const [env, file] = [on(system), `${tempDir()}/lab.yaml`];
        fs.writeFileSync(file, 'nodes: [A, B]\nlinks: [[A, B]]');
        const lab = new Child([...CLI, 'lab', file], { env });
        await lab.printed(/^node B listening/m);
        await lab.printed(new RegExp(`"interface":"to-B".*${CAUSES[system].source}`));
        const shown = await run([...CLI, 'show', 'sids', '--node', 'A'], { env });
        assert.match(shown.stdout, /\/32/, shown.stderr);
        assert.equal(await lab.stop(), 0, lab.stderr);
      }),
    ));

  it('refuses a fault on a link that carries no packets', async () => {
    const script = `
      import { startLab } from '${import.meta.resolve('#dist/agent/index.js')}';
      const lab = await startLab({ yaml: '{ nodes: [A, B], links: [[A, B]] }' });
      await lab.link('A', 'B').cut().catch(({ message }) => console.log(message));
      await lab.close();`;
    const argv = [process.execPath, '--input-type=module', '-e', script];
    const { status, stdout, stderr } = await run(argv, { env: on('darwin') });
    assert.deepEqual([status, stderr], [0, '']);
    assert.match(stdout, /^the lab's links carry no packets, .*this is darwin/);
  });

  it('starts an agent as a library', async () => {
    const script = `
      import { startAgent } from '${import.meta.resolve('#dist/agent/index.js')}';
      const agent = await startAgent({ config: process.argv[1] });
      console.log((await (await agent.connect()).get('/interfaces')).all('interfaces/interface')[0].link.fault);
      await agent.close();`;
    const argv = [process.execPath, '--input-type=module', '-e', script, editsFor('127.5.9.1', '127.5.9.2')[0]];
    const { status, stdout, stderr } = await run(argv, { env: on('no-system-calls') });
    assert.deepEqual([status, stderr], [0, '']);
    assert.match(stdout, CAUSES['no-system-calls']);
  });
});

describe('the code outside the packet thread', () => {
  const dist = (file) => import.meta.resolve(`#dist/${file}`);

  /** Follows dynamic imports too. A worker's entry point is named by a URL, and is not followed. */
  function reachedFrom(...entries) {
    const reached = new Set(entries.map(dist));
    for (const url of reached) {
      const imports = fs.readFileSync(new URL(url), 'utf8').matchAll(/(?:from |import ?\(?)'(\.[^']*\.js)'/g);
      for (const [, specifier] of imports) reached.add(new URL(specifier, url).href);
    }
    return reached;
  }

  it("does not reach the file that binds Linux's system calls", () => {
    const binding = dist('dataplane/io/system-calls.js');
    assert.ok(reachedFrom('dataplane/thread/main.js').has(binding));
    const reached = reachedFrom('cli/main.js', 'cli/index.js', 'agent/index.js', 'datastore/worker/main.js');
    assert.deepEqual([reached.has(dist('engine/igp/ports.js')), reached.has(binding)], [true, false]);
  });
});
