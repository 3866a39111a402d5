/** OpenSSH's client, with the options that other programs and hardened sites give it. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Reply } from '#dist/netconf/client/index.js';
import { hello, interfaces, loopback, rpc } from '../netconf/support.js';
import { run } from '../support/child.js';
import { PASSWORD, starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const ON_A_TERMINAL = fileURLToPath(new URL('on_a_terminal.py', import.meta.url));
const KEY_BITS = { rsa: '2048', ecdsa: '521' };

describe('OpenSSH', () => {
  const start = starter(after);
  const log = recordingLogger();
  const home = tempDir();
  const keyFile = (type) => path.join(home, type);
  let port;

  before(async () => {
    const authorizedKeys = path.join(home, 'authorized_keys');
    for (const [type, bits] of Object.entries(KEY_BITS)) {
      await run(['ssh-keygen', '-q', '-t', type, '-b', bits, '-N', '', '-f', keyFile(type)]);
      fs.appendFileSync(authorizedKeys, fs.readFileSync(`${keyFile(type)}.pub`));
    }
    port = String((await start.node({ authorizedKeys, log })).address.port);
  });
  beforeEach(() => void log.lines.splice(0));

  function ssh(options, command = ['-s', 'netconf']) {
    const all = ['BatchMode=yes', 'StrictHostKeyChecking=no', 'UserKnownHostsFile=/dev/null', ...options];
    const argv = ['ssh', '-F', 'none', '-p', port, ...all.map((option) => `-o${option}`), 'admin@127.0.0.1'];
    const input = `${hello('1.0')}]]>]]>${rpc('<close-session/>')}]]>]]>`;
    return run([...argv, ...command], { input, env: { SSH_AUTH_SOCK: '' } });
  }

  for (const version of ['1.0', '1.1']) {
    it(`works on a terminal, as under scrapli, with long lines in base:${version}`, async () => {
      // A terminal that was not raw would cut a line at 4096 bytes, echo it, and turn each line feed into two bytes.
      const description = `${version}\n${'é'.repeat(20_000)}\nthe end`;
      const operations = [
        `<edit-config><target><running/></target><config>${interfaces(loopback('lo', description))}</config></edit-config>`,
        '<get-config><source><running/></source></get-config>',
        '<close-session/>',
      ];
      const child = await run(['/usr/bin/python3', ON_A_TERMINAL, port, version, ...operations], {
        env: { PASSWORD, SSH_AUTH_SOCK: '' },
      });
      assert.equal(child.status, 0, child.stderr);
      const replies = JSON.parse(child.stdout);
      for (const reply of replies) assert.match(reply, /^<rpc-reply /);
      assert.equal(new Reply(replies[1]).text('interfaces/interface/description'), description);
    });
  }

  it('gets no shell with its terminal', async () => {
    const { status, stderr } = await ssh([`IdentityFile=${keyFile('rsa')}`], ['-tt']);
    assert.equal(status, 255);
    assert.match(stderr, /shell request failed/);
  });

  for (const [type, algorithm] of [
    ['rsa', 'rsa-sha2-512'],
    ['rsa', 'rsa-sha2-256'],
    ['ecdsa', 'ecdsa-sha2-nistp521'],
  ]) {
    it(`logs in when it may sign only with ${algorithm}`, async () => {
      const options = [`IdentityFile=${keyFile(type)}`, `PubkeyAcceptedAlgorithms=${algorithm}`, 'LogLevel=DEBUG1'];
      const { status, stdout, stderr } = await ssh(options);
      assert.equal(status, 0, stderr);
      assert.match(stdout, /<ok\/>/);
      assert.ok(/server-sig-algs=<(.*)>/.exec(stderr)[1].split(',').includes(algorithm));
    });
  }

  for (const [kind, offered, options] of [
    ['key exchange', 'diffie-hellman-group14-sha1,diffie-hellman-group1-sha1', ['KexAlgorithms']],
    ['host key', 'rsa-sha2-512,ssh-rsa', ['HostKeyAlgorithms']],
    ['cipher', 'aes128-cbc,3des-cbc', ['Ciphers']],
    ['MAC', 'hmac-md5,umac-64@openssh.com', ['MACs', 'Ciphers=aes128-ctr']],
  ]) {
    it(`leaves a warning with both lists when it has no ${kind} in common with the agent`, async () => {
      const { stderr } = await ssh(options.with(0, `${options[0]}=${offered}`));
      const supported = /Their offer: (\S+)/.exec(stderr)[1].replace(/,kex-strict-.*/, '');
      const warnings = () => log.lines.filter(({ level }) => level === 'warn');
      await until(() => assert.equal(warnings().length, 1));
      const [warning] = warnings();
      const message = 'no algorithm in common';
      assert.deepEqual(warning, { ...warning, level: 'warn', message, host: '127.0.0.1', kind, offered, supported });
    });
  }
});
