/** The fields that segment routing encodes alike in both protocols. */
import { join, u24, u32, u8, type Reader } from '../common/bytes.js';
import { label, sidIndex, type Label, type SidIndex } from '../common/units.js';
import { roomAfter, type LastHop } from '../sr/sids/binding.js';
import type { Depth } from '../sr/topology/attributes.js';
import type { Capabilities } from '../sr/topology/types.js';
import { reject } from './rejection.js';

/** One of the two is set. */
export interface SidValue {
  readonly label?: Label;
  readonly index?: SidIndex;
}

export type { Depth };

export interface PrefixSid extends SidValue {
  readonly flags: number;
  readonly algorithm: number;
}

export interface AdjacencySidTlv extends SidValue {
  readonly flags: number;
  readonly weight: number;
  readonly lanNeighbor?: string;
}

/** RFC 8491 §6 and RFC 9088 §4. */
const MSD = { imposition: 1, readableDepth: 2 };

export function readSid(reader: Reader): SidValue {
  if (reader.left === 3) return { label: label(reader.u24() & 0xfffff) };
  if (reader.left === 4) return { index: sidIndex(reader.u32()) };
  return reject('bad-length', `a SID of ${reader.left} bytes`);
}

export function readPrefixSid(flags: number, algorithm: number, reader: Reader): PrefixSid {
  const { label, index } = readSid(reader);
  return label === undefined ? { flags, algorithm, index } : { flags, algorithm, label };
}

export const sidBytes = (sid: SidValue): Buffer => (sid.label === undefined ? u32(sid.index!) : u24(sid.label));

/** The SID whose flags count for the standard paths to its prefix. Those of a Flex-Algo SID are for other paths. */
export const standardSid = (sids: readonly PrefixSid[]): PrefixSid | undefined =>
  sids[0]?.algorithm === 0
    ? sids[0]
    : (sids.find(({ algorithm }) => algorithm === 0) ?? sids.find(({ algorithm }) => algorithm === 1));

/** The explicit-null flag counts only with the no-PHP flag. */
export function lastHopOf(flags: number, noPhp: number, explicitNull: number): LastHop {
  if (!(flags & noPhp)) return 'php';
  return flags & explicitNull ? 'explicit-null' : 'no-php';
}

/** RFC 8667 §2.4.4.2, RFC 8665 §5: a mapping server's SID is popped only before a router that has the prefix itself. */
export const mappedLastHop = (readvertised: boolean): LastHop => (readvertised ? 'no-php' : 'php');

export function lastHopFlags(lastHop: LastHop | undefined, noPhp: number, explicitNull: number): number {
  return { php: 0, 'no-php': noPhp, 'explicit-null': noPhp | explicitNull }[lastHop ?? 'php'];
}

export function checkMappingRange(prefix: string, count: number, sids: readonly PrefixSid[]): void {
  if (count === 0 || count > roomAfter(prefix) || sids.some(({ index = 0 }) => index + count > 2 ** 32)) {
    reject('malformed-tlv', `a range of ${count} from ${prefix}`);
  }
}

export const readDepths = (reader: Reader): Depth[] => reader.all(() => ({ type: reader.u8(), value: reader.u8() }));

export function depthCapabilities(depths: readonly Depth[] = []): Capabilities {
  const valueOf = (type: number): number | undefined => depths.find((depth) => depth.type === type)?.value;
  return { maxSidDepth: valueOf(MSD.imposition), readableLabelDepth: valueOf(MSD.readableDepth) };
}

/** Undefined if there is nothing to say. */
export function depthBytes({ maxSidDepth, readableLabelDepth }: Capabilities): Buffer | undefined {
  const bytes = join(
    maxSidDepth !== undefined && u8(MSD.imposition, maxSidDepth),
    readableLabelDepth !== undefined && u8(MSD.readableDepth, readableLabelDepth),
  );
  return bytes.length > 0 ? bytes : undefined;
}
