/** What the state trees of the two protocols have in common. */
import type { StateProvider, StateQuery } from '../../datastore/index.js';
import type { Tlv } from '../../common/tlv.js';
import type { IgpProcess } from '../../igp/index.js';
import type { PrefixSid, SidValue } from '../../igp/sids.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import type { IgpConfig } from './config.js';
import type { IgpInstance } from '../../engine/igp/instance.js';

/** The keys below the instance's own, and the value there. */
export type Row = readonly [keys: readonly (string | number)[], value: object];
type Rows<Kind> = (speaker: Kind, wanted: StateQuery['keys'], instance: IgpInstance) => Iterable<Row>;

/** Makes providers for nodes at or below the running instances of one protocol. */
export function providersBelow<Kind extends IgpProcess>(
  config: IgpConfig,
  base: string,
  kind: abstract new (...parameters: never) => Kind,
): (below: string, rows: Rows<Kind>, members?: readonly string[]) => StateProvider {
  return (below, rows, members) => ({
    path: base + below,
    members,
    *read(query) {
      for (const instance of config.instances) {
        const { speaker, keys } = instance;
        if (!(speaker instanceof kind) || !matches(keys, query.keys)) continue;
        for (const [more, value] of rows(speaker, query.keys.slice(keys.length), instance)) {
          yield { keys: [...keys, ...more.map(String)], value };
        }
      }
    },
  });
}

export function matches(keys: readonly (string | number)[], wanted: StateQuery['keys']): boolean {
  return keys.every((key, at) => (wanted[at] ?? String(key)) === String(key));
}

export const hexString = (bytes: Buffer): string => bytes.toString('hex').replace(/..(?!$)/g, '$&:');
export const counter32 = (count = 0): number => count % 2 ** 32;

/** A container that holds one list, or nothing if the list is empty. */
export const holding = (name: string, entries: readonly unknown[] | undefined): object | undefined =>
  entries?.length ? { [name]: entries } : undefined;

/** The identities of the bits that are set. */
export function identities(module: string, bits: Readonly<Record<string, number>>, value = 0): string[] {
  return Object.entries(bits).flatMap(([name, bit]) => (value & bit ? `${module}:${name}` : []));
}

const ALGORITHMS = ['shortest-path', 'strict-spf'].map(
  (name) => `ietf-segment-routing-common:prefix-sid-algorithm-${name}`,
);

/** Flexible algorithms have no identity. */
export const algorithmsOf = (numbers: readonly number[] = []): string[] =>
  [...new Set(numbers)].flatMap((number) => ALGORITHMS[number] ?? []);

export const sidData = ({ label, index }: SidValue): object => ({ 'label-value': label, 'index-value': index });
export const rangesData = (block: LabelBlock = []): object[] =>
  block.map(({ first, size }) => ({ 'range-size': size, 'label-value': first }));

export function prefixSidsData(
  sids: readonly PrefixSid[],
  flagsOf: (flags: number) => string[],
  more?: object,
): object | undefined {
  const entries = sids.map((sid) => {
    return {
      'prefix-sid-flags': holding('flag', flagsOf(sid.flags)),
      ...more,
      algorithm: ALGORITHMS[sid.algorithm],
      ...sidData(sid),
    };
  });
  return holding('prefix-sid-sub-tlv', entries);
}

export function unknownData(tlvs: readonly Tlv[]): object | undefined {
  return holding(
    'unknown-tlv',
    tlvs.map(({ type, value }) => ({ type, length: value.length, value: hexString(value) })),
  );
}

export function ownAdjacencySidData({ label, index, weight, backup = false }: AdjacencySid): object {
  return { value: label ?? index, weight, 'protection-requested': backup };
}
