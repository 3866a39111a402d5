/** Who the designated intermediate system of a LAN is, in one level (ISO 10589 §8.4.5). */
import { Countdown, SECOND } from '../countdown.js';
import type { IsisAdjacency } from './adjacency.js';
import type { IsisInterface } from './interface.js';
import { nodeIdOf, systemOf, type Level } from './pdu.js';

interface Candidate {
  readonly priority: number;
  readonly snpa: string | undefined;
}

const outranks = (a: Candidate, b: Candidate): boolean =>
  a.priority === b.priority ? a.snpa! > b.snpa! : a.priority > b.priority;

/** The LAN ID in its hellos, if that is one of its own. */
const claimOf = ({ id, lanId }: IsisAdjacency): string | undefined =>
  lanId !== undefined && systemOf(lanId) === id ? lanId : undefined;

export class DisElection {
  /** The pseudonode's id, which starts with the system id of the DIS. Undefined while there is none. */
  lanId: string | undefined;
  /** Undefined unless a neighbour is the DIS. */
  dis: IsisAdjacency | undefined;
  changes = 0;
  /** Our pseudonode's, while we are the DIS. */
  private number: number | undefined;
  /** The LAN ID of a DIS that we replaced because it was gone. */
  private orphan: string | undefined;
  private readonly count: Countdown;
  /** §8.4.1: for two hello intervals, there may be routers that we have yet to hear. */
  private readonly waiting: Countdown;

  constructor(
    private readonly iface: IsisInterface,
    private readonly level: Level,
  ) {
    this.count = new Countdown(iface.environment.clock, () => this.elect());
    this.waiting = new Countdown(iface.environment.clock, () => this.elect());
  }

  get won(): boolean {
    return this.number !== undefined;
  }

  /** The DIS has priority 0, as when only auditors hear each other. */
  get isByDefault(): boolean {
    return (this.won ? this.priority : this.dis?.priority) === 0;
  }

  /** As our hellos have it. */
  get priority(): number {
    return this.canServe ? this.iface.termsOf(this.level).priority : 0;
  }

  get adjacencies(): IsisAdjacency[] {
    return [...this.iface.adjacencies].filter(({ levels }) => levels.includes(this.level));
  }

  /** The others would elect us, and the LAN would be without a pseudonode. So we must not become adjacent to them. */
  get abstains(): boolean {
    return !this.canServe && !this.adjacencies.some((each) => outranks(each, this.self));
  }

  /** RFC 8706 §3.2.1 c: whether it falls to us to tell a restarting router of the database. */
  get helpsRestarts(): boolean {
    const { self } = this;
    return !this.adjacencies.some(
      (each) => each.up && each.restart.capable && !each.restarting && outranks(each, self),
    );
  }

  /** Why there is no DIS, though there are adjacencies. */
  get symptom(): string | undefined {
    const best = this.lanId === undefined ? this.best : undefined;
    if (!best) return undefined;
    if (!outranks(best, this.self)) return `no DIS is elected in level ${this.level} yet`;
    const other = best.lanId === undefined ? '' : `, and names ${systemOf(best.lanId)}`;
    return `${best.id} wins the election in level ${this.level}, but does not act as DIS${other}`;
  }

  start(): void {
    this.waiting.start(2 * this.iface.termsOf(this.level).helloInterval * SECOND);
  }

  /** Not at once: when all adjacencies end together, we must not win over those that happen to end last. */
  request(): void {
    this.count.within(0);
  }

  /** Call it when there is no adjacency left. */
  stop(): void {
    this.elect();
    this.count.cancel();
    this.waiting.cancel();
  }

  private get self(): Candidate {
    return { priority: this.priority, snpa: this.iface.snpa };
  }

  private get best(): IsisAdjacency | undefined {
    let best: IsisAdjacency | undefined;
    for (const each of this.adjacencies) if (each.up && (!best || outranks(each, best))) best = each;
    return best;
  }

  /** We may originate LSPs, and have a number for one more pseudonode. */
  private get canServe(): boolean {
    const { identity, levels } = this.iface.process;
    return identity.sure && (this.won || levels.get(this.level)?.pseudonodes.exhausted === false);
  }

  private elect(): void {
    const { iface, level, lanId: before, won: had } = this;
    const winner = this.winner();
    const update = iface.process.levels.get(level);
    if (winner === 'self') this.number ??= update!.pseudonodes.takeNumber(iface.id);
    else if (had) {
      update!.pseudonodes.releaseNumber(this.number!);
      this.number = undefined;
    }
    this.dis = winner === 'self' ? undefined : winner;
    this.lanId = winner === 'self' ? nodeIdOf(iface.process.id, this.number!) : winner && claimOf(winner);
    if (before !== undefined && before !== this.lanId) this.orphan = had || this.dis ? undefined : before;
    this.purgeOrphan();
    if (this.lanId === before) return iface.diagnose();
    if (this.lanId !== undefined) this.changes++;
    iface.elected(level, this.lanId, this.won && this.priority === 0);
  }

  private winner(): IsisAdjacency | 'self' | undefined {
    const { best, dis, lanId } = this;
    if (!best) return undefined;
    if (!outranks(best, this.self)) return this.canServe && (this.won || !this.expectsAnother()) ? 'self' : undefined;
    if (claimOf(best) !== undefined) return best;
    // A newcomer may wait before it takes over, and meanwhile the old pseudonode serves.
    if (best.lanId !== undefined && best.lanId !== lanId) return undefined;
    if (this.won) return this.canServe ? 'self' : undefined;
    return dis?.up && claimOf(dis) === lanId ? dis : undefined;
  }

  /** Our neighbours elect us at once, and have no LAN while we wait. So we wait only for a router that there is a sign of. */
  private expectsAnother(): boolean {
    if (this.waiting.due === Infinity) return false;
    const { adjacencies, self } = this;
    const known = new Set([this.iface.process.id, ...adjacencies.map(({ id }) => id)]);
    return adjacencies.some(
      (each) => outranks(each, self) || (each.lanId !== undefined && !known.has(systemOf(each.lanId))),
    );
  }

  /**
   * §7.2.3: a new DIS purges its predecessor's pseudonode. One that is still here does that itself. And only when a
   * neighbour follows us do we know that it is the predecessor who has left the LAN, and not we.
   */
  private purgeOrphan(): void {
    const { orphan, adjacencies } = this;
    if (this.dis || adjacencies.length === 0) this.orphan = undefined;
    if (orphan === undefined || !this.won || !adjacencies.some(({ up, lanId }) => up && lanId === this.lanId)) return;
    this.orphan = undefined;
    if (!adjacencies.some(({ id }) => id === systemOf(orphan)))
      this.iface.process.levels.get(this.level)!.purgeLan(orphan);
  }
}
