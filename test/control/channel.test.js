import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import fc from 'fast-check';
import { InputError } from '#dist/common/errors.js';
import { silentLogger } from '#dist/common/log.js';
import { TimeoutError } from '#dist/common/wait.js';
import { ControlServer, Peer, reachControl } from '#dist/control/index.js';
import { decodeMessage, encodeMessage } from '#dist/control/messages.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';

describe('the messages of the control channel', () => {
  const crossed = (...args) => decodeMessage(encodeMessage({ method: 'm', args })).args;

  it('keep what JSON alone would turn into null', () => {
    assert.deepEqual(
      [...crossed(undefined, { times: Infinity }, NaN, null)],
      [undefined, { times: Infinity }, NaN, null],
    );
  });

  it('refuse what would arrive as something else', () => {
    assert.throws(() => crossed({ '/fan:spin': () => 1 }), /"\/fan:spin" is a function.* plugins/);
    assert.throws(() => crossed({ at: new Date() }), /"at" is of type Date/);
    assert.throws(() => crossed(1n), /is of type bigint/);
    assert.throws(() => crossed('x'.repeat(64 * 2 ** 20)), /exceeds the limit of 67108864 bytes/);
  });

  it('fuzz: data comes back the same, and any other line is an InputError or a message', () => {
    check(
      fc.property(fc.json(), fc.string(), (json, text) => {
        assert.equal(JSON.stringify(crossed(JSON.parse(json))[0]), JSON.stringify(JSON.parse(json)));
        for (const line of [json, text, `{"id":1,"error":${json}}`, `{"method":"m","args":${json}}`]) {
          try {
            const { id, args } = decodeMessage(line);
            assert.ok(typeof id === 'number' || Array.isArray(args));
          } catch (error) {
            assert.ok(error instanceof InputError, error);
          }
        }
      }),
    );
  });
});

describe('a control socket', () => {
  const former = process.env.SR_AGENT_RUNTIME_DIR;
  const [servers, peers] = [[], []];
  const methods = {
    echo: (value) => value,
    never: () => new Promise(() => undefined),
    fail(kind) {
      throw new { InputError, TimeoutError, TypeError, Error }[kind](`a ${kind}`);
    },
  };
  let list;
  const useList = (directory) => (list = process.env.SR_AGENT_RUNTIME_DIR = directory);
  beforeEach(() => useList(tempDir()));
  afterEach(() => {
    for (const peer of peers.splice(0)) peer.drop();
    for (const server of servers.splice(0)) server.close();
    if (former === undefined) delete process.env.SR_AGENT_RUNTIME_DIR;
    else process.env.SR_AGENT_RUNTIME_DIR = former;
  });

  async function serve(names = ['A'], dataDir = tempDir()) {
    const server = servers[servers.push(new ControlServer(methods, dataDir, silentLogger)) - 1];
    await server.open({ nodes: names.map((name) => ({ name })), file: path.join(dataDir, 'lab.yaml') });
    return { server, ...JSON.parse(fs.readFileSync(path.join(dataDir, 'control.json'), 'utf8')) };
  }
  async function reach(choice = {}) {
    const reached = await reachControl({ wait: 0, ...choice }, () => undefined);
    peers.push(reached.peer);
    return reached;
  }

  it('answers calls side by side, and errors keep their class and message', async () => {
    await serve();
    const { peer } = await reach();
    const unanswered = peer.call('never');
    const large = 'é\n'.repeat(200_000);
    assert.equal(await peer.call('echo', large), large);
    for (const type of [InputError, TimeoutError, TypeError, Error]) {
      const error = await peer.call('fail', type.name).catch((thrown) => thrown);
      assert.deepEqual([error.constructor, error.message], [type, `a ${type.name}`]);
    }
    await assert.rejects(peer.call('constructor'), /there is no method "constructor", only echo, never, fail/);
    peer.drop();
    await assert.rejects(unanswered, /ended the connection before it answered/);
  });

  it('is for its owner alone, and does nothing without the key', async () => {
    const { socket, dataDir } = await serve();
    const files = [path.join(dataDir, 'control.json'), ...fs.readdirSync(list).map((name) => path.join(list, name))];
    for (const file of [socket, ...files]) assert.equal(fs.statSync(file).mode & 0o777, 0o600, file);
    const peer = new Peer(net.connect(socket), {});
    await assert.rejects(peer.call('echo', 1), /there is no method "echo", only login/);
    await assert.rejects(peer.call('login', 'wrong'), /the key for the control socket is wrong/);
    await peer.closed;
    for (const bytes of ['not JSON\n', 'x'.repeat(2000)]) {
      const client = net.connect(socket).on('error', () => undefined);
      client.resume().write(bytes);
      await once(client, 'close');
    }
    assert.equal(await (await reach()).peer.call('echo', 1), 1);
  });

  it('has a short path however long the directories are, and leaves nothing', async () => {
    const long = () => fs.mkdtempSync(path.join(tempDir(), 'x'.repeat(110)));
    useList(long());
    const { server, socket, dataDir } = await serve(['A'], long());
    assert.ok(socket.length < 104, socket);
    assert.equal(await (await reach({ dataDir })).peer.call('echo', 1), 1);
    server.close();
    assert.deepEqual(
      [fs.existsSync(path.dirname(socket)), fs.readdirSync(list), fs.readdirSync(dataDir)],
      [false, [], []],
    );
  });

  it('is chosen by directory, file or node, and never by chance', async () => {
    const [one, two] = [await serve(['A', 'B']), await serve(['A', 'C'])];
    const chosen = async (choice) => (await reach(choice)).card.dataDir;
    assert.equal(await chosen({ dataDir: two.dataDir }), two.dataDir);
    assert.equal(await chosen({ file: one.file }), one.dataDir);
    assert.equal(await chosen({ node: 'C' }), two.dataDir);
    for (const choice of [{}, { node: 'A' }])
      await assert.rejects(chosen(choice), /several labs are running; choose one:(\n {2}--data-dir .*){2}$/);
    const copy = tempDir();
    fs.copyFileSync(path.join(one.dataDir, 'control.json'), path.join(copy, 'control.json'));
    await assert.rejects(chosen({ dataDir: copy }), /no lab in .* is running; these are:/);
  });

  it('passes over a card whose process id has gone to another, and an empty one', async () => {
    const { server, ...card } = await serve();
    server.close();
    fs.writeFileSync(path.join(list, 'stale.control'), JSON.stringify(card));
    fs.writeFileSync(path.join(card.dataDir, 'control.json'), '');
    await assert.rejects(reach({ dataDir: card.dataDir }), /no lab in .* is running$/);
    await serve(['A'], card.dataDir);
    assert.ok(!fs.existsSync(path.join(list, 'stale.control')));
  });
});
