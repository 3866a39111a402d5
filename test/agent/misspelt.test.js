import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { startAgent } from '#dist/agent/index.js';
import { CLI, starter } from '../support/node.js';
import { until } from '../support/until.js';

async function warningOf(action) {
  const [[{ message }]] = await Promise.all([once(process, 'warning'), action()]);
  return message;
}

describe('a mistake in a call', () => {
  const start = starter();

  it('is named by startAgent and by a mirror', async () => {
    const warning = await warningOf(async () => (await startAgent({ plugin: ['fan.mjs'] })).close());
    assert.match(warning, /^startAgent has no option "plugin", only .*plugins/);
    const { client } = await start.node();
    const mirror = await client.mirror('/interfaces', { dampening: 10 });
    await assert.rejects(
      mirror.until(() => true, { timout: 5 }),
      /until has no option timout, only timeout, signal/,
    );
    await assert.rejects(
      mirror.until(() => true, 5),
      /the options of until are/,
    );
  });

  it('is named by ready, which also takes its time as other waits do', async () => {
    const lab = await start.lab('{ nodes: [A, B], links: [{ between: [A, B], bfd: true }] }');
    assert.match(await warningOf(() => lab.ready({ timout: 5 })), /^ready takes only .* \{ timout: 5 \}/);
    const client = await lab.node('A').connect();
    await client.editConfig(
      '<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>to-B</name><enabled>false</enabled></interface></interfaces>',
    );
    await until(() => assert.rejects(lab.ready({ timeout: 1 }), /the lab is still waiting for/));
  });

  it('gets one line from the command line', () => {
    for (const [args, line] of [
      [['lab', 'redy'], /^sr-agent: redy: no such file, and none of the commands ready, add-node, .*\n$/],
      [['lab-child'], /^sr-agent: only spawnLab runs this command.*\n$/],
    ]) {
      const { status, stderr } = spawnSync(CLI[0], [CLI[1], ...args], { encoding: 'utf8' });
      assert.match(stderr, line);
      assert.equal(status, 1);
    }
  });
});
