/** What `serve` and `lab` share: their common options, and running until a signal comes. */
import { createLogger, type LogStream } from '../agent/logs.js';
import { economiseMemory } from '../agent/memory.js';
import { outliveStrayErrors } from '../agent/plugins/strays.js';
import type { AgentOptions } from '../agent/types.js';
import { InputError } from '../common/errors.js';
import type { LogOptions } from '../common/log.js';
import { leaveStartingCard, localNodesDirectory } from '../ssh/local-nodes.js';
import { optionsFrom } from './options.js';

/** How long a stop waits for the reader of the log. */
const LINGER_MS = 1000;

export interface DaemonFlags {
  readonly dataDir?: string;
  readonly logLevel?: LogOptions['level'];
  readonly logFormat?: LogOptions['format'];
}

interface Daemon {
  /** Commands wait for this too, before they use its nodes. */
  readonly settled?: Promise<unknown>;
  readonly stopped: Promise<Error | undefined>;
  close(): Promise<void>;
}

export const logFormatOf = (flags: DaemonFlags, stream: { isTTY?: boolean } = process.stderr): LogOptions['format'] =>
  flags.logFormat ?? (stream.isTTY ? 'text' : 'json');

/** `level` is that of the log, unless a flag or a lab's file has another. */
export function commonOptions(
  flags: DaemonFlags,
  level: LogOptions['level'],
  logStream: LogStream = process.stderr,
): AgentOptions {
  return {
    ...optionsFrom(flags),
    adminPassword: process.env.SR_AGENT_ADMIN_PASSWORD || undefined,
    log: createLogger({ level: flags.logLevel ?? level, format: logFormatOf(flags) }, logStream),
    announce: true,
  };
}

export function showPassword(password: string | undefined, stream: LogStream = process.stderr): void {
  if (password !== undefined) stream.write(`password for admin, shown only this once: ${password}\n`);
}

function holdCommandsUntil(started: Promise<unknown>): void {
  let withdraw: (() => void) | undefined;
  try {
    withdraw = leaveStartingCard(localNodesDirectory());
  } catch {
    // Each node warns of the same fault when it leaves its own card.
  }
  void Promise.allSettled([started]).then(withdraw);
}

/** The first signal stops it cleanly, even while it starts. A second one ends the process at once. */
export async function runUntilSignal(start: () => Promise<Daemon>): Promise<void> {
  const signalled = new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
  outliveStrayErrors();
  const starting = start();
  holdCommandsUntil(starting.then(({ settled }) => settled));
  const linger = (): unknown => setTimeout(() => process.exit(), LINGER_MS).unref();
  starting.catch(linger);
  const daemon = await starting;
  await economiseMemory(daemon.settled);
  void signalled.then(() => daemon.close());
  const failure = await daemon.stopped;
  linger();
  if (failure) throw new InputError(failure.message);
}
