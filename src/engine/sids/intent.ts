/** What a commit asks of the label blocks and the SID databases. */
import type { LabelRange } from '../../sr/sids/label-block.js';
import type { Origin } from '../transaction.js';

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

/** Those of the IGP instances that a commit changes, by any id that is unique to one. Undefined if it is deleted. */
export type ProtocolSrgbs = ReadonlyMap<string, ProtocolSrgb | undefined>;
