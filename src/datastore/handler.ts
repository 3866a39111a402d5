/**
 * How code that is not ours has a say in commits. Unlike a binding, a handler may come late, wait, fail, and add nodes
 * of configuration to the commit. commit/handlers.ts has the rules.
 */
import type { InstancePath, Keys } from '../yang/index.js';

/** A container or a list entry that a commit creates, changes at any depth, moves or deletes. It has its defaults. */
export interface HandledChange {
  /** As an instance identifier. */
  readonly path: string;
  readonly keys: Keys;
  readonly before: object | undefined;
  readonly after: object | undefined;
  /** See `Change`. */
  readonly previous: Keys | undefined;
}

/** Configuration that an instance stands for. The path names one node, with all of its keys. */
export interface MappedNode {
  readonly path: InstancePath;
  /** As in a `PathEdit`. */
  readonly value: unknown;
  /** It may take the place of a node that is configured. */
  readonly replaces?: boolean;
}

/** What the changes of one commit have in common. */
export interface ChangeOccasion {
  /** Only a `request` can be refused. The others have happened. */
  readonly cause: 'request' | 'rollback' | 'existing';
  /** Running will not change. */
  readonly trial: boolean;
  readonly user: string | undefined;
  /** RFC 7951 data from the configuration with these changes. Call it only while `ask` is under way. */
  read(path: InstancePath): Promise<unknown>;
  /** The listener learns whether running has the changes. It must not throw. */
  onEnd(listener: (isCommitted: boolean) => void): void;
}

/** That of a container or a list of configuration. */
export interface ChangeHandler {
  /** What errors call it. */
  readonly name: string;
  /**
   * Gives all that each instance now stands for. It refuses a request by rejecting with an RpcError. For another cause it
   * never rejects, but gives undefined where it has failed. It is first asked about what is `existing`, even if nothing
   * is. It must have a deadline.
   */
  ask(changes: readonly HandledChange[], occasion: ChangeOccasion): Promise<(MappedNode[] | undefined)[]>;
}
