/** The child of `spawnLab`. It runs one lab, until that stops, a signal comes or the parent's end of the pipe closes. */
import net from 'node:net';
import { outliveStrayErrors } from '../../agent/plugins/strays.js';
import type { Lab, LabNode } from '../../agent/types.js';
import { reachable } from '../../common/endpoint.js';
import { InputError } from '../../common/errors.js';
import { LOG_LEVELS, type Logger, type LogOptions } from '../../common/log.js';
import { errorToData, methodNamesOf, Peer } from '../../control/index.js';
import { ADMIN } from '../../management/accounts/index.js';
import { hostLab } from '../index.js';
import type { LabService } from '../service.js';
import { CHILD_DESCRIPTOR, type ChildStart, type ChildStarted, type NodeLikeness, type LogMethod } from './protocol.js';

/** A plugin that hangs must not keep an orphan alive. */
const LAST_MS = 30_000;

function parentsPipe(): net.Socket {
  try {
    return new net.Socket({ fd: CHILD_DESCRIPTOR });
  } catch (cause) {
    throw new InputError('only spawnLab runs this command; start a lab with "sr-agent lab FILE"', { cause });
  }
}

export async function runChild(): Promise<void> {
  const pipe = parentsPipe();
  outliveStrayErrors();
  let starting: Promise<Lab> | undefined;
  let end!: (reason: unknown) => void;
  const ended = new Promise((resolve) => (end = resolve));
  const start = async ({ options, logged, listeners }: ChildStart): Promise<ChildStarted> => {
    const log = logged && forwarding(parent, { logged, bindings: {} });
    const told = Object.fromEntries(
      listeners.map((name) => [name, (news: unknown) => parent.tell('news', name, news)]),
    );
    const lab = await (starting = hostLab({ ...options, ...told, log }, { attach: (it) => serve(parent, it) }));
    void lab.stopped.then(end);
    return { generatedPassword: lab.generatedPassword, methods: methodNamesOf(lab) };
  };
  const parent: Peer = new Peer(pipe, { start });

  process.once('SIGTERM', end).once('SIGINT', end);
  await Promise.race([ended, parent.closed]);
  setTimeout(() => process.exit(1), LAST_MS);
  const lab = await starting?.catch(() => undefined);
  await lab?.close();
  const cause = await lab?.stopped;
  if (lab) parent.tell('stopped', cause && errorToData(cause));
  parent.finish();
  await parent.closed;
  // A plugin may have left a timer.
  process.exit(0);
}

function serve(parent: Peer, service: LabService): void {
  const { lab, secrets } = service;
  const login = (name: string): object => {
    const { running, address, hostKeys } = lab.node(name);
    if (!running) throw new InputError(`node ${name} is not running`);
    return { ...reachable(address), user: ADMIN, privateKey: secrets.privateKey, hostKey: hostKeys[0] };
  };
  parent.methods = { ...service.methods, login };
  const tell = (): void => parent.tell('nodes', lab.nodes.map(likenessOf), service.temporaryDirectory);
  service.changed.on(tell);
  tell();
}

function likenessOf(node: LabNode): NodeLikeness {
  const data = Object.fromEntries(Object.entries(node).filter(([, value]) => typeof value !== 'function'));
  return { data, methods: methodNamesOf(node) };
}

interface LogScope {
  readonly logged: readonly LogMethod[];
  readonly bindings: object;
  /** Of a node that has a level of its own. */
  readonly ownLevel?: LogOptions['level'];
}

/** A parent that blocks reads nothing, so lines may have to be dropped. The next one that passes says how many. */
function forwarding(parent: Peer, { logged, bindings, ownLevel }: LogScope, lost = { lines: 0 }): Logger {
  const forward = (level: LogMethod) => (fields: object, message: string) => {
    if (ownLevel ? LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(ownLevel) : !logged.includes(level)) return;
    if (parent.isBehind) return void lost.lines++;
    if (lost.lines > 0) parent.tell('log', 'warn', JSON.stringify(lost), 'log lines dropped, as nobody read them');
    lost.lines = 0;
    parent.tell('log', level, JSON.stringify({ ...bindings, ...fields }, asLogged), message, ownLevel);
  };
  return {
    ...{ debug: forward('debug'), info: forward('info'), warn: forward('warn'), error: forward('error') },
    child: (more, options) =>
      forwarding(parent, { logged, bindings: { ...bindings, ...more }, ownLevel: options?.level ?? ownLevel }, lost),
  };
}

function asLogged(_key: string, value: unknown): unknown {
  if (value instanceof Error) return { type: value.name, message: value.message, stack: value.stack };
  return typeof value === 'bigint' ? String(value) : value;
}
