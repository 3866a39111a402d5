import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import ssh2 from 'ssh2';
import { dial } from '#dist/ssh/client/index.js';
import { formatPublicKey, generateKeyPair, parseKey } from '#dist/ssh/index.js';
import { Accounts } from '#dist/management/accounts/index.js';
import { until } from '../support/until.js';
import { sshServers } from './support.js';

const logged = (server, message) =>
  until(() => server.lines.find((line) => line.message === message) ?? assert.fail(`no line "${message}"`), {
    interval: 2,
  });

describe('the choice of algorithms', () => {
  const start = sshServers();
  const listeners = [];
  afterEach(() => listeners.splice(0).forEach((listener) => listener.close()));

  async function listen(listener) {
    listeners.push(listener);
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    return { host: '127.0.0.1', port: listener.address().port };
  }

  it('says why a call home failed', async () => {
    const algorithms = { kex: ['diffie-hellman-group14-sha1'] };
    const controller = net.createServer((sock) =>
      new ssh2.Client().on('error', () => {}).connect({ sock, username: 'admin', algorithms }),
    );
    const server = await start({ callHome: [await listen(controller)] });
    assert.equal((await logged(server, 'no algorithm in common')).offered, 'diffie-hellman-group14-sha1');
    assert.equal((await logged(server, 'call home ended')).reason, 'no key exchange in common');
  });

  it("logs a client's list as bounded, printable text", async () => {
    const server = await start();
    const lists = [`\x1b[2J\n${'x'.repeat(20_004)}`, ...Array(9).fill('')];
    const sized = (bytes) => Buffer.concat([Buffer.from(Uint32Array.of(bytes.length).buffer).reverse(), bytes]);
    // RFC 4253 §6 and §7.1: the length of the padding, KEXINIT, a cookie, ten lists, five octets, and padding to a multiple of 8.
    const parts = [
      Buffer.of(4, 20),
      Buffer.alloc(16),
      ...lists.map((list) => sized(Buffer.from(list))),
      Buffer.alloc(9),
    ];
    const socket = net.connect(server.address).on('error', () => {});
    socket.resume().write(Buffer.concat([Buffer.from('SSH-2.0-test\r\n'), sized(Buffer.concat(parts))]));
    assert.match(
      (await logged(server, 'no algorithm in common')).offered,
      /^\\u001b\[2J\\u000ax{1,500}\[\d+ characters left out\]x{1,500}$/,
    );
    socket.destroy();
  });

  for (const [what, algorithms, theirs, ours] of [
    ['key exchange', { kex: ['diffie-hellman-group1-sha1'] }, 'diffie-hellman-group1-sha1', 'curve25519-sha256'],
    ['cipher', { cipher: ['aes128-cbc', '3des-cbc'] }, 'aes128-cbc,3des-cbc', 'aes128-ctr'],
    ['MAC', { cipher: ['aes128-ctr'], hmac: ['hmac-md5'] }, 'hmac-md5', 'hmac-sha2-256'],
  ]) {
    it(`gives our client both lists when a server has no ${what} in common with it`, async () => {
      const config = { hostKeys: [generateKeyPair('ed25519').private], algorithms };
      const address = await listen(new ssh2.Server(config, (client) => client.on('error', () => {})));
      await assert.rejects(dial(address), {
        name: 'InputError',
        message: new RegExp(`: no ${what} in common: the server offers ${theirs}, and this client \\S*${ours}`),
      });
    });
  }

  it('RFC 4252 §7: names the algorithm of the request when it says that an RSA key would do', async () => {
    const server = await start();
    const pair = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const privateKey = pair.privateKey.export({ type: 'pkcs1', format: 'pem' });
    await new Accounts(server.dataDir).put('noc', { keys: [formatPublicKey(parseKey(privateKey).getPublicSSH())] });
    const client = new ssh2.Client();
    const payloads = [];
    client.once('handshake', () => {
      const decipher = client._protocol._decipher;
      const deliver = decipher._onPayload;
      decipher._onPayload = (payload) => (payloads.push(Buffer.from(payload)), deliver(payload));
    });
    await once(client.connect({ ...server.address, username: 'noc', privateKey }), 'ready');
    client.end();
    const answer = payloads.find(([type]) => type === 60);
    assert.equal(answer.toString('latin1', 5, 5 + answer.readUInt32BE(1)), 'rsa-sha2-256');
  });
});
