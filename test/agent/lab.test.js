import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { connect, startLab } from '#dist/agent/index.js';
import { Child } from '../support/child.js';
import { CLI, PASSWORD, starter } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const LINE = `
nodes:
  A:
    tunnels:
      t: { segments: [B, to-C], egress: C, monitoring: { interval: 200000 } }
  B: { srgb: 20000-20999 }
  C: { index: '30', prefixes: { 2001:db8::3/128: 31 } }
links:
  - A B
  - { between: [B, C], bfd: { interval: 200000 } }
`;

describe('a lab', () => {
  const start = starter();

  for (const models of ['rfc', 'draft']) {
    it(`runs each node as an agent that knows the whole network, with the ${models} models`, async () => {
      const lab = await start.lab(`models: ${models}${LINE}`);
      const client = await lab.client('A');
      const [{ state, monitoring }] = await rows(client, 'tunnel');
      assert.deepEqual([state['oper-state'], monitoring.state['session-state']], ['up', 'up']);
      const entries = await rows(client, 'label-table/entry');
      const outgoing = (label) => entries.find((entry) => entry.label === label)['next-hop'];
      assert.deepEqual([outgoing('16030').interface, outgoing('16030').labels], ['to-B', '20030']);
      assert.equal(outgoing('16031').labels, '20031');
    });
  }

  it('gives two labs addresses of their own', async () => {
    const labs = await Promise.all([start.lab('nodes: [A]'), start.lab('nodes: [A]')]);
    assert.notEqual(labs[0].node('A').routerId, labs[1].node('A').routerId);
  });

  it('keeps edits in its data directory', async () => {
    const dataDir = tempDir();
    const first = await start.lab('nodes: [A]', { dataDir });
    await (await first.client('A')).editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.1/32', 77))));
    await first.close();
    const second = await start.lab('# the same\nnodes:\n  - A', { dataDir });
    assert.ok((await rows(await second.client('A'), rfc.sids)).some(({ sid }) => sid === '77'));
  });

  for (const [yaml, message] of [
    ['', /:1: a lab needs nodes/],
    ['nodes: [A, B\nlinks: 3', /^yaml:2: /],
    ['nodes: [A]\nlink: []', /:2: "link" is not known in the lab; use .*links/],
    ['nodes: [A, a]', /:1: there is already a node a/],
    ['nodes:\n  A:\n  A:', /:3: .*unique/],
    ['nodes:\n  A:\n    index:\u00a05\n    port: 1', /:3: .*; line 3 has a no-break space \(U\+00A0\)/],
    ['# a\u00a0\nnodes:\n  A: { index:\u00a05 }', /:3: "index:\\u00a05" is not known .*; line 3 has a no-break/],
    ['# a\u00a0\nnodes: [A]\nlink: []', /:3: "link" is not known in the lab; use [^;]*$/],
    ['```yaml\nnodes: [A]\n```', /Markdown fence/],
    ['<config/>', /this is XML, not a lab file/],
    [
      'nodes:\n  A:\n    config:\n      interfaces:\n        interface:\n          - { name: lo, description: a }\n' +
        '          - name: x\n            description:',
      /:8: node A: description has no value/,
    ],
    ['nodes: [../x]', /is no node name/],
    ['nodes: &n [*n]', /alias/],
    ['nodes:\n  A:\n    srgb: 9000-8000', /:3: srgb 9000-8000 has its bounds reversed/],
    ['nodes:\n  A: { prefixes: { 10.1/8: 1 } }', /:2: "10.1\/8" is not a prefix/],
    ['nodes: [A, B]\nlinks:\n  - [A, B]\n  - [A, C]', /:4: there is no node "C", only A, B/],
    ['nodes: [A, B]\nlinks:\n  - between: [A, B]\n    metric: high', /:4: metric must be a whole number/],
    ['nodes:\n  A:\n    tunnels:\n      t:\n        segments: [Z]', /:5: the segment "Z" is no node/],
    ['nodes:\n  A:\n    tunnels:\n      t:\n        segments: [A]\n        path-type: boss', /:6: node A: .*boss/],
    ['nodes:\n  A:\n    config: absent.xml', /:3: .*absent.xml: no such file/],
    ['nodes:\n  A:\n  B: { srlb: 16000-16100 }', /:3: node B: .*overlaps/],
  ]) {
    it(`reports ${JSON.stringify(yaml)} with its line`, () =>
      assert.rejects(startLab({ yaml }), { name: 'InputError', message }));
  }

  it('runs from the command line, from a file as Windows saves it', async () => {
    const file = path.join(tempDir(), 'line.yaml');
    fs.writeFileSync(file, `\uFEFF${LINE.replaceAll('\n', '\r\n')}`, 'utf16le');
    const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
    const child = new Child([...CLI, 'lab', file], { env });
    try {
      const [, port] = await child.printed(
        /^node A listening on 127\.0\.0\.1:(\d+)\nnode B .*\nnode C .*\nlab ready\n$/,
      );
      const client = await connect({ port: Number(port), password: PASSWORD });
      assert.equal((await rows(client, 'tunnel'))[0].state['oper-state'], 'up');
    } finally {
      assert.equal(await child.stop(), 0);
    }
  });
});
