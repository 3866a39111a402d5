/** One configured neighbour: its peer, what it has sent, and what it has yet to be sent. */
import { BgpPeer, UpdateOutbox, type BgpState, type Tcp } from '../../bgp-ls/session/index.js';
import type { ReceivedTable } from '../../bgp-ls/types.js';
import type { Clock } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { seconds } from '../../common/units.js';
import type { NeighborIntent } from './intent.js';
import { Reception } from './reception.js';

const MOST_CAUSES = 32;
const BETWEEN_WARNINGS = seconds(10);
/** How long a lab waits for a session. It gets ready without one that is set up wrongly. */
const PATIENCE = seconds(8);

export interface BgpLsSessionEvent {
  readonly neighbor: string;
  readonly state: BgpState;
  readonly cause?: string;
}

export interface NeighborContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly tcp: Tcp;
  readonly table: ReceivedTable;
  /** Why the port on which it would connect is not open. */
  portFaultOf(address: string): string | undefined;
  stateChanged(): void;
  /** Its entries, or how far they can be trusted. */
  heardChanged(): void;
  /** It is owed the table, or has room for more. */
  wantsToSend(): void;
  report(event: BgpLsSessionEvent): void;
}

export class BgpLsNeighbor {
  readonly peer: BgpPeer;
  readonly reception: Reception;
  /** While there is a session, if it is sent to. */
  outbox: UpdateOutbox | undefined;
  /** The whole table has yet to go into the outbox. */
  isOwedTable = false;
  establishedCount = 0;
  /** Wall time. */
  establishedAt: number | undefined;
  private readonly log: Logger;
  private readonly startedAt: number;
  /** Since the last session came up. A peer that refuses us may alternate between two ways of doing so. */
  private readonly reportedCauses = new Set<string>();
  private warnedAt = -Infinity;

  constructor(
    readonly intent: NeighborIntent,
    private readonly context: NeighborContext,
  ) {
    const { clock, tcp, table } = context;
    this.log = context.log.child({ neighbor: intent.address });
    this.startedAt = clock.now();
    this.reception = new Reception(intent, table, clock, {
      changed: () => context.heardChanged(),
      faulted: (fault) => this.warn(fault),
    });
    this.peer = new BgpPeer(
      intent,
      { clock, tcp, random: Math.random },
      {
        stateChanged: (former) => this.follow(former),
        failed: () => this.reportFailure(),
        updated: (update) => this.reception.take(update),
        refreshRequested: () => this.oweTable(),
        drained: () => context.wantsToSend(),
      },
    );
  }

  get isUp(): boolean {
    return this.peer.state === 'established';
  }

  get awaitsTable(): boolean {
    return this.isUp && this.intent.receives && !this.reception.isComplete;
  }

  /** Its first table is on its way, and will come to an end. */
  get isLoading(): boolean {
    return this.awaitsTable && this.intent.quietTime > 0;
  }

  /** Its first session is about to come up, for all that is known. */
  get isOpening(): boolean {
    return !this.peer.lastError && (this.peer.state === 'connect' || this.peer.state.startsWith('open'));
  }

  /** How many routers only it has told of, before its session went down. */
  get lostRouters(): number {
    return this.context.table.lostWith(this.intent.address);
  }

  get lastError(): { readonly cause: string; readonly at?: number } | undefined {
    const cause = this.isUp ? undefined : this.context.portFaultOf(this.intent.address);
    return cause === undefined ? this.peer.lastError : { cause };
  }

  /** For one that is not up. */
  get whyDown(): string {
    const { enabled, passive } = this.intent;
    if (!enabled) return 'it is disabled';
    return this.lastError?.cause ?? (passive ? 'it has not connected' : 'the first attempt is under way');
  }

  /** `isInLab`: it may not have started when it refused an attempt. For any other, one failure is enough. */
  waitingFor(isInLab: boolean, sinceFault = Infinity): string | undefined {
    const { intent, outbox } = this;
    if (!this.isUp) {
      const isExpected = this.isOpening || (isInLab && intent.enabled && !intent.passive);
      // One that was up may be back from a fault, and is called when the back-off is over.
      const mayReturn = this.establishedCount > 0 && sinceFault < PATIENCE + seconds(intent.connectRetry);
      const isPatient = mayReturn || Math.min(this.context.clock.now() - this.startedAt, sinceFault) < PATIENCE;
      return isExpected && isPatient ? `the BGP-LS session with ${intent.address}: ${this.whyDown}` : undefined;
    }
    if (this.awaitsTable) return `the BGP-LS table from ${intent.address}`;
    return this.isOwedTable || outbox?.size ? `the BGP-LS table for ${intent.address}` : undefined;
  }

  private follow(former: BgpState): void {
    const { context, peer, intent } = this;
    if (former === 'established') {
      this.reception.end();
      this.outbox = this.establishedAt = undefined;
      this.isOwedTable = false;
    } else if (this.isUp) {
      this.establishedCount++;
      this.establishedAt = context.clock.wallTime();
      this.reportedCauses.clear();
      this.reception.begin();
      if (intent.sends) this.outbox = new UpdateOutbox(peer.session!, intent.encoding);
      this.oweTable();
      this.log.info({ routerId: peer.session!.open!.routerId }, 'BGP-LS session is up');
      context.report({ neighbor: intent.address, state: peer.state });
    }
    if (intent.receives && (former === 'established' || this.isUp)) context.heardChanged();
    context.stateChanged();
  }

  private oweTable(): void {
    this.isOwedTable = this.intent.sends;
    this.context.wantsToSend();
  }

  private reportFailure(): void {
    const { context, peer, intent } = this;
    const { cause } = peer.lastError!;
    context.stateChanged();
    if (this.isUp) return;
    if (intent.receives) context.heardChanged();
    if (this.reportedCauses.has(cause) || this.reportedCauses.size >= MOST_CAUSES) return;
    this.reportedCauses.add(cause);
    this.log[peer.state === 'idle' ? 'info' : 'warn']({ cause }, 'BGP-LS session is down');
    context.report({ neighbor: intent.address, state: peer.state, cause });
  }

  private warn(fault: string): void {
    const now = this.context.clock.now();
    if (now - this.warnedAt < BETWEEN_WARNINGS) return;
    this.warnedAt = now;
    this.log.warn({ fault }, 'faulty BGP-LS UPDATE');
  }
}
