import type { Label } from '../../common/units.js';
import type { LastHop } from './binding.js';

/** Before a segment's name, it makes the target of one that has no prefix or is local. */
export const SEGMENT_TARGET = 'segment:';

/** A named segment, with the SID that it was given. */
export interface NamedSegment {
  readonly name: string;
  readonly type: 'prefix' | 'node' | 'adjacency' | 'anycast';
  readonly scope: 'global' | 'local';
  /** Its target in the SID database if it is global, and its owner among the local SIDs if not. */
  readonly target: string;
  /** What a prefix, node or anycast segment leads to. */
  readonly prefix?: string;
  /** The links of an adjacency segment. Several make a set (the S flag), which shares load. */
  readonly interfaces: readonly string[];
  readonly lastHop: LastHop;
  /** The letters of its prefix-flag or adjacency-flag. */
  readonly flags: ReadonlySet<string>;
}

export interface NamedSegments {
  get(name: string): NamedSegment | undefined;
  /** Undefined if it has no SID yet, lost a conflict, or is out of range. */
  labelOf(segment: NamedSegment): Label | undefined;
}
