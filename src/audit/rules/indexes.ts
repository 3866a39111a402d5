/** Two prefixes on one index (RFC 8660 §2.5), and one prefix with two indexes (RFC 8661 §3.2). */
import { each, type Steps } from '../../common/steps.js';
import { REASONS, type Conflict } from '../../sr/sids/conflicts.js';
import { addTo } from '../../sr/sids/intervals.js';
import { groupOf } from '../../sr/sids/tally.js';
import type { SidClaim } from '../claims.js';
import type { Finding, Severity } from '../finding.js';
import { algorithmPart, FEW, idOf, inAlgorithm, named, namesOf, sorted } from './domain.js';
import type { JudgedDomain, FindingGroup } from './domain.js';
import { about, FreeIndexes, give, sidNamed, speakersOf, whereFrom } from './sid-words.js';

/** The first conflict that a claim loses. */
interface Dispute {
  readonly conflict: Exclude<Conflict, { kind: 'out-of-range' }>;
  readonly loser: SidClaim;
  readonly winner: SidClaim;
  /** How many more it loses. */
  readonly others: number;
  readonly place: number;
}

/** Where RFC 8661 decides, all routers agree. Where it leaves a tie, each may choose another index. */
const SEVERITY: Partial<Record<Conflict['reason'], Severity>> = {
  'prefix-sid-over-mapping': 'warning',
  'higher-preference': 'note',
};

const idOfClaim = (kind: Conflict['kind'], { sid: { target, sid, algorithm } }: SidClaim, ...more: string[]): string =>
  idOf(kind, target, sid, algorithmPart(algorithm), ...more);

function restOf({ conflict: { count }, others }: Dispute): string {
  const next = count > 1 ? ` The same holds for the next ${count - 1} of the range.` : '';
  return others > 0 ? `${next} The range has ${others} more such ${others === 1 ? 'conflict' : 'conflicts'}.` : next;
}

function sentenceOf({ conflict, winner, loser }: Dispute): string {
  const [won, lost, reason] = [conflict.winner, conflict.loser, REASONS[conflict.reason]];
  if (conflict.kind === 'collision') {
    const [first, second] = [sidNamed(winner, won.target), sidNamed(loser, lost.target)];
    const name = `${won.target}${won.target === lost.target ? ` in algorithm ${winner.sid.algorithm}` : ''}`;
    return `${first} and ${second} both claim index ${won.sid}; ${name} wins, as ${reason}, and the other has no label.`;
  }
  const both = `index ${won.sid} (${whereFrom(winner)}) and index ${lost.sid} (${whereFrom(loser)})`;
  const outcome =
    conflict.reason === 'lower-index' ? 'routers may disagree on its label' : `${won.sid} wins, as ${reason}`;
  return `${won.target}${inAlgorithm(winner.sid.algorithm)} has both ${both}; ${outcome}.`;
}

function remedyOf({ conflict, loser, place }: Dispute, free: FreeIndexes): string {
  if (conflict.kind === 'collision') return `${give(loser)} ${free.offer(place, loser.sid.count)}.`;
  const { target, sid } = conflict.winner;
  if (loser.sid.type === 'binding-tlv')
    return `On ${named(speakersOf(loser))}, take ${target} out of the mapping, or map it to index ${sid}.`;
  return `${give(loser)} index ${sid} if it is anycast; otherwise give that router an address of its own.`;
}

function findingOf(dispute: Dispute, free: FreeIndexes): Finding {
  const { conflict, loser, winner } = dispute;
  return {
    id: idOfClaim(conflict.kind, loser),
    kind: conflict.kind,
    severity: SEVERITY[conflict.reason] ?? 'error',
    routers: namesOf(speakersOf(loser), speakersOf(winner)),
    message: sentenceOf(dispute) + restOf(dispute),
    remedy: remedyOf(dispute, free),
    ...about(conflict.loser.target, loser, winner),
  };
}

/** One range that beats many SIDs is one fault. */
function findingOfRange(disputes: readonly Dispute[], free: FreeIndexes): Finding {
  const first = disputes[0]!;
  const { conflict, winner, place } = first;
  const remedy = `On ${named(speakersOf(winner))}, make the range from ${winner.sid.target} agree with the other mappings.`;
  return {
    ...findingOf(first, free),
    id: idOfClaim(conflict.kind, winner, 'range'),
    routers: namesOf(speakersOf(winner), sorted(disputes.flatMap(({ loser }) => speakersOf(loser)))),
    message: `${sentenceOf(first)} ${disputes.length - 1} more SIDs lose to the same range.`,
    remedy: conflict.kind === 'collision' ? `${give(winner)} ${free.offer(place, winner.sid.count)}.` : remedy,
  };
}

export function* disputedIndexes(domain: JudgedDomain): Steps<FindingGroup[]> {
  const [{ sids }, free] = [domain, new FreeIndexes(domain)];
  const [ids, byWinner] = [new Set<string>(), new Map<string, Dispute[]>()];
  yield* each(sids.losses, ({ loser, conflicts }) => {
    const [conflict] = conflicts.items();
    if (!conflict || conflict.kind === 'out-of-range') return;
    // A mapping that repeats an owner's SID loses with it.
    const id = idOfClaim(conflict.kind, loser);
    if (ids.has(id)) return;
    const winner = sids.claimOf(conflict.winner.binding);
    // Those between two routers are one group, so that thousands of them hide no other.
    const parties = `${loser.holders[0]!.router.key} ${winner.holders[0]!.router.key}`;
    const cause = winner.sid.count > 1 ? idOfClaim(conflict.kind, winner) : `${conflict.kind} ${parties}`;
    addTo(byWinner, cause, { conflict, loser, winner, others: conflicts.count - 1, place: ids.size });
    ids.add(id);
  });
  return Array.from(byWinner.values(), (disputes) => {
    const { conflict, winner } = disputes[0]!;
    return winner.sid.count > 1 && disputes.length > FEW
      ? groupOf(conflict.kind, [disputes], (all) => findingOfRange(all, free))
      : groupOf(conflict.kind, disputes, (dispute) => findingOf(dispute, free));
  });
}
