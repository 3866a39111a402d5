/** The TLVs with narrow metrics (ISO 10589 §9.8, RFC 1195 §5.3, RFC 5302 §2). They are shown, but give no route. */
import { ipv4FromNumber } from '../../common/address.js';
import type { Reader } from '../../common/bytes.js';
import { maskOf } from '../../common/prefix.js';
import { reject } from '../rejection.js';
import { readNodeId } from './pdu.js';

export interface NarrowMetrics {
  readonly metric: number;
  /** The I/E bit: it cannot be compared with internal metrics. */
  readonly externalMetric: boolean;
  readonly delay: OptionalMetric;
  readonly expense: OptionalMetric;
  readonly error: OptionalMetric;
}

interface OptionalMetric {
  readonly metric: number;
  readonly supported: boolean;
}

export interface NarrowNeighbor extends NarrowMetrics {
  readonly nodeId: string;
}

export interface NarrowPrefix extends NarrowMetrics {
  readonly address: string;
  readonly length: number;
  /** It was leaked down from level 2. */
  readonly down: boolean;
  /** It is in the TLV of external reachability. */
  readonly external: boolean;
}

const BIT = { down: 0x80, unsupported: 0x80, external: 0x40 };
const METRIC = 0x3f;

function readMetrics(value: Reader): NarrowMetrics {
  const optional = (byte: number): OptionalMetric => ({ metric: byte & METRIC, supported: !(byte & BIT.unsupported) });
  const first = value.u8();
  return {
    metric: first & METRIC,
    externalMetric: (first & BIT.external) !== 0,
    delay: optional(value.u8()),
    expense: optional(value.u8()),
    error: optional(value.u8()),
  };
}

export function readNarrowNeighbors(value: Reader): NarrowNeighbor[] {
  // The virtual flag, which is for the repair of partitions.
  value.skip(1);
  return value.all(() => ({ ...readMetrics(value), nodeId: readNodeId(value) }));
}

export function readNarrowPrefixes(value: Reader, external: boolean): NarrowPrefix[] {
  return value.all(() => {
    const down = (value.u8() & BIT.down) !== 0;
    value.offset--;
    const [metrics, address, mask] = [readMetrics(value), value.ipv4(), value.u32()];
    const length = Math.clz32(~mask);
    if (mask !== maskOf(length)) reject('malformed-tlv', `the mask ${ipv4FromNumber(mask)}`);
    return { ...metrics, address, length, down, external };
  });
}
