/** Calls a plugin's function for each instance that a commit changes, under the guard. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, messageOf } from '../../common/errors.js';
import { SLICE_MS } from '../../common/steps.js';
import type { ChangeHandler, ChangeOccasion, HandledChange, MappedNode } from '../../datastore/index.js';
import { parsePath, RpcError, type Keys, type SchemaNode } from '../../yang/index.js';
import type { Attachment } from './attachment.js';
import { mappedNodes } from './changes-mapping.js';
import { failureOf, guarded, type Caller } from './guard.js';
import { namedKeys } from './paths.js';
import type { ChangeFunction, ConfigChange, YangValue } from './types.js';

export interface GivenHandler {
  readonly plugin: string;
  readonly run: ChangeFunction;
  /** By path, what it has been told that running has, as JSON. A restart may lose some of that, which it must hear. */
  readonly known: Map<string, { readonly keys: Keys; readonly json: string }>;
}

/** One call of the function. */
interface Asking {
  readonly change: HandledChange;
  /** Of `after`, which the function may alter. */
  readonly json: string | undefined;
  readonly nodes: MappedNode[];
  hasFailed?: boolean;
  isOver: boolean;
}

/** The calls of one commit. */
interface Round {
  readonly occasion: ChangeOccasion;
  readonly askings: readonly Asking[];
  /** How many have been made. */
  made: number;
  readonly listeners: { readonly ifCommitted: boolean; readonly listener: () => unknown }[];
  isCommitted?: boolean;
}

export class PluginHandler implements ChangeHandler {
  readonly name: string;

  constructor(
    private readonly node: SchemaNode,
    private readonly given: GivenHandler,
    private readonly attachment: Attachment,
  ) {
    this.name = given.plugin;
  }

  async ask(changes: readonly HandledChange[], occasion: ChangeOccasion): Promise<(MappedNode[] | undefined)[]> {
    const isFirst = occasion.cause === 'existing' && !occasion.trial;
    const askings = (isFirst ? this.sinceKnown(changes) : changes).map((change): Asking => ({
      change,
      json: change.after && JSON.stringify(change.after),
      nodes: [],
      isOver: false,
    }));
    const round: Round = { occasion, askings, made: 0, listeners: [] };
    occasion.onEnd((isCommitted) => this.end(round, isCommitted));
    for (let goesOn = true; goesOn && round.made < askings.length;) {
      if (round.made > 0) await nextTurn();
      goesOn = await this.callSome(round);
    }
    const answers = askings.map(({ nodes, hasFailed }, at) => (at < round.made && !hasFailed ? nodes : undefined));
    return answers.slice(askings.length - changes.length);
  }

  /** What a restart has taken away comes first, as deletions. */
  private sinceKnown(existing: readonly HandledChange[]): HandledChange[] {
    const { known } = this.given;
    const paths = new Set(existing.map(({ path }) => path));
    const gone = [...known]
      .filter(([path]) => !paths.has(path))
      .map(([path, { keys }]) => ({ path, keys, after: undefined, previous: undefined }));
    return [...gone, ...existing].map((change) => {
      const json = known.get(change.path)?.json;
      return { ...change, before: json === undefined ? undefined : (JSON.parse(json) as object) };
    });
  }

  /** The guard costs more than most calls do, so one covers a slice of them, or those up to the first that waits. */
  private async callSome(round: Round): Promise<boolean> {
    const { limits, stopped } = this.attachment;
    const start = performance.now();
    let current = round.askings[round.made]!;
    const by = this.caller(() => current.change.path, [stopped]);
    try {
      await guarded(by, (signal) => {
        do {
          current = round.askings[round.made++]!;
          const result = this.given.run(this.changeOf(round, current, signal));
          if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') return result;
          current.isOver = true;
        } while (round.made < round.askings.length && performance.now() < start + SLICE_MS);
        return undefined;
      });
      return true;
    } catch (error) {
      const [detail] = (error as RpcError).details;
      if (round.occasion.cause === 'request') throw new RpcError({ ...detail, path: detail.path ?? by.path });
      current.hasFailed = true;
      if (stopped.aborted) return false;
      // One that hangs would hold the node for a deadline at each instance. A timer may fire a little early.
      const hangs = performance.now() - start > limits['plugin-seconds'] * 900;
      const left = hangs ? round.askings.length - round.made : 0;
      const rest = left > 0 ? `; it is not told of ${left} more` : '';
      this.warn(by.path, `running has this change all the same, and it is not mapped: ${detail.message}${rest}`);
      return !hangs;
    } finally {
      current.isOver = true;
    }
  }

  private changeOf(round: Round, asking: Asking, signal: AbortSignal): ConfigChange {
    const { node, attachment } = this;
    const { cause, trial, user } = round.occasion;
    const { path, keys, before, after, previous } = asking.change;
    const listen = (name: string, ifCommitted: boolean) => (listener: () => unknown) => {
      if (typeof listener !== 'function') throw new InputError(`change.${name} takes a function`);
      if (round.isCommitted === undefined) round.listeners.push({ ifCommitted, listener });
      else if (round.isCommitted === ifCommitted) this.run([listener]);
    };
    const parentKeys = keys.slice(0, keys.length - node.keys.length);
    return {
      ...{ path, keys: namedKeys(node, keys), before, after, cause, trial, user, signal },
      follows: previous && (previous.length > 0 ? namedKeys(node, [...parentKeys, ...previous]) : null),
      onCommit: listen('onCommit', true),
      onAbort: listen('onAbort', false),
      map: (target, value, options) => {
        // It may come from a timer, where an exception would end the process.
        if (asking.isOver)
          return void (signal.aborted || this.warn(path, 'change.map came after the handler had ended'));
        if (after === undefined) throw new InputError('what is deleted maps to nothing; its nodes go with it');
        for (const mapped of mappedNodes(attachment.modules, target, value, options)) asking.nodes.push(mapped);
      },
      read: async (target) => {
        if (asking.isOver) throw new InputError('change.read came after the handler had ended');
        try {
          const instance = parsePath(attachment.modules.schema, target);
          if (!attachment.modules.schema.node(instance.node).config) throw new Error(`${target} is not configuration`);
          return (await round.occasion.read(instance)) as YangValue | undefined;
        } catch (error) {
          throw new InputError(`change.read: ${messageOf(error)}`);
        }
      },
    };
  }

  private end(round: Round, isCommitted: boolean): void {
    round.isCommitted = isCommitted;
    for (const { change, json } of isCommitted ? round.askings.slice(0, round.made) : []) {
      if (json === undefined) this.given.known.delete(change.path);
      else this.given.known.set(change.path, { keys: change.keys, json });
    }
    const due = round.listeners
      .filter(({ ifCommitted }) => ifCommitted === isCommitted)
      .map(({ listener }) => listener);
    if (due.length > 0) this.run(isCommitted ? due : due.reverse());
  }

  /** Nothing waits for listeners, so they may edit the node. They also run while it stops. */
  private run(listeners: readonly (() => unknown)[]): void {
    const { stopped } = this.attachment;
    const wait = new AbortController();
    const by = this.caller(() => this.node.path, [stopped.aborted ? wait.signal : stopped]);
    const settled = async (listener: () => unknown): Promise<void> => {
      try {
        await listener();
      } catch (error) {
        this.warn(by.path, `a listener of onCommit or onAbort threw: ${messageOf(error)}`);
      }
    };
    // The guard has logged it.
    guarded(by, () => Promise.all(listeners.map(settled))).catch(() => undefined);
    wait.abort();
  }

  private caller(path: () => string, signals: readonly AbortSignal[]): Caller {
    const { limits, log } = this.attachment;
    return {
      ...{ plugin: this.name, limits, log, signals },
      get path() {
        return path();
      },
    };
  }

  /** No client hears of it, and a program need have no log. */
  private warn(path: string, reason: string): void {
    const { message } = failureOf({ plugin: this.name, path, log: this.attachment.log }, reason);
    process.emitWarning(message, 'PluginWarning');
  }
}
