import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { Command } from 'commander';
import { startLab } from '#dist/agent/index.js';
import { registerLab } from '#dist/cli/lab.js';
import { optionsFrom } from '#dist/cli/options.js';
import { registerServe } from '#dist/cli/serve.js';
import { AddressBlock } from '#dist/lab/addresses.js';
import { planLab } from '#dist/lab/file.js';
import { parseYaml } from '#dist/lab/yaml.js';
import { commandLine } from '../cli/support.js';
import { starter } from '../support/node.js';
import { imports, leaf, tree, yang } from '../support/yang-files.js';

const plan = (yaml, given = {}) =>
  planLab(parseYaml(yaml, 'lab.yaml'), AddressBlock.unclaimed(), { folder: '/labs', given }).nodes;

function commandOf(register) {
  const program = new Command();
  register(program);
  return program.commands[0];
}

const FAN = yang('fan', `feature turbo; feature quiet; ${leaf('rpm', 'uint8', 'if-feature turbo;')}`).replace(
  '1.1',
  '1',
);

describe("serve's options in a lab", () => {
  const start = starter();

  it('are all flags of lab, options of startLab, and keys of the file and of a node', () => {
    const ofLab = commandOf(registerLab).options.map(({ long }) => long);
    const keysAt = (yaml) => {
      let keys;
      assert.throws(
        () => plan(yaml),
        ({ message }) => Boolean((keys = message.split('; use ')[1].split(', '))),
      );
      return keys;
    };
    const places = ['unknown: 1', 'nodes: { A: { unknown: 1 } }', 'node-defaults: { unknown: 1 }'].map(keysAt);
    for (const option of commandOf(registerServe).options) {
      assert.ok(ofLab.includes(option.long), `lab lacks ${option.long}: add a row to src/agent/options.ts`);
      assert.deepEqual(Object.values(optionsFrom({ [option.attributeName()]: 'x' })), ['x'], option.long);
      for (const keys of places) assert.ok(keys.includes(option.name()), `a lab's file lacks ${option.name()}`);
    }
  });

  it("come from the node, else from flags, else from the file, with paths relative to the file's folder", () => {
    const [a, b, c] = plan(
      `yang-dir: common
models: draft
limit: { sessions: 5, login-tries: 2 }
state: state.json
node-defaults: { startup: true }
nodes:
  A:
  B: { yang-dir: [../own], models: draft, limit: { sessions: 7 }, startup: false }
  C: { state: false, yang-dir: [] }`,
      { yangDirs: ['/given'], models: 'rfc', limits: { 'login-tries': 3 } },
    );
    const seen = ({ models, options }) => [models, options.yangDirs, options.limits, options.startup, options.state];
    const limits = { sessions: 5, 'login-tries': 3 };
    assert.deepEqual(seen(a), ['rfc', ['/labs/common', '/given'], limits, true, '/labs/state.json']);
    assert.deepEqual(seen(b), ['draft', ['/own'], { ...limits, sessions: 7 }, false, '/labs/state.json']);
    assert.deepEqual(seen(c), ['rfc', [], limits, true, undefined]);
  });

  it('count ports up from node to node', () => {
    const nodes = plan(
      'metrics: 127.0.0.1:9100\nnodes: { A: , B: { port: 22 }, C: { listen: "::1", metrics: false } }',
      {
        listen: '127.0.0.2:8300',
      },
    );
    assert.deepEqual(
      nodes.map(({ host, port, options }) => [host, port, options.metrics]),
      [
        ['127.0.0.2', 8300, '127.0.0.1:9100'],
        ['127.0.0.2', 22, '127.0.0.1:9101'],
        ['::1', 8302, undefined],
      ],
    );
  });

  it('are refused with their line', async () => {
    for (const [yaml, message] of [
      ['nodes: [A]\nlimit: { session: 1 }', /lab.yaml:2: there is no limit "session"/],
      ['nodes:\n  A: { listen: 830 }', /:2: "830" is not HOST or HOST:PORT/],
      ['listen: 127.0.0.1:65535\nnodes: [A, B]', /leaves no port for B/],
      ['listen: 127.0.0.1:8300\nnodes:\n  A:\n  B: { port: 8300 }', /:4: .* both NETCONF of A and NETCONF of B/],
      ['nodes:\n  A: { listen: 0.0.0.0:8300 }\n  B: { port: 8300 }', /:3: .* both NETCONF of A and NETCONF of B/],
      ['nodes:\n  A: { data-dir: a }', /:2: a node's data is in DIR\/NAME/],
      ['nodes:\n  A: { models: new }', /:2: models must be one of rfc, draft/],
    ])
      assert.throws(() => plan(yaml), message);
    await assert.rejects(
      start.lab('nodes: { A: { features: { fan: [] } } }'),
      /node A: --features: "fan" is no module/,
    );
    await assert.rejects(startLab({ yaml: 'nodes: [A]', yangDirs: 'yang' }), /yangDirs must be a list/);
  });

  it('give the nodes of one lab different models, modules and features', async () => {
    const caller = net.createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(caller, 'listening');
    const called = once(caller, 'connection').finally(() => caller.close());
    const ours = fs.readFileSync(new URL('../../assets/yang/iana-if-type.yang', import.meta.url), 'utf8');
    const later = ours
      .replace(/revision 2014/, 'revision 2030-01-01; $&')
      .replace(/\}\s*$/, 'identity novel { base iana-interface-type; } }');
    const folder = tree({
      'yang/fan.yang': FAN,
      'yang/iana/types.yang': later,
      'more.json': '{ "ietf-interfaces:interfaces": { "interface": [{ "name": "lo", "description": "all" }] } }',
      'lab.yaml': `
features: { fan: [turbo] }
yang-dir: yang
nodes:
  A:
    startup: true
    metrics: 127.0.0.1:0
    config: { fan:rpm: 9, ietf-interfaces:interfaces: { interface: [{ name: n, type: iana-if-type:novel }] } }
  B: { models: draft, yang-dir: false, features: false, call-home: "127.0.0.1:${caller.address().port}" }
links: [[A, B]]`,
    });
    const [file, configFile] = ['lab.yaml', 'more.json'].map((name) => path.join(folder, name));
    const lab = await start.lab('', { yaml: undefined, file, configFile, listen: '127.0.0.2' });
    await called;
    assert.equal(lab.node('B').address.host, '127.0.0.2');
    const [a, b] = [await lab.client('A'), await lab.client('B')];
    assert.ok(a.capabilities.includes('urn:fan?module=fan&features=turbo'));
    assert.ok(!b.capabilities.some((each) => each.startsWith('urn:fan')));
    assert.equal(await a.getSchema('fan'), FAN);
    assert.match((await a.get('<yang-library/>')).xml, /<name>fan<.*?<feature>turbo<\/feature><\/module>/s);
    assert.match((await b.getConfig()).xml, /(?=.*<routing-instance>).*<description>all</s);
    const { host, port } = lab.node('A').metricsAddress;
    assert.match(
      await (await fetch(`http://${host}:${port}/metrics`, { headers: { connection: 'close' } })).text(),
      /sr_agent_/,
    );
    await lab.node('A').kill();
    await lab.node('A').start();
    assert.match((await (await lab.node('A').connect()).getConfig()).xml, /<rpm[^>]*>9</);
  });
});

describe('lab --check', () => {
  it('names the fault of every node, and writes nothing', async () => {
    const folder = tree({
      'yang/fan.yang': FAN,
      'broken/bad.yang': yang('bad', imports('absent')),
      'plugin.js': 'throw new Error("it was run");',
      'good.yaml': 'data-dir: data\nplugin: plugin.js\nnodes: [A, B]\nlinks: [[A, B]]',
      'bad.yaml': `nodes:
  A: { yang-dir: yang, config: { fan:rpm: 256 } }
  B: { srlb: 16000-16100 }
  C: { yang-dir: broken }
  D: { state: absent.json }
  E: { yang-dir: yang, config: { fan:rpm: 1 } }`,
    });
    const [cli, before] = [commandLine(), fs.readdirSync(folder, { recursive: true })];
    const check = (name) => ['lab', path.join(folder, name), '--check'];
    assert.match(await cli.output(check('good.yaml')), /plugin.js was not run.*\nok: no faults in 2 nodes\n$/);
    const lines = [
      /bad.yaml:2: node A: .*256/,
      /bad.yaml:3: node B: .*overlaps/,
      /node C: .*No file holds absent. See .*bad.yang:1/,
      /node D: .*absent.json: no such file/,
      /faults in 4 of 5 nodes/,
    ];
    await cli.fails(check('bad.yaml'), 1, new RegExp(lines.map(({ source }) => source).join('.*\n.*')));
    assert.deepEqual(fs.readdirSync(folder, { recursive: true }), before);
    assert.deepEqual(fs.readdirSync(cli.env.SR_AGENT_RUNTIME_DIR), []);
  });

  it('judges a stored lab with its edits and its added nodes, and leaves its files as they are', async () => {
    const file = (more) => `data-dir: data\nyang-dir: yang\nnodes: { A: { ${more} } }`;
    const folder = tree({
      'yang/room.yang': yang('room', 'leaf low { type uint8; } leaf high { type uint8; must "not(. < ../low)"; }'),
      'lab.yaml': file('config: { room:low: 1 }'),
      'fits.yaml': file('config: { room:low: 4 }'),
      'clashes.yaml': file('config: { room:low: 9 }'),
      'draft.yaml': file('models: draft'),
    });
    const lab = await startLab({ file: path.join(folder, 'lab.yaml') });
    try {
      await lab.addNode('B');
      const client = await lab.node('A').connect();
      await client.editConfig('<high xmlns="urn:room">5</high>', { target: 'running' });
      await client.close();
    } finally {
      await lab.close();
    }
    const contents = () =>
      fs.readdirSync(folder, { recursive: true }).map((name) => [name, fs.statSync(path.join(folder, name)).mtimeMs]);
    const [cli, before] = [commandLine(), contents()];
    const check = (name) => ['lab', path.join(folder, name), '--check'];
    assert.equal(await cli.output(check('fits.yaml')), 'ok: no faults in 2 nodes\n');
    await cli.fails(check('clashes.yaml'), 1, /node A.*low.*\nfaults in 1 of 2 nodes/);
    await cli.fails(check('draft.yaml'), 1, /node A is stored with the rfc models/);
    assert.deepEqual(contents(), before);
  });
});
