/** The attributes of a link, whose values all protocols encode alike (RFC 3630, 5305, 7308, 7471, 8570). */
import type { Reader } from '../../common/bytes.js';
import type { Measured, TeAttributes } from '../../sr/topology/attributes.js';
import { reject } from '../rejection.js';

export type Filling<Value> = { -readonly [Name in keyof Value]: Value[Name] };

/** As they were advertised. */
export interface TeFields extends Filling<Omit<TeAttributes, 'affinities'>> {
  adminGroup?: number;
  extendedGroups?: readonly number[];
}

/** Which sub-TLV has which field. IS-IS has its TE metric in three bytes. */
export type TeCodes = Readonly<Record<number, keyof TeFields | 'shortTeMetric'>>;

const ANOMALOUS = 0x80;
const PRIORITIES = 8;

export const readWords = (value: Reader): number[] => value.all(() => value.u32());

function readBandwidth(value: Reader): number {
  const bytes = value.take(4).readFloatBE();
  return bytes >= 0 && bytes < 2 ** 64 ? Math.abs(bytes) : reject('malformed-tlv', `a bandwidth of ${bytes}`);
}

function readMeasured(value: Reader): Measured {
  return { anomalous: (value.u8() & ANOMALOUS) !== 0, value: value.u24() };
}

const READERS: { readonly [Name in keyof TeFields]-?: (value: Reader) => NonNullable<TeFields[Name]> } = {
  teMetric: (value) => value.u32(),
  adminGroup: (value) => value.u32(),
  extendedGroups: readWords,
  srlgs: readWords,
  maxBandwidth: readBandwidth,
  maxReservableBandwidth: readBandwidth,
  unreservedBandwidth: (value) => Array.from({ length: PRIORITIES }, () => readBandwidth(value)),
  residualBandwidth: readRate,
  availableBandwidth: readRate,
  utilizedBandwidth: readRate,
  delay: readMeasured,
  delayRange(value) {
    const [{ anomalous, value: min }, { value: max }] = [readMeasured(value), readMeasured(value)];
    return { min, max, anomalous };
  },
  delayVariation: (value) => readMeasured(value).value,
  loss: readMeasured,
};

/** RFC 8570 appendix A: those who followed the figures of RFC 7810 send a reserved byte first. */
function readRate(value: Reader): number {
  if (value.left === 5) value.skip(1);
  return readBandwidth(value);
}

/** Reads a value that has one length only. */
export function readExactly<Value>(value: Reader, read: (value: Reader) => Value): Value {
  const [length, result] = [value.left, read(value)];
  return value.left === 0 ? result : reject('bad-length', `${length} bytes, not ${length - value.left}`);
}

export function readTeField(field: TeCodes[number], value: Reader): TeFields {
  if (field === 'shortTeMetric') return { teMetric: readExactly(value, () => value.u24()) };
  return { [field]: readExactly<unknown>(value, READERS[field]) };
}

/** Of a field that comes twice the first counts, but SRLGs add up. */
export function joinTe(first: TeFields | undefined, second: TeFields): TeFields {
  const srlgs = first?.srlgs && second.srlgs && [...first.srlgs, ...second.srlgs];
  return { ...second, ...first, ...(srlgs && { srlgs }) };
}

/** RFC 7308 §2.3.1: the plain administrative group overrules the first word of the extended one. */
export function teAttributesOf({ adminGroup, extendedGroups, ...rest }: TeFields): TeAttributes {
  const affinities = adminGroup === undefined ? extendedGroups : [adminGroup, ...(extendedGroups?.slice(1) ?? [])];
  return affinities ? { ...rest, affinities } : rest;
}
