/** The flooding procedure (RFC 2328 §13): what becomes of the LSAs that arrive on one interface. */
import type { Decodings } from '../decodings.js';
import { orRejection, reject, Rejection } from '../rejection.js';
import type { OspfContext } from './context.js';
import { checkedHeader, compareLsas, describeLsa, Lsa, MAX_AGE, MAX_SEQUENCE, MIN_LS_ARRIVAL } from './lsa.js';
import type { LsaFaults, LsaHeader } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { OspfNetworkType } from './network-type.js';
import type { ScopeDatabase } from './scope.js';

interface Interface<Content extends LsaFaults> {
  readonly process: OspfContext<Content>;
  readonly network: OspfNetworkType;
  /** Where LSAs of a type belong. Undefined if they have no place in the area. */
  scopeOf(lsType: number): ScopeDatabase<Content> | undefined;
}

export class Flooding<Content extends LsaFaults> {
  constructor(private readonly iface: Interface<Content>) {}

  /** With the RFC's steps. Throws a Rejection. */
  receive(from: Neighbor, bytes: Buffer): void {
    const { process, network } = this.iface;
    const header = checkedHeader(process.version.lsas, bytes);
    const scope =
      this.iface.scopeOf(header.type) ?? reject('unknown-type', `${describeLsa(header)} has no place in this area`);
    const key = process.version.lsas.keyOf(header);
    const withheld = from.vetting.withholds(header);
    const isClaimed = !scope.own.isRouterLsa(header) || scope.own.claims(this.lsaOf(bytes), withheld);
    // To claim a copy may be to yield our id, after which more is withheld.
    if (from.vetting.withholds(header)) {
      from.vetting.setAside(key, header, bytes);
      from.acknowledgements.add(bytes);
      from.forget(key);
      if (!isClaimed) reject('duplicate-id', `${describeLsa(header)} has our router id, and does not seem to be ours`);
      return;
    }
    const stored = scope.database.get(key);
    const now = process.environment.clock.now();
    if (header.age === MAX_AGE) scope.refused.delete(key);
    // (4)
    if (!stored && header.age === MAX_AGE && !process.synchronizing) return from.acknowledgements.add(bytes);
    const order = stored ? compareLsas(header, stored.headerAt(now)) : 1;
    // (5a)
    if (order > 0 && stored?.flooded && now - stored.installed < MIN_LS_ARRIVAL && !from.awaits(key))
      return process.version.lsas.isRouterLsa(header) ? scope.hear(this.lsaOf(Buffer.from(bytes))) : undefined;
    if (order > 0) return this.accept(scope, from, header, bytes);
    // (6)
    if (from.awaits(key)) return from.restart('it sent an older LSA than it had described');
    // (7) An instance that we were waiting to have acknowledged is its own acknowledgement.
    if (order === 0 && from.queue.remove(key)) return network.acknowledge(bytes, from, 'implied-acknowledgement');
    if (order === 0) return from.acknowledgements.add(bytes);
    // (8)
    const wrapping = stored!.flushed && stored!.header.sequence === MAX_SEQUENCE;
    if (!wrapping && now - stored!.lastSent >= MIN_LS_ARRIVAL) from.sendUpdates([stored!]);
  }

  /** §13.4, for an LSA with our id that was set aside, and has been acknowledged. */
  takeOver(from: Neighbor, bytes: Buffer): void {
    const { process } = this.iface;
    const lsa = this.lsaOf(bytes);
    const scope = this.iface.scopeOf(lsa.header.type)!;
    const stored = scope.database.get(lsa.key)?.headerAt(lsa.installed);
    if (stored ? compareLsas(lsa.header, stored) <= 0 : lsa.flushed || process.full) return;
    process.counts.received++;
    scope.install(lsa, from);
    scope.own.revise(lsa.key);
  }

  private accept(scope: ScopeDatabase<Content>, from: Neighbor, header: LsaHeader, bytes: Buffer): void {
    const { process, network } = this.iface;
    const lsa = this.lsaOf(Buffer.from(bytes), process.environment.decodings);
    const { key, content } = lsa;
    const fault =
      content.malformed === undefined
        ? undefined
        : new Rejection('malformed-tlv', `${describeLsa(header)}: ${content.malformed}`);
    const refusal = orRejection(() => {
      if (content.unparsable) throw fault!;
      if (!scope.database.get(key)) process.admit(describeLsa(header));
    });
    if (refusal) {
      if (content.unparsable && !scope.own.isOurs(header)) scope.refused.add(lsa);
      // Giving up on it lets the adjacency become full.
      from.forget(key);
      throw refusal;
    }
    const ours = scope.own.isOurs(header);
    lsa.flooded = !from.awaits(key) && !ours;
    process.counts.received++;
    scope.install(lsa, from);
    network.acknowledge(bytes, from, 'newer');
    if (ours) scope.own.revise(key);
    if (fault) throw fault;
  }

  private lsaOf(bytes: Buffer, decodings?: Decodings): Lsa<Content> {
    const { version, environment } = this.iface.process;
    return new Lsa(version.lsas, bytes, environment.clock.now(), decodings);
  }
}
