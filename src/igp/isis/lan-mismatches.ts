/** Keeps the list of a LAN's misfits true, and finds those whose PDUs we accept or never see, though their settings differ. */
import { SECOND } from '../countdown.js';
import type { Received } from '../environment.js';
import { Rejection } from '../rejection.js';
import type { IsisAdjacency } from './adjacency.js';
import type { HeardHello } from './hello.js';
import type { IsisInterface } from './interface.js';
import { claimedPdusOf, LLC_LENGTH, nameOfPdus, type Pdu } from './pdu.js';
import { UnheardRouters } from './unheard.js';

/** ISO 10589's longest LSP. Some routers pad their hellos to this, whatever their MTU. */
const USUAL_LSP = 1492;
/** A neighbour that we have answered has had time to list us. */
const ANSWER_TIME = SECOND;

export class LanMismatches {
  private readonly unheard: UnheardRouters;
  /** Since when each neighbour's hellos have not listed us. */
  private readonly deafSince = new WeakMap<IsisAdjacency, number>();

  constructor(private readonly iface: IsisInterface) {
    this.unheard = new UnheardRouters(iface.environment.clock);
  }

  /** Takes each PDU, before it is judged. */
  see({ kind }: Pdu, { source }: Received): void {
    if (source === undefined) return;
    if (kind !== 'lan-iih') this.suspect([source]);
    else if (this.unheard.hear(source)) this.iface.diagnosis.misfits.forget(source);
  }

  accept({ kind, bytes }: Pdu, { source }: Received): void {
    const { misfits } = this.iface.diagnosis;
    if (source === undefined || misfits.isEmpty) return;
    misfits.forget(`${source} in ${claimedPdusOf(bytes)}`);
    if (kind !== 'lan-iih') return;
    misfits.forget(source);
    // It may have stopped sending the hellos of the level that we lack.
    for (const level of [1, 2]) {
      if (!this.iface.config.levels.some((ours) => ours === level))
        misfits.forget(`${source} in ${nameOfPdus('lan-iih', level)}`);
    }
  }

  /** Takes each hello that moves or keeps an adjacency. `ownLength` is what we pad ours to. */
  review(adjacency: IsisAdjacency, hello: HeardHello, ownLength: number): void {
    const { diagnosis, environment, config } = this.iface;
    const now = environment.clock.now();
    if (config.mac !== undefined) this.suspect(hello.lan!.neighbors);
    if (adjacency.up) this.deafSince.delete(adjacency);
    else if (!this.deafSince.has(adjacency)) this.deafSince.set(adjacency, now);
    const isDeaf = now - (this.deafSince.get(adjacency) ?? now) >= ANSWER_TIME;
    const name = `${adjacency.snpa} in level ${hello.lan!.level}`;
    const mismatch = this.mismatchOf(adjacency, hello, isDeaf, ownLength);
    if (mismatch) diagnosis.misfits.note(name, mismatch);
    else if (adjacency.up) diagnosis.misfits.forget(name);
  }

  clear(): void {
    this.unheard.clear();
  }

  private mismatchOf(
    adjacency: IsisAdjacency,
    hello: HeardHello,
    isDeaf: boolean,
    ownLength: number,
  ): Rejection | undefined {
    const { iface } = this;
    const { id, topologies, offeredTopologies } = adjacency;
    const { level } = hello.lan!;
    const unkeyed = (what: string): Rejection =>
      new Rejection('authentication-type', `${id} authenticates its ${what}, and we have no key for them`);
    if (isDeaf && hello.authenticated && !iface.termsOf(level).keys) return unkeyed('hellos');
    const mtu = hello.padded ? this.mtuMismatchOf(adjacency, isDeaf ? ownLength : 0) : undefined;
    if (mtu !== undefined) return new Rejection('mtu-mismatch', mtu);
    if (iface.process.levels.get(level)!.isStricter(id)) return unkeyed('LSPs');
    // RFC 5120 §2.2: on a LAN the adjacency comes up all the same.
    if (topologies.length > 0) return undefined;
    return new Rejection('protocols-mismatch', iface.describeTopologyMismatch(id, offeredTopologies));
  }

  /** `lostLength` is that of our hellos, if they do not reach it. Padding may fall one byte short. */
  private mtuMismatchOf({ id, helloLength }: IsisAdjacency, lostLength: number): string | undefined {
    const { longestPdu, config, process } = this.iface;
    const needed = Math.max(lostLength, Math.min(longestPdu, process.config.lspMtu, USUAL_LSP));
    if (helloLength + 1 >= needed && helloLength <= longestPdu) return undefined;
    return `MTU mismatch: ${id} pads its hellos for an MTU of ${helloLength + LLC_LENGTH}, and ours is ${config.mtu}`;
  }

  private suspect(snpas: readonly string[]): void {
    const { adjacencies, diagnosis, config, snpa: own } = this.iface;
    const heard = new Set([own, ...Array.from(adjacencies, ({ snpa }) => snpa)]);
    for (const snpa of snpas) {
      if (heard.has(snpa) || !this.unheard.suspect(snpa)) continue;
      const message = `a router's hellos do not reach us, as if it padded them beyond our MTU of ${config.mtu}`;
      diagnosis.misfits.note(snpa, new Rejection('mtu-mismatch', message));
    }
  }
}
