import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { connect } from '#dist/netconf/client/index.js';
import { generateKeyPair } from '#dist/ssh/index.js';
import { Accounts } from '#dist/management/accounts/index.js';
import { interfaces, routerId } from '../netconf/support.js';
import { Child } from '../support/child.js';
import { CLI, fixture, PASSWORD, starter } from '../support/node.js';
import { draft, rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { commandLine } from './support.js';

describe('sr-agent show, with one node', () => {
  const start = starter(after);
  const { env, output, json, fails, start: follow } = commandLine();
  let node;
  before(async () => {
    node = await start.process({ env });
    const entries = [rfc.entry('198.51.100.1/32', 7, 2), rfc.entry('198.51.100.9/32', 8)];
    await node.client.editConfig(routerId('192.0.2.1') + rfc.wrap(rfc.srgb([16000, 23999]), rfc.mappings(...entries)));
  });

  it('finds the node unaided, and prints aligned tables without colour', async () => {
    assert.deepEqual((await output(['show', 'sids'])).split('\n'), [
      'TARGET           INDEX  ALGO  SCOPE   TYPE         SOURCE     PROTOCOL  USED',
      '198.51.100.1/32      7     0  global  binding-tlv  192.0.2.1  direct    yes',
      '198.51.100.2/32      8     0  global  binding-tlv  192.0.2.1  direct    yes',
      '198.51.100.9/32      8     0  global  binding-tlv  192.0.2.1  direct    no',
      '',
    ]);
    const [{ winner, loser }] = await json(['show', 'conflicts', '--data-dir', node.dataDir]);
    assert.deepEqual([winner.target, loser.target, loser.index], ['198.51.100.2/32', '198.51.100.9/32', 8]);
  });

  it('reads the draft models too', async () => {
    const config = draft.wrap(draft.srgb([16000, 23999]), draft.mappings(draft.entry('198.51.100.1/32', 7)));
    const { dataDir } = await start.node({ models: 'draft', config });
    const [row] = await json(['show', 'sids', '--data-dir', dataDir]);
    assert.deepEqual(
      [row['routing-instance'], row.target, row.index, row.used],
      ['default', '198.51.100.1/32', 7, true],
    );
  });

  it('says how many conflicts the node left out', async () => {
    const config = rfc.wrap(rfc.mappings(rfc.entry('198.51.100.1/32', 1), rfc.entry('198.51.100.2/32', 2)));
    const { dataDir } = await start.node({ config, limits: { 'listed-conflicts': 1 } });
    const [, row, caveat] = (await output(['show', 'conflicts', '--data-dir', dataDir])).split('\n');
    assert.match(row, /^out-of-range .*198.51.100.1/);
    assert.match(caveat, /^left out: 1 of the conflicts of the kind out-of-range; .* listed-conflicts/);
  });

  it('logs in as another user, with a key or a password', async () => {
    const pair = generateKeyPair('ecdsa');
    const identity = path.join(tempDir(), 'key');
    fs.writeFileSync(identity, `\uFEFF${pair.private.replaceAll('\n', ' \r\n')}`);
    await new Accounts(node.dataDir).put('noc', { keys: [pair.public], password: 'secret' });
    const args = ['show', 'tunnels', '--host', '127.0.0.1', '--port', String(node.port), '--user', 'noc'];
    const elsewhere = commandLine();
    assert.equal(await elsewhere.output([...args, '--identity', identity]), 'No tunnels.\n');
    assert.equal(await elsewhere.output(args, { env: { SR_AGENT_PASSWORD: 'secret' } }), 'No tunnels.\n');
    await elsewhere.fails(args, 1, /accepted no key or password for noc/);
  });

  it('follows changes with --watch, and events, until the node stops', async () => {
    const watching = follow(['show', 'conflicts', '--watch', '0.1']);
    const events = follow(['show', 'events', '--since', '1h']);
    await watching.printed(/198\.51\.100\.9\/32 index 8/);
    await events.printed(/Z {2}segment-routing-global-sid-collision .*=198\.51\.100\.9\/32/);
    await node.client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('198.51.100.9/32', undefined, undefined, 'delete'))));
    await watching.printed(/No conflicts\./);
    await events.printed(/netconf-config-change .*target=\/routing\/segment-routing\/.*operation=delete/);
    const logged = await output(['show', 'events', '--no-follow', '--filter', '/netconf-config-change', '--json']);
    assert.equal(JSON.parse(logged.trim().split('\n').at(-1)).data.edit.operation, 'delete');
    await node.close();
    assert.deepEqual([await events.exited, await watching.exited], [1, 1]);
    assert.match(events.stderr, /the agent is stopping/);
    await fails(['show', 'sids', '--data-dir', node.dataDir], 1, /no node in .* is running/);
  });
});

describe('sr-agent show and ping, in a lab', () => {
  const { env, output, json, fails } = commandLine();
  const onA = (...args) => [...args, '--node', 'A'];
  let lab, addressOfC;
  before(async () => {
    lab = new Child([...CLI, 'lab', fixture('labs/echo.yaml')], { env: { ...env, SR_AGENT_ADMIN_PASSWORD: PASSWORD } });
    await lab.printed(/^lab ready/m);
    [{ endpoint: addressOfC }] = await json(onA('show', 'tunnels'));
  });
  after(() => lab.stop());

  it('asks which node is meant', () => fails(['show', 'bfd'], 1, /several nodes.*--node A\n {2}--node B/s));

  it('shows labels, tunnels, policies, BFD sessions and neighbours', async () => {
    const names = ['labels', 'tunnels', 'policies', 'bfd', 'neighbors'];
    const [labels, tunnels, policies, bfd, neighbors] = await Promise.all(
      names.map((name) => output(onA('show', name))),
    );
    assert.match(labels, new RegExp(`^ *\\d+ +\\S+ +${addressOfC}/32 .* to-B .*\\n +\\d+ +to-D `, 'm'));
    assert.match(tunnels, /^to-C +127\S+ +up +master +yes +up +\d+ +to-B /m);
    assert.match(policies, /^by-binding-sid +1 +127\S+ +through-B +100 +B-C +up +yes +up /m);
    assert.match(bfd, /^tunnel +to-C .* up /m);
    assert.match(bfd, /^policy +by-segment-list\/through-B\/B-C .* up /m);
    assert.match(neighbors, /^static +to-B +B +127\S+ +up$/m);
  });

  it('pings a prefix and a policy, and traces a tunnel', async () => {
    const text = await output(onA('ping', addressOfC, '--count', '2', '--interval', '1'));
    assert.match(
      text,
      new RegExp(`^seq=2 from ${addressOfC} time=[\\d.]+ ms code=3 .*\\n2 sent, 2 received, 2 successful;`, 'm'),
    );
    const { success, requests } = await json(
      onA('ping', '--policy', 'by-binding-sid', '-c', '1', '--reply-path', 'D,A'),
    );
    assert.deepEqual([success, requests[0]['reply-path']], [true, 'verified']);
    assert.match(
      await output(onA('ping', '--tunnel', 'to-C', '--traceroute')),
      new RegExp(`^ +2 +${addressOfC} .*\\nThe egress was reached`, 'm'),
    );
  });

  it('exits with 1 when the path is broken or unknown, and with 2 on wrong usage', async () => {
    const [, host, port] = await lab.printed(/^node B listening on (.*):(\d+)$/m);
    const b = await connect({ host, port: Number(port), password: PASSWORD });
    await b.editConfig(interfaces('<interface><name>to-C</name><enabled>false</enabled></interface>'));
    await b.close();
    await until(async () => assert.equal((await json(onA('show', 'tunnels')))[0].state, 'down'));
    await Promise.all([
      fails(onA('ping', '--tunnel', 'to-C', '-c', '1', '--timeout', '100'), 1, /1 sent, \d received, 0 successful/),
      fails(onA('ping', '--tunnel', 'absent'), 1, /absent/),
      fails(onA('ping'), 2, /give one of/),
    ]);
  });
});

describe('sr-agent show, in a lab with an IGP', () => {
  const start = starter();
  const { output } = commandLine();

  it('shows neighbours, and the BFD sessions on their links', async () => {
    const lab = await start.lab('igp: isis\nnodes:\n  A:\n  B:\nlinks:\n  - { between: [A, B], bfd: true }\n');
    const show = (name) => output(['show', name, '--data-dir', lab.node('A').dataDir]);
    assert.match(await show('bfd'), /^\S+ +127\S+ .*to-B +up /m);
    assert.match(await show('neighbors'), /^isis +\S+ +to-B +[\da-f.]{14} .* up +\d+$/m);
  });
});
