/** The state, operations and notifications of the agent's own modules, for a plugin that makes its own from them. */
import { InputError, messageOf } from '../../common/errors.js';
import { SYSTEM, type EventRecord } from '../../datastore/index.js';
import { holdsState, isData, keyLeaves, pathText, subtree, type Keys, type SchemaPath } from '../../yang/index.js';
import { asInput, type Attachment } from './attachment.js';
import { valueAt } from './config.js';
import { guarded } from './guard.js';
import { namedKeys, type NamedNode, type NodeKind } from './paths.js';
import type { NotificationListener, YangData } from './types.js';

const DATA: NodeKind = { words: 'data', fits: isData, takesOwn: true };
const OPERATION: NodeKind = {
  words: 'an RPC or action',
  fits: ({ kind }) => kind === 'rpc' || kind === 'action',
  takesOwn: true,
};
const NOTIFICATION: NodeKind = { words: 'a notification', fits: ({ kind }) => kind === 'notification', takesOwn: true };

interface Listening {
  readonly plugin: string;
  readonly path: SchemaPath;
  readonly listener: NotificationListener;
}

/** Its methods refuse with an InputError. Listeners outlive a restart. */
export class OwnModules {
  private readonly listeners = new Set<Listening>();
  private attachment!: Attachment;
  private isListening = false;

  attach(attachment: Attachment): void {
    this.attachment = attachment;
    this.isListening = false;
    if (this.listeners.size > 0) this.listen();
  }

  async operational(path: string): Promise<unknown> {
    const { attachment } = this;
    const found = this.find(path, DATA);
    // A function of state that read its own node would never end.
    const added = subtree(found.node).find((node) => !attachment.modules.isOwn(node) && holdsState(node));
    if (added)
      throw new InputError(`${path}: it has a plugin's state in it, at ${added.path}; read the nodes beside that`);
    return valueAt(attachment, 'operational', path, found);
  }

  async invoke(path: string, input: unknown, options: unknown): Promise<YangData | undefined> {
    const { signal, ...others } = Object(options) as { signal?: unknown };
    for (const name in others) throw new InputError(`invoke has no option ${name}, only signal`);
    if (signal !== undefined && !(signal instanceof AbortSignal)) throw new InputError('signal must be an AbortSignal');
    const { attachment } = this;
    const { datastore, stopped } = attachment;
    const { node, keys } = this.find(path, OPERATION);
    const lacking = keyLeaves(node).find((_, at) => keys[at] === undefined);
    if (lacking)
      throw new InputError(`${path}: ${lacking.parent!.name} lacks its key, as in [${lacking.name}='value']`);
    const ended = new AbortController();
    const end = (): void => ended.abort();
    for (const each of [stopped, signal]) each?.addEventListener('abort', end);
    try {
      const output = await asInput(attachment, path, async () => {
        const call = await datastore.parseOperation(SYSTEM, { path: { node: node.path, keys: keys as Keys }, input });
        signal?.throwIfAborted();
        return datastore.invoke(call, ended.signal);
      });
      if (stopped.aborted) throw new InputError(`${path}: the node is not running`);
      signal?.throwIfAborted();
      return output;
    } finally {
      for (const each of [stopped, signal]) each?.removeEventListener('abort', end);
    }
  }

  onNotification(plugin: string, path: string, listener: NotificationListener): () => void {
    const { node, keys } = this.find(path, NOTIFICATION);
    if (keys.some((key) => key !== undefined))
      throw new InputError(`${path}: give it without keys; the listener gets them`);
    if (typeof listener !== 'function') throw new InputError(`${path}: a listener must be a function`);
    const listening = { plugin, path: node.path, listener };
    this.listeners.add(listening);
    this.listen();
    return () => void this.listeners.delete(listening);
  }

  /** An event is decoded only once somebody listens. */
  private listen(): void {
    if (this.isListening) return;
    const { attachment } = this;
    this.isListening = true;
    attachment.datastore.notifications.on((event) => this.tell(attachment, event));
  }

  private tell({ modules, limits, log, stopped }: Attachment, event: EventRecord): void {
    for (const { plugin, path: wanted, listener } of this.listeners) {
      if (event.path !== wanted) continue;
      const node = modules.schema.node(wanted);
      const [path, keys] = [pathText(node, event.keys), namedKeys(node, event.keys)];
      guarded({ plugin, path, limits, log, signals: [stopped] }, async (signal) => {
        try {
          await listener(structuredClone(event.value), { path, keys, signal });
        } catch (error) {
          // The guard would take one with a tag for an answer to a client, and not log it.
          throw new Error(messageOf(error), { cause: error });
        }
      }).catch(() => undefined);
    }
  }

  private find(path: string, kind: NodeKind): NamedNode {
    const found = this.attachment.modules.find(path, kind);
    if (this.attachment.modules.isOwn(found.node)) return found;
    throw new InputError(`${path}: ${found.node.module.name} is not a module of the agent's own`);
  }
}
