/** What a commit asks of the label blocks and the SID databases. */
import type { Family } from '../../common/address.js';
import type { LastHop, SidBinding } from '../../sr/sids/binding.js';
import type { LabelRange } from '../../sr/sids/label-block.js';
import type { NamedSegment } from '../../sr/sids/segments.js';
import type { Changes } from '../changes.js';
import type { Origin } from '../transaction.js';

/** Starts the key of each binding that this node has for itself or as a mapping server. An IGP advertises those. */
export const OWN = 'own\0';

/** A range that knows where it was configured. */
export interface ConfiguredRange extends LabelRange {
  readonly block: 'SRGB' | 'SRLB';
  readonly origin: Origin;
}

/** The part of an IGP instance's configuration that decides its SRGB. */
export interface ProtocolSrgb {
  /** Of the instance, for a message: `isis core`. */
  readonly name: string;
  readonly segmentRouting: boolean;
  /** Without any, it has the global SRGB. */
  readonly ranges: readonly ConfiguredRange[];
}

/** Those of the IGP instances that a commit changes, by any id that is unique to one. */
export type ProtocolSrgbs = Changes<ProtocolSrgb>;

/** A binding without its source, which follows the router id and so is the engine's. */
export type ConfiguredBinding = Pick<
  SidBinding,
  'target' | 'algorithm' | 'sid' | 'absolute' | 'count' | 'type' | 'policy' | 'lastHop' | 'node'
>;

export interface BindingIntent {
  readonly instance: string;
  /** It starts with `OWN`. */
  readonly key: string;
  readonly binding: ConfiguredBinding | undefined;
  readonly origin: Origin;
}

/** A prefix SID that is given to an interface, and so to whatever prefix that has. */
export interface InterfaceSid {
  readonly family: Family;
  /** 0 if left out. */
  readonly algorithm?: number;
  readonly sid: number;
  readonly absolute: boolean;
  readonly node: boolean;
  readonly lastHop: LastHop | undefined;
  readonly origin: Origin;
}

/** All that one routing instance gives to one interface. */
export interface InterfaceSidsIntent {
  readonly instance: string;
  readonly interface: string;
  readonly sids: readonly InterfaceSid[] | undefined;
}

export interface SegmentIntent extends NamedSegment {
  /** An index or, with the V flag, a label. Without it the engine chooses one. */
  readonly requested: number | undefined;
  readonly origin: Origin;
}

/** A block that is undefined stays as it is, and one that is empty is deleted. */
export interface BlocksIntent {
  /** By routing instance. */
  readonly srgbs: ReadonlyMap<string, readonly ConfiguredRange[]>;
  /** The SRGB of each instance that has none of its own. */
  readonly globalBlock?: readonly ConfiguredRange[];
  readonly srlb?: readonly ConfiguredRange[];
}

export interface SidsIntent extends BlocksIntent {
  readonly bindings: readonly BindingIntent[];
  readonly interfaceSids: readonly InterfaceSidsIntent[];
  readonly segments: Changes<SegmentIntent>;
  /** Whether an edit that brings one of our bindings into conflict is refused. */
  readonly onConflict?: { readonly refuse: boolean; readonly origin: Origin };
}
