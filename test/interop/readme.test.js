/** The README's lab, pasted into a shell in a clone, on a host of its own. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { parseXml } from '#dist/netconf/client/index.js';
import { commandLine } from '../cli/support.js';
import { codeBlocks, ROOT } from '../support/docs.js';
import { Network } from '../support/namespaces.js';
import { tempDir } from '../support/temp-dir.js';

describe('the README', () => {
  const network = new Network();
  let shell;
  afterEach(async () => {
    // The lab is still running in the shell's process group.
    process.kill(-shell.pid, 'SIGTERM');
    await shell.exited;
    await network.close();
  });

  it('has a lab that works as pasted', async () => {
    const cwd = tempDir();
    fs.copyFileSync(path.join(ROOT, 'package.json'), path.join(cwd, 'package.json'));
    for (const name of ['dist', 'fixtures']) fs.symlinkSync(path.join(ROOT, name), path.join(cwd, name));
    // The first npx would build again, while other tests are using dist/.
    const npm = { npm_config_ignore_scripts: 'true', npm_config_offline: 'true', npm_config_cache: tempDir() };
    const block = codeBlocks('README.md', 'sh').find((text) => text.includes('sr-agent lab'));
    const options = { cwd, env: { ...commandLine().env, ...npm }, detached: true };
    shell = (await network.host('desk')).start(['bash', '-e'], options);
    shell.process.stdin.write(`trap 'echo "failed: $BASH_COMMAND"' ERR\n${block}echo pasted\n`);

    const [ending] = await shell.printed(/^(pasted|failed: .*)$/m, { timeout: 55_000 });
    assert.equal(ending, 'pasted', shell.stdout + shell.stderr);
    assert.match(shell.stdout, /^5 sent, 5 received, 5 successful/m);
    assert.match(shell.stdout, /^link +C -> D .* cut/m);
    const picture = fs.readFileSync(path.join(cwd, 'topology.svg'), 'utf8');
    assert.equal(parseXml(picture).children.filter(({ name }) => name === 'g').length, 8);
    assert.match(picture, /tunnel via-C-D: up, master, carries traffic/);
  });
});
