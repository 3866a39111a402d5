/**
 * `lab --detach` runs the same command line again, in a session of its own and with its output in a file. Until the lab
 * is ready, that process sends this one what there is to print.
 */
import { spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InputError, reasonOf } from '../../common/errors.js';
import { attempt } from '../../common/files.js';
import { inSeconds } from '../../common/wait.js';
import type { Audience } from './audience.js';

/** It tells the second process what it is, and holds its `Handover`. */
const VARIABLE = 'SR_AGENT_DETACHED';
/** The lab gives up by itself, unless it hangs. */
const GRACE_MS = 10_000;
const MOST_QUOTED_BYTES = 64 * 1024;

interface Handover {
  readonly logFile: string;
  readonly isTemporary: boolean;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

type Report = { readonly stream: 'stdout' | 'stderr'; readonly text: string } | 'ready';

interface DetachFlags {
  readonly dataDir?: string;
  readonly logFile?: string;
  readonly wait?: number;
}

/** Undefined unless this is the second process. If the first goes before the lab is ready, the lab stops. */
export function detachedAudience(): Audience | undefined {
  const handover = process.env[VARIABLE];
  delete process.env[VARIABLE];
  if (handover === undefined || !process.send) return undefined;
  const { logFile, isTemporary, isTTY, columns } = JSON.parse(handover) as Handover;
  const abandoned = (): void => void process.kill(process.pid, 'SIGTERM');
  if (!process.connected) abandoned();
  process.once('disconnect', abandoned).channel?.unref();
  const send = (report: Report): void => void (process.connected && process.send?.(report, () => undefined));
  return {
    stdout: { write: (text) => send({ stream: 'stdout', text }) },
    stderr: { isTTY, columns, writableLength: 0, write: (text) => send({ stream: 'stderr', text }) },
    logFile,
    release() {
      process.off('disconnect', abandoned);
      if (isTemporary) process.once('exit', (code) => code === 0 && removeIfEmpty(logFile));
      send('ready');
    },
  };
}

const removeIfEmpty = (file: string): unknown => attempt(() => fs.statSync(file).size === 0 && fs.rmSync(file));

export async function detach(file: string, flags: DetachFlags): Promise<void> {
  const log = new LogFile(flags);
  const { isTTY, columns } = process.stderr;
  const handover: Handover = { logFile: log.path, isTemporary: log.isTemporary, isTTY, columns };
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    detached: true,
    windowsHide: true,
    stdio: [isStandardInput(file) ? 'inherit' : 'ignore', log.descriptor, log.descriptor, 'ipc'],
    env: { ...process.env, [VARIABLE]: JSON.stringify(handover) },
  });
  const failure = await follow(child, flags.wait);
  if (!failure) {
    child.disconnect();
    child.unref();
    process.stderr.write(`the lab runs as process ${child.pid}, and logs to ${log.path}\n`);
    return;
  }
  const told = log.takeBack();
  process.stderr.write(told);
  if (!failure.code || told === '') throw new InputError(failure.reason);
  process.exitCode = failure.code;
}

/** Resolves once the lab is ready, or else with how its process has ended. */
function follow(child: ChildProcess, wait?: number): Promise<{ code?: number; reason: string } | undefined> {
  let reason: string | undefined;
  const giveUp = (): void => {
    reason = `the lab has not started within ${inSeconds(1000 * wait!)}; --wait SECONDS allows more time`;
    child.kill('SIGKILL');
  };
  const impatience = wait === undefined ? undefined : setTimeout(giveUp, 1000 * wait + GRACE_MS);
  // As in the foreground, the first signal stops it cleanly and a second one at once.
  const pass = (): void => {
    child.kill(reason === undefined ? 'SIGTERM' : 'SIGKILL');
    reason = 'interrupted before the lab was ready, so it has been stopped';
  };
  process.on('SIGINT', pass).on('SIGTERM', pass);
  return new Promise<{ code?: number; reason: string } | undefined>((resolve) => {
    child.on('message', (report: Report) => {
      if (report !== 'ready') process[report.stream].write(report.text);
      else if (reason === undefined) resolve(undefined);
    });
    child.on('error', (error) => resolve({ reason: `cannot start a process for the lab: ${reasonOf(error)}` }));
    child.once('close', (code, signal) => {
      const how = signal ? `was ended by ${signal}` : code ? `ended with exit code ${code}` : 'was stopped';
      resolve({ code: code ?? undefined, reason: reason ?? `the lab ${how} before it was ready` });
    });
  }).finally(() => {
    clearTimeout(impatience);
    process.off('SIGINT', pass).off('SIGTERM', pass);
  });
}

const isStandardInput = (file: string): boolean => /^\/(dev\/stdin|(dev|proc\/self)\/fd\/0)$/.test(file);

class LogFile {
  readonly path: string;
  readonly descriptor: number;
  readonly isTemporary: boolean;
  /** Its size before this start. */
  private readonly start: number;
  private readonly isOurs: boolean;
  /** The outermost of the directories that were made for it. */
  private readonly made: string | undefined;

  constructor({ logFile, dataDir }: DetachFlags) {
    const temporary = path.join(os.tmpdir(), `sr-agent-lab-${randomBytes(6).toString('hex')}.log`);
    this.isTemporary = logFile === undefined && dataDir === undefined;
    this.path = path.resolve(logFile ?? (dataDir === undefined ? temporary : path.join(dataDir, 'lab.log')));
    try {
      this.isOurs = logFile === undefined && !fs.existsSync(this.path);
      this.made = fs.mkdirSync(path.dirname(this.path), { recursive: true, mode: 0o700 });
      this.descriptor = fs.openSync(this.path, 'a+', 0o600);
      this.start = fs.fstatSync(this.descriptor).size;
    } catch (error) {
      throw new InputError(`cannot write the log to ${this.path}: ${reasonOf(error)}`);
    }
  }

  /** What a start that failed has written. It leaves no file that nobody asked for. */
  takeBack(): string {
    const { size } = fs.fstatSync(this.descriptor);
    const tail = Buffer.alloc(Math.max(0, Math.min(size - this.start, MOST_QUOTED_BYTES)));
    if (tail.length > 0) fs.readSync(this.descriptor, tail, 0, tail.length, size - tail.length);
    if (this.isOurs) {
      fs.rmSync(this.path, { force: true });
      let folder = path.dirname(this.path);
      while (this.made && folder.length >= this.made.length && attempt(() => fs.rmdirSync(folder))) {
        folder = path.dirname(folder);
      }
    }
    return tail.toString();
  }
}
