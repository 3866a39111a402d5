/** The guide "Testing an orchestrator", in a project that depends on the package. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { run } from '../support/child.js';
import { codeBlocks, ROOT } from '../support/docs.js';
import { CLI } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const GUIDE = 'docs/guides/testing-an-orchestrator.md';
const SHOWN = { yaml: 'lab.yaml', js: 'orchestrator.test.mjs', python: 'test_orchestrator.py' };

function project() {
  const cwd = tempDir();
  const inModules = (name) => path.join(cwd, 'node_modules', name);
  fs.mkdirSync(inModules('.bin'), { recursive: true });
  fs.symlinkSync(ROOT, inModules('sr-netconf-agent'));
  fs.symlinkSync(path.join(ROOT, 'node_modules/.bin/mocha'), inModules('.bin/mocha'));
  // Debian's has ncclient, and another may come before it on the PATH.
  fs.symlinkSync('/usr/bin/python3', inModules('.bin/python3'));
  fs.writeFileSync(inModules('.bin/sr-agent'), `#!/bin/sh\nexec '${CLI.join("' '")}' "$@"\n`, { mode: 0o755 });
  return cwd;
}

describe('the guide to testing an orchestrator', () => {
  it('shows what the files hold', () => {
    const unindented = (text) => text.replace(/^ +/gm, '');
    for (const [language, name] of Object.entries(SHOWN)) {
      const file = unindented(fs.readFileSync(path.join(ROOT, 'fixtures/examples/orchestrator', name), 'utf8'));
      const blocks = codeBlocks(GUIDE, language);
      assert.ok(blocks.length > 0, language);
      for (const block of blocks) assert.ok(file.includes(unindented(block)), `${name} lacks:\n${block}`);
    }
  });

  it('has two suites that pass as pasted, and leave no lab running', async function () {
    this.timeout(240_000);
    const env = { SR_AGENT_RUNTIME_DIR: tempDir(), SR_AGENT_ADMIN_PASSWORD: undefined };
    const input = codeBlocks(GUIDE, 'sh')[0];
    const { status, stdout, stderr } = await run(['bash', '-e'], { cwd: project(), env, input });
    assert.equal(status, 0, stdout + stderr);
    assert.match(stdout, /4 passing/);
    assert.match(stderr, /^Ran 4 tests .*\n\nOK$/m);
    assert.deepEqual(fs.readdirSync(env.SR_AGENT_RUNTIME_DIR), []);
  });
});
