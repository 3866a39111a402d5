/** The package as users get it: installed outside the checkout, and run without root. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { Child, run } from '../support/child.js';
import { codeBlocks, ROOT } from '../support/docs.js';
import { PASSWORD } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const NOBODY = 65534;
const INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];

async function succeed(argv, options) {
  const child = await run(argv, options);
  assert.equal(child.status, 0, `${argv.join(' ')}\n${child.stdout}${child.stderr}`);
  return child.stdout;
}

const SOURCES = {
  async 'a tarball'() {
    const folder = tempDir();
    // It is built already, and other tests are using dist/.
    await succeed(['npm', 'pack', '--ignore-scripts', '--pack-destination', folder], { cwd: ROOT });
    return path.join(folder, fs.readdirSync(folder)[0]);
  },
  'a git URL': () => `git+${pathToFileURL(ROOT).href}`,
};

for (const [name, source] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${name}`, () => {
    let user, installed, command;
    const children = [];
    const inBackground = (...args) => children[children.push(new Child([...command, ...args], user)) - 1];

    before(async function () {
      this.timeout(600_000);
      const cwd = tempDir();
      fs.writeFileSync(path.join(cwd, 'package.json'), '{ "type": "module" }');
      await succeed([...INSTALL, await source(), 'mocha'], { cwd });
      fs.chownSync(cwd, NOBODY, NOBODY);
      const env = { HOME: cwd, TMPDIR: cwd, XDG_STATE_HOME: '', SR_AGENT_ADMIN_PASSWORD: PASSWORD };
      user = { cwd, env, uid: NOBODY, gid: NOBODY };
      // Node itself may be in root's home.
      fs.copyFileSync(process.execPath, path.join(cwd, 'node'));
      env.PATH = `${cwd}:/usr/bin:/bin`;
      installed = (file) => path.join(cwd, 'node_modules/sr-netconf-agent', file);
      command = [path.join(cwd, 'node_modules/.bin/sr-agent')];
    });

    afterEach(() => Promise.all(children.splice(0).map((child) => child.stop())));

    it("serves the README's example, with the output that the README shows", async () => {
      const config = installed('fixtures/examples/node.xml');
      const [, port] = await inBackground('serve', '--listen', '127.0.0.1:0', '--config', config).printed(
        /listening on .*:(\d+)\n/,
      );
      const output = await succeed(['/usr/bin/python3', installed('fixtures/examples/collision.py'), port], user);
      assert.ok(
        codeBlocks('README.md', 'console').some((block) => block.includes(output)),
        output,
      );
      assert.match(await succeed([...command, 'show', 'conflicts'], user), /203\.0\.113\.7\/32/);

      fs.writeFileSync(path.join(user.cwd, 'backup.xml'), await succeed([...command, 'export'], user));
      await inBackground('serve', '--listen', '127.0.0.1:0', '--data-dir', 'new', '--config', 'backup.xml').printed(
        /listening/,
      );
      assert.match(await succeed([...command, 'show', 'conflicts', '--data-dir', 'new'], user), /203\.0\.113\.7\/32/);
    });

    it('checks a file', async () => {
      await succeed([...command, 'check', installed('fixtures/examples/node.xml')], user);
      fs.writeFileSync(
        path.join(user.cwd, 'bad.xml'),
        '<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><x/></routing>',
      );
      assert.equal((await run([...command, 'check', 'bad.xml'], user)).status, 1);
    });

    it('runs a lab', async () => {
      await inBackground('lab', installed('fixtures/labs/reverse-path.yaml')).printed(/lab ready/);
      assert.match(await succeed([...command, 'show', 'tunnels', '--node', 'A'], user), /via-C-D .* up +master/);
    });

    it('runs a lab in the background, and one in a child process', async () => {
      fs.writeFileSync(path.join(user.cwd, 'line.yaml'), '{ nodes: [A, B], links: [[A, B]] }');
      const python = 'import subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, check=True)';
      await succeed(['/usr/bin/python3', '-c', python, ...command, 'lab', 'line.yaml', '--detach'], user);
      try {
        assert.match(await succeed([...command, 'fault', 'cut', 'A', 'B'], user), /A -> B .* cut/);
      } finally {
        await succeed([...command, 'lab', '--stop'], user);
      }
      const orchestrator = `#!/bin/sh\nexec ${command[0]} show labels --data-dir "$TMPDIR"/sr-agent-*/A > labels\n`;
      fs.writeFileSync(path.join(user.cwd, 'my-orchestrator'), orchestrator, { mode: 0o755 });
      fs.writeFileSync(path.join(user.cwd, 'blocking.js'), codeBlocks('docs/labs/background.md', 'js')[0]);
      await succeed([path.join(user.cwd, 'node'), 'blocking.js'], user);
      assert.match(fs.readFileSync(path.join(user.cwd, 'labels'), 'utf8'), /16002/);
    });

    it("passes the manual's mocha test, which ends by itself", async () => {
      fs.writeFileSync(path.join(user.cwd, 'example.js'), codeBlocks('docs/library.md', 'js')[0]);
      assert.match(await succeed(['node_modules/.bin/mocha', '--timeout', '30000', 'example.js'], user), /2 passing/);
      assert.ok(
        fs.existsSync(installed('dist/agent/index.d.ts')) && fs.existsSync(installed('assets/licenses/NOTICE.txt')),
      );
    });
  });
}
