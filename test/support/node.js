/** Agents and labs for tests. Each is closed when the test, or the suite whose `before` started it, is over. */
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { runLab } from '#dist/lab/index.js';
import { createLogger } from '#dist/agent/logs.js';
import { startNode as runNode } from '#dist/agent/node.js';
import { Resources } from '#dist/agent/resources.js';
import { PacketThread } from '#dist/dataplane/index.js';
import { DatastoreThread } from '#dist/datastore/index.js';
import { connect } from '#dist/netconf/client/index.js';
import { Child } from './child.js';
import { tempDir } from './temp-dir.js';

export const PASSWORD = 'correct horse';
export const CLI = [process.execPath, fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))];
export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

/** TEST_LOG=debug shows what the agents log. */
const log = process.env.TEST_LOG && createLogger({ level: process.env.TEST_LOG, format: 'text' }, process.stderr);

/** The datastore thread is much of a start, so the agents of a mocha run share one datastore thread, as a lab's do. */
let shared;

/** .mocharc.json names this file, so that mocha runs these. */
export const mochaHooks = {
  async afterAll() {
    await shared?.close();
    shared = undefined;
  },
};

/** Whatever a test or the agent leaves running would hold the run open for ever. This names it, and fails the run. */
export function mochaGlobalTeardown() {
  setTimeout(() => {
    console.error(`The tests are over, but these are still open: ${process.getActiveResourcesInfo().join(', ')}`);
    // Mocha sets the exit code in a listener of its own, so this one must come after it.
    process.once('exit', () => (process.exitCode = 1)).exit();
  }, 30_000).unref();
}

/** An agent survives a fault in a notification, and turns it into a warning. A test must not. */
const faults = [];
process.on('warning', (warning) => /Warning$/.test(warning.name) || faults.push(warning));

function withThreads(start, options) {
  return Resources.acquire((resources) => {
    const canShare = globalThis.describe && !options.yangDirs;
    const datastore = canShare ? (shared ??= new DatastoreThread()) : resources.own(new DatastoreThread());
    return start(resources, { datastore, packet: resources.own(new PacketThread(options.log)) }, options);
  });
}

/**
 * Call it in a `describe`. With `after` in place of `afterEach`, what a `before` starts lasts for the whole suite.
 *
 *     const start = starter();
 *     it('...', async () => { const { client } = await start.node({ config }); });
 */
export function starter(hook = afterEach) {
  const started = [];
  hook(async () => {
    await Promise.all(started.splice(0).map((each) => each.close()));
    assert.deepEqual(faults.splice(0), []);
  });
  const keep =
    (start) =>
    async (...args) => {
      const running = await start(...args);
      started.push(running);
      return running;
    };
  return { node: keep(startNode), lab: keep(startTestLab), process: keep(spawnNode) };
}

/** An agent in this process, with `client` connected to it. The options are startAgent's. */
export async function startNode(options = {}) {
  const { agent } = await withThreads(runNode, { adminPassword: PASSWORD, log, ...options });
  return { ...agent, client: await agent.connect() };
}

/** A lab that is ready, from the name of a file in fixtures/labs or from YAML. `client(NAME)` keeps a session. */
export async function startTestLab(source, { ready = true, ...options } = {}) {
  const from = source.endsWith('.yaml') ? { file: fixture(`labs/${source}`) } : { yaml: source };
  const lab = await withThreads(runLab, { adminPassword: PASSWORD, log, ...from, ...options });
  const clients = {};
  if (ready) await lab.ready().catch((error) => lab.close().then(() => Promise.reject(error)));
  const client = (name) => {
    const connecting = (clients[name] ??= lab.node(name).connect());
    const forget = () => clients[name] === connecting && delete clients[name];
    connecting.then(({ closed }) => closed.then(forget), forget);
    return connecting;
  };
  return Object.assign(lab, { client });
}

/**
 * `sr-agent serve` as a process of its own, with `client` connected to it. With a `host` of namespaces.js it runs
 * there, and the client reaches it through that host's loopback.
 */
export async function spawnNode({ args = [], host, dataDir = tempDir(), env } = {}) {
  const argv = [...CLI, 'serve', '--listen', '127.0.0.1:0', '--data-dir', dataDir, ...args];
  const options = { env: { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir(), ...env } };
  const child = host ? host.start(argv, options) : new Child(argv, options);
  const port = Number((await child.printed(/^listening on .*:(\d+)$/m))[1]);
  const login = { host: '127.0.0.1', port: host ? await host.forward(port) : port, user: 'admin', password: PASSWORD };
  const client = await connect(login);
  return { child, port, login, dataDir, client, connect: () => connect(login), close: () => child.stop() };
}
