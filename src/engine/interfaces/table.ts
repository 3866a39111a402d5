/** What the other parts know of interfaces. */
import type { Signal } from '../../common/signal.js';
import type { HostInterface } from '../../dataplane/io/socket.js';
import type { LinkSpec } from '../../dataplane/links/spec.js';
import type { InterfaceKind } from './intent.js';

export type OperStatus = 'up' | 'down' | 'not-present' | 'lower-layer-down' | 'unknown';

export interface Interface {
  readonly name: string;
  readonly kind: InterfaceKind;
  readonly enabled: boolean;
  /** As `address/length`: those configured, then the host's, of the families that are not disabled. */
  readonly addresses: readonly string[];
  /** The host's interface of this name. It becomes known a moment after the commit, with a change. */
  readonly host: HostInterface | undefined;
  readonly link: LinkSpec | undefined;
  /** Whether the agent can use it. A BFD session on it has no say here. */
  readonly operStatus: OperStatus;
}

export interface InterfaceTable {
  get(name: string): Interface | undefined;
  all(): Iterable<Interface>;
  /** The name of an interface that was added, changed or deleted, by a commit as it is applied or by the host. */
  readonly changed: Signal<string>;
}
