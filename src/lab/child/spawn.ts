/** A lab in a child process, which goes on while this one blocks. See docs/labs/background.md. */
import { spawn, type ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import type { LabLink } from '../../agent/link-faults.js';
import type { LabNode, LabOptions, SpawnedLab } from '../../agent/types.js';
import { InputError } from '../../common/errors.js';
import { attempt } from '../../common/files.js';
import type { Logger, LogOptions } from '../../common/log.js';
import { packageFile } from '../../common/package-file.js';
import { errorFrom, invoke, methodNamesOf, Peer, type ErrorData } from '../../control/index.js';
import { connect, type ConnectOptions } from '../../netconf/client/index.js';
import {
  CHILD_COMMAND,
  CHILD_DESCRIPTOR,
  LOG_METHODS,
  type ChildStart,
  type ChildStarted,
  type NodeLikeness,
  type LogMethod,
} from './protocol.js';

/** After this, a child that has been told to stop is killed. */
const CLOSE_MS = 60_000;

/** Resolves when every node takes sessions, as `startLab` does, and takes its options. */
export async function spawnLab(options: LabOptions): Promise<SpawnedLab> {
  if (typeof options !== 'object' || options === null) throw new InputError('give a lab either a file or yaml');
  const child = new LabChild({ ...options });
  try {
    return await child.start();
  } catch (error) {
    await child.close();
    throw error;
  }
}

class LabChild {
  private readonly process: ChildProcess;
  private readonly peer: Peer;
  private readonly stopped: Promise<Error | undefined>;
  private nodes = new Map<string, LabNode>();
  /** What the child has said of its end. */
  private verdict: { cause: Error | undefined } | undefined;
  /** The lab's directory, if it was given none. A child that crashes leaves it behind. */
  private temporary: string | undefined;
  private isClosing = false;

  constructor(private readonly options: LabOptions) {
    const main = fileURLToPath(packageFile('dist/cli/main.js'));
    // Standard output and error are ours, so that a plugin's console and a crash are seen.
    this.process = spawn(process.execPath, [main, CHILD_COMMAND], { stdio: ['ignore', 'inherit', 'inherit', 'pipe'] });
    const exited = new Promise<string | undefined>((resolve) => {
      this.process.on('error', (error) => resolve(`could not run: ${error.message}`));
      this.process.once('exit', (code, signal) =>
        resolve(code === 0 ? undefined : `ended with ${signal ?? `exit code ${code}`}`),
      );
    });
    const pipe = this.process.stdio?.[CHILD_DESCRIPTOR] as Socket | undefined;
    if (!pipe) throw new InputError('cannot start a process for the lab: too many open files');
    const methods = {
      nodes: (nodes: NodeLikeness[], temporary?: string) => this.mirror(nodes, temporary),
      news: (listener: string, news: unknown) => invoke(options, listener, [news]),
      log: (level: LogMethod, fields: string, message: string, ownLevel?: LogOptions['level']) =>
        (ownLevel ? options.log?.child({}, { level: ownLevel }) : options.log)?.[level](
          JSON.parse(fields) as object,
          message,
        ),
      stopped: (cause?: ErrorData) => (this.verdict = { cause: cause && errorFrom(cause) }),
    };
    this.peer = new Peer(pipe, methods, async () => (await this.stopped) ?? new Error('the lab has stopped'));
    this.stopped = Promise.all([exited, this.peer.closed]).then(([failure]) => this.ended(failure));
  }

  async start(): Promise<SpawnedLab> {
    const { log, ...given } = this.options;
    const listeners = methodNamesOf(given).filter((name) => /^on[A-Z]/.test(name));
    const options = Object.fromEntries(Object.entries(given).filter(([name]) => !listeners.includes(name)));
    const start: ChildStart = { options, logged: log && levelsOf(log), listeners };
    const { generatedPassword, methods } = await this.peer.call<ChildStarted>('start', start);
    const nodes = (): LabNode[] => [...this.nodes.values()];
    const own = {
      generatedPassword,
      pid: this.process.pid!,
      stopped: this.stopped,
      node: (name: string) => this.node(name),
      link: (...ends: unknown[]) => this.calls(['cut', 'impair', 'mend'] satisfies (keyof LabLink)[], 'link', ends),
      close: () => this.close(),
    };
    return {
      ...this.calls(methods, 'lab'),
      ...own,
      get nodes() {
        return nodes();
      },
    } as unknown as SpawnedLab;
  }

  /** The child stops its lab when the pipe closes, but then could not say how that went. */
  async close(): Promise<void> {
    if (!this.isClosing) {
      this.isClosing = true;
      const impatience = setTimeout(() => this.process.kill('SIGKILL'), CLOSE_MS);
      void this.stopped.then(() => clearTimeout(impatience));
      void this.peer.call('stop').catch(() => this.peer.drop());
    }
    await this.stopped;
  }

  private calls(names: readonly string[], ...target: [string, ...unknown[]]): object {
    return Object.fromEntries(names.map((name) => [name, (...args: []) => this.peer.call(...target, name, ...args)]));
  }

  private node(name: string): LabNode {
    const node = this.nodes.get(name);
    if (node) return node;
    throw new InputError(`the lab has no node ${JSON.stringify(name)}, only ${[...this.nodes.keys()].join(', ')}`);
  }

  /** A node keeps its object, so one that the caller holds stays current. */
  private mirror(likenesses: readonly NodeLikeness[], temporary: string | undefined): void {
    const former = this.nodes;
    this.temporary = temporary;
    this.nodes = new Map();
    for (const node of former.values()) Object.assign(node, { running: false });
    for (const { data, methods } of likenesses) {
      const name = data['name'] as string;
      const node = former.get(name) ?? {
        ...this.calls(methods, 'node', name),
        connect: async (patience?: object) =>
          connect({ ...patience, ...(await this.peer.call<ConnectOptions>('login', name)) }),
      };
      this.nodes.set(name, Object.assign(node, data) as LabNode);
    }
  }

  private ended(failure: string | undefined): Error | undefined {
    for (const node of this.nodes.values()) Object.assign(node, { running: false });
    if (this.verdict) return this.verdict.cause;
    const { temporary } = this;
    if (temporary !== undefined) attempt(() => fs.rmSync(temporary, { recursive: true, force: true }));
    if (failure === undefined && this.isClosing) return undefined;
    return new Error(`the lab's process ${failure ?? 'ended before the lab had stopped'}`);
  }
}

/** pino can say which lines it would drop, so those need not cross. */
function levelsOf(log: Logger & { isLevelEnabled?(level: string): boolean }): LogMethod[] {
  return LOG_METHODS.filter((level) => log.isLevelEnabled?.(level) ?? true);
}
