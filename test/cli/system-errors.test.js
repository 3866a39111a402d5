import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { Child, run } from '../support/child.js';
import { CLI, fixture } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { commandLine } from './support.js';

const { env, output } = commandLine();
const after = (setUp, args) => ['sh', '-c', `${setUp}; exec "$@"`, 'sh', ...CLI, ...args];
const filesIn = (directory) => fs.readdirSync(directory, { recursive: true }).sort();

function assertOneLine({ status, stdout, stderr }, pattern) {
  assert.deepEqual([status, stdout], [1, ''], stderr);
  assert.match(stderr, /^sr-agent: .*\n$/);
  assert.match(stderr, pattern);
}

describe('a command on a disk that takes no more', () => {
  const onFullDisk = (...args) => run(after('ulimit -f 0', args), { env });

  it('leaves nothing of a new account, not even its directory', async () => {
    const parent = tempDir();
    const child = await onFullDisk('user', 'add', 'noc', '--generate', '--data-dir', path.join(parent, 'a/b'));
    assertOneLine(child, /cannot write .*noc\.json: file too large \(EFBIG\)/);
    assert.deepEqual(filesIn(parent), []);
  });

  it('keeps the account that it could not change', async () => {
    const dataDir = tempDir();
    const account = () => fs.readFileSync(path.join(dataDir, 'accounts/noc.json'), 'utf8');
    await output(['user', 'add', 'noc', '--generate', '--data-dir', dataDir]);
    const before = account();
    assertOneLine(await onFullDisk('user', 'passwd', 'noc', '--delete', '--data-dir', dataDir), /cannot write/);
    assert.deepEqual([filesIn(dataDir), account()], [['accounts', 'accounts/noc.json'], before]);
  });

  it('leaves no draft of lab.json', async () => {
    const dataDir = tempDir();
    assertOneLine(
      await onFullDisk('lab', fixture('labs/echo.yaml'), '--data-dir', dataDir),
      /lab\.json: file too large/,
    );
    assert.deepEqual(filesIn(dataDir), []);
  });

  it('leaves no half of a host key', async () => {
    const dataDir = tempDir();
    // Room for the store and a public key, and not for a private one.
    const child = await run(['prlimit', '--fsize=200', ...CLI, 'serve', '--data-dir', dataDir], { env });
    assertOneLine(child, /cannot write .*ssh_host_ed25519_key: file too large/);
    assert.deepEqual(
      filesIn(dataDir).filter((file) => /\.new$|ssh_host/.test(file)),
      [],
    );
  });

  it('leaves no half of a line in known_hosts', async () => {
    const file = path.join(tempDir(), 'known_hosts');
    fs.writeFileSync(file, '# mine\n');
    const script = `
      import { KnownHosts } from '${import.meta.resolve('#dist/ssh/client/index.js')}';
      const key = Buffer.concat([Buffer.of(0, 0, 0, 11), Buffer.from('ssh-ed25519'), Buffer.of(0, 0, 0, 32), Buffer.alloc(32)]);
      new KnownHosts(process.argv[1]).add({ host: 'router.example', port: 830 }, key);`;
    const { stderr } = await run([
      'prlimit',
      '--fsize=20',
      process.execPath,
      '--input-type=module',
      '-e',
      script,
      file,
    ]);
    assert.match(stderr, /InputError: cannot write .*known_hosts: file too large/);
    assert.equal(fs.readFileSync(file, 'utf8'), '# mine\n');
  });

  it('says that its output is lost', async () => {
    const args = ['user', 'list', '--data-dir', tempDir()];
    assertOneLine(await run(after('exec >/dev/full', args), { env }), /output is incomplete: no space left on device/);
  });
});

describe('a command that the system refuses', () => {
  it('names the file and the cause in one line', async () => {
    const file = path.join(tempDir(), 'a\x1b\u202efile');
    fs.writeFileSync(file, '');
    const attempt = (args, more) => run([...CLI, ...args], { env: { ...env, ...more } });
    const children = await Promise.all([
      attempt(['user', 'add', 'noc', '--generate', '--data-dir', file]),
      attempt(['show', 'sids', '--data-dir', file]),
      attempt(['lab', fixture('labs/echo.yaml')], { TMPDIR: file }),
    ]);
    for (const child of children) assertOneLine(child, /a\\u001b\\u202efile.*: not a directory \(ENOTDIR\)/);
  });

  // Where a start runs out depends on the order in which the threads read their code.
  for (const limit of [24, 64, 96, 128]) {
    it(`serves with ${limit} descriptors, or says in one line that they are too few`, async () => {
      const args = ['serve', '--listen', '127.0.0.1:0', '--data-dir', tempDir()];
      const child = new Child(after(`ulimit -n ${limit}`, args), { env });
      await child.printed(/^(listening on|sr-agent:) .*\n/m);
      if (child.stdout !== '') return assert.equal(await child.stop(), 0, child.stderr);
      await child.exited;
      assertOneLine(child, /(too many open files|EMFILE).*; raise the limit with ulimit -n/i);
    });
  }
});
