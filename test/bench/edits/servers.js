/** The servers that ours is compared with. Each gives a `client` and `close`, and may have `peakMemory`. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '#dist/agent/index.js';
import { Child } from '../../support/child.js';
import { tempDir } from '../../support/temp-dir.js';
import { until } from '../../support/until.js';
import { peakMemoryOf } from '../serve.js';

const [NETCONFD, SUBSYSTEM, SSHD] = ['netconfd', 'netconf-subsystem', 'sshd'].map((name) => `/usr/sbin/${name}`);

export const hasNetconfd = () => [NETCONFD, SUBSYSTEM, SSHD].every((file) => fs.existsSync(file));

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Debian's netconfd behind an sshd of its own on loopback. It can write either running or the candidate. */
export async function startNetconfd(target) {
  const [directory, port, { username }] = [tempDir(), await freePort(), os.userInfo()];
  const inside = (name) => path.join(directory, name);
  for (const key of ['host', 'user']) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', inside(key)]);
  const settings = [
    ...[`ListenAddress 127.0.0.1:${port}`, `HostKey ${inside('host')}`, `AuthorizedKeysFile ${inside('user.pub')}`],
    ...['PidFile none', 'StrictModes no', 'PasswordAuthentication no'],
    `Subsystem netconf "${SUBSYSTEM} --ncxserver-sockname=${port}@${inside('socket')}"`,
  ];
  fs.writeFileSync(inside('sshd_config'), settings.join('\n'));
  // Run by root, sshd insists on this empty directory.
  if (process.getuid() === 0) fs.mkdirSync('/run/sshd', { recursive: true });
  const modules = ['ietf-routing', 'ietf-segment-routing', 'ietf-segment-routing-common', 'ietf-segment-routing-mpls'];
  const daemon = new Child(
    [
      ...[
        NETCONFD,
        '--no-startup',
        `--target=${target}`,
        `--port=${port}`,
        `--superuser=${username}`,
        '--log-level=error',
      ],
      ...[`--ncxserver-sockname=${inside('socket')}`, ...modules.map((module) => `--module=${module}`)],
      `--modpath=${fileURLToPath(new URL('../../../assets/yang', import.meta.url))}:/usr/share/yuma/modules`,
    ],
    { cwd: directory, env: { HOME: directory } },
  );
  const sshd = new Child([SSHD, '-D', '-e', '-f', inside('sshd_config')]);
  await sshd.printed(/Server listening/);
  await until(() => assert.ok(fs.existsSync(inside('socket')), daemon.stdout + daemon.stderr));
  const client = await connect({ port, user: username, privateKey: fs.readFileSync(inside('user')) });
  const close = () => client.destroy().then(() => Promise.all([daemon.stop('SIGKILL'), sshd.stop()]));
  return { client, close, peakMemory: () => peakMemoryOf(daemon.pid) };
}

/** Any server on loopback with the RFC 9020 modules. What the benchmark adds is removed at its end. */
export async function joinServer(login, cleanUp) {
  const client = await connect(login);
  const target = client.capabilities.some((each) => each.includes(':writable-running:')) ? 'running' : 'candidate';
  async function close() {
    await client.editConfig(cleanUp, { target });
    if (target === 'candidate') await client.commit();
    await client.close();
  }
  return { client, close };
}
