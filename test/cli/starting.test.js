import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { leaveStartingCard } from '#dist/ssh/index.js';
import { starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { commandLine } from './support.js';

const LAB = '{ nodes: [A, B], links: [{ between: [A, B], bfd: { interval: 300000 } }] }';

describe('a command for a node that is not there yet', () => {
  const start = starter();
  const children = [];
  afterEach(() => Promise.all(children.splice(0).map((child) => child.stop())));
  const inBackground = (user, ...args) => children[children.push(user.start(args)) - 1];

  it('waits until its lab is ready, and says that it waits', async () => {
    const user = commandLine();
    const file = path.join(tempDir(), 'lab.yaml');
    fs.writeFileSync(file, LAB);
    const show = inBackground(user, 'show', 'bfd', '--node', 'A', '--wait', '60');
    await show.printed(/^sr-agent: waiting for a node named A to start\n$/);
    const lab = inBackground(user, 'lab', file);
    assert.equal(await show.exited, 0, show.stderr);
    assert.match(show.stdout, / up /);
    await lab.stop();
    assert.deepEqual(fs.readdirSync(user.env.SR_AGENT_RUNTIME_DIR), []);
  });

  it('waits for a start that is under way without being told to, but not for ever, nor for a node of another', async () => {
    const user = commandLine();
    const { SR_AGENT_RUNTIME_DIR } = user.env;
    const withdraw = leaveStartingCard(SR_AGENT_RUNTIME_DIR);
    const show = inBackground(user, 'show', 'sids', '--node', 'A');
    await user.fails(['show', 'sids', '--wait', '1'], 1, /still starting after 1 s; --wait/);
    await start.process({ env: { SR_AGENT_RUNTIME_DIR } });
    assert.equal(await user.output(['show', 'tunnels']), 'No tunnels.\n');
    assert.equal(show.status, undefined);
    withdraw();
    assert.equal(await show.exited, 1);
    assert.match(show.stderr, /no node named A is running; these are:/);
  });
});
