/** The BFD sessions that pings set up at the end of a path (RFC 5884 §6, RFC 7726, RFC 9612 §3.1). */
import { isDeepStrictEqual } from 'node:util';
import type { Clock, Timer } from '../common/clock.js';
import type { Microseconds } from '../common/units.js';
import { cameOverIp, type ResponderView } from './control-plane.js';
import type { Fec } from './fec.js';
import { returnLabelsOf, partsOf, type ReturnPath, type Tunnel } from './return-path.js';
import { endsHere, switchingOf } from './validation.js';

export interface EgressSettings {
  readonly enabled: boolean;
  readonly sessionLimit: number;
  /** How long a session that is not Up outlives its last ping. */
  readonly staleTime: Microseconds;
  readonly fallBackToIp: boolean;
}

interface Bootstrap {
  readonly ingress: string;
  readonly discriminator: number;
  readonly fec: Fec;
  readonly interface: string;
  readonly reversePath: ReturnPath | undefined;
}

/** Where the packets of the egress go. Nowhere while a reverse path is lost, so that the ingress notices. */
export type WayBack = Tunnel | { readonly kind: 'ip' | 'lost' };

export interface EgressEntry {
  readonly id: number;
  bootstrap: Bootstrap;
  wayBack: WayBack;
  up: boolean;
}

/** Runs the sessions. */
interface EgressHost {
  /** Starts a session, or changes its way back. */
  run(session: EgressEntry): void;
  end(session: EgressEntry): void;
}

type Admission = 'refused' | { readonly session: EgressEntry | undefined; readonly pathFound: boolean };

/** Undefined if this node cannot send on the path. */
export function tunnelFor(plane: ResponderView, path: ReturnPath): Tunnel | undefined {
  if (path.kind === 'srv6') return plane.canImpose(path) ? path : undefined;
  const labels = returnLabelsOf(path) ?? plane.labelsFor(partsOf(path));
  if (!labels || !plane.canImpose({ kind: 'labels', labels })) return undefined;
  const first = labels.map((each) => switchingOf(plane, each)).find((switching) => switching !== 'ends-here');
  return first?.length ? { kind: 'labels', labels } : undefined;
}

const keyOf = ({ ingress, discriminator }: Bootstrap): string => `${ingress} ${discriminator}`;

export class Egress {
  private readonly byIngress = new Map<string, EgressEntry>();
  private readonly byId = new Map<number, EgressEntry>();
  private readonly staleTimers = new Map<EgressEntry, Timer>();
  private lastId = 0;

  constructor(
    private readonly clock: Clock,
    private readonly plane: ResponderView,
    private readonly host: EgressHost,
    private settings: EgressSettings,
  ) {}

  sessions(): IterableIterator<EgressEntry> {
    return this.byId.values();
  }

  configure(settings: EgressSettings): void {
    const retimed = settings.staleTime !== this.settings.staleTime;
    this.settings = settings;
    for (const session of this.sessions()) {
      if (!settings.enabled) this.remove(session);
      else if (retimed) this.watch(session);
    }
    this.revalidate();
  }

  /** Takes a ping whose FEC is valid. Each discriminator of an ingress is a session of its own (RFC 7726 §2.1). */
  admit(bootstrap: Bootstrap): Admission {
    const known = this.byIngress.get(keyOf(bootstrap));
    if (!this.settings.enabled || (!known && this.byId.size >= this.settings.sessionLimit)) return 'refused';
    const found = this.find(bootstrap.reversePath);
    if (!found && !this.settings.fallBackToIp) return { session: known, pathFound: false };

    const session = known ?? { id: ++this.lastId, bootstrap, wayBack: { kind: 'lost' }, up: false };
    // A path that has moved between MPLS and SRv6 needs the session to be run anew.
    const moved = cameOverIp(session.bootstrap) !== cameOverIp(bootstrap);
    session.bootstrap = bootstrap;
    this.byIngress.set(keyOf(bootstrap), session);
    this.byId.set(session.id, session);
    this.direct(session, found, moved);
    this.watch(session);
    return { session, pathFound: found !== undefined };
  }

  /** `ended` says that the ingress has said AdminDown, which removes the session (RFC 7726 §2.3). */
  sessionChanged(id: number, up: boolean, ended: boolean): void {
    const session = this.byId.get(id);
    if (!session) return;
    if (ended) return this.remove(session);
    if (up === session.up) return;
    session.up = up;
    this.watch(session);
  }

  /** After a change of the control plane: a session goes with its FEC (RFC 7726 §2.3), and follows its reverse path. */
  revalidate(): void {
    for (const session of this.sessions()) {
      const { fec, interface: interfaceName, reversePath } = session.bootstrap;
      if (endsHere(this.plane, fec, interfaceName)) this.direct(session, this.find(reversePath));
      else this.remove(session);
    }
  }

  close(): void {
    for (const timer of this.staleTimers.values()) timer.cancel();
  }

  private find(path: ReturnPath | undefined): WayBack | undefined {
    return path ? tunnelFor(this.plane, path) : { kind: 'ip' };
  }

  private direct(session: EgressEntry, found: WayBack | undefined, force = false): void {
    const wayBack = found ?? { kind: this.settings.fallBackToIp ? 'ip' : 'lost' };
    if (!force && isDeepStrictEqual(wayBack, session.wayBack)) return;
    session.wayBack = wayBack;
    this.host.run(session);
  }

  private watch(session: EgressEntry): void {
    this.unwatch(session);
    if (!session.up)
      this.staleTimers.set(
        session,
        this.clock.after(this.settings.staleTime, () => this.remove(session)),
      );
  }

  private unwatch(session: EgressEntry): void {
    this.staleTimers.get(session)?.cancel();
    this.staleTimers.delete(session);
  }

  private remove(session: EgressEntry): void {
    this.unwatch(session);
    this.byIngress.delete(keyOf(session.bootstrap));
    this.byId.delete(session.id);
    this.host.end(session);
  }
}
