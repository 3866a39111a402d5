/** A copy of a server's data that follows the updates of a subscription. */
import { InputError, messageOf } from '../../../common/errors.js';
import { Signal } from '../../../common/signal.js';
import { inSeconds, Wait, type WaitOptions } from '../../../common/wait.js';
import { element } from '../../xml/print.js';
import { childOf, childrenOf, createElement, type XmlElement } from '../../xml/tree.js';
import { filterElement, type ClientFilter } from '../filters.js';
import { ReplyData, type Notification } from '../messages.js';
import type { ClientSession } from '../session.js';
import { PatchedTree } from './patched-tree.js';
import { PushSubscription, type PushOptions } from './subscription.js';

const YANG_LIBRARY = 'urn:ietf:params:xml:ns:yang:ietf-yang-library';
const UNTIL_TIMEOUT_MS = 30_000;
const PATCH_IDS = 2 ** 32;

export class Mirror extends ReplyData {
  /** Resolves when it follows no longer: with the cause, unless it was closed. */
  readonly ended: Promise<Error | undefined>;
  private readonly changed = new Signal<Notification | undefined>();
  /** Undefined until the first `push-update`, and while it waits for another. */
  private tree: PatchedTree | undefined;
  private nextPatch = 0;
  private lag: string | undefined = 'no update has come yet';
  private end: { readonly cause: Error | undefined } | undefined;
  private settle!: (cause: Error | undefined) => void;

  private constructor(
    private readonly subscription: PushSubscription,
    private readonly namespaces: ReadonlyMap<string, string>,
    private readonly isPeriodic: boolean,
  ) {
    super();
    this.ended = new Promise((resolve) => (this.settle = resolve));
    subscription.updates.divert({ takes: (update) => this.takes(update), close: (reason) => this.finish(reason) });
  }

  /** Resolves once it has the data. */
  static async open(session: ClientSession, filter: ClientFilter | undefined, options: PushOptions): Promise<Mirror> {
    const namespaces = await namespacesOf(session, options);
    const subscription = await PushSubscription.establish(session, filter, options);
    const mirror = new Mirror(subscription, namespaces, options.period !== undefined);
    try {
      await mirror.until(() => true, { signal: options.signal, timeout: options.timeout ?? session.timeout });
      return mirror;
    } catch (error) {
      mirror.abandon(error as Error);
      throw error;
    }
  }

  /** Why it may be behind the server by more than an update that is under way. */
  get stale(): string | undefined {
    return this.end ? (this.end.cause?.message ?? 'it is closed') : this.lag;
  }

  /** Every way of reading it throws once it has lost the server, since nobody could tell the data from fresh data. */
  override get root(): XmlElement {
    const cause = this.end?.cause;
    if (cause) throw new InputError(`the mirror is out of date: ${cause.message}`, { cause });
    return super.root;
  }

  /** `listener` gets each update once it is applied. Returns the function that removes it. */
  onUpdate(listener: (update: Notification) => void): () => void {
    if (typeof listener !== 'function') throw new InputError('a listener must be a function');
    return this.changed.on((update) => {
      try {
        if (update) listener(update);
      } catch (error) {
        // As from any listener of Node's, and not into the session's reader.
        process.nextTick(() => {
          throw error;
        });
      }
    });
  }

  /** Tries `test` now and after each update, and resolves with its first result that is truthy. */
  until<Result>(test: (mirror: Mirror) => Result, options: WaitOptions = {}): Promise<NonNullable<Result>> {
    const { timeout = UNTIL_TIMEOUT_MS, signal, ...others } = options;
    return new Promise((resolve, reject: (error: Error) => void) => {
      for (const name in others) throw new InputError(`until has no option ${name}, only timeout, signal`);
      if (typeof options !== 'object') throw new InputError('the options of until are { timeout, signal }');
      signal?.throwIfAborted();
      const late = (): string =>
        `the mirror did not come to that state within ${inSeconds(timeout)}${this.lag ? `: ${this.lag}` : ''}`;
      const leave = (): void => {
        wait.end();
        stop();
      };
      const fail = (error: Error): void => {
        leave();
        reject(error);
      };
      const look = (): void => {
        if (this.end) return fail(this.end.cause ?? new InputError('the mirror is closed'));
        try {
          const result = this.lag === undefined && test(this);
          if (!result) return;
          leave();
          resolve(result);
        } catch (error) {
          fail(error as Error);
        }
      };
      const wait = new Wait({ timeout, signal }, fail, late);
      const stop = this.changed.on(look);
      look();
    });
  }

  /** Ends the subscription. The data stays as it is. */
  async close(options?: WaitOptions): Promise<void> {
    this.finish(undefined);
    await this.subscription.close(options);
  }

  private takes(update: Notification): true {
    if (this.end) return true;
    const { name, event } = update;
    const isWhole = !childOf(event, 'incomplete-update');
    if (name === 'push-update' && isWhole) this.replace(childOf(event, 'datastore-contents'));
    else if (name === 'push-update' && this.isPeriodic)
      [this.tree, this.lag] = [undefined, 'the server has left data out of its last update'];
    else if (name === 'push-update') this.abandon(new InputError('the server cannot send all of the data at once'));
    else if (name === 'push-change-update' && isWhole) this.patch(childOf(event, 'datastore-changes'));
    else if (name === 'push-change-update') this.resync('the server has left changes out');
    else if (name === 'subscription-suspended') this.lag = 'the server has suspended the subscription';
    else if (name === 'subscription-resumed' && this.tree) this.lag = undefined;
    const isApplied = name.startsWith('push-') && this.tree && !this.end;
    this.changed.emit(isApplied ? update : undefined);
    return true;
  }

  private replace(contents: XmlElement | undefined): void {
    const data = { ...createElement('data', '', []), children: [...(contents?.children ?? [])] };
    this.parsed = { ...createElement('', '', []), children: [data] };
    [this.tree, this.nextPatch, this.lag] = [new PatchedTree(data, this.namespaces), 0, undefined];
  }

  private patch(changes: XmlElement | undefined): void {
    if (!this.tree) return;
    const patch = childOf(changes, 'yang-patch');
    // RFC 8641 §3.7 recommends that they are counted, from 0 after each push-update.
    const id = Number(childOf(patch, 'patch-id')?.text);
    if (Number.isInteger(id) && this.nextPatch > 0 && id !== this.nextPatch) return this.resync('a patch is missing');
    this.nextPatch = (id + 1) % PATCH_IDS;
    try {
      for (const edit of childrenOf(patch, 'edit')) this.tree.apply(edit);
    } catch (error) {
      this.resync(messageOf(error));
    }
  }

  private resync(reason: string): void {
    if (!this.tree) return;
    [this.tree, this.lag] = [undefined, reason];
    this.subscription
      .resync()
      .catch((error: unknown) =>
        this.abandon(new InputError(`${reason}, and it will not resync: ${messageOf(error)}`)),
      );
  }

  private abandon(cause: Error): void {
    this.finish(cause);
    // The cause is told already, and the subscription ends with its session at the latest.
    this.subscription.close().catch(() => undefined);
  }

  private finish(cause: Error | undefined): void {
    if (this.end) return;
    this.end = { cause };
    this.changed.emit(undefined);
    this.settle(cause);
  }
}

/** A target names modules, and the data their namespaces. RFC 8641 servers have the library of RFC 8525. */
async function namespacesOf(session: ClientSession, options: WaitOptions): Promise<Map<string, string>> {
  const modules = element('module-set', element('module', element('name') + element('namespace')));
  const filter = filterElement(element('yang-library', modules, { xmlns: YANG_LIBRARY }));
  const listed = (await session.rpc(element('get', filter), options)).all('yang-library/module-set/module');
  if (listed.length === 0) throw new InputError("a mirror needs the server's /yang-library, which is empty or hidden");
  return new Map(listed.map(({ name, namespace }) => [name as string, namespace as string]));
}
