/** Turns new conflicts into the notifications of either model set. */
import type { NewConflict, RemoteSrgb } from '../../sr/sids/audit.js';
import type { SidSource } from '../../sr/sids/binding.js';
import { describeConflict, type Conflict } from '../../sr/sids/conflicts.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { lastLabel, overlappingRanges, sameBlock } from '../../sr/sids/label-block.js';
import { Throttle } from '../../engine/sids/throttle.js';
import type { AreaContext } from '../area.js';
import type { Sids } from '../../engine/sids/sids.js';

const TYPES = ['global-sid-collision', 'index-out-of-range', 'srgb-collision'] as const;
type Type = (typeof TYPES)[number];

const routerOf = (source: SidSource): string => source.systemId ?? source.routerId;

export class SidNotifier {
  private readonly throttles: ReadonlyMap<Type, Throttle>;

  constructor(
    private readonly context: AreaContext,
    private readonly config: Sids,
  ) {
    const capacity = context.limits['pending-sid-notifications'];
    this.throttles = new Map(TYPES.map((type) => [type, new Throttle(context.clock, capacity)]));
  }

  get pending(): number {
    return [...this.throttles.values()].reduce((sum, throttle) => sum + throttle.pending, 0);
  }

  get dropped(): number {
    return [...this.throttles.values()].reduce((sum, throttle) => sum + throttle.dropped, 0);
  }

  follow(database: SidDatabase): void {
    database.conflicted.on((conflicts) => {
      if (this.config.startingUp) return;
      for (const throttle of this.throttles.values()) throttle.beginBatch();
      for (const conflict of conflicts) this.announce(database, conflict);
    });
    // The draft has no such notification. Our list of conflicts has them in both sets.
    if (this.context.set === 'rfc') database.srgbCollided.on((remote) => this.announceSrgb(database, remote));
  }

  close(): void {
    for (const throttle of this.throttles.values()) throttle.close();
  }

  private announce(database: SidDatabase, { conflict, winnerIsNew }: NewConflict): void {
    const stillTrue = (): boolean =>
      this.config.databases().some(([, live]) => live === database) && database.persists(conflict);
    if (conflict.kind === 'out-of-range') {
      const { target, sid, binding } = conflict.loser;
      const value = { 'received-target': target, 'received-index': sid, 'routing-protocol': binding.source.protocol };
      this.offer('index-out-of-range', value, stillTrue, conflict);
    } else if (conflict.kind === 'collision') {
      const [received, original] = winnerIsNew ? [conflict.winner, conflict.loser] : [conflict.loser, conflict.winner];
      const routers = {
        'new-sid-rtr-id': routerOf(received.binding.source),
        'original-sid-rtr-id': routerOf(original.binding.source),
      };
      const value = {
        'received-target': received.target,
        'original-target': original.target,
        index: received.sid,
        'routing-protocol': received.binding.source.protocol,
        ...(this.context.set === 'rfc' && routers),
      };
      this.offer('global-sid-collision', value, stillTrue, conflict);
    }
  }

  private announceSrgb(database: SidDatabase, { router, block }: RemoteSrgb): void {
    const collisions = block.map((range) => ({
      'lower-bound': range.first,
      'upper-bound': lastLabel(range),
      'routing-protocol': router.protocol,
      'originating-rtr-id': routerOf(router),
    }));
    const stillTrue = (): boolean =>
      [...database.remotes()].some(
        (remote) => routerOf(remote.router) === routerOf(router) && sameBlock(overlappingRanges(remote.block), block),
      );
    this.offer('srgb-collision', { 'srgb-collisions': collisions }, stillTrue);
  }

  private offer(type: Type, value: object, stillTrue: () => boolean, conflict?: Conflict): void {
    const { set, reporter, log } = this.context;
    const module = set === 'rfc' ? 'ietf-segment-routing-mpls' : 'ietf-segment-routing';
    const send = (): void => {
      log.warn({ type, conflict: conflict ? describeConflict(conflict) : value }, 'SID conflict');
      reporter.notify(`/${module}:segment-routing-${type}`, value);
    };
    this.throttles.get(type)!.offer({ id: JSON.stringify(value), stillTrue, send });
  }
}
