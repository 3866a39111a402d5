/** Originates our LSAs of one scope, refreshes them, and takes back those from an earlier life (RFC 2328 §12.4, §13.4). */
import { Countdown, SECOND } from '../countdown.js';
import type { LinkStateDatabase } from '../database.js';
import type { LocalNode, SidChange } from '../local-node.js';
import type { AreaConfig } from './config.js';
import type { OspfContext } from './context.js';
import { INITIAL_SEQUENCE, LS_REFRESH_TIME, Lsa, LSA_HEADER_LENGTH, MAX_SEQUENCE, MIN_LS_ARRIVAL } from './lsa.js';
import { withChecksum, type FloodingScope, type LsaFaults, type LsaName } from './lsa.js';
import type { PassedChange } from './passed-on.js';
import type { AdvertisedInterface, Advertiser, OwnLsa } from './version.js';

/**
 * In place of RFC 2328's MinLSInterval of 5 s, as on today's routers. A neighbour drops an instance that follows the
 * last within MinLSArrival, so the gap is a little longer than that, and counts from when the last was sent.
 */
const LEAST_GAP = 1.1 * MIN_LS_ARRIVAL;
/** Retransmissions to one deaf neighbour must not hold a change back for ever. */
const LONGEST_GAP = 5 * SECOND;

const MOST_IN_A_TURN = 500;
/** Each turn looks at all that wait, so those that are due at about the same time share one. */
const BETWEEN_TURNS = SECOND / 100;

interface Wanted {
  readonly name: LsaName;
  readonly body: Buffer;
}

/** How far a scope reaches. */
export interface Extent<Interface extends AdvertisedInterface = AdvertisedInterface> {
  readonly kind: FloodingScope;
  /** Left out for the AS. */
  readonly area?: AreaConfig;
  interfaces(): Iterable<Interface>;
}

/** The scope, as far as our own LSAs need it. */
export interface LsaStore<Content extends LsaFaults> {
  readonly extent: Extent<AdvertisedInterface<Content>>;
  readonly database: LinkStateDatabase<Lsa<Content>>;
  install(lsa: Lsa<Content>): void;
  flush(lsa: Lsa<Content>): void;
}

export class OwnLsas<Content extends LsaFaults> {
  /** The keys of those that wait for the gap to pass, and until when. */
  readonly deferred = new Map<string, number>();
  /** Why something is left out. */
  omission: string | undefined;
  private readonly wanted = new Map<string, Wanted>();
  /** Some were deferred because our id was in doubt. */
  private wasUnsure = false;
  private readonly advertiser: Advertiser<Content>;
  private readonly turn: Countdown;
  /** The instances that this run has made. Any other in the database came from the network. */
  private readonly issued = new WeakSet<Lsa>();

  constructor(
    private readonly scope: LsaStore<Content>,
    private readonly process: OspfContext<Content>,
  ) {
    this.advertiser = process.version.createAdvertiser(scope.extent.kind, {
      config: process.config,
      area: scope.extent.area,
    });
    this.turn = new Countdown(process.environment.clock, () => this.takeTurn());
  }

  isOurs(name: LsaName): boolean {
    const { config, version } = this.process;
    if (name.router === config.routerId) return true;
    for (const iface of this.scope.extent.interfaces()) if (version.lsas.isNamedAfter(name, iface)) return true;
    return false;
  }

  isRouterLsa(name: LsaName): boolean {
    return name.router === this.process.config.routerId && this.process.version.lsas.isRouterLsa(name);
  }

  /** Whether a router-LSA with our id is ours to deal with. `withheld`: its sender has not been shown ours. */
  claims(copy: Lsa<Content>, withheld: boolean): boolean {
    const { sequence, checksum } = copy.header;
    const outbids = sequence >= (this.scope.database.get(copy.key)?.header.sequence ?? -Infinity);
    if (copy.flushed || (!outbids && !withheld)) return true;
    const findings = this.advertiser.examine(copy, this.process.config, [...this.scope.extent.interfaces()]);
    return this.process.identity.claims({
      scope: this.scope.extent.area!.id,
      sequence,
      checksum,
      outbids,
      ...findings,
    });
  }

  originate(node: LocalNode, changes: readonly SidChange[]): void {
    const { config, overloaded } = this.process;
    const interfaces = [...this.scope.extent.interfaces()];
    const { area } = this.scope.extent;
    const roles = area && this.process.rolesIn(area);
    const { lsas, omission } = this.advertiser.advertise({ config, overloaded, interfaces, node, roles }, changes);
    this.omission = omission;
    if (this.wasUnsure) for (const key of this.deferred.keys()) this.defer(key, 0);
    this.wasUnsure = false;
    this.want(lsas);
  }

  /** What a border router says on behalf of others. */
  passOn(changes: readonly PassedChange[]): void {
    this.want(this.advertiser.passOn(this.process.config.routerId, changes));
  }

  /** Replaces or flushes the instance in the database: now if the gap allows, and else when it has passed. */
  revise(key: string): void {
    const { clock } = this.process.environment;
    const [stored, wanted] = [this.scope.database.get(key), this.wanted.get(key)];
    this.deferred.delete(key);
    this.wasUnsure ||= !this.process.identity.sure;
    if (!this.process.identity.sure) return this.defer(key, clock.now() + LONGEST_GAP);
    if (stored) {
      const earliest = Math.min(
        Math.max(stored.installed, stored.lastSent) + LEAST_GAP,
        stored.installed + LONGEST_GAP,
      );
      // §12.1.6: the last sequence number is flushed, and gone, before the first is used again.
      const ends = !wanted || stored.header.sequence === MAX_SEQUENCE;
      if (ends && stored.flushed) return;
      if (clock.now() < earliest) return this.defer(key, earliest);
      if (ends) return this.scope.flush(stored);
    }
    if (wanted) this.issue(wanted, stored ? stored.header.sequence + 1 : INITIAL_SEQUENCE);
  }

  /** Whether an instance that is being flushed has a successor that need not wait until it is gone. */
  succeeds({ key, header }: Lsa): boolean {
    return this.wanted.has(key) && header.sequence !== MAX_SEQUENCE;
  }

  close(): void {
    this.turn.cancel();
  }

  /** Of several with one name, the last counts. */
  private want(lsas: readonly OwnLsa[]): void {
    const { version, environment } = this.process;
    for (const [key, { name, body }] of new Map(lsas.map((each) => [version.lsas.keyOf(each.name), each]))) {
      if (body) this.wanted.set(key, { name, body });
      else this.wanted.delete(key);
      const stored = this.scope.database.get(key);
      const current = stored && this.issued.has(stored) && body?.equals(stored.bytes.subarray(LSA_HEADER_LENGTH));
      if (!current) this.revise(key);
      else if (stored.deadline > environment.clock.now()) this.deferred.delete(key);
      if (body && !current && !key.startsWith(`${name.router} `)) this.flushNamesakes(key);
    }
  }

  /** §13.4: the LSAs of a LAN of ours that have another router id, and came while we could not be elected there. */
  private flushNamesakes(ours: string): void {
    for (const { key, header } of this.scope.database.startingWith(ours.slice(0, ours.indexOf(' ') + 1))) {
      if (key !== ours && this.isOurs(header)) this.revise(key);
    }
  }

  private takeTurn(): void {
    const now = this.process.environment.clock.now();
    const due: string[] = [];
    let next = Infinity;
    for (const [key, until] of this.deferred) {
      if (until <= now && due.length < MOST_IN_A_TURN) due.push(key);
      else next = Math.min(next, until);
    }
    if (next < Infinity) this.turn.within(Math.max(next - now, BETWEEN_TURNS));
    for (const key of due) this.revise(key);
  }

  private issue({ name, body }: Wanted, sequence: number): void {
    const { version, environment, identity, counts } = this.process;
    const { area } = this.scope.extent;
    const length = LSA_HEADER_LENGTH + body.length;
    const header = version.lsas.headerBytes(name, sequence, length, area?.type ?? 'normal');
    const lsa = new Lsa(version.lsas, withChecksum(Buffer.concat([header, body])), environment.clock.now());
    lsa.deadline = lsa.installed + LS_REFRESH_TIME * SECOND * (1 - environment.random() / 10);
    this.issued.add(lsa);
    if (this.isRouterLsa(name)) identity.remember({ ...lsa.header, scope: area!.id });
    counts.originated++;
    this.scope.install(lsa);
  }

  private defer(key: string, until: number): void {
    this.deferred.set(key, until);
    this.turn.within(until - this.process.environment.clock.now());
  }
}
