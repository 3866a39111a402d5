/** Debian's BIRD, FRR and tshark on a host of namespaces.js. A program that is missing fails the test. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { tempDir } from './temp-dir.js';
import { until } from './until.js';

const appears = (file, child) =>
  until(() => assert.ok(fs.existsSync(file), `${child.process.spawnargs.join(' ')} did not start\n${child.stderr}`));

export async function startBird(host, config) {
  const directory = tempDir();
  const [file, socket] = [path.join(directory, 'bird.conf'), path.join(directory, 'bird.ctl')];
  fs.writeFileSync(file, config);
  const child = host.start(['bird', '-f', '-c', file, '-s', socket]);
  await appears(socket, child);
  const command = (text) => host.run(['birdc', '-s', socket, text]);
  return {
    child,
    command,
    reconfigure(text) {
      fs.writeFileSync(file, text);
      assert.match(command('configure'), /Reconfigur/);
    },
  };
}

/** In a mount namespace of its own, which ends with the daemon. `/run/frr` need not exist on the host. */
const PRIVATE_STATE = `
  mount -n -t tmpfs none /run; mkdir /run/frr; mount -n --bind "$0" /run/frr
  case "$0" in /var/tmp/*) ;; *) mount -n -t tmpfs none /var/tmp ;; esac
  mount -n -t tmpfs none /var/lib; mkdir -m 777 /var/lib/frr
  exec "$@"`;

/** Where .ci/install-frr10 unpacks it. */
const FRR10 = process.env.FRR10_ROOT ?? '/opt/sr-agent-frr10';

/** The command line of one of FRR's programs. FRR 10 needs a newer C library than the machine's, and has it beside it. */
function frrProgram(version, file) {
  if (version === 8) return [file];
  assert.ok(fs.existsSync(FRR10), 'FRR 10 is missing: run .ci/install-peers');
  const [libraries] = fs.readdirSync(`${FRR10}/usr/lib`).filter((name) => name.endsWith('-linux-gnu'));
  const folder = `${FRR10}/usr/lib/${libraries}`;
  const loader = fs.readdirSync(folder).find((name) => name.startsWith('ld-linux'));
  return [`${folder}/${loader}`, '--library-path', `${folder}:${folder}/frr`, FRR10 + file];
}

/**
 * `configs` has the configuration of each daemon, such as `{ isisd: '...' }`. zebra always runs. FRR notes a graceful
 * restart in a directory that all its daemons on the machine share, so one that `restarts` gets its own in that place.
 * `version` is 8 or 10. The daemons of 10 find mgmtd in that directory, and take their configuration from vtysh.
 */
export async function startFrr(host, configs, { restarts = false, version = 8 } = {}) {
  const directory = tempDir();
  const inside = (name) => path.join(directory, name);
  const daemons = {};
  const isPrivate = restarts || version === 10;
  const shell = (...args) => host.run([...frrProgram(version, '/usr/bin/vtysh'), '--vty_socket', directory, ...args]);
  execFileSync('chown', ['frr:frr', directory]);
  async function start(daemon, config) {
    const file = inside(`${daemon}.conf`);
    if (config !== undefined) fs.writeFileSync(file, `hostname ${host.name}\n${config}\n`);
    fs.rmSync(inside(`${daemon}.vty`), { force: true });
    daemons[daemon] = host.start([
      ...(isPrivate ? ['unshare', '--mount', 'sh', '-ec', PRIVATE_STATE, directory] : []),
      ...frrProgram(version, `/usr/lib/frr/${daemon}`),
      ...(version === 8 ? ['-f', file] : []),
      ...['-i', inside(`${daemon}.pid`), '-z', inside('zserv.api')],
      ...['--vty_socket', directory, '-P', '0', '--log', 'stdout'],
      ...(daemon === 'bfdd' && version === 8 ? ['--bfdctl', inside('bfdd.sock')] : []),
    ]);
    await appears(inside(`${daemon}.vty`), daemons[daemon]);
    if (version === 10) shell('-f', file);
  }
  const all = { ...(version === 10 && { mgmtd: '' }), zebra: '', ...configs };
  for (const [daemon, config] of Object.entries(all)) await start(daemon, config);
  const vtysh = (...commands) => shell(...commands.flatMap((command) => ['-c', command]));
  return {
    daemons,
    vtysh,
    json: (command) => JSON.parse(vtysh(`${command} json`)),
    configure: (...commands) => vtysh('configure terminal', ...commands),
    /** Kills a daemon, and starts it again from its first configuration. */
    restart: (daemon) => daemons[daemon].stop('SIGKILL').then(() => start(daemon)),
    /** Starts one that has been stopped, with another configuration if that is given. */
    start,
  };
}

/** Captures on one interface. What has been captured so far can be decoded at any time. */
export async function capture(host, name, filter = '') {
  const file = path.join(tempDir(), 'capture.pcap');
  const output = fs.openSync(file, 'w');
  // On its standard output, dumpcap writes each packet at once.
  const argv = ['dumpcap', '-q', '-P', '-i', name, '-f', filter, '-w', '-'];
  const child = host.start(argv, { stdio: ['ignore', output, 'pipe'] });
  fs.closeSync(output);
  await until(() => assert.ok(fs.statSync(file).size > 0, `dumpcap did not start\n${child.stderr}`));
  const tshark = (...args) => {
    try {
      return host.run(['tshark', '-n', '-r', file, ...args]);
    } catch (error) {
      if (/cut short/.test(error.stderr)) return error.stdout;
      throw error;
    }
  };
  const lines = (text) => text.split('\n').filter((line) => line !== '');
  return {
    file,
    tshark,
    stop: () => child.stop(),
    /** One row for each packet that a display filter matches. A field that occurs twice is joined by commas. */
    fields: (display, names) =>
      lines(tshark('-Y', display, '-T', 'fields', ...names.flatMap((field) => ['-e', field]))).map((line) =>
        line.split('\t'),
      ),
    /** The summaries of the packets that tshark finds fault with. */
    malformed: (display = 'frame') =>
      lines(tshark('-Y', `(${display}) && (_ws.malformed || _ws.expert.severity == error)`)),
  };
}
