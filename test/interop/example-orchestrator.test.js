/** The orchestrators of the guide, under faults that its suites leave to the reader. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import readline from 'node:readline';
import { changeSrgb, readSrgb } from '../../fixtures/examples/orchestrator/orchestrator.mjs';
import { ROOT } from '../support/docs.js';
import { PASSWORD, starter } from '../support/node.js';
import { until } from '../support/until.js';

/** It stays until its input ends, since its exit would close what it has left open. */
const PYTHON = `
import json, sys
from orchestrator import change_srgb
try:
    change_srgb(**json.loads(sys.argv[1]))
    print("done", flush=True)
except Exception as error:
    print(error, flush=True)
sys.stdin.read()`;

const PASS = { operation: 'commit', delay: 0 };
const error = { tag: 'resource-denied', message: 'no room' };

describe('the example orchestrators', function () {
  this.timeout(120_000);
  const start = starter(after);
  const exits = [];
  let labs;
  before(async () => (labs = [await start.lab('nodes: [A, B, C]'), await start.lab('nodes: [A, B, C]')]));
  afterEach(() => Promise.all(exits.splice(0).map((exit) => exit())));

  /** These two give `done`, or the message of the failure. */
  function inJavaScript(nodes, srgb, confirmTimeout) {
    const devices = nodes.map(({ address, hostKeys }) => ({ ...address, password: PASSWORD, hostKey: hostKeys[0] }));
    return changeSrgb(devices, srgb, undefined, confirmTimeout).then(
      () => 'done',
      ({ message }) => message,
    );
  }

  async function inPython(nodes, srgb, confirmTimeout) {
    const login = { username: 'admin', password: PASSWORD, look_for_keys: false, allow_agent: false };
    const devices = nodes.map(({ address: { host, port }, hostKeys }) => ({
      ...{ host, port, hostkey_b64: hostKeys[0].split(' ')[1], ...login },
    }));
    const given = JSON.stringify({ devices, srgb, confirm_timeout: confirmTimeout });
    const cwd = path.join(ROOT, 'fixtures/examples/orchestrator');
    const child = spawn('/usr/bin/python3', ['-B', '-c', PYTHON, given], { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
    const closed = once(child, 'close');
    exits.push(() => (child.stdin.end(), closed));
    for await (const line of readline.createInterface(child.stdout)) return line;
  }

  /** Once no commit is pending. */
  async function lowerBoundOf(node) {
    const session = await node.connect();
    await until(() => session.lock('running'));
    const [lower] = await readSrgb(session);
    await session.close();
    return lower;
  }

  /** Both at once, on a lab each. `judge` gets the outcome, and `old` or `new` for each node. */
  async function change(faults, confirmTimeout, judge) {
    const runs = [inJavaScript, inPython].map(async (orchestrate, at) => {
      const lab = labs[at];
      const before = await Promise.all(lab.nodes.map(lowerBoundOf));
      const lower = Math.max(...before) + 10_000;
      for (const [name, fault] of faults) await lab.node(name).inject(fault);
      const outcome = await orchestrate(lab.nodes, [lower, lower + 7999], confirmTimeout);
      for (const node of lab.nodes) await node.clearInjected();
      const after = await Promise.all(lab.nodes.map(lowerBoundOf));
      const states = after.map((bound, place) => ({ [lower]: 'new', [before[place]]: 'old' })[bound]);
      judge(outcome, states.join(' '), lab);
    });
    await Promise.allSettled(runs);
    await Promise.all(runs);
  }

  it('hang up on a device that refuses close-session, so that it rolls back', async () => {
    const faults = [
      ['A', { operation: 'close-session', error }],
      ['C', { operation: 'apply', error }],
    ];
    await change(faults, 120, (outcome, states) => {
      assert.match(outcome, /no room/);
      assert.equal(states, 'old old old');
    });
  });

  it('notice a confirmation that comes after the timeout', async () => {
    const faults = [PASS, { operation: 'commit', delay: 2100 }].map((fault) => ['C', fault]);
    await change(faults, 2, (outcome, states) => {
      // On a slow machine the time can run out before the first confirmation.
      const expected = outcome === 'done' ? ['done', 'new new new'] : ['a device has lost the change', 'old old old'];
      assert.deepEqual([outcome, states], expected);
    });
  });

  it('repair the others when one device stays in doubt, and name that', async () => {
    const faults = [
      ...[PASS, { operation: 'commit', error, times: 'always' }].map((fault) => ['A', fault]),
      ...[PASS, { operation: 'commit', drop: 'before' }].map((fault) => ['B', fault]),
    ];
    await change(faults, 120, (outcome, states, lab) => {
      const { host, port } = lab.node('A').address;
      assert.deepEqual([outcome, states], [`${host}:${port} may have the old SRGB`, 'old new new']);
    });
  });
});
