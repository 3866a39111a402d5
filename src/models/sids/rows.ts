/** The rows of a SID database, which both model sets list alike. */
import type { Claim } from '../../sr/sids/conflicts.js';
import type { SidDatabase, SidRow } from '../../sr/sids/database.js';
import type { State } from '../../yang/index.js';

type ClaimData = Required<State<'/sr-agent-sids:sids/conflicts/conflict/loser'>>;
type RowKeys = readonly [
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

/** Of rows with the same keys, one that is used. They are taken at once, as the database may change while they are read. */
export function distinctRows(
  database: SidDatabase,
  target: string | undefined,
  sid: string | undefined,
): Iterable<SidRow> {
  const distinct = new Map<string, SidRow>();
  for (const row of database.rows({ target, sid: sid === undefined ? undefined : Number(sid) })) {
    const id = keysOf(row).join('\0');
    if (row.used || !distinct.has(id)) distinct.set(id, row);
  }
  return distinct.values();
}
