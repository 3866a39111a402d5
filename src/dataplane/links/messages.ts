/** What the main thread says of an interface, and hears of it. */
import type { HostInterface } from '../io/socket.js';
import type { LinkSpec } from './spec.js';

export interface InterfaceSpec {
  readonly enabled: boolean;
  readonly link?: LinkSpec;
}

export interface InterfaceReport {
  readonly name: string;
  readonly host: HostInterface | undefined;
  /** Why its link cannot be used. */
  readonly fault: string | undefined;
}

export type InterfaceEvent = { readonly kind: 'interface' } & InterfaceReport;

export interface LinkCounters {
  inPackets: number;
  inOctets: number;
  /** Well-formed packets that arrived here and were dropped. */
  inDiscards: number;
  inErrors: number;
  outPackets: number;
  outOctets: number;
  outDiscards: number;
  outErrors: number;
}

export interface LinkReport {
  readonly name: string;
  readonly counters: LinkCounters;
  readonly neighbors: readonly { readonly address: string; readonly mac: string | undefined }[];
}
