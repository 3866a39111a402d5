/** What `serve` and `lab` share: their common options, and running until a signal comes. */
import { Option, type Command } from 'commander';
import { createLogger, LOG_FORMATS, LOG_LEVELS, type LogOptions, type LogStream } from '../agent/logs.js';
import { economiseMemory } from '../agent/memory.js';
import type { CommonOptions } from '../agent/types.js';
import { InputError } from '../common/errors.js';
import { leaveStartingCard, localNodesDirectory } from '../ssh/local-nodes.js';
import { addLimit } from './usage.js';

/** How long a stop waits for the reader of the log. */
const LINGER_MS = 1000;

export interface DaemonFlags {
  readonly dataDir?: string;
  readonly authorizedKeys?: string;
  readonly limit?: Record<string, number>;
  readonly logLevel: LogOptions['level'];
  readonly logFormat?: LogOptions['format'];
}

interface Daemon {
  /** Commands wait for this too, before they use its nodes. */
  readonly settled?: Promise<unknown>;
  readonly stopped: Promise<Error | undefined>;
  close(): Promise<void>;
}

export function addDaemonOptions(command: Command, logLevel: LogOptions['level']): Command {
  return command
    .option('--authorized-keys <file>', 'OpenSSH public keys for the user admin')
    .option('--limit <name=value>', 'change a limit, such as sessions=64; may be repeated', addLimit)
    .addOption(new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default(logLevel))
    .addOption(new Option('--log-format <format>', 'default: text on a terminal, else json').choices(LOG_FORMATS));
}

export const logFormatOf = (flags: DaemonFlags): LogOptions['format'] =>
  flags.logFormat ?? (process.stderr.isTTY ? 'text' : 'json');

export function commonOptions(flags: DaemonFlags, logStream: LogStream = process.stderr): CommonOptions {
  return {
    dataDir: flags.dataDir,
    authorizedKeys: flags.authorizedKeys,
    adminPassword: process.env.SR_AGENT_ADMIN_PASSWORD || undefined,
    limits: flags.limit,
    log: createLogger({ level: flags.logLevel, format: logFormatOf(flags) }, logStream),
    announce: true,
  };
}

export function showPassword(password: string | undefined): void {
  if (password !== undefined) process.stderr.write(`password for admin, shown only this once: ${password}\n`);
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
  const starting = start();
  holdCommandsUntil(starting.then(({ settled }) => settled));
  const daemon = await starting;
  await economiseMemory(daemon.settled);
  void signalled.then(() => daemon.close());
  const failure = await daemon.stopped;
  setTimeout(() => process.exit(), LINGER_MS).unref();
  if (failure) throw new InputError(failure.message);
}
