import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { modelOptions } from '#dist/agent/models.js';
import { startNode } from '#dist/agent/node.js';
import { ImplementableModules } from '#dist/agent/plugins/paths.js';
import { Resources } from '#dist/agent/resources.js';
import { PacketThread } from '#dist/dataplane/index.js';
import { DatastoreThread } from '#dist/datastore/index.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { fixture, PASSWORD, starter } from '../../support/node.js';
import { check } from '../../support/property.js';
import { recordingLogger } from '../../support/recording-logger.js';
import { tempDir } from '../../support/temp-dir.js';
import { until } from '../../support/until.js';
import { CONFIG, FAN, spin, yangDirs } from './support.js';

function written(name, text) {
  const file = path.join(tempDir(), name);
  fs.writeFileSync(file, text);
  return file;
}

describe('plugins and files of state', () => {
  const start = starter();
  // It compiles the modules once.
  let datastore;
  const open = [];
  const agentWith = (options) =>
    Resources.acquire(async (resources) => {
      const threads = { datastore, packet: resources.own(new PacketThread()) };
      open.push(resources);
      return (await startNode(resources, threads, { yangDirs, adminPassword: PASSWORD, ...options })).agent;
    });
  before(() => void (datastore = new DatastoreThread()));
  afterEach(() => Promise.all(open.splice(0).map((resources) => resources.release())));
  after(() => datastore.close());

  it('serves both from the command line', async () => {
    const args = ['--yang-dir', yangDirs[0], '--plugin', fixture('fan/fan.mjs'), '--state', fixture('fan/state.xml')];
    const { client } = await start.process({ args: [...args, '--config', written('config.xml', CONFIG)] });
    assert.equal((await client.rpc(spin('<sensor>2</sensor>'))).text('now'), '1000');
    const reply = await client.get();
    assert.deepEqual(reply.texts('trays/tray/state/rpm'), ['700', '500']);
    assert.deepEqual(reply.texts('sensors/sensor/celsius'), ['41', '-3']);
  });

  it("outlives what a plugin's own timers and promises throw, but no other exception", async () => {
    const plugin = written(
      'stray.mjs',
      `import fs from 'node:fs/promises';
      setTimeout(() => { throw new Error('at the top'); });
      export default (agent) => {
        setTimeout(() => { throw new Error('in a timer'); });
        const halt = () => {
          fs.readFile('no-such-fan');
          agent.config('/fan:fun');
          setImmediate(() => { throw 'a text'; });
        };
        return agent.implement({ operations: { '/fan:halt': halt } });
      };`,
    );
    const host = written('host.cjs', "process.on('SIGUSR2', () => { throw new Error('of nobody'); });");
    const { client, child } = await start.process({
      args: ['--yang-dir', yangDirs[0], '--plugin', plugin],
      env: { NODE_OPTIONS: `--require ${host}` },
    });
    await client.rpc(`<halt ${FAN}/>`);
    for (const reason of ['at the top', 'in a timer', 'no-such-fan', 'no node fan:fun', 'a text'])
      await until(() =>
        assert.match(child.stderr, new RegExp(`stray.mjs","reason":"[^"]*${reason}.*outside a request`)),
      );
    await client.get('/fan');
    child.process.kill('SIGUSR2');
    assert.equal(await child.exited, 1);
    assert.match(child.stderr, /Error: of nobody/);
  });

  it("runs a plugin once for each node of a lab, through the node's restarts", async () => {
    const calls = [];
    const plugin = async (agent) => {
      calls.push(`start ${agent.name}`);
      await assert.rejects(agent.config(), /read it later/);
      await agent.implement({ state: { '/fan:secret': agent.name } });
      return () => calls.push(`end ${agent.name} ${agent.signal.aborted}`);
    };
    const lab = await start.lab('{ nodes: [A, B], links: [] }', { yangDirs, plugins: [plugin], ready: false });
    const node = lab.node('B');
    await node.kill();
    await node.implement({
      state: { "/fan:sensors/sensor[id='01']/celsius": 5 },
      operations: { '/fan:spin': () => ({ now: 1 }) },
    });
    await assert.rejects(node.implement({ state: { '/fan:fun': 1 } }), /has no node fan:fun/);
    assert.equal(await node.notify('/fan:opened'), false);
    await node.start();
    const client = await lab.client('B');
    assert.deepEqual((await client.get("/secret | /sensors/sensor[id='1']")).data, {
      secret: 'B',
      sensors: { sensor: { id: '1', celsius: '5' } },
    });
    assert.equal((await client.rpc(spin())).text('now'), '1');
    await lab.addNode('C');
    await lab.removeNode('A');
    assert.deepEqual(calls.toSorted(), ['end A true', 'start A', 'start B', 'start C']);
    await lab.close();
    assert.deepEqual(calls.slice(4).sort(), ['end B true', 'end C true']);
  });

  it('fails the start with a plugin that cannot load', async () => {
    for (const [name, text, message] of [
      ['a.mjs', 'export default (', /^the plugin \S+a.mjs failed at its import: Unexpected end/],
      ['b.mjs', 'export const b = 1;', /b.mjs must have a function as its default export/],
      ['c.cjs', 'module.exports = () => { throw new Error("no fan"); };', /c.cjs failed at its start: no fan$/],
      ['d.mjs', 'export default () => new Promise(() => {});', /d.mjs failed at its start: .*plugin-seconds=0.2/],
      ['e.mjs', 'export default (a) => { a.implement({ state: { "/fan:fun": 1 } }); };', /e.mjs .*has no node fan:fun/],
    ]) {
      const options = { plugins: [written(name, text)], limits: { 'plugin-seconds': 0.2 } };
      await assert.rejects(agentWith(options), { name: 'InputError', message });
    }
    await assert.rejects(agentWith({ plugins: ['none.js'] }), { message: 'the plugin none.js: no such file' });
    await assert.rejects(agentWith({ plugins: 'a.js' }), { message: 'plugins must be a list' });
  });

  it('stops while requests wait for a plugin, and though its clean-up throws', async () => {
    const log = recordingLogger();
    const signals = [];
    const hang = (_, { signal }) => new Promise(() => signals.push(signal));
    const plugin = async (agent) => {
      await agent.implement({ state: { '/fan:nothing': 1 } }).catch(() => {});
      await agent.implement({ state: { '/fan:fan': hang }, operations: { '/fan:spin': hang } });
      return () => assert.fail('untidy');
    };
    const agent = await agentWith({ plugins: [plugin], limits: { 'plugin-seconds': 1000 }, log });
    const [one, other] = await Promise.all([agent.connect(), agent.connect()]);
    const ended = Promise.all([assert.rejects(one.get('/fan')), assert.rejects(other.rpc(spin()))]);
    await until(() => assert.equal(signals.length, 2));
    await agent.close();
    await ended;
    assert.ok(signals.every(({ aborted }) => aborted));
    assert.equal(await agent.stopped, undefined);
    assert.equal(log.lines.find(({ path }) => path === 'its clean-up').reason, 'untidy');
  });

  it('tells on-change subscriptions at once that state has changed', async () => {
    const limits = { 'plugin-poll-seconds': 1000 };
    const handlers = process.listeners('uncaughtException');
    const client = await (await agentWith({ plugins: [fixture('fan/fan.mjs')], limits })).connect();
    assert.deepEqual(process.listeners('uncaughtException'), handlers, "the library leaves its host's alone");
    const mirror = await client.mirror('/fan');
    await client.rpc(spin());
    await mirror.until((data) => data.text('fan/rpm') === '1000');
  });

  it('follows a file of state', async () => {
    const state = written('state', '{ "fan:fan": { "rpm": 1 } }');
    const agent = await agentWith({ state, config: CONFIG, limits: { 'plugin-poll-seconds': 0.05 } });
    const client = await agent.connect();
    const rpm = async () => (await client.get('/fan')).text('fan/rpm');
    assert.equal(await rpm(), '1');
    fs.writeFileSync(state, '{ "fan:fan": { "rpm": 2 } }');
    assert.equal(await rpm(), '2');

    fs.writeFileSync(state, '{ "fan:fan":\n{ "rpm": "x" } }');
    await assert.rejects(rpm(), { tag: 'operation-failed', message: /state:2: \/fan:fan\/rpm: "x" is not valid/ });
    await client.get('/trays');

    fs.writeFileSync(state, '');
    const mirror = await client.mirror('/interfaces/interface/cooling');
    const cooling = (name) =>
      `<interface><name>${name}</name><cooling ${FAN}><celsius>9</celsius></cooling></interface>`;
    fs.writeFileSync(state, `<data><interfaces>${cooling('one')}${cooling('none')}</interfaces></data>`);
    await mirror.until((data) => data.text('interfaces/interface/cooling/celsius') === '9');
    assert.deepEqual(mirror.texts('interfaces/interface/name'), ['one']);
    assert.equal(await rpm(), undefined);
  });

  it('fails the start with a file of state that is at fault', async () => {
    for (const [text, message] of [
      [`<fan ${FAN}>\n<rpm>x</rpm></fan>`, /state:2: \/fan:fan\/rpm: "x" is not valid/],
      [`<fan ${FAN}>\n\n<rpm>`, /state:3: The XML is ill-formed/],
      ['{ "fan:fan": { "turns": "1" } }', /state: \/fan:fan\/rpm: rpm is mandatory/],
      ['{ "fan:trays": { "tray": [{ "name": "a", "sped": 1 }] } }', /state:1: .*There is no "sped" here/],
      [
        '<yang-library><content-id>1</content-id></yang-library>',
        /content-id: ietf-yang-library is a module of the agent's own/,
      ],
      ['fan:\n  rpm: 1', /looks like YAML; a file of state is XML or JSON/],
    ])
      await assert.rejects(agentWith({ state: written('state', text) }), { name: 'InputError', message });
  });

  for (const set of ['rfc', 'draft']) {
    it(`keeps every path of the ${set} models for the agent, and survives any text as one (fuzz)`, () => {
      const { models } = modelOptions(set);
      const modules = new ImplementableModules(new Compiled(models).schema, models);
      const anything = { words: 'a node', fits: () => true };
      assert.throws(() => modules.find('/', anything), /no module of --yang-dir has a node$/);
      const piece = fc.constantFrom(
        '/ietf-interfaces:interfaces',
        '/interface',
        '/',
        '[',
        ']',
        'name',
        '=',
        "'",
        '"',
        ' ',
      );
      const paths = fc.array(fc.oneof(piece, fc.string())).map((pieces) => pieces.join(''));
      check(
        fc.property(paths, (text) => assert.throws(() => modules.find(text, anything), { name: 'InputError' })),
        50,
      );
    });
  }
});
