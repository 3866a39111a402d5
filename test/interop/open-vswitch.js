import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

/** Debian's Open vSwitch on a host of namespaces.js: one bridge in user space, with these ports and these flows alone. */
export async function startOpenVswitch(host, ports, flows) {
  const directory = tempDir();
  const env = { ...process.env, OVS_RUNDIR: directory, OVS_DBDIR: directory, OVS_LOGDIR: directory };
  const run = (argv, input) => host.run(argv, { env, input });
  const socket = path.join(directory, 'db.sock');
  run(['ovsdb-tool', 'create']);
  const database = host.start(['ovsdb-server', `--remote=punix:${socket}`], { env });
  await until(() => assert.ok(fs.existsSync(socket), database.stderr));
  host.start(['ovs-vswitchd', '--disable-system'], { env });
  const bridge = ['add-br', 'br', '--', 'set', 'bridge', 'br', 'datapath_type=netdev', 'fail_mode=secure'];
  run(['ovs-vsctl', '--retry', '--timeout=30', ...bridge, ...ports.flatMap((port) => ['--', 'add-port', 'br', port])]);
  run(['ovs-ofctl', '-O', 'OpenFlow13', 'add-flows', 'br', '-'], flows.join('\n'));
}
