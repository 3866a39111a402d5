/** An OSPF interface: which packets it accepts (RFC 2328 §8.2), its hellos (§9.5, §10.5), and its link's database. */
import { familyOf } from '../../common/address.js';
import { sendKey } from '../../common/key-chain.js';
import type { Received } from '../environment.js';
import { IgpInterface } from '../interface.js';
import { orRejection, reject } from '../rejection.js';
import type { AreaConfig, OspfInterfaceConfig } from './config.js';
import type { OspfContext } from './context.js';
import { Flooding } from './flooding.js';
import { LsaView } from './lsa-view.js';
import type { Lsa, LsaFaults } from './lsa.js';
import { Neighbor } from './neighbor.js';
import type { OspfNetworkType } from './network-type.js';
import type { OspfHello, OspfPacket, PacketKind } from './packet.js';
import { ScopeDatabase } from './scope.js';
import { readUpdate } from './updates.js';
import type { RouterDecoder } from './version.js';

interface AttachedArea<Content extends LsaFaults> extends AreaConfig {
  readonly scope: ScopeDatabase<Content>;
  readonly asScope: ScopeDatabase<Content> | undefined;
  readonly decoder: RouterDecoder<Content>;
}

export class OspfInterface<Content extends LsaFaults = LsaFaults> extends IgpInterface<OspfInterfaceConfig, Neighbor> {
  readonly network: OspfNetworkType;
  readonly linkScope: ScopeDatabase<Content>;
  /** What its neighbours share with us. */
  readonly databases: LsaView<Content>;
  private readonly flooding: Flooding<Content>;
  private cryptographicSequence = 0n;

  constructor(
    readonly process: OspfContext<Content>,
    readonly area: AttachedArea<Content>,
    id: number,
    config: OspfInterfaceConfig,
    networkOf: (iface: OspfInterface<Content>) => OspfNetworkType,
  ) {
    super(process.environment, process.version.protocol, id, config);
    this.linkScope = new ScopeDatabase(process, { kind: 'link', area, interfaces: () => [this] }, (lsa) => {
      area.decoder.note(lsa);
      if (this.network.transit?.attached) process.originateSoon();
    });
    const databases = [area.scope, area.asScope, this.linkScope].flatMap((scope) => scope?.database ?? []);
    this.databases = new LsaView(process.version.lsas, databases);
    this.flooding = new Flooding(this);
    this.network = networkOf(this);
  }

  get isNumbered(): boolean {
    return this.config.addresses.some((address) => familyOf(address) === this.process.version.family);
  }

  scopeOf(lsType: number): ScopeDatabase<Content> | undefined {
    const { area, process } = this;
    if (!process.version.lsas.allows(area.type, lsType)) return undefined;
    const kind = process.version.lsas.scopeOf(lsType);
    if (kind === 'link') return this.linkScope;
    return kind === 'area' ? area.scope : area.asScope;
  }

  linkLsasOf(routerId: string): Lsa<Content>[] {
    return this.linkScope.database.startingWith(`${routerId} `).filter(({ flushed }) => !flushed);
  }

  receive(received: Received): void {
    const { process, config, environment } = this;
    const { packets } = process.version;
    const packet = packets.decode(received.bytes);
    const { kind, routerId, areaId, instanceId = 0 } = packet;
    const { instanceId: ours = 0 } = config;
    if (instanceId !== ours) reject('instance-mismatch', `${routerId} has instance-id ${instanceId}, not ${ours}`);
    if (areaId !== this.area.id) reject('area-mismatch', `${routerId} is in area ${areaId}`);
    const sequence = packets.verify(received, packet, config, environment.clock.wallTime());
    if (routerId === process.id || routerId === process.config.routerId)
      reject('duplicate-id', `duplicate router id: the neighbor has ours, ${routerId}`);
    let from = [...this.adjacencies].find(({ id }) => id === routerId);
    if (sequence !== undefined && from && packets.sequences.isReplay(kind, sequence, from.sequences)) {
      reject('authentication-failure', `a replayed packet from ${routerId}`);
    }
    if (kind === 'hello') from = this.receiveHello(from, routerId, packets.readHello(packet.body), received);
    else if (from) this.receiveFrom(from, packet, received);
    else reject('no-adjacency', `a ${kind} packet from ${routerId}, which is no neighbor`);
    if (sequence !== undefined) from?.sequences.set(kind, sequence);
  }

  /** To one neighbour, or to all. */
  send(kind: PacketKind, body: Buffer, to?: Neighbor): void {
    const { config, process, environment } = this;
    const { packets } = process.version;
    const time = environment.clock.wallTime();
    const keys = config.keys?.filter(({ algorithm }) => packets.signsWith(algorithm));
    const key = keys && sendKey(keys, time);
    if (keys && !key) return;
    const sequence = (this.cryptographicSequence = packets.sequences.next(this.cryptographicSequence, time));
    const destination = this.network.destination(to);
    const sender = { routerId: process.id, areaId: this.area.id, config, destination, key, sequence };
    environment.send(this.name, packets.encode(kind, body, sender), destination);
  }

  /** §13.3. */
  flood(lsa: Lsa, from: Neighbor | undefined): void {
    const lacking = [];
    for (const neighbor of this.adjacencies) {
      if (neighbor.floods && neighbor.lacks(lsa, neighbor === from)) lacking.push(neighbor);
    }
    if (lacking.length > 0) this.network.flood(lsa, lacking, from);
  }

  takeOver(from: Neighbor, bytes: Buffer): void {
    this.flooding.takeOver(from, bytes);
  }

  neighborMoved(neighbor: Neighbor, wasFull: boolean, reason: string): void {
    this.network.moved(neighbor);
    this.announce(neighbor, wasFull, reason);
    if (wasFull !== neighbor.up) this.process.changed();
    if (neighbor.state === 'down') this.helloSoon();
  }

  protected sendHello(): void {
    const { packets, options } = this.process.version;
    const hello = {
      ...this.network.ballot,
      helloInterval: this.config.helloInterval,
      deadInterval: this.config.holdTime,
      options: options.inHello(this.area.type),
      neighbors: [...this.adjacencies].map(({ id }) => id),
    };
    this.send('hello', packets.helloBytes(hello, this));
  }

  /** Returns the neighbour, if its sender is one afterwards. */
  private receiveHello(
    known: Neighbor | undefined,
    routerId: string,
    hello: OspfHello,
    received: Received,
  ): Neighbor | undefined {
    this.checkAgreement(routerId, hello);
    if (!known) this.network.admit(routerId);
    if (this.isBfdDown(routerId)) return void known?.reset('its BFD session is down');
    const neighbor = known ?? new Neighbor(this, routerId);
    neighbor.holdFor(this.config.holdTime);
    neighbor.wasNumbered ||= this.isNumbered;
    if (hello.interfaceId !== undefined && hello.interfaceId !== neighbor.interfaceId) {
      neighbor.interfaceId = hello.interfaceId;
      if (known) this.process.changed();
    }
    this.network.heard(neighbor, hello);
    const address = this.process.version.packets.addressOf(received);
    if (neighbor.addresses[0] !== address) {
      neighbor.addresses = address === undefined ? [] : [address];
      this.updateGuards(neighbor);
      if (neighbor.up) this.process.changed();
    }
    const hearsUs = hello.neighbors.includes(this.process.id);
    if (!known || (!hearsUs && neighbor.state !== 'init')) {
      neighbor.move('init', known ? 'it no longer hears us' : 'its hello arrived');
      // Before a database description, which a router ignores from one that it has not heard.
      this.sendHello();
    }
    if (hearsUs) neighbor.hearsUs();
    return neighbor;
  }

  private checkAgreement(routerId: string, { helloInterval, deadInterval, options }: OspfHello): void {
    const { config, process, area } = this;
    if (helloInterval !== config.helloInterval) {
      reject('hello-interval-mismatch', `${routerId} has hello-interval ${helloInterval}, not ${config.helloInterval}`);
    }
    if (deadInterval !== config.holdTime) {
      reject('dead-interval-mismatch', `${routerId} has dead-interval ${deadInterval}, not ${config.holdTime}`);
    }
    if (!process.version.options.agree(options, area.type)) {
      reject('option-mismatch', `${routerId} does not take this for a ${area.type} area`);
    }
  }

  private receiveFrom(from: Neighbor, packet: OspfPacket, received: Received): void {
    const { kind, body } = packet;
    const { packets, lsas } = this.process.version;
    if (kind === 'database-description') {
      const description = packets.readDescription(packet, received.bytes);
      [from.mtu, from.packetMtu] = [description.mtu, description.packetMtu];
      const mtu = Math.max(description.mtu, description.packetMtu ?? 0);
      this.diagnose();
      if (mtu > this.config.mtu && !this.config.ignoreMtu) {
        reject('mtu-mismatch', `${from.id} has MTU ${mtu}, and we have ${this.config.mtu}`);
      }
      return from.receiveDescription(description);
    }
    if (!from.floods) reject('no-adjacency', `a ${kind} packet from a neighbor in state ${from.state}`);
    if (kind === 'link-state-request') from.receiveRequests(packets.readRequests(body));
    else if (kind === 'link-state-update') this.receiveUpdate(from, readUpdate(body, lsas), received);
    else from.receiveAcknowledgements(body.all(lsas.readHeader));
  }

  /** One bad LSA does not spoil the others of its packet. */
  private receiveUpdate(from: Neighbor, lsas: readonly Buffer[], received: Received): void {
    for (const bytes of lsas) {
      const rejection = from.floods && orRejection(() => this.flooding.receive(from, bytes));
      if (rejection) this.drop(rejection, received);
    }
  }
}
