/**
 * Helps the neighbours on one interface through a graceful restart (RFC 3623 §3, RFC 5187). While a neighbour has its
 * `grace`, it counts as what it was, however its state changes.
 */
import { Countdown, SECOND } from '../countdown.js';
import type { InterfaceStatus, RestartOutcome } from '../environment.js';
import type { AreaConfig } from './config.js';
import type { OspfContext } from './context.js';
import type { KeptLsas } from './kept-lsas.js';
import { describeLsa, MAX_AGE, type Lsa, type LsaFaults } from './lsa.js';
import type { Neighbor, NeighborInterface } from './neighbor.js';
import type { OspfNetworkType } from './network-type.js';
import type { Grace } from './version.js';

interface Helping<Content extends LsaFaults>
  extends Omit<NeighborInterface, 'restartHelper'>, Omit<InterfaceStatus, 'config'> {
  readonly process: OspfContext<Content>;
  readonly area: AreaConfig & { readonly restarts: KeptLsas<Content> };
  readonly adjacencies: ReadonlySet<Neighbor>;
  readonly network: OspfNetworkType;
  updateGuards(neighbor: Neighbor): void;
}

/** RFC 3623 appendix A. */
const REASONS = [undefined, 'a software restart', 'a software upgrade', 'a switch of control processors'];

interface Help {
  readonly period: Countdown;
  /** Its grace-LSA is flushed, and we wait for our side of the adjacency to catch up. */
  finishing: boolean;
}

export class RestartHelper<Content extends LsaFaults> {
  private readonly helped = new Map<Neighbor, Help>();

  constructor(private readonly iface: Helping<Content>) {}

  /** Call it for each LSA that is installed in a scope of the interface. */
  notice(lsa: Lsa<Content>, from: Neighbor | undefined): void {
    const { version, config } = this.iface.process;
    if (version.restart.isGraceLsa(lsa.header)) return this.receiveGrace(lsa);
    if (this.helped.size === 0 || !config.restartHelper?.strict || !this.changesTopology(lsa)) return;
    for (const neighbor of this.helped.keys()) {
      // Its own LSAs precede the flush of its grace-LSA, and may reach us by another way.
      const isItsOwn = lsa.header.router === neighbor.id && (neighbor.up ? neighbor.state === 'full' : true);
      if (neighbor !== from && !isItsOwn) this.end(neighbor, 'topology-changed', `${describeLsa(lsa.header)} changed`);
    }
  }

  /** The neighbour has changed its state, or has been heard. On a LAN, the flush may reach us before its first hello. */
  review(neighbor: Neighbor): void {
    const isBack = neighbor.state === 'full' || (neighbor.state === '2-way' && !neighbor.up);
    if (isBack && !neighbor.isSilent && this.helped.get(neighbor)?.finishing)
      this.end(neighbor, 'completed', 'it flushed its grace-LSA');
  }

  /** The neighbour is about to go down. */
  abandon(neighbor: Neighbor, cause: string): void {
    if (this.helped.has(neighbor)) this.release(neighbor, 'topology-changed', cause);
  }

  /** The configuration may have changed. */
  reconsider(): void {
    if (this.iface.process.config.restartHelper) return;
    for (const neighbor of this.helped.keys()) this.end(neighbor, 'topology-changed', 'helper-enabled is false');
  }

  private changesTopology({ isNews, header }: Lsa): boolean {
    const { process, area } = this.iface;
    return isNews && process.version.restart.describesTopology(header.type, { config: process.config, area });
  }

  private receiveGrace(lsa: Lsa<Content>): void {
    const { iface } = this;
    const neighbor = [...iface.adjacencies].find(({ id }) => id === lsa.header.router);
    if (!neighbor) return;
    if (lsa.flushed) return this.finish(neighbor);
    const grace = iface.process.version.restart.graceOf(lsa.content);
    if (!grace) return;
    const seconds = Math.min(grace.period, MAX_AGE) - lsa.header.age;
    const refusal = this.helped.has(neighbor) ? undefined : this.refusalOf(neighbor, grace, seconds);
    if (refusal === undefined) this.help(neighbor, Math.max(seconds, 0), grace);
    else iface.environment.report({ type: 'restart', iface, neighbor, outcome: 'refused', cause: refusal });
  }

  /**
   * §3.1. Beyond that, a neighbour in state 2-Way is helped too: no router-LSA or network-LSA of ours names it, but we
   * have SIDs for it, and audit its own.
   */
  private refusalOf(neighbor: Neighbor, { address }: Grace, seconds: number): string | undefined {
    const { process, network, databases } = this.iface;
    const { state, source, queue } = neighbor;
    if (!process.config.restartHelper) return 'helper-enabled is false';
    if (state !== 'full' && state !== '2-way') return `it is in state ${state}`;
    if (network.isLan && (address ?? source) !== source) return `its grace-LSA has the address ${address}`;
    if (seconds <= 0) return 'its grace period is over';
    const unacknowledged = process.config.restartHelper.strict ? queue.keys() : [];
    const change = unacknowledged.flatMap((key) => databases.get(key) ?? []).find((lsa) => this.changesTopology(lsa));
    return change && `it has not acknowledged the change of ${describeLsa(change.header)}`;
  }

  private help(neighbor: Neighbor, seconds: number, { reason }: Grace): void {
    const { iface } = this;
    const { clock } = iface.environment;
    const before = this.helped.get(neighbor);
    const period = before?.period ?? new Countdown(clock, () => this.end(neighbor, 'timed-out', 'its time is up'));
    period.start(seconds * SECOND);
    this.helped.set(neighbor, { period, finishing: false });
    neighbor.grace = { wasFull: neighbor.up, until: period.due };
    neighbor.keepAlive();
    if (before) return;
    iface.area.restarts.begin(neighbor.id);
    const cause = `it asks for ${seconds} s for ${REASONS[reason] ?? 'an unknown reason'}`;
    iface.environment.report({ type: 'restart', iface, neighbor, outcome: 'in-progress', seconds, cause });
  }

  private finish(neighbor: Neighbor): void {
    const help = this.helped.get(neighbor);
    if (!help) return;
    help.finishing = true;
    help.period.within(this.iface.config.holdTime * SECOND);
    this.review(neighbor);
  }

  /** §3.2. Its next hello counts in the election again: the last may be from before it took its office back. */
  private end(neighbor: Neighbor, outcome: RestartOutcome, cause: string): void {
    const { iface } = this;
    const { up, isNextHop } = neighbor;
    this.release(neighbor, outcome, cause);
    const reason = `its graceful restart has ended: ${cause}`;
    if (up !== neighbor.up || isNextHop !== neighbor.isNextHop) iface.neighborMoved(neighbor, up, reason);
    if (neighbor.isSilent) return neighbor.reset(reason);
    neighbor.keepAlive();
    iface.updateGuards(neighbor);
    iface.network.reconsider();
  }

  private release(neighbor: Neighbor, outcome: RestartOutcome, cause: string): void {
    const { iface } = this;
    this.helped.get(neighbor)!.period.cancel();
    this.helped.delete(neighbor);
    neighbor.grace = undefined;
    iface.area.restarts.end(neighbor.id);
    iface.environment.report({ type: 'restart', iface, neighbor, outcome, cause });
  }
}
