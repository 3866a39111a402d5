import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { promisify } from 'node:util';
import ssh2 from 'ssh2';
import { generateKeyPair } from '#dist/ssh/index.js';
import { Accounts } from '#dist/management/accounts/index.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { logIn, PASSWORD, refused, sshServers } from './support.js';

const closed = (socket) =>
  new Promise((resolve) =>
    socket
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );

async function sshClient(server, options) {
  const client = new ssh2.Client().on('error', () => {});
  await new Promise((resolve, reject) => {
    client
      .on('ready', resolve)
      .on('error', reject)
      .on('close', () => reject(new Error('closed')));
    client.connect({ ...server.address, username: 'admin', ...options });
  });
  return client;
}

describe('logging in over SSH', () => {
  const start = sshServers();

  it('takes the right password only, and logs each attempt without it', async () => {
    const server = await start();
    await logIn(server, { password: PASSWORD });
    await refused(server, { password: `${PASSWORD}!` });
    await refused(server, { user: '../accounts/admin', password: PASSWORD });
    const audit = server.lines.filter((line) => line.audit === 'login');
    assert.deepEqual(
      audit.map(({ message, user, host, method }) => [message, user, host, method]),
      [
        ['login accepted', 'admin', '127.0.0.1', 'password'],
        ['login refused', 'admin', '127.0.0.1', 'password'],
        ['login refused', '../accounts/admin', '127.0.0.1', 'password'],
      ],
    );
    assert.ok(!JSON.stringify(server.lines).includes(PASSWORD));
  });

  it('takes the password as keyboard-interactive', async () => {
    const server = await start();
    const answering = (answer) => ({
      authHandler: [{ type: 'keyboard-interactive', username: 'admin', prompt: (...args) => args.at(-1)([answer]) }],
    });
    await sshClient(server, answering(PASSWORD));
    await assert.rejects(sshClient(server, answering('')));
  });

  it('makes a password once, and keeps it and the host keys, for their owner only', async () => {
    const first = await start({ adminPassword: undefined });
    await first.close();
    const second = await start({ adminPassword: undefined, dataDir: first.dataDir });
    assert.equal(second.generatedPassword, undefined);
    assert.deepEqual(second.hostKeys, first.hostKeys);
    for (const hostKey of first.hostKeys) await logIn(second, { password: first.generatedPassword, hostKey });
    for (const name of fs.readdirSync(first.dataDir, { recursive: true })) {
      const file = path.join(first.dataDir, name);
      assert.equal(fs.statSync(file).mode & 0o077, 0, name);
      assert.ok(fs.statSync(file).isDirectory() || !fs.readFileSync(file, 'utf8').includes(first.generatedPassword));
    }
  });

  it('takes authorized keys of each type, for admin only, and a password after an unknown key', async () => {
    const pairs = [
      generateKeyPair('ed25519'),
      generateKeyPair('ecdsa'),
      ssh2.utils.generateKeyPairSync('rsa', { bits: 2048 }),
    ];
    const authorizedKeys = path.join(tempDir(), 'keys');
    fs.writeFileSync(authorizedKeys, pairs.map((pair) => pair.public).join('\n'));
    const server = await start({ authorizedKeys });
    for (const pair of pairs) await logIn(server, { privateKey: pair.private });
    await refused(server, { user: 'other', privateKey: pairs[0].private });
    await refused(server, { privateKey: generateKeyPair('ed25519').private });
    await logIn(server, { privateKey: generateKeyPair('ed25519').private, password: PASSWORD });
  });

  it('refuses a known key without its signature', async () => {
    const [known, other] = [generateKeyPair('ed25519'), generateKeyPair('ed25519')];
    const server = await start();
    await new Accounts(server.dataDir).put('admin', { keys: [known.public] });
    for (const sign of [(data) => ssh2.utils.parseKey(other.private).sign(data), () => Buffer.of(1)]) {
      const agent = Object.assign(new ssh2.BaseAgent(), {
        getIdentities: (done) => done(null, [known.public]),
        sign: (_key, data, _options, done) => done(null, sign(data)),
      });
      await assert.rejects(sshClient(server, { agent }));
    }
    assert.ok(!server.lines.some(({ message }) => message === 'login accepted'));
  });

  it('follows a change of password at once, and throws out a removed account', async () => {
    const clock = new VirtualClock();
    const server = await start({ clock });
    const users = new Accounts(server.dataDir);
    await users.put('noc', { password: 'first' });
    const { socket } = await logIn(server, { user: 'noc', password: 'first' });
    await users.setPassword('noc', 'second');
    await refused(server, { user: 'noc', password: 'first' });
    users.remove('noc');
    await refused(server, { user: 'noc', password: 'second' });
    clock.advance(1e6);
    await closed(socket);
  });

  it('offers no shell, command, other subsystem or forwarding', async () => {
    const server = await start();
    const client = await sshClient(server, { password: PASSWORD });
    const { host, port } = server.address;
    const requests = {
      shell: [false],
      exec: ['true'],
      subsys: ['sftp'],
      forwardIn: [host, 0],
      forwardOut: [host, 1, host, port],
    };
    for (const [name, args] of Object.entries(requests))
      await assert.rejects(promisify(client[name]).apply(client, args), Error, name);
    await promisify(client.subsys).call(client, 'netconf');
  });

  it('hangs up after too many tries', async () => {
    const server = await start({ limits: { 'login-tries': 2 } });
    const privateKey = [1, 2].map(() => generateKeyPair('ed25519').private);
    await assert.rejects(logIn(server, { privateKey, password: PASSWORD }));
    assert.match(server.lines.at(-1).reason, /login-tries=2/);
  });

  it('hangs up on a silent client when its time is up, and survives one that talks nonsense', async () => {
    const clock = new VirtualClock();
    const server = await start({ clock });
    const { socket: loggedIn } = await logIn(server, { password: PASSWORD });
    await closed(net.connect(server.address).end('SSH-2.0-x\r\n' + '\xff'.repeat(100)));
    const silent = net.connect(server.address);
    await once(silent, 'data');
    clock.advance(30e6);
    await closed(silent);
    assert.match(server.lines.at(-1).reason, /login-seconds=30/);
    assert.ok(!loggedIn.destroyed);
  });

  it('lets a client in although silent ones have taken every connection', async () => {
    const server = await start({ limits: { sessions: 1 } });
    const silent = Array.from({ length: 140 }, () => net.connect(server.address));
    silent.forEach(closed);
    await until(() => assert.equal(silent.filter((socket) => socket.destroyed).length, 11));
    await logIn(server, { password: PASSWORD });
  });

  it('says that its port is in use', async () => {
    const { address } = await start();
    await assert.rejects(start({ listen: address }), { name: 'InputError', message: /the port is in use/ });
  });
});
