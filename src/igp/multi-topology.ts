/**
 * Multi-topology SIDs (draft-li-spring-multi-topology-segment-00 §5). The draft defines no encoding, so this one is
 * ours, on an experimental code point. docs/igp.md draws it.
 */
import { ipv4ToNumber } from '../common/address.js';
import { flag, join, Reader, u32, u8 } from '../common/bytes.js';
import type { Tlv } from '../common/tlv.js';
import type { MultiTopologySids } from '../sr/topology/service.js';

const FLAG = { mrt: 0x80, candidate: 0x40 };
const TOPOLOGY = { red: 1, blue: 2 };

export interface MultiTopology {
  /** Set by a node that forwards on the red and blue trees. */
  readonly mrtPriority?: number;
  /** Set by a node that has SIDs to offer. */
  readonly electionPriority?: number;
  /** Set by the one node that advertises them. */
  readonly sids?: MultiTopologySids;
}

export function encodeMultiTopology({ mrtPriority, electionPriority, sids }: MultiTopology): Buffer {
  const flags = flag(FLAG.mrt, mrtPriority !== undefined) | flag(FLAG.candidate, electionPriority !== undefined);
  return join(
    u8(flags, mrtPriority ?? 0, electionPriority ?? 0, 0),
    sids && join(u32(TOPOLOGY.red), u32(sids.red), u32(TOPOLOGY.blue), u32(sids.blue)),
  );
}

/** Someone else's experiment may use the code point too, so a value of another shape is no error. */
export function findMultiTopology(tlvs: readonly Tlv[], codePoint: number | undefined): MultiTopology | undefined {
  const value = tlvs.find(({ type }) => type === codePoint)?.value;
  if (!value || value.length % 8 !== 4) return undefined;
  const [flags = 0, mrtPriority, electionPriority] = value;
  const indexes = new Map(new Reader(value, 4).all((entry) => [entry.u32() & 0xffff, entry.u32()] as const));
  const [red, blue] = [indexes.get(TOPOLOGY.red), indexes.get(TOPOLOGY.blue)];
  return {
    mrtPriority: flags & FLAG.mrt ? mrtPriority : undefined,
    electionPriority: flags & FLAG.candidate ? electionPriority : undefined,
    sids: red === undefined || blue === undefined ? undefined : { red, blue },
  };
}

export interface TopologyCandidate {
  readonly routerId: string;
  readonly priority: number;
}

/** The highest priority wins, then the highest router id. */
export function elect(candidates: readonly TopologyCandidate[]): string | undefined {
  const rank = ({ routerId, priority }: TopologyCandidate): number => priority * 2 ** 32 + ipv4ToNumber(routerId);
  return candidates.toSorted((a, b) => rank(b) - rank(a))[0]?.routerId;
}
