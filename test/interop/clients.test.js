/** Real clients, on a host of their own where the agent has its usual port. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { KnownHosts } from '#dist/ssh/client/index.js';
import { chunked, hello, rpc } from '../netconf/support.js';
import { Network } from '../support/namespaces.js';
import { PASSWORD, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const MANUAL = fs.readFileSync(here('../../docs/clients.md'), 'utf8');

/** The shell commands under a heading of the manual. */
function recipe(heading) {
  const section = MANUAL.split(/^## /m).find((text) => text.startsWith(`${heading}\n`));
  return /^```sh\n(.*?)^```/ms.exec(section)[1];
}

describe('the clients of docs/clients.md', () => {
  const start = starter(after);
  const network = new Network();
  const home = tempDir();
  const inHome = (name) => path.join(home, name);
  let host, client;

  before(async () => {
    for (const [, name, text] of MANUAL.matchAll(/`([\w.]+)`:\n\n```\w+\n(.*?)^```/gms))
      fs.writeFileSync(inHome(name), text);
    for (const key of ['known', 'unknown'])
      execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', inHome(key)]);
    host = await network.host('node');
    const args = ['--listen', '127.0.0.1:2022', '--authorized-keys', inHome('known.pub'), '--startup'];
    ({ client } = await start.process({ host, args }));
  });
  beforeEach(() => client.copyConfig('', 'running').then(() => client.discardChanges()));
  after(() => network.close());

  /** With Debian's own Python. ssh looks for its files in the password file's home, so it is told ours. */
  async function shell(script, status = 0, on = host) {
    const env = {
      HOME: home,
      PATH: '/usr/bin:/bin',
      LC_ALL: 'C.UTF-8',
      SSH_AUTH_SOCK: '',
      SR_AGENT_ADMIN_PASSWORD: PASSWORD,
    };
    const ssh =
      'ssh() { command ssh -F none -i known -o UserKnownHostsFile=known_hosts -o HashKnownHosts=yes -o BatchMode=yes "$@"; }';
    const child = on.start(['sh', '-ec', `${ssh}\n${script}`], { cwd: home, env, input: '' });
    assert.equal(await child.exited, status, child.stdout + child.stderr);
    return child;
  }

  it('ncclient commits and is notified', async () => {
    assert.match((await shell(recipe('ncclient'))).stdout, /<netconf-config-change.*<size>8000<\/size>/s);
  });

  it('ncclient uses every operation, after its first key was refused', async () => {
    assert.match((await shell(`python3 "${here('every_operation.py')}" unknown`)).stdout, /^done$/m);
  });

  it('ncclient takes a call home', async () => {
    const listening = shell(`python3 "${here('call_home.py')}"`);
    await start.process({ host, args: ['--call-home', '127.0.0.1:4334'] });
    assert.match((await listening).stdout, /<username>admin<\/username>/);
  });

  it('Ansible configures and reads, and a second run changes nothing', async () => {
    assert.match((await shell(recipe('Ansible'))).stdout, /<size>8000<\/size>.*changed=1 /s);
    assert.match((await shell(recipe('Ansible'))).stdout, /ok=3 +changed=0 /);
  });

  it('yangcli edits, commits and reads', async () => {
    const on = await network.host('yangcli');
    const node = await start.process({ host: on, args: ['--listen', '127.0.0.1:2022'] });
    assert.match((await shell(recipe('yangcli'), 0, on)).stdout, /min 16000\s+max 23999/);
    assert.deepEqual((await node.client.getConfig()).data, { 'global-block': { min: '16000', max: '23999' } });
  });

  it('OpenSSH gets its answers and exits with 0, or is told what was wrong', async () => {
    assert.match(
      (await shell(recipe('OpenSSH'))).stdout,
      /<\/hello>]]>]]><rpc-reply.*<username>admin<.*<\/rpc-reply>]]>]]>$/s,
    );
    const { stderr } = await shell('echo "<rpc/>]]>]]>" | ssh -p 2022 -s admin@127.0.0.1 netconf', 1);
    assert.match(stderr, /sr-agent: the first message must be <hello>/);
    await shell('ssh -p 2022 admin@127.0.0.1 true', 255);
    assert.match(new KnownHosts(inHome('known_hosts')).keysOf({ host: '127.0.0.1', port: 2022 })[0], /^ssh-ed25519 /);
  });

  it('OpenSSH sends and gets more than its windows hold, through changes of key', async () => {
    const request = rpc(`<get-schema><identifier>ietf-routing</identifier></get-schema><!--${'x'.repeat(20_000)}-->`);
    fs.writeFileSync(inHome('many.txt'), `${hello('1.1')}]]>]]>${chunked(request).repeat(200)}`);
    const { stdout } = await shell(
      'ssh -p 2022 -o StrictHostKeyChecking=accept-new -o RekeyLimit=500K -s admin@127.0.0.1 netconf < many.txt',
    );
    assert.equal(stdout.match(/<\/data><\/rpc-reply>\n##\n/g).length, 200);
  });
});
