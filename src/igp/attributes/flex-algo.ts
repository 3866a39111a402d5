/** Flexible algorithms, which all protocols encode alike but for the framing of sub-TLVs (RFC 9350 §5 to §9). */
import { chunks, u8, words, type Reader } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import type { FlexAlgoDefinition, FlexAlgoMetric } from '../../sr/topology/attributes.js';
import { ignore, type Omissions } from '../ignored.js';
import { orRejection, reject } from '../rejection.js';
import { bitsOf } from './link.js';
import { readWords, type Filling } from './te.js';

const FIRST_FLEXIBLE_ALGORITHM = 128;
const LISTS: Readonly<Record<number, 'excludeAny' | 'includeAny' | 'includeAll' | 'excludeSrlgs'>> = {
  1: 'excludeAny',
  2: 'includeAny',
  3: 'includeAll',
  5: 'excludeSrlgs',
};
const FLAGS = 4;
const PREFIX_METRIC_BIT = 0;
/** It is reserved, and stands for bytes that are no sub-TLV. */
const NO_TYPE = 0;

/**
 * Gives none for a definition that is to be ignored. A constraint that cannot be read counts as an unknown one, since
 * paths without it, or by the next best definition, may differ from those of the other routers.
 */
export function readDefinition(
  value: Reader,
  tlvsOf: (reader: Reader) => Iterable<[number, Reader]>,
  omissions: Omissions,
): FlexAlgoDefinition[] {
  const [algorithm, metricType, calculationType, priority] = [value.u8(), value.u8(), value.u8(), value.u8()];
  if (algorithm < FIRST_FLEXIBLE_ALGORITHM) reject('malformed-tlv', `a definition of algorithm ${algorithm}`);
  const definition: Filling<FlexAlgoDefinition> = { algorithm, metricType, calculationType, priority };
  const unknown: Tlv[] = [];
  const unreadable = (type: number, bytes: Buffer, fault: string): void => {
    unknown.push({ type, value: bytes });
    omissions.malformed ??= `the definition of algorithm ${algorithm} has ${fault}`;
  };
  const parts: [number, Reader][] = [];
  let end = value.offset;
  const overrun = orRejection(() => {
    for (const part of tlvsOf(value)) {
      parts.push(part);
      end = value.offset;
    }
  });
  for (const [type, each] of parts) {
    const name = type === FLAGS ? 'flags' : LISTS[type];
    if (!name) unknown.push({ type, value: each.take() });
    else if (definition[name]) {
      ignore(omissions, { kind: 'flex-algo', algorithm, reason: 'repeated', detail: `it has sub-TLV ${type} twice` });
      return [];
    } else if (name === 'flags') definition.flags = flagsOf(bitsOf(each.take()));
    else if (each.left % 4 === 0) definition[name] = readWords(each);
    else unreadable(type, each.take(), `a sub-TLV ${type} that ends within a word`);
  }
  if (overrun) {
    value.offset = end;
    unreadable(NO_TYPE, value.take(), 'a sub-TLV that runs past its end');
  }
  if (unknown.length > 0) definition.unknownSubTlvs = unknown;
  return [definition];
}

function flagsOf(bits: readonly number[]): FlexAlgoDefinition['flags'] {
  return { prefixMetric: bits.includes(PREFIX_METRIC_BIT), unknown: bits.filter((bit) => bit !== PREFIX_METRIC_BIT) };
}

/** §5.1 and §5.2: what comes before the sub-TLVs. */
export const definitionHead = ({ algorithm, metricType, calculationType, priority }: FlexAlgoDefinition): Buffer =>
  u8(algorithm, metricType, calculationType, priority);

/** Of one of ours. Its flags take `flagBytes`, and a sub-TLV holds `mostSrlgs` at most. */
export function definitionSubTlvs(definition: FlexAlgoDefinition, flagBytes: number, mostSrlgs = Infinity): Tlv[] {
  const subTlvs = Object.entries(LISTS).flatMap(([type, name]) => {
    const all = definition[name] ?? [];
    const parts = name === 'excludeSrlgs' ? chunks(all, mostSrlgs) : all.length > 0 ? [all] : [];
    return Array.from(parts, (part): Tlv => ({ type: Number(type), value: words(...part) }));
  });
  if (definition.flags?.prefixMetric)
    subTlvs.push({ type: FLAGS, value: Buffer.concat([u8(0x80 >> PREFIX_METRIC_BIT)], flagBytes) });
  return subTlvs.sort((a, b) => a.type - b.type);
}

/** §6: IS-IS may spread a definition over several sub-TLVs. Of each part the first counts, but SRLGs add up. */
export function joinDefinitions(parts: readonly FlexAlgoDefinition[]): FlexAlgoDefinition[] {
  if (parts.length < 2) return [...parts];
  const joined = new Map<number, FlexAlgoDefinition>();
  for (const part of parts) {
    const before = joined.get(part.algorithm);
    const excludeSrlgs = before?.excludeSrlgs?.concat(part.excludeSrlgs ?? []);
    const unknownSubTlvs = before?.unknownSubTlvs?.concat(part.unknownSubTlvs ?? []);
    const sums = { ...(excludeSrlgs && { excludeSrlgs }), ...(unknownSubTlvs && { unknownSubTlvs }) };
    joined.set(part.algorithm, { ...part, ...before, ...sums });
  }
  return [...joined.values()];
}

/** §5.2: in OSPF, only the first definition of an algorithm counts. */
export function firstDefinitions(all: readonly FlexAlgoDefinition[], omissions: Omissions): FlexAlgoDefinition[] {
  const firsts = new Map<number, FlexAlgoDefinition>();
  for (const each of all) {
    if (!firsts.has(each.algorithm)) firsts.set(each.algorithm, each);
    else ignore(omissions, { kind: 'flex-algo', algorithm: each.algorithm, reason: 'repeated' });
  }
  return [...firsts.values()];
}

/** §8 and §9: of a prefix's metrics for one algorithm, the first counts. */
export function withMetric(before: readonly FlexAlgoMetric[] | undefined, metric: FlexAlgoMetric): FlexAlgoMetric[] {
  const { algorithm } = metric;
  if (algorithm < FIRST_FLEXIBLE_ALGORITHM) reject('malformed-tlv', `a prefix metric for algorithm ${algorithm}`);
  return [...(before ?? []), ...(before?.some((each) => each.algorithm === algorithm) ? [] : [metric])];
}

export function metricsByPrefix(
  entries: Iterable<{ readonly prefix: string; readonly flexAlgoMetrics?: readonly FlexAlgoMetric[] }>,
): Map<string, readonly FlexAlgoMetric[]> | undefined {
  let found: Map<string, readonly FlexAlgoMetric[]> | undefined;
  for (const { prefix, flexAlgoMetrics } of entries)
    if (flexAlgoMetrics && !found?.has(prefix)) (found ??= new Map()).set(prefix, flexAlgoMetrics);
  return found;
}
