/** What the main thread and the forwarding service say to each other. */
import type { FibChange, Switchover, Traffic } from '../../sr/fib.js';
import type { InterfaceEvent, InterfaceSpec } from '../links/messages.js';

export interface UdpEndpoint {
  readonly address: string;
  readonly port: number;
}

/** Where an application's datagrams enter, and where they go: into a steering, or by the FEC of a destination. */
export interface IngressSpec extends UdpEndpoint {
  readonly target: { readonly steering: string } | { readonly destination: string };
  readonly destinationPort: number;
}

/** An undefined entry removes. */
export type MplsCommand =
  | FibChange
  | { readonly kind: 'changes'; readonly packed: string }
  | { readonly kind: 'interface'; readonly name: string; readonly entry?: InterfaceSpec }
  | { readonly kind: 'ingress'; readonly name: string; readonly entry?: IngressSpec }
  | { readonly kind: 'egress'; readonly port: number; readonly entry?: UdpEndpoint }
  | { readonly kind: 'limits'; readonly probeSources: number };

/** Each `interface` command is answered with a status, and so is each change after it. */
export type MplsEvent = InterfaceEvent | ({ readonly kind: 'switched' } & Switchover);

export interface GatewayReport extends Traffic {
  /** The name of an ingress, or the port of an egress. */
  readonly key: string;
  readonly fault: string | undefined;
}

export interface ProbeReport {
  readonly source: string;
  readonly name: string;
  readonly received: number;
  readonly lost: number;
  /** Milliseconds since 1970. */
  readonly lastReceived: number;
  readonly interface: string;
}
