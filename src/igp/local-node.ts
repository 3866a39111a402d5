/** What this node has to advertise, in the terms of neither protocol. */
import { formatPrefix, isRoutable, parsePrefix, prefixContains } from '../common/address.js';
import { addressOf } from '../common/prefix.js';
import type { LastHop } from '../sr/sids/binding.js';
import type { LabelBlock } from '../sr/sids/label-block.js';
import type { FlexAlgoDefinition } from '../sr/topology/attributes.js';
import type { Capabilities } from '../sr/topology/types.js';
import type { IgpInterfaceConfig } from './interface-config.js';
import type { MultiTopology } from './multi-topology.js';

export interface LocalPrefixSid {
  readonly algorithm: number;
  readonly index: number;
  readonly lastHop?: LastHop;
  readonly node?: boolean;
  readonly readvertised?: boolean;
}

export interface LocalMapping {
  readonly prefix: string;
  /** At most 65,535: the range field has 16 bits. */
  readonly count: number;
  readonly algorithm: number;
  readonly index: number;
  /** The letters of the IS-IS binding TLV's flags. */
  readonly flags?: ReadonlySet<string>;
}

export const mappingKey = ({ prefix, algorithm, index, count }: LocalMapping): string =>
  `${prefix} ${algorithm} ${index} ${count}`;

/** Of a mapping, or of a host prefix that is advertised for the sake of its SIDs, even if no interface has it. */
export type SidChange = { readonly advertised: boolean } & (
  | { readonly mapping: LocalMapping; readonly host?: undefined }
  | { readonly host: string; readonly mapping?: undefined }
);

/** There may be very many of those, so a process is told of each once, and then whenever it may have changed. */
export interface SidFeed {
  /** After a `take`: whether that was all. */
  readonly isEmpty: boolean;
  /** The changes that follow from so many bindings at most. */
  take(most: number): SidChange[];
  /** All that is advertised is to be told again. */
  retell(): void;
}

/** A flexible algorithm in which we take part. */
export interface JoinedAlgorithm {
  readonly algorithm: number;
  /** The winning definition has the M flag. */
  readonly prefixMetric: boolean;
}

/** By level or area. */
export type Participation = Readonly<Record<string, readonly JoinedAlgorithm[]>>;

export interface LocalSegmentRouting {
  readonly srgb: LabelBlock;
  readonly srlb: LabelBlock;
  readonly capabilities: Capabilities;
  sidsOf(prefix: string): readonly LocalPrefixSid[];
  readonly mappingPreference?: number;
  readonly multiTopology?: MultiTopology;
  /** They go into every scope, whether or not we take part. */
  readonly flexAlgos?: readonly FlexAlgoDefinition[];
  readonly participation?: Participation;
  /** That of one scope, as `nodeInScope` sets it. */
  readonly joined?: readonly JoinedAlgorithm[];
}

export interface LocalNode {
  readonly hostname?: string;
  /** Left out unless segment routing is enabled and there is an SRGB. */
  readonly sr?: LocalSegmentRouting;
}

/** SPF and strict SPF, which are the same here: no local policy overrides a prefix SID's path. */
export const ALGORITHMS = [0, 1];

export const isHost = (prefix: string): boolean =>
  prefix.endsWith('/32') ? !prefix.includes(':') : prefix.endsWith('/128');

/** Whether an address can only be ours: it is, or it is in the subnet of a link on which we can have only one neighbour. */
export function isOnOurLinks(interfaces: readonly IgpInterfaceConfig[], address: string | undefined): boolean {
  const subnets = interfaces.flatMap(({ passive, networkType, addresses }) => {
    if (passive) return [];
    return networkType === 'broadcast' ? addresses.map(addressOf) : addresses;
  });
  return address !== undefined && subnets.some((subnet) => prefixContains(parsePrefix(subnet), address));
}

/** The N flags that interfaces give to the host prefixes of their addresses. Where two disagree, it is clear. */
export function nodeFlagsOf(interfaces: readonly IgpInterfaceConfig[]): Map<string, boolean> {
  const flags = new Map<string, boolean>();
  for (const { nodeFlag, addresses } of interfaces) {
    if (nodeFlag === undefined) continue;
    for (const prefix of prefixesOf(addresses.map(addressOf)))
      flags.set(prefix, nodeFlag && flags.get(prefix) !== false);
  }
  return flags;
}

/** The prefixes of an interface's addresses, but for those that mean nothing to another router. */
export function prefixesOf(addresses: readonly string[]): string[] {
  const prefixes = addresses.map((address) => formatPrefix(parsePrefix(address)));
  return [...new Set(prefixes)].filter(isRoutable);
}
