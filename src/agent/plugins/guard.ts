/** Calls users' code, so that whatever it does fails one request, with an error that names it. */
import vm from 'node:vm';
import { codeOf } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import { printableLines, shortened } from '../../common/text.js';
import { ERROR_TAGS, RpcError, type ErrorDetail } from '../../yang/index.js';
import { asPlugin } from './strays.js';

export interface Caller {
  /** As in `the plugin fan.js`. */
  readonly plugin: string;
  readonly path: string;
  readonly limits: Limits;
  readonly log: Logger;
  /** Each ends the wait at once. */
  readonly signals: readonly AbortSignal[];
}

const ERROR_TYPES = ['transport', 'rpc', 'protocol', 'application'];
const XML_NAME = /^[A-Za-z_][\w.-]*$/;

/** V8 can stop a script at a deadline, with all that it has called. */
const CALL_TASK = new vm.Script('task()');
let caller: vm.Context | undefined;

/** Rejects with an RpcError. `call` gets a signal that aborts when the wait is given up. */
export function guarded<Result>(
  by: Caller,
  call: (signal: AbortSignal) => Result | PromiseLike<Result>,
): Promise<Result> {
  const milliseconds = Math.ceil(by.limits['plugin-seconds'] * 1000);
  const givenUp = new AbortController();
  return new Promise<Result>((resolve, reject) => {
    let isOver = false;
    const end = (settle: () => void): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      for (const signal of by.signals) signal.removeEventListener('abort', abandon);
      settle();
    };
    const fail = (error: () => RpcError): void =>
      end(() => {
        reject(error());
        asPlugin(by, () => givenUp.abort());
      });
    const late = (): void => fail(() => failureOf(by, pastLimit('its time', by.limits, 'plugin-seconds')));
    const thrown = (error: unknown): void => fail(() => refusalOf(by, error));
    const abandon = (): void =>
      fail(() => new RpcError({ tag: 'operation-failed', message: `the wait for ${by.plugin} was given up` }));
    const timer = setTimeout(late, milliseconds);
    if (by.signals.some(({ aborted }) => aborted)) return abandon();
    for (const signal of by.signals) signal.addEventListener('abort', abandon);
    try {
      const task = (): void => {
        new Promise<Result>((give) => give(call(givenUp.signal))).then((result) => end(() => resolve(result)), thrown);
      };
      // In this order, as a script that is stopped runs no `finally`.
      asPlugin(by, () => within(milliseconds, task));
    } catch (error) {
      if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') late();
      else thrown(error);
    }
  });
}

function within(timeout: number, task: () => void): void {
  caller ??= vm.createContext({ task: undefined });
  caller['task'] = task;
  try {
    CALL_TASK.runInContext(caller, { timeout, displayErrors: false });
  } finally {
    caller['task'] = undefined;
  }
}

/** Logs it too. */
export function failureOf(
  { plugin, path, log }: Omit<Caller, 'limits' | 'signals'>,
  reason: string,
  err?: Error,
): RpcError {
  log.error({ plugin, path, reason, err }, 'a plugin failed');
  return new RpcError({ tag: 'operation-failed', message: fit(`${plugin} failed at ${path}: ${reason}`) });
}

function refusalOf(by: Caller, error: unknown): RpcError {
  try {
    const chosen = chosenError(by, error);
    if (typeof chosen === 'object') return new RpcError(chosen);
    const { message } = Object(error) as { message?: unknown };
    const reason = chosen ?? (typeof message === 'string' && message !== '' ? message : String(error));
    return failureOf(by, reason, error instanceof Error ? error : undefined);
  } catch {
    return failureOf(by, 'it threw something that cannot be read');
  }
}

/** Undefined if it has no tag, and a reason if it has one and is at fault. */
function chosenError({ plugin, path: at }: Caller, error: unknown): ErrorDetail | string | undefined {
  const { tag, message, type, appTag, path, info = {} } = Object(error) as Record<string, unknown>;
  if (typeof tag !== 'string') return undefined;
  const known = ERROR_TAGS.find((each) => each === tag);
  if (!known) return `it threw the tag ${JSON.stringify(tag)}, but the tags are ${ERROR_TAGS.join(', ')}`;
  if (type !== undefined && !ERROR_TYPES.includes(type as string))
    return `the type of its error must be one of ${ERROR_TYPES.join(', ')}`;
  if (![message, appTag, path].every((text) => text === undefined || typeof text === 'string'))
    return 'the message, appTag and path of its error must be strings';
  const children = Object.entries(Object(info) as object);
  if (!children.every(([name, value]) => XML_NAME.test(name) && typeof value === 'string'))
    return 'the info of its error must have a string for each name of an element';
  return {
    tag: known,
    type: type as ErrorDetail['type'],
    message: fit((message as string | undefined) || `${plugin} refused ${at}`),
    appTag: appTag === undefined ? undefined : fit(appTag as string),
    path: path === undefined ? undefined : fit(path as string),
    info: children.map(([name, value]) => ({ name, value: fit(value as string) })),
  };
}

/** For XML, which cannot hold every character. */
const fit = (text: string): string => printableLines(shortened(text, 4000)).replace(/[\uFFFE\uFFFF]/g, '\uFFFD');
