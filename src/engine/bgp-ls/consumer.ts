/** RFC 9552 §3: the node as a BGP-LS consumer. It turns what the neighbours have sent into routers and SIDs. */
import { LinkStateTable } from '../../bgp-ls/index.js';
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import type { Audit, Contribution } from '../audit/index.js';
import type { Sids } from '../sids/index.js';
import { Follower, type FollowerContext } from './follower.js';
import { HeardSids, withoutEcho } from './heard.js';
import type { BgpLsNeighbor } from './neighbor.js';

interface ConsumerContext extends FollowerContext {
  readonly limits: Limits;
  readonly sids: Sids;
  readonly audit: Audit;
  readonly neighbors: ReadonlyMap<string, BgpLsNeighbor>;
}

type HeardView = Required<Pick<Contribution, 'sources' | 'blind' | 'unseen'>>;

export class LinkStateConsumer {
  readonly table: LinkStateTable;
  /** The table has routers, be they all known at first hand. It may have entries and none. */
  hasRouters = false;
  private heard: HeardView = { sources: [], blind: [], unseen: [] };
  /** `heard` lacks a neighbour's first table. */
  private lacksTable = false;
  private readonly sids: HeardSids;
  private readonly follower: Follower;

  constructor(
    private readonly context: ConsumerContext,
    changed: () => void,
  ) {
    const { limits, neighbors, sids, tasks } = context;
    this.table = new LinkStateTable((address) =>
      Math.min(neighbors.get(address)?.intent.maxEntries ?? Infinity, limits['bgp-ls-entries']),
    );
    this.follower = new Follower(context, () => this.hear(), changed);
    this.sids = new HeardSids(sids.databases.heard, tasks, changed);
  }

  get view(): HeardView {
    const { heard, follower } = this;
    const isLate = this.lacksTable && !this.awaitsTable;
    const reason = follower.fault ?? (isLate ? 'a BGP-LS table has arrived, and is being read' : undefined);
    return reason === undefined ? heard : { ...heard, blind: [reason, ...heard.blind] };
  }

  get isBehind(): boolean {
    return this.follower.isBehind || this.sids.isBehind;
  }

  request(): void {
    this.lacksTable ||= this.awaitsTable;
    this.follower.request();
  }

  close(): void {
    this.follower.close();
  }

  private get awaitsTable(): boolean {
    return [...this.context.neighbors.values()].some(({ awaitsTable }) => awaitsTable);
  }

  private *hear(): Steps {
    // Half of a table has SIDs without their SRGBs, and links without their ends.
    if ([...this.context.neighbors.values()].some(({ isLoading }) => isLoading)) return;
    const isEarly = this.awaitsTable;
    const view = yield* this.table.settle();
    const own = view.sources.length > 0 ? (yield* this.context.audit.firstHand()).sources : [];
    const sources = yield* withoutEcho(view.sources, own);
    yield* this.sids.publish(sources);
    [this.heard, this.hasRouters] = [{ ...view, sources }, view.sources.length > 0];
    this.lacksTable = isEarly || this.awaitsTable;
  }
}
