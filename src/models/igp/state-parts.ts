/** What the state trees of the two protocols have in common. */
import type { Tlv } from '../../common/tlv.js';
import type { SidValue } from '../../igp/index.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import type { DataAt, State } from '../../yang/index.js';
import { identityOfAlgorithm } from '../sids/algorithms.js';
import type { ISIS, OSPF } from './paths.js';

type Capability = State<`${typeof ISIS}/database/levels/lsp/router-capabilities/router-capability`>;
type Range = DataAt<Capability, 'ietf-isis-sr-mpls:local-blocks/local-block'>;
type Neighbor = State<`${typeof OSPF}/areas/area/interfaces/interface/neighbors/neighbor`>;

/** Whether a filter that pins down `wanted` can select what has these first keys. */
export function matches(keys: readonly string[], wanted: readonly (string | undefined)[]): boolean {
  return keys.every((key, at) => (wanted[at] ?? key) === key);
}

export const hexString = (bytes: Buffer): string => bytes.toString('hex').replace(/..(?!$)/g, '$&:');
export const counter32 = (count: number): number => count % 2 ** 32;
export const unique = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];

/** A container of lists, or nothing if they are all empty. */
export function filled<Container extends Record<string, readonly unknown[] | undefined>>(
  container: Container,
): Container | undefined {
  return Object.values(container).some((list) => list?.length) ? container : undefined;
}

/** The identities of the bits that are set. */
export function identities<Module extends string, Name extends string>(
  module: Module,
  bits: readonly (readonly [Name, number])[],
  value = 0,
): `${Module}:${Name}`[] {
  return bits.filter(([, bit]) => value & bit).map(([name]) => `${module}:${name}` as const);
}

export function algorithmsData(numbers: readonly number[] = []): Capability['ietf-isis-sr-mpls:sr-algorithms'] {
  return filled({ 'sr-algorithm': unique(numbers).flatMap((number) => identityOfAlgorithm(number) ?? []) });
}

export function sidData({ label, index }: SidValue): Pick<Range, 'label-value' | 'index-value'> {
  return { 'label-value': label, 'index-value': index };
}

export function rangesData(block: LabelBlock = []): Range[] {
  return block.map(({ first, size }): Range => ({ 'range-size': size, 'label-value': first }));
}

export function unknownData(tlvs: readonly Tlv[]): Capability['unknown-tlvs'] {
  const entryOf = ({ type, value }: Tlv): DataAt<Capability, 'unknown-tlvs/unknown-tlv'> => {
    return { type, length: value.length, value: hexString(value) };
  };
  return filled({ 'unknown-tlv': tlvs.map(entryOf) });
}

export function ownAdjacencySidData(sid: AdjacencySid): DataAt<Neighbor, 'ietf-ospf-sr-mpls:adjacency-sid'> {
  return { value: sid.label ?? sid.index, weight: sid.weight, 'protection-requested': sid.backup ?? false };
}
