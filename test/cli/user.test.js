import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { generateKeyPair } from '#dist/ssh/index.js';
import { logIn, refused, sshServers } from '../ssh/support.js';
import { tempDir } from '../support/temp-dir.js';
import { commandLine } from './support.js';

describe('sr-agent user', () => {
  const start = sshServers();
  const { output, json, fails } = commandLine();

  it('manages the passwords and keys of a running node', async () => {
    const server = await start();
    const user = (...args) => ['user', ...args, '--data-dir', server.dataDir];
    const pair = generateKeyPair('ed25519');
    const keyFile = path.join(tempDir(), 'key.pub');
    fs.writeFileSync(keyFile, `${pair.public.trim()} noc@laptop\r\n`);

    await output(user('add', 'noc', '--key', keyFile, '--password'), { input: 'pass wörd\r\n' });
    await logIn(server, { user: 'noc', password: 'pass wörd' });
    await logIn(server, { user: 'noc', privateKey: pair.private });
    const [, { name, password, keys }] = await json(user('list'));
    assert.deepEqual([name, password, keys[0].comment], ['noc', true, 'noc@laptop']);

    const generated = (await output(user('passwd', 'noc', '--generate'))).trim();
    await output(user('remove', 'noc', '--key', keys[0].fingerprint));
    await refused(server, { user: 'noc', privateKey: pair.private, password: 'pass wörd' });
    await logIn(server, { user: 'noc', password: generated });

    await output(user('remove', 'noc'));
    assert.equal(await output(user('list')), 'NAME   PASSWORD  KEYS\nadmin  yes       -\n');
  });

  it('says what is wrong', () =>
    Promise.all([
      fails(['user', 'add', '../x'], 1, /cannot name an account/),
      fails(['user', 'add', 'noc'], 1, /must not be empty/),
      fails(['user', 'passwd', 'nobody'], 1, /no account "nobody"/),
      fails(['user', 'remove', 'admin'], 1, /recovery user/),
    ]));
});
