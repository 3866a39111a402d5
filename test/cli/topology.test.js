import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { drawScene } from '#dist/cli/show/picture.js';
import { parseXml } from '#dist/netconf/client/index.js';
import { run } from '../support/child.js';
import { CLI, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { commandLine } from './support.js';

const LAB = `
nodes:
  A:
    tunnels:
      "<b>&": { segments: [to-B-2, C] }
  B:
  C:
links:
  - { between: [A, B], bfd: { interval: 300000 } }
  - { between: [A, B], metric: 25 }
  - [B, C]
`;

describe('sr-agent show topology', () => {
  const start = starter(after);
  let show, dataDir;

  before(async () => {
    ({ dataDir } = (await start.lab(LAB)).node('A'));
    show = async (...args) => (await run([...CLI, 'show', 'topology', '--data-dir', dataDir, ...args])).stdout;
  });

  it('lists each node with its links', async () => {
    assert.match(await show(), /^C +127\.\d+\.0\.3 +3 +16000-23999 +20 +B +to-B +10 +15000$/m);
  });

  it("draws each link once and a tunnel along the links that it takes, and keeps a user's text as text", async () => {
    const { children } = parseXml(await show('--svg'));
    const named = (name) => children.filter((child) => child.name === name);
    assert.equal(named('g').length, 3);
    assert.deepEqual(
      named('text').map(({ text }) => text),
      ['10, BFD up', '25', '10', 'tunnel <b>&: up, master, carries traffic'],
    );
    const [links, hops, legend] = [3, 2, 1];
    assert.equal(named('polyline').length, links + hops + legend);
  });

  it('writes a file only when it has a picture', async () => {
    const { output, fails } = commandLine();
    const file = path.join(tempDir(), 'topology.svg');
    const draw = (from, into) => ['show', 'topology', '--data-dir', from, '--svg', into];
    await Promise.all([
      fails([...draw(tempDir(), file), '--wait', '1'], 1, /no node in .* is running\n$/),
      fails(draw(dataDir, tempDir()), 1, /^sr-agent: cannot write .*EISDIR/),
    ]);
    assert.ok(!fs.existsSync(file));
    assert.equal(await output(draw(dataDir, file)), '');
    assert.equal(fs.readFileSync(file, 'utf8'), await show('--svg'));
  });

  it('draws no blank picture for a user who may read no node', () => {
    assert.equal(parseXml(drawScene({ nodes: [], links: [], paths: [] })).children.at(-1).text, 'No topology.');
  });
});
