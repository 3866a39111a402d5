/** What a commit changes of interfaces, and of the edges of the forwarding plane. Undefined stands for a deletion. */
import type { Family } from '../../common/address.js';
import type { LinkSpec } from '../../dataplane/links/spec.js';
import type { IngressSpec, UdpEndpoint } from '../../dataplane/mpls/messages.js';
import type { Changes } from '../changes.js';
import type { Origin } from '../transaction.js';

/** All that the protocols make of an interface's type. */
export type InterfaceKind = 'loopback' | 'point-to-point' | 'other';

export interface InterfaceIntent {
  readonly name: string;
  readonly description: string | undefined;
  readonly kind: InterfaceKind;
  /** The name of its IANA ifType. It is only shown: `kind` decides. */
  readonly ifType: string;
  readonly enabled: boolean;
  /** As `address/length`. */
  readonly addresses: readonly string[];
  readonly disabledFamilies: readonly Family[];
  readonly link: LinkSpec | undefined;
  /** Of its UDP link, which is all that can be refused. */
  readonly linkOrigin: Origin;
}

export interface InterfacesIntent {
  readonly interfaces: Changes<InterfaceIntent>;
  /** The ports at which the host's applications hand in traffic, by name. */
  readonly ingress: Changes<IngressSpec>;
  /** Where traffic that ends here is delivered, by its destination port. */
  readonly egress: ReadonlyMap<number, UdpEndpoint | undefined>;
}
