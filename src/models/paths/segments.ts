/** The `segments` grouping of sr-agent-paths. */
import { label, sidIndex } from '../../common/units.js';
import type { Segment } from '../../sr/paths/types.js';
import type { Config, DataAt } from '../../yang/index.js';

/** A node that uses the grouping. */
export type SegmentsData = Config<'/ietf-spring:tunnel/sr-agent-paths:segment-list'>;
type SegmentData = DataAt<SegmentsData, 'segment'>;

export function readSegments(data: SegmentsData | undefined): Segment[] {
  return (data?.segment ?? []).toSorted((a, b) => a.position - b.position).map(readSegment);
}

export const indexSegment = (index: number): Segment => ({ type: 'index', index: sidIndex(index) });

function readSegment(data: SegmentData): Segment {
  if (data.index !== undefined) return indexSegment(data.index);
  if (data.prefix !== undefined) return { type: 'prefix', prefix: data.prefix, algorithm: data.algorithm };
  if (data.node !== undefined) return { type: 'node', node: data.node, algorithm: data.algorithm };
  if (data.adjacency !== undefined) return { type: 'adjacency', link: data.adjacency, protected: data.protected };
  if (data.label !== undefined) return { type: 'label', label: label(data.label) };
  if (data['srv6-sid'] !== undefined) return { type: 'srv6', sid: data['srv6-sid'] };
  // The choice is mandatory, and this is its last case.
  return { type: 'named', name: data['segment-name'] ?? '' };
}
