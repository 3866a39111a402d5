import type { Timers } from '../thread/timers.js';
import { Host } from './host.js';
import { Inbox } from './inbox.js';
import { Outbox } from './outbox.js';
import { Poller } from './poller.js';
import { Descriptors, Memory } from './system-calls.js';

/** What all the sockets of the thread share. */
export class Io {
  /** One piece for both directions, so that forwarding copies a packet without making a view of it. */
  private readonly memory = new Memory(Inbox.SIZE + Outbox.SIZE);
  readonly inbox = new Inbox(this.memory);
  readonly outbox = new Outbox(this.memory, Inbox.SIZE);
  readonly descriptors = new Descriptors();
  readonly poller = new Poller(this.descriptors);
  readonly host = new Host(this.poller.urgent, this.descriptors);

  constructor(
    readonly timers: Timers,
    readonly reportBug: (error: unknown) => void,
  ) {}
}
