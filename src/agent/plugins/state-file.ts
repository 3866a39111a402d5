/** The file of `--state`. It is read again when it has changed, and before any read that comes after that. */
import fs from 'node:fs';
import { InputError, messageOf } from '../../common/errors.js';
import { pastLimit } from '../../common/limits.js';
import { printable } from '../../common/text.js';
import {
  pathText,
  RpcError,
  textOf,
  type JsonObject,
  type Keys,
  type Scalar,
  type SchemaNode,
  type SchemaPath,
} from '../../yang/index.js';
import { readConfigFile } from '../config-file.js';
import type { Attachment } from './attachment.js';
import type { StateSource } from './state-source.js';

/** File systems keep time coarsely, so a file that is newer than this may change again and look the same. */
const SETTLED_MS = 50;

interface StateFileOwner {
  othersBelow(path: SchemaPath): SchemaPath[];
  changed(path: SchemaPath): void;
}

export class StateFile {
  /** By node. They are those of the last text that was sound. */
  sources: ReadonlyMap<SchemaPath, readonly StateSource[]> = new Map();
  /** What is wrong with the present text. */
  fault: string | undefined;
  private stamp: string | undefined;
  private text: string | undefined;
  private loading: Promise<void> | undefined;

  constructor(
    private readonly file: string,
    private readonly attachment: Attachment,
    private readonly owner: StateFileOwner,
  ) {}

  /** Rejects with an InputError. It is followed until the node stops. */
  async start(): Promise<void> {
    const { limits, stopped } = this.attachment;
    await this.load();
    if (stopped.aborted) return;
    // For on-change subscriptions. A file that is being written waits for the next time.
    const poll = (): void => void (this.look().isSettled && this.refresh());
    const timer = setInterval(poll, limits['plugin-poll-seconds'] * 1000);
    stopped.addEventListener('abort', () => clearInterval(timer));
  }

  /** Never fails. There is a promise only if the file may have changed. */
  refresh(): Promise<void> | undefined {
    if (this.loading) return this.loading.then(() => this.refresh());
    if (this.look().stamp === this.stamp) return undefined;
    return (this.loading = this.load()
      .catch((error: unknown) => this.fail(messageOf(error)))
      .finally(() => (this.loading = undefined)));
  }

  /** A pipe has no stamp, so it is read only once. */
  private look(): { stamp: string; isSettled: boolean; size: number } {
    try {
      const stats = fs.statSync(this.file);
      if (!stats.isFile()) return { stamp: 'no file', isSettled: true, size: 0 };
      const { ino, size, mtimeMs, ctimeMs } = stats;
      return {
        stamp: [ino, size, mtimeMs, ctimeMs].join(),
        isSettled: Math.abs(Date.now() - ctimeMs) > SETTLED_MS,
        size,
      };
    } catch (error) {
      return { stamp: messageOf(error), isSettled: true, size: 0 };
    }
  }

  private async load(): Promise<void> {
    const { file, attachment } = this;
    const { limits, datastore } = attachment;
    const { stamp, isSettled, size } = this.look();
    this.stamp = isSettled ? stamp : undefined;
    if (size > limits['plugin-bytes'])
      throw new InputError(`${file}: ${pastLimit('its size', limits, 'plugin-bytes')}`);
    const payload = readConfigFile(file, 'a file of state');
    const text = 'xml' in payload ? payload.xml : payload.json;
    if (text === this.text && this.fault === undefined) return;
    const sources = new Map<SchemaPath, StateSource[]>();
    try {
      for (const source of this.sourcesIn(datastore.schema.root, await datastore.supply.parseState(payload), []))
        if (!sources.get(source.node)?.push(source)) sources.set(source.node, [source]);
      for (const [node, each] of sources) {
        const answers = each.map(({ keys, value }) => ({ keys: keys as Keys, json: value as string }));
        await datastore.supply.checkState({ node, answers, others: this.owner.othersBelow(node), alone: true });
      }
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      const [{ line }, ...more] = error.details;
      const others = more.length > 0 ? ` (and ${more.length} more)` : '';
      throw new InputError(`${file}${line && sources.size === 0 ? `:${line}` : ''}: ${error.message}${others}`);
    }
    const paths = new Set([...this.sources.keys(), ...sources.keys()]);
    [this.sources, this.text, this.fault] = [sources, text, undefined];
    for (const path of paths) this.owner.changed(path);
  }

  /** One for each topmost node of users' modules. */
  private *sourcesIn(parent: SchemaNode, data: JsonObject, keys: Keys): Generator<StateSource> {
    for (const [member, value] of Object.entries(data)) {
      const node = parent.members.get(member)!;
      if (node.isKey) continue;
      if (!this.attachment.modules.isOwn(node)) {
        yield { plugin: `the file ${this.file}`, node: node.path, keys, value: JSON.stringify(value) };
      } else if (node.kind === 'container') yield* this.sourcesIn(node, value as JsonObject, keys);
      else if (node.keys.length > 0) {
        for (const entry of value as JsonObject[])
          yield* this.sourcesIn(node, entry, [...keys, ...node.keys.map((key) => textOf(entry[key.member] as Scalar))]);
      } else {
        const reason = `${node.module.name} is a module of the agent's own, and not of --yang-dir`;
        throw new InputError(`${this.file}: ${pathText(node, keys)}: ${reason}`);
      }
    }
  }

  private fail(fault: string): void {
    const { stopped, log } = this.attachment;
    if (printable(fault) === this.fault || stopped.aborted) return;
    this.fault = printable(fault);
    log.error({ reason: fault }, 'the file of state is at fault');
    for (const path of this.sources.keys()) this.owner.changed(path);
  }
}
