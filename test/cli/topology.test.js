import assert from 'node:assert/strict';
import { parseXml } from '#dist/netconf/xml/tree.js';
import { run } from '../support/child.js';
import { CLI, starter } from '../support/node.js';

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
  let show;

  before(async () => {
    const { dataDir } = (await start.lab(LAB)).node('A');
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
});
