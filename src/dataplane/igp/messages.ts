/** What the main thread and the IGP service say to each other. */

/** `ospf` is OSPFv2. */
export type IgpProtocol = 'isis' | 'ospf' | 'ospfv3';

/** One protocol on one interface. */
export interface PortName {
  readonly protocol: IgpProtocol;
  readonly interface: string;
}

export interface PortSpec {
  /** The host's interface of that name, or the control channel of an MPLS-in-UDP link with one far end or several. */
  readonly carrier: 'host' | 'link' | 'lan';
  /** For a `lan`, and for OSPF on the host's interface, where in OSPFv2 the kernel chooses if it is left out. */
  readonly source?: string;
}

export type IgpCommand =
  /** Undefined closes it. */
  | (PortName & { readonly kind: 'port'; readonly spec: PortSpec | undefined })
  /** To a MAC address in IS-IS, and an IP address in OSPF. A `link` has one far end, whatever it says. */
  | (PortName & { readonly kind: 'send'; readonly bytes: Uint8Array; readonly destination: string })
  /** The main thread has read so many more packets. */
  | { readonly kind: 'taken'; readonly count: number };

export type IgpPortEvent =
  /** `lost` counts the packets of this port that were dropped before it, while either thread was behind. */
  | (PortName & {
      readonly kind: 'packet';
      readonly bytes: Uint8Array;
      readonly source?: string;
      readonly destination?: string;
      /** On a `lan`, the remote address that it came from. */
      readonly farEnd?: string;
      readonly lost: number;
    })
  /** A packet was larger than a socket delivers. */
  | (PortName & { readonly kind: 'too-big' })
  | (PortName & { readonly kind: 'fault'; readonly fault: string | undefined });

export const portKey = ({ protocol, interface: name }: PortName): string => `${protocol} ${name}`;
