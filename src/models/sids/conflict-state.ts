/** The entries of /sr-agent-sids:sids/conflicts. */
import { describeConflict, type Claim, type Conflict } from '../../sr/sids/conflicts.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { formatBlock, overlappingRanges } from '../../sr/sids/label-block.js';

export interface ConflictData {
  readonly id: string;
  readonly 'routing-instance': string | undefined;
  readonly kind: Conflict['kind'] | 'srgb-collision';
  readonly reason: Conflict['reason'] | 'overlapping-ranges';
  readonly description: string;
  readonly count?: number;
  readonly winner?: object;
  readonly loser?: object;
  readonly router: string | undefined;
}

export function claimData({ target, sid, binding }: Claim): Record<string, string | number> {
  const { algorithm, source, type } = binding;
  return { target, sid, algorithm, source: source.routerId, 'source-protocol': source.protocol, 'binding-type': type };
}

/** A router that two levels or two protocols tell of brings each conflict twice, and they are listed once. */
export function conflictsOf(database: SidDatabase, instance: string | undefined): ConflictData[] {
  const found = new Map<string, ConflictData>();
  const add = (idParts: (string | number | undefined)[], data: Omit<ConflictData, 'id' | 'routing-instance'>): void => {
    const id = [instance, data.kind, ...idParts, data.router].filter((part) => part !== undefined).join(' ');
    found.set(id, { id, 'routing-instance': instance, ...data });
  };
  for (const conflict of database.conflicts()) {
    const { kind, reason, count } = conflict;
    const loser = claimData(conflict.loser);
    const winner = 'winner' in conflict ? claimData(conflict.winner) : undefined;
    const router = 'router' in conflict ? conflict.router?.routerId : undefined;
    add(Object.values(loser), { kind, reason, description: describeConflict(conflict), count, winner, loser, router });
  }
  for (const { router, block } of database.remotes()) {
    const ranges = overlappingRanges(block);
    if (ranges.length === 0) continue;
    const description = `the SRGB ranges ${formatBlock(ranges)} of ${router.routerId} overlap one another`;
    add([router.systemId], {
      kind: 'srgb-collision',
      reason: 'overlapping-ranges',
      description,
      router: router.routerId,
    });
  }
  return [...found.values()];
}
