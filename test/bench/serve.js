/** `sr-agent serve` in a process of its own, from this checkout or from another. */
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '#dist/agent/index.js';
import { Child } from '../support/child.js';
import { PASSWORD } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

export const OURS = path.resolve(fileURLToPath(new URL('../..', import.meta.url)));

/** An earlier release takes minutes for some jobs. */
export const PATIENCE_MS = 900_000;

export const cliOf = (build) => [process.execPath, path.join(build, 'dist/cli/main.js')];

/** In MiB, on Linux. */
export function peakMemoryOf(pid) {
  if (process.platform !== 'linux') return undefined;
  return Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

/** In milliseconds, on Linux: of all threads, or of the main one. */
export function cpuTimeOf(pid, threads = fs.readdirSync(`/proc/${pid}/task`)) {
  const ofThread = (thread) => parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e6;
  return threads.reduce((sum, thread) => sum + ofThread(thread), 0);
}

export async function startAgent({ build = OURS, dataDir = tempDir(), args = [] } = {}) {
  const started = performance.now();
  const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
  const argv = [...cliOf(build), 'serve', '--listen', '127.0.0.1:0', '--data-dir', dataDir, ...args];
  const child = new Child(argv, { env, stdio: ['ignore', 'pipe', 'ignore'] });
  const port = Number((await child.printed(/^listening on .*:(\d+)$/m, { timeout: 600_000 }))[1]);
  const readyAfter = performance.now() - started;

  const login = (options) => connect({ port, password: PASSWORD, timeout: PATIENCE_MS, ...options });
  const close = () => child.stop();
  return {
    build,
    child,
    dataDir,
    env,
    port,
    client: await login(),
    login: () => login(),
    loginAs: (user, password) => login({ user, password }),
    close,
    readyAfter,
    peakMemory: () => peakMemoryOf(child.pid),
    restart: () => close().then(() => startAgent({ build, dataDir, args })),
  };
}
