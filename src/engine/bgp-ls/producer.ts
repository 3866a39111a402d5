/** RFC 9552 §3: the node as a BGP-LS producer. It sends what it knows at first hand, and nothing that BGP-LS told it. */
import { LinkStateExporter } from '../../bgp-ls/index.js';
import type { LinkStateSource, ProducerIdentity, SentTable } from '../../bgp-ls/types.js';
import { same } from '../../common/same.js';
import { each, Pace, type Steps } from '../../common/steps.js';
import type { Task } from '../../common/task.js';
import type { Audit } from '../audit/index.js';
import { Follower, type FollowerContext } from './follower.js';
import type { BgpLsNeighbor } from './neighbor.js';

interface ProducerContext extends FollowerContext {
  readonly audit: Audit;
  readonly neighbors: ReadonlyMap<string, BgpLsNeighbor>;
}

/** A listener that is an sr-agent is then blind too. */
const asPartial = (source: LinkStateSource): LinkStateSource => ({
  ...source,
  scopes: source.scopes.map((scope) => ({ ...scope, partial: true })),
});

const originOf = ({ intent }: BgpLsNeighbor): ProducerIdentity => ({
  as: intent.localAs,
  instanceId: intent.instanceId,
});

export class LinkStateProducer {
  /** Only while a neighbour is to be sent to. */
  private table: SentTable | undefined;
  private origin: ProducerIdentity | undefined;
  /** The node could not vouch for its view when that was last at rest. */
  private isBlind = true;
  private readonly follower: Follower;
  private readonly sending: Task;

  constructor(
    private readonly context: ProducerContext,
    private readonly changed: () => void,
  ) {
    this.follower = new Follower(
      context,
      () => this.export(),
      () => this.send(),
    );
    this.sending = context.tasks.task(() => this.drain());
  }

  get isBehind(): boolean {
    return this.follower.isBehind;
  }

  get faults(): string[] {
    return [this.follower.fault ?? [], this.table?.omitted() ?? []].flat();
  }

  /** The node's view may have changed. */
  request(): void {
    if (this.table || this.senders.length > 0) this.follower.request();
  }

  send(): void {
    this.sending.request();
  }

  close(): void {
    this.follower.close();
  }

  private get senders(): BgpLsNeighbor[] {
    return [...this.context.neighbors.values()].filter(({ intent }) => intent.sends && intent.enabled);
  }

  /** After a change of the origin, a neighbour waits for the new table. */
  private get served(): BgpLsNeighbor[] {
    return this.senders.filter((neighbor) => same(originOf(neighbor), this.origin));
  }

  private *export(): Steps {
    const origin = this.senders[0] && originOf(this.senders[0]);
    if (!same(origin, this.origin)) [this.table, this.origin, this.isBlind] = [undefined, origin, true];
    if (!origin) return;
    const { sources, isBlind, isConverging } = yield* this.context.audit.firstHand();
    if (this.context.scheduler.isPaused) return this.follower.request();
    if (!isConverging) this.isBlind = isBlind;
    // Nothing tells of the end of convergence.
    else if (this.isBlind || isBlind) this.follower.request();
    const changes = yield* (this.table ??= new LinkStateExporter(origin)).update(
      this.isBlind ? sources.map(asPartial) : sources,
    );
    for (const { outbox } of this.served) if (outbox) yield* each(changes, (route) => outbox.add(route));
  }

  private *drain(): Steps {
    const [{ table }, pace] = [this, new Pace()];
    if (!table) return;
    for (const neighbor of this.served) {
      const { outbox } = neighbor;
      if (!outbox) continue;
      if (neighbor.isOwedTable) {
        neighbor.isOwedTable = false;
        yield* each(table.routes(), (route) => outbox.add(route));
      }
      // End-of-RIB says that this is all, which a node cannot say whose IGP has yet to come up.
      if (!this.isBlind && !neighbor.isOwedTable) outbox.endRib();
      while (outbox.sendNext()) if (pace.isDue()) yield;
    }
    this.changed();
  }
}
