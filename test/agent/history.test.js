/** The audit's events, from a node's configuration to `show events`. test/audit/history.test.js has the details. */
import assert from 'node:assert/strict';
import { commandLine } from '../cli/support.js';
import { routerId } from '../netconf/support.js';
import { run } from '../support/child.js';
import { CLI, starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const node = (name, last, index) =>
  `<node><name>${name}</name><router-id>192.0.2.${last}</router-id>` +
  `<prefix><prefix>192.0.2.${last}/32</prefix><index>${index}</index></prefix></node>`;
const topology = (...nodes) => `<topology xmlns="urn:sr-agent:yang:sr-agent-topology">${nodes.join('')}</topology>`;

describe("a node's history", () => {
  const start = starter();

  it('outlasts a restart and a flood of other events, repeats nothing, and reads as sentences', async () => {
    const options = { dataDir: tempDir(), limits: { 'replay-log-events': 1 } };
    const config =
      routerId('192.0.2.1') + rfc.wrap(rfc.srgb([16000, 23999])) + topology(node('B', 2, 2), node('C', 3, 2));
    const first = await start.node({ ...options, config });
    await (await first.client.subscribe({ startTime: new Date(0) })).next('finding-raised');
    await first.close();

    const { client, dataDir } = await start.node(options);
    const events = await client.subscribe({ startTime: new Date(0) });
    await events.next('finding-raised');
    for (const state of ['first-sight', 'resumed'])
      assert.equal((await events.next('coverage-change')).data.state, state);
    await client.editConfig(topology(node('C', 3, 3)));
    const { data } = await events.next('domain-change');
    assert.deepEqual([data.router, data.old, data.new], ['C', 'index 2', 'index 3']);
    await events.next('finding-cleared');

    const env = { ...commandLine().env, TZ: 'Asia/Kolkata' };
    const show = (...more) =>
      run([...CLI, 'show', 'events', '--since', '12h', '--no-follow', '--data-dir', dataDir, ...more], { env });
    const [all, audit] = [await show(), await show('--audit')];
    assert.match(all.stderr, /^sr-agent: the log reaches back only to \S+Z/);
    assert.match(
      all.stdout,
      /^\S+Z {2}domain-change {2}C changed its SID for 192.0.2.3\/32 from index 2 to index 3\.$/m,
    );
    assert.match(audit.stderr, /the audit's events only from [\d-]+ [\d:]+ \+05:30 on/);
    const lines = audit.stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.replace(/^[\d-]+ [\d:]+ \+05:30 {2}/, ''));
    const expected = [
      /^coverage-change {2}First sight of the static topology: the audit covers 3 routers and 2 SIDs\.$/,
      /^finding-raised {2}error collision: .*192\.0\.2\.3/,
      /^coverage-change {2}Sees the static topology again after a restart/,
      /^domain-change/,
      /^finding-cleared {2}error collision, after \d+ s: /,
    ];
    assert.equal(lines.length, expected.length, audit.stdout);
    lines.forEach((line, at) => assert.match(line, expected[at]));
  });
});
