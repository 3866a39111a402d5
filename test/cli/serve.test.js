import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { connect } from '#dist/agent/index.js';
import { Child, run } from '../support/child.js';
import { CLI, fixture, PASSWORD, starter } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const serve = (dataDir, ...args) => [...CLI, 'serve', '--listen', '127.0.0.1:0', '--data-dir', dataDir, ...args];
const env = { SR_AGENT_RUNTIME_DIR: tempDir(), SR_AGENT_ADMIN_PASSWORD: '' };

async function assertFails(argv, status, pattern) {
  const child = await run(argv, { env });
  assert.deepEqual([child.status, child.stdout], [status, ''], child.stderr);
  assert.match(child.stderr, pattern);
  if (status === 1) assert.equal(child.stderr.trimEnd().split('\n').length, 1, child.stderr);
}

describe('sr-agent serve', () => {
  const start = starter();

  it('prints its password once, stops cleanly on SIGTERM, and prefers what it stored to --config', async () => {
    const argv = serve(tempDir(), '--config', fixture('examples/node.xml'));
    const first = new Child(argv, { env });
    const port = Number((await first.printed(/^listening on 127\.0\.0\.1:(\d+)\n$/))[1]);
    const [, password] = await first.printed(/password for admin.*: (\S+)/);
    await (await connect({ port, password })).editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.1/32', 9))));
    assert.equal(await first.stop(), 0);

    const second = new Child(argv, { env });
    const client = await connect({ port: Number((await second.printed(/^listening on .*:(\d+)\n$/))[1]), password });
    assert.deepEqual((await rows(client, rfc.sids)).map(({ sid }) => sid).sort(), ['1', '9']);
    assert.equal(await second.stop('SIGINT'), 0);
    assert.doesNotMatch(second.stderr, /password for admin/);
  });

  it('logs each login and commit as JSON, without a secret, and serves metrics', async () => {
    const { child, client } = await start.process({
      args: ['--metrics', '127.0.0.1:0', '--config', fixture('examples/node.xml')],
    });
    await client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.1/32', 1))));
    await child.printed(/"audit":"commit","user":"admin".*\n/);
    const lines = child.stderr
      .split('\n')
      .filter((line) => line.startsWith('{'))
      .map(JSON.parse);
    assert.ok(lines.some((line) => line.audit === 'login' && line.user === 'admin'));
    assert.ok(!child.stderr.includes(PASSWORD));

    const url = `http://${lines.find(({ msg }) => msg === 'serving metrics').address}`;
    const text = await (await fetch(`${url}/metrics`)).text();
    assert.match(text, /^sr_agent_sid_conflicts\{kind="collision"\} 1$/m);
    assert.match(text, /^# TYPE sr_agent_netconf_rpcs_total counter$/m);
    assert.equal((await fetch(`${url}/other`)).status, 404);
  });

  it('says in one line why it cannot start', async () => {
    const { address, dataDir } = await start.node();
    const file = path.join(tempDir(), 'bad.xml');
    fs.writeFileSync(file, `\n\n${rfc.wrap(rfc.srgb([2, 100]))}`);
    await Promise.all([
      assertFails(serve(tempDir(), '--listen', `127.0.0.1:${address.port}`), 1, /the port is in use/),
      assertFails(serve(dataDir), 1, /data directory .* is in use/),
      assertFails(serve(tempDir(), '--config', file), 1, /bad\.xml:3: .*2-100 is outside the usable labels/),
      assertFails(serve(tempDir(), '--config', `${file}.missing`), 1, /no such file/),
    ]);
  });

  it('exits with 2 on wrong usage, and with 0 for help', async () => {
    await assertFails(serve(tempDir(), '--listen', 'nowhere'), 2, /not HOST:PORT/);
    await assertFails(serve(tempDir(), '--limit', 'session=3'), 2, /no limit "session", only .*sessions/);
    await assertFails([...CLI, 'serv'], 2, /Did you mean serve/);
    assert.match((await run([...CLI, '--version'])).stdout, /^\d+\.\d+\.\d+\n$/);
    const help = await run([...CLI, 'serve', '--help']);
    assert.deepEqual([help.status, /Examples:/.test(help.stdout)], [0, true]);
  });
});
