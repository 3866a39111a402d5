import type { Notification } from './messages.js';

/** The notifications of a session, kept until they are taken. `for await` takes each until the session ends. */
export class NotificationQueue implements AsyncIterable<Notification> {
  /** Those that have arrived and have not been taken. */
  readonly received: Notification[] = [];
  private readonly watchers = new Set<() => void>();
  private end: Error | undefined;

  /** Takes the oldest notification, or the oldest of this name, and waits for it if need be. Others stay. */
  next(name?: string, timeoutMs = 30_000): Promise<Notification> {
    return new Promise((resolve, reject) => {
      const settle = (outcome: Notification | Error): void => {
        clearTimeout(timer);
        this.watchers.delete(look);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const look = (): void => {
        const index = this.received.findIndex((each) => name === undefined || each.name === name);
        const outcome = index < 0 ? this.end : this.received.splice(index, 1)[0];
        if (outcome) settle(outcome);
      };
      const giveUp = (): void => settle(new Error(`no ${name ?? 'notification'} came within ${timeoutMs} ms`));
      const timer = Number.isFinite(timeoutMs) ? setTimeout(giveUp, timeoutMs) : undefined;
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

  /** For the session. */
  push(notification: Notification): void {
    this.received.push(notification);
    for (const look of this.watchers) look();
  }

  /** For the session: nothing more will come. */
  close(reason: Error): void {
    this.end = reason;
    for (const look of this.watchers) look();
  }
}
