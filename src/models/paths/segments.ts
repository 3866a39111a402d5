/** The `segments` grouping of sr-agent-paths. */
import { label, sidIndex } from '../../common/units.js';
import type { Segment } from '../../sr/paths/types.js';

interface SegmentData {
  readonly position: number;
  readonly index?: number;
  readonly prefix?: string;
  readonly node?: string;
  readonly adjacency?: string;
  readonly protected?: boolean;
  readonly label?: number;
  readonly 'segment-name'?: string;
  readonly 'srv6-sid'?: string;
}

/** A node that uses the grouping. */
export interface SegmentsData {
  readonly segment?: readonly SegmentData[];
}

export function readSegments(data: SegmentsData | undefined): Segment[] {
  return (data?.segment ?? []).toSorted((a, b) => a.position - b.position).map(readSegment);
}

export const indexSegment = (index: number): Segment => ({ type: 'index', index: sidIndex(index) });

function readSegment(data: SegmentData): Segment {
  if (data.index !== undefined) return indexSegment(data.index);
  if (data.prefix !== undefined) return { type: 'prefix', prefix: data.prefix };
  if (data.node !== undefined) return { type: 'node', node: data.node };
  if (data.adjacency !== undefined) return { type: 'adjacency', link: data.adjacency, protected: data.protected };
  if (data.label !== undefined) return { type: 'label', label: label(data.label) };
  if (data['srv6-sid'] !== undefined) return { type: 'srv6', sid: data['srv6-sid'] };
  // The choice is mandatory, and this is its last case.
  return { type: 'named', name: data['segment-name'] ?? '' };
}
