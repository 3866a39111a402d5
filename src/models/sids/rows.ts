/** The rows of a SID database, which both model sets list alike. */
import type { StateQuery } from '../../datastore/index.js';
import type { Claim } from '../../sr/sids/conflicts.js';
import type { Interval } from '../../sr/sids/intervals.js';
import type { RowFilter, SidRow } from '../../sr/sids/rows.js';
import type { State } from '../../yang/index.js';

type ClaimData = Required<State<'/sr-agent-sids:sids/conflicts/conflict/loser'>>;
export type RowKeys = readonly [
  target: string,
  sid: string,
  source: string,
  protocol: string,
  type: ClaimData['binding-type'],
];

export function claimData({ target, sid, binding }: Claim): ClaimData {
  const { algorithm, source, type } = binding;
  return { target, sid, algorithm, source: source.routerId, 'source-protocol': source.protocol, 'binding-type': type };
}

export function keysOf({ target, sid, binding: { source, type } }: SidRow): RowKeys {
  return [target, String(sid), source.routerId, source.protocol, type];
}

/** The leaves that `filterOf` takes into account. */
export const FILTERED_LEAVES: readonly (keyof ClaimData | 'used')[] = [
  'target',
  'sid',
  'source',
  'source-protocol',
  'binding-type',
  'algorithm',
  'used',
];

/** The keys of a row are the last of the query. */
export function filterOf({ keys, leaves: { algorithm, used }, bounds }: StateQuery): RowFilter {
  const [target, sid, source, protocol, type] = keys.slice(-5);
  const numbers = (text: string | undefined, leaf: keyof ClaimData): Interval | undefined => {
    if (text === undefined && !bounds?.[leaf]) return undefined;
    const { least = 0, most = Infinity } = bounds?.[leaf] ?? {};
    return { start: Math.max(least, Number(text ?? least)), end: Math.min(most, Number(text ?? most)) + 1 };
  };
  return {
    target,
    sids: numbers(sid, 'sid'),
    source,
    protocol,
    type,
    algorithms: numbers(algorithm, 'algorithm'),
    used: used === undefined ? undefined : used === 'true',
  };
}
