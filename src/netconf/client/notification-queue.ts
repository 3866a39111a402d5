import { Wait, type WaitOptions } from '../../common/wait.js';
import { Notification } from './messages.js';

const NEXT_TIMEOUT_MS = 30_000;

/** What has first call on a queue's notifications. */
interface Diversion {
  takes(notification: Notification): boolean;
  close(reason: Error): void;
}

/** The notifications of a session, kept until they are taken. `for await` takes each until the session ends. */
export class NotificationQueue implements AsyncIterable<Notification> {
  /** Those that have arrived and have not been taken. */
  readonly received: Notification[] = [];
  private readonly watchers = new Set<() => void>();
  private readonly diversions = new Set<Diversion>();
  private end: Error | undefined;

  /** Takes the oldest notification, or the oldest of this name, and waits for it if need be. Others stay. */
  next(name?: string, options: number | WaitOptions = {}): Promise<Notification> {
    const { timeout = NEXT_TIMEOUT_MS, signal } =
      typeof options === 'number' ? { timeout: Math.max(options, 1) } : options;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const settle = (outcome: Notification | Error): void => {
        wait.end();
        this.watchers.delete(look);
        if (outcome instanceof Notification) resolve(outcome);
        else reject(outcome);
      };
      const look = (): void => {
        const index = this.received.findIndex((each) => name === undefined || each.name === name);
        const outcome = index < 0 ? this.end : this.received.splice(index, 1)[0];
        if (outcome) settle(outcome);
      };
      const wait = new Wait(
        { timeout, signal },
        settle,
        () => `no ${name ?? 'notification'} came within ${timeout} ms`,
      );
      this.watchers.add(look);
      look();
    });
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Notification, void> {
    for (;;) {
      const notification = await this.next(undefined, Infinity).catch(() => undefined);
      if (!notification) return;
      yield notification;
    }
  }

  /** For subscriptions. Those that wait are offered too. Returns the function that ends it. */
  divert(diversion: Diversion): () => void {
    this.diversions.add(diversion);
    for (const each of this.received.splice(0)) if (!diversion.takes(each)) this.received.push(each);
    if (this.end) queueMicrotask(() => diversion.close(this.end!));
    return () => this.diversions.delete(diversion);
  }

  /** For the session. */
  push(notification: Notification): void {
    for (const diversion of this.diversions) if (diversion.takes(notification)) return;
    this.received.push(notification);
    for (const look of this.watchers) look();
  }

  /** For the session: nothing more will come. */
  close(reason: Error): void {
    this.end = reason;
    for (const diversion of this.diversions) diversion.close(reason);
    for (const look of this.watchers) look();
  }
}
