/** What can be asked of the read side. It is all plain data, so it crosses threads. */
import type { Filter, InstancePath, SchemaPath, WithDefaults } from '../../yang/index.js';

export type ReadableDatastore = 'running' | 'candidate' | 'startup' | 'intended' | 'operational';

/** RFC 7950 §7, or RFC 7951. */
export type Encoding = 'xml' | 'json';

export interface ReadRequest {
  /** `running-and-state` is what `<get>` reads. */
  readonly source: ReadableDatastore | 'running-and-state';
  /** Everything if left out. */
  readonly filter?: Filter;
  /** In the place of a filter. The reply then holds that node without its ancestors, or nothing if the user sees none. */
  readonly path?: InstancePath;
  readonly withDefaults?: WithDefaults;
  /** XML if left out: the top-level elements, without a wrapper. JSON is one RFC 7951 object. */
  readonly format?: Encoding;
  /** A line for each node. */
  readonly indented?: boolean;

  // RFC 8526 §3.1.1. The read side refuses those that do not suit the source.
  readonly configFilter?: boolean;
  /** The origins are identities with their module's name, such as `ietf-origin:intended`. */
  readonly originFilter?: { readonly origins: readonly string[]; readonly negated: boolean };
  readonly maxDepth?: number;
  readonly withOrigin?: boolean;

  /** Only the providers at this node and above it are asked. */
  readonly downTo?: SchemaPath;
}

/** A reply, in pieces. The next piece is made only when it is asked for. Leaving the loop early frees the rest. */
export interface ReadReply {
  /** The whole of a small reply. */
  readonly first: string;
  readonly rest?: AsyncIterable<string>;
}

/** RFC 8641 §3.5.2. */
export type ChangeType = 'create' | 'delete' | 'insert' | 'move' | 'replace';

/** An edit of a YANG Patch (RFC 8072). */
export interface PatchEdit {
  readonly operation: ChangeType;
  /** A resource path (RFC 8040 §3.5.3). */
  readonly target: string;
  readonly where?: 'first' | 'after';
  readonly point?: string;
  /** The target node, in the watch's format. */
  readonly value?: string;
}

export interface WatchRequest extends Pick<ReadRequest, 'source' | 'filter' | 'format'> {
  readonly excluded: readonly ChangeType[];
}
