/** The locks of RFC 6241 §7.5. */
import type { Clock } from '../../common/clock.js';
import { RpcError } from '../../yang/index.js';
import type { DatastoreName, Lock, Requester } from '../types.js';

export class Locks {
  private readonly held = new Map<DatastoreName, Lock>();

  constructor(private readonly clock: Clock) {}

  of(target: DatastoreName): Lock | undefined {
    return this.held.get(target);
  }

  anyOf(sessionId: number): boolean {
    return [...this.held.values()].some((lock) => lock.sessionId === sessionId);
  }

  /** Even the holder is refused. */
  checkFree(target: DatastoreName): void {
    const lock = this.held.get(target);
    if (lock) throw lockDenied(`Session ${lock.sessionId} holds the lock on ${target}`, lock.sessionId);
  }

  take({ sessionId }: Requester, target: DatastoreName): void {
    this.held.set(target, { sessionId, since: this.clock.wallTime() });
  }

  release({ sessionId }: Requester, target: DatastoreName): void {
    const holder = this.held.get(target)?.sessionId;
    if (holder === undefined)
      throw new RpcError({ type: 'protocol', tag: 'operation-failed', message: `Nobody holds the lock on ${target}` });
    if (holder !== sessionId) throw lockDenied(`Only session ${holder} can release its lock on ${target}`, holder);
    this.held.delete(target);
  }

  /** Returns the datastores that the session had locked. */
  releaseAll(sessionId: number): DatastoreName[] {
    const targets = [...this.held.keys()].filter((target) => this.held.get(target)!.sessionId === sessionId);
    for (const target of targets) this.held.delete(target);
    return targets;
  }

  checkWritable({ sessionId }: Requester, target: DatastoreName): void {
    const holder = this.held.get(target)?.sessionId;
    if (holder !== undefined && holder !== sessionId) throw inUse(`Session ${holder} holds the lock on ${target}`);
  }
}

/** The session id is 0 where no session holds a lock. */
export function lockDenied(message: string, sessionId: number): RpcError {
  return new RpcError({
    type: 'protocol',
    tag: 'lock-denied',
    message,
    info: [{ name: 'session-id', value: String(sessionId) }],
  });
}

export function inUse(message: string): RpcError {
  return new RpcError({ type: 'protocol', tag: 'in-use', message });
}
