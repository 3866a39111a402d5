/** The commands on a terminal, which script(1) provides, and against a node on another host. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { commandLine } from '../cli/support.js';
import { Network } from '../support/namespaces.js';
import { CLI, fixture, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

describe('the commands on a terminal', () => {
  const start = starter(after);
  const network = new Network();
  const env = { ...commandLine().env, TERM: 'xterm', NO_COLOR: '' };
  const key = path.join(tempDir(), 'key');
  let desk, dataDir;

  before(async () => {
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-a', '1', '-N', 'a phrase', '-f', key]);
    const host = await network.host('node');
    desk = await network.host('desk');
    network.link(desk, host, ['192.0.2.100/24'], ['192.0.2.1/24']);
    const args = [
      '--listen',
      '0.0.0.0:2022',
      '--config',
      fixture('examples/node.xml'),
      '--authorized-keys',
      `${key}.pub`,
    ];
    ({ dataDir } = await start.process({ host, args }));
  });
  after(() => network.close());

  /** Runs a command, and types each answer when its question appears. */
  async function converse(args, ...dialogue) {
    const command = [...CLI, ...args].map((word) => `'${word}'`).join(' ');
    const child = desk.start(['script', '--quiet', '--return', '--command', command, '/dev/null'], { env });
    for (const [question, answer] of dialogue) {
      await child.printed(question);
      child.process.stdin.write(`${answer}\r`);
    }
    assert.equal(await child.exited, 0, child.stdout);
    return child.stdout;
  }

  it('ask for passwords and about a new host key, echo no secret, and print in colour', async () => {
    const show = ['show', 'sids', '--host', '192.0.2.1'];
    const added = await converse(
      ['user', 'add', 'noc', '--data-dir', dataDir],
      [/New password/, 'hush'],
      [/Again/, 'hush'],
    );
    const table = await converse(
      [...show, '--user', 'noc'],
      [/SHA256:.*Trust it/, 'yes'],
      [/noc@192.0.2.1's password/, 'hush'],
    );
    assert.ok(!(added + table).includes('hush'));
    assert.ok(table.includes('\x1b[32myes\x1b[0m'), table);
    assert.match(await converse([...show, '--identity', key], [/Passphrase/, 'a phrase']), /192\.0\.2\.1\/32/);
  });
});
