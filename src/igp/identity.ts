/**
 * Whether our system id or router id is ours alone.
 *
 * An LSP or LSA under our id is either ours from before a restart, and must be outbid (ISO 10589 §7.3.16.1, RFC 2328
 * §13.4), or a living router's, which outbidding would cut off. If it does not look like ours we yield: we originate
 * nothing, and go on listening under a stand-in id, because a neighbour hands the other router's traffic to whoever is
 * adjacent under its id. Once no router that we can reach has had a link to our id for a while, the copy is stale.
 */
import { Countdown, SECOND } from './countdown.js';
import { PATIENCE } from './diagnosis.js';
import type { Environment } from './environment.js';

/** One version of the first fragment of an LSP, or of a router-LSA. */
interface Version {
  /** The level or the area. */
  readonly scope: string;
  readonly sequence: number;
  readonly checksum: number;
}

/** One that has our id and is no purge. */
export interface ReceivedCopy extends Version {
  /** It says something that we would not. */
  readonly foreign: boolean;
  /** It would replace ours. */
  readonly outbids: boolean;
  readonly hostname?: string;
  /** The OSPF LANs whose designated router it claims to be. Their members name the LAN, and not the id itself. */
  readonly lans?: readonly string[];
}

export interface IdentityTerms {
  readonly kind: 'system id' | 'router id';
  readonly id: string;
  /** An id that no router has, from 28 random bits. */
  standIn(bits: number): string;
}

/** An earlier life leaves a few copies at most, and all at once. A rival answers each of ours. */
const FIGHT = { rounds: 3, within: 120 * SECOND };
const MOST_REMEMBERED = 1024;

const nameOf = ({ scope, sequence, checksum }: Version): string => `${scope} ${sequence} ${checksum}`;

export class Identity {
  /** The id that we should go by. */
  wanted: string;
  private readonly issued = new Set<string>();
  /** By scope: the newest copy that we yield to, the newest that proved stale, and those that outbid us lately. */
  private rivals = new Map<string, ReceivedCopy>();
  private stale = new Map<string, ReceivedCopy>();
  private readonly rounds = new Map<string, { readonly sequence: number; readonly time: number }[]>();
  private readonly quiet: Countdown;
  /** A router that we reach has a link to the rival. */
  private isAlive = false;

  /** `changed` is called when `wanted`, `fault` or `rival` has. */
  constructor(
    private readonly environment: Pick<Environment, 'clock' | 'routers' | 'random'>,
    private readonly terms: IdentityTerms,
    private readonly changed: () => void,
  ) {
    this.wanted = terms.id;
    this.quiet = new Countdown(environment.clock, () => this.reclaim());
  }

  /** Otherwise nothing may be originated or purged. */
  get sure(): boolean {
    return this.rivals.size === 0;
  }

  get fault(): string | undefined {
    const rivals = [...this.rivals.values()];
    const rival = rivals.find(({ hostname }) => hostname !== undefined) ?? rivals[0];
    if (!rival) return undefined;
    const { kind, id } = this.terms;
    const other = `another router${rival.hostname === undefined ? '' : `, ${rival.hostname},`}`;
    return `duplicate ${kind}: ${other} has our ${kind} ${id}, so we originate nothing, and listen as ${this.wanted} until it is gone; give this instance another`;
  }

  /** The router that has our id, once it is known to live. */
  get rival(): { readonly id: string; readonly scope: string; readonly hostname?: string } | undefined {
    const copies = this.isAlive ? [...this.rivals.values()] : [];
    const copy = copies.find(({ hostname }) => hostname !== undefined) ?? copies.at(-1);
    return copy && { id: this.terms.id, scope: copy.scope, hostname: copy.hostname };
  }

  /** What this run has made is never in doubt, however much has changed since. */
  remember(version: Version): void {
    this.issued.add(nameOf(version));
    if (this.issued.size > MOST_REMEMBERED) this.issued.delete(this.issued.values().next().value!);
  }

  /** Whether a copy is ours to deal with. If not, we yield. */
  claims(copy: ReceivedCopy): boolean {
    if (this.issued.has(nameOf(copy))) return true;
    const isStale = copy.sequence <= (this.stale.get(copy.scope)?.sequence ?? -Infinity);
    if (this.sure && (isStale || !(copy.foreign || this.fights(copy)))) return true;
    this.yieldTo(copy);
    return false;
  }

  /** A hello shows that a neighbour has our id. */
  yieldToNeighbor(): void {
    this.yieldTo({ scope: 'neighbor', sequence: 0, checksum: 0, foreign: true, outbids: false });
  }

  /** Call it when the routers have changed. `isAttached`: we reach one, so that the lack of a link means something. */
  review(isAttached: boolean): void {
    if (this.sure) return;
    const wasAlive = this.isAlive;
    this.isAlive = isAttached && this.isLinked();
    if (this.isAlive !== wasAlive) this.changed();
    if (!isAttached || this.isAlive) return this.quiet.cancel();
    // With jitter, so that two agents that have yielded to each other do not return together.
    if (this.quiet.due === Infinity) this.quiet.start(PATIENCE * (1 + this.environment.random() / 4));
  }

  close(): void {
    this.quiet.cancel();
  }

  private yieldTo(copy: ReceivedCopy): void {
    if (this.sure) this.wanted = this.terms.standIn(Math.floor(this.environment.random() * 2 ** 28));
    if (copy.sequence > (this.rivals.get(copy.scope)?.sequence ?? -Infinity)) {
      this.rivals.set(copy.scope, copy);
      this.quiet.cancel();
      this.changed();
    }
  }

  private fights({ scope, sequence, outbids }: ReceivedCopy): boolean {
    if (!outbids) return false;
    const time = this.environment.clock.now();
    const rounds = (this.rounds.get(scope) ?? []).filter((round) => time - round.time < FIGHT.within);
    if (rounds.every((round) => round.sequence < sequence)) rounds.push({ sequence, time });
    this.rounds.set(scope, rounds);
    return rounds.length >= FIGHT.rounds;
  }

  private isLinked(): boolean {
    const ends = new Set([this.terms.id, ...[...this.rivals.values()].flatMap(({ lans = [] }) => lans)]);
    // An IS-IS LAN has the system id of its designated router, and a number.
    const ownLans = `${this.terms.id}.`;
    for (const { router } of this.environment.routers.reachable()) {
      if (router.links.some(({ to }) => ends.has(to) || to.startsWith(ownLans))) return true;
    }
    return false;
  }

  private reclaim(): void {
    [this.stale, this.rivals, this.wanted] = [this.rivals, new Map<string, ReceivedCopy>(), this.terms.id];
    this.rounds.clear();
    this.changed();
  }
}
