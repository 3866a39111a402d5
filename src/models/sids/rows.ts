/** The rows of a SID database, which both model sets list alike. */
import type { Claim } from '../../sr/sids/conflicts.js';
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

/** What a query pins down, from the keys of a row on. */
export function filterOf(
  [target, sid, source, protocol, type]: readonly (string | undefined)[],
  { algorithm, used }: Readonly<Partial<Record<'algorithm' | 'used', string>>>,
): RowFilter {
  return {
    target,
    sids: sid === undefined ? undefined : { start: Number(sid), end: Number(sid) + 1 },
    source,
    protocol,
    type,
    algorithm: algorithm === undefined ? undefined : Number(algorithm),
    used: used === undefined ? undefined : used === 'true',
  };
}
