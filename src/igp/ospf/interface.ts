/** An OSPF interface: which packets it accepts (RFC 2328 §8.2), its hellos (§9.5, §10.5), and its link's database. */
import { addressOf } from '../../common/prefix.js';
import { familyOf } from '../../common/address.js';
import { sendKey } from '../../common/key-chain.js';
import type { Received } from '../environment.js';
import { IgpInterface } from '../interface.js';
import { orRejection, reject } from '../rejection.js';
import type { AreaConfig, OspfInterfaceConfig } from './config.js';
import type { OspfContext } from './context.js';
import { signOfLan, signOfLink } from './detection.js';
import { Flooding } from './flooding.js';
import { checkAgreement, receiveHello } from './hello.js';
import type { KeptLsas } from './kept-lsas.js';
import { LsaView } from './lsa-view.js';
import type { Lsa, LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { NetworkState, OspfNetworkType } from './network-type.js';
import { elects, type OspfHello, type OspfPacket, type PacketKind } from './packet.js';
import { RestartHelper } from './restart-helper.js';
import { ScopeDatabase } from './scope.js';
import { readUpdate } from './updates.js';
import type { LanMember, RouterDecoder } from './version.js';

interface AttachedArea<Content extends LsaFaults> extends AreaConfig {
  readonly scope: ScopeDatabase<Content>;
  readonly asScope: ScopeDatabase<Content> | undefined;
  readonly decoder: RouterDecoder<Content>;
  readonly restarts: KeptLsas<Content>;
}

/** RFC 2328 §9.1. */
export type OspfInterfaceState = 'down' | 'loopback' | NetworkState;

export class OspfInterface<Content extends LsaFaults = LsaFaults> extends IgpInterface<OspfInterfaceConfig, Neighbor> {
  network: OspfNetworkType;
  readonly restartHelper = new RestartHelper<Content>(this);
  readonly linkScope: ScopeDatabase<Content>;
  /** What its neighbours share with us. */
  readonly databases: LsaView<Content>;
  private readonly flooding: Flooding<Content>;
  private cryptographicSequence = 0n;
  /** Its type is not configured, and its neighbours have shown it to be a LAN. */
  private seemsLan = false;
  private reportedState: OspfInterfaceState;

  constructor(
    readonly process: OspfContext<Content>,
    readonly area: AttachedArea<Content>,
    id: number,
    config: OspfInterfaceConfig,
    private readonly networkOf: (iface: OspfInterface<Content>) => OspfNetworkType,
  ) {
    super(process.environment, process.version.protocol, id, config);
    this.linkScope = new ScopeDatabase(process, { kind: 'link', area, interfaces: () => [this] }, (lsa) => {
      area.decoder.note(lsa);
      // What our advertisers say may follow from it.
      process.originateSoon();
    });
    const databases = [area.scope, area.asScope, this.linkScope].flatMap((scope) => scope?.database ?? []);
    this.databases = new LsaView(process.version.lsas, databases);
    this.flooding = new Flooding(this);
    this.network = networkOf(this);
    this.reportedState = this.state;
  }

  get isBroadcast(): boolean {
    return !this.config.passive && (this.config.networkType === 'broadcast' || this.seemsLan);
  }

  get state(): OspfInterfaceState {
    if (!this.config.up) return 'down';
    return this.config.loopback ? 'loopback' : this.network.state;
  }

  /** Under a stand-in id we could originate no network-LSA. */
  get priority(): number {
    return this.process.id === this.process.config.routerId ? this.config.priority : 0;
  }

  get member(): LanMember {
    return { routerId: this.process.id, address: this.ipv4Address, interfaceId: this.id };
  }

  override get idleReason(): string {
    return this.network.obstacle ?? this.network.delay ?? super.idleReason;
  }

  override start(): void {
    super.start();
    this.seemsLan = false;
    this.startNetwork();
  }

  override configure(config: OspfInterfaceConfig): void {
    const [before, wasActive, isActive] = [this.config, this.active, config.up && !config.passive];
    const upheaval = wasActive && isActive ? this.upheavalOf(config) : undefined;
    if (upheaval !== undefined) this.stop(upheaval);
    if (!isActive) this.network.stop();
    super.configure(config);
    if (before.up !== config.up) this.reportedState = this.state;
    if (upheaval !== undefined || !wasActive || !isActive) return this.start();
    if (before.priority !== config.priority) this.network.reconsider();
    this.restartHelper.reconsider();
    this.reportState();
  }

  override stop(reason: string): void {
    this.network.stop();
    super.stop(reason);
  }

  /** Forgets every neighbour, and with them who is elected. */
  clear(reason: string): void {
    this.network.stop();
    this.reset(reason);
    this.start();
  }

  reportState(): void {
    if (this.state === this.reportedState) return;
    this.reportedState = this.state;
    this.environment.report({ type: 'interface', iface: this, up: this.config.up });
  }

  ourLsas(): Lsa<Content>[] {
    return [this.area.scope, this.area.asScope, this.linkScope].flatMap((scope) => scope?.ours() ?? []);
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
    if (routerId === process.id || routerId === process.config.routerId) {
      const source = packets.addressOf(received);
      const isEcho = process.config.interfaces.some(({ addresses }) =>
        addresses.some((each) => addressOf(each) === source),
      );
      if (!isEcho) process.rivalry.hearOwnId(areaId, routerId, config.holdTime);
      reject('duplicate-id', `duplicate router id: the neighbor has ours, ${routerId}`);
    }
    let from = [...this.adjacencies].find(({ id }) => id === routerId);
    // RFC 3623 §2.1: after the dead interval, a router that restarts may count from the start.
    if (from?.restarting && from.isSilent) from.sequences.clear();
    if (sequence !== undefined && from && packets.sequences.isReplay(kind, sequence, from.sequences)) {
      reject('authentication-failure', `a replayed packet from ${routerId}`);
    }
    if (kind === 'hello') from = this.receiveHello(routerId, packets.readHello(packet.body), received);
    else if (from) this.receiveFrom(from, packet, received);
    else reject('no-adjacency', `a ${kind} packet from ${routerId}, which is no neighbor`);
    if (sequence !== undefined) from?.sequences.set(kind, sequence);
  }

  /** To one neighbour, or to all. */
  send(kind: PacketKind, body: Buffer, to?: Neighbor): void {
    this.sendTo(this.network.destination(to), kind, body);
  }

  sendTo(destination: string, kind: PacketKind, body: Buffer): void {
    const { config, process, environment } = this;
    const { packets } = process.version;
    const time = environment.clock.wallTime();
    const keys = config.keys?.filter(({ algorithm }) => packets.signsWith(algorithm));
    const key = keys && sendKey(keys, time);
    if (keys && !key) return;
    const sequence = (this.cryptographicSequence = packets.sequences.next(this.cryptographicSequence, time));
    const sender = { routerId: process.id, areaId: this.area.id, config, destination, key, sequence };
    environment.send(this.name, packets.encode(kind, body, sender), destination);
  }

  /** §13.3. */
  flood(lsa: Lsa<Content>, from: Neighbor | undefined): void {
    const lacking = [];
    for (const neighbor of this.adjacencies) {
      if (neighbor.floods && neighbor.lacks(lsa, neighbor === from)) lacking.push(neighbor);
    }
    if (lacking.length > 0) this.network.flood(lsa, lacking, from);
    this.restartHelper.notice(lsa, from);
  }

  takeOver(from: Neighbor, bytes: Buffer): void {
    this.flooding.takeOver(from, bytes);
  }

  neighborMoved(neighbor: Neighbor, wasFull: boolean, reason: string): void {
    this.announce(neighbor, wasFull, reason);
    this.network.moved(neighbor);
    this.restartHelper.review(neighbor);
    if (wasFull !== neighbor.up) this.process.changed();
    if (neighbor.state === 'down') this.helloSoon();
  }

  /** A neighbour that is not `listed` takes its adjacency down. */
  sendHello(listed: Iterable<Neighbor> = this.adjacencies): void {
    const { packets, options } = this.process.version;
    const hello = {
      ...this.network.ballot,
      helloInterval: this.config.helloInterval,
      deadInterval: this.config.holdTime,
      options: options.inHello(this.area.type),
      neighbors: Array.from(listed, ({ id }) => id),
    };
    this.send('hello', packets.helloBytes(hello, this));
  }

  /** Why no adjacency survives this change of the configuration. */
  private upheavalOf({ networkType, instanceId, addresses }: OspfInterfaceConfig): string | undefined {
    const { network, config, process } = this;
    if (networkType !== config.networkType && (networkType === 'broadcast') !== network.isLan)
      return 'our type changed';
    if (instanceId !== config.instanceId) return 'our instance id changed';
    const first = (list: readonly string[]): string | undefined => list.find((each) => familyOf(each) === 4);
    const goesByAddress = process.version.lans.nameOf({ ...this.member, address: undefined }) === undefined;
    const isRenamed = network.isLan && goesByAddress && first(addresses) !== first(config.addresses);
    return isRenamed ? 'our address changed' : undefined;
  }

  private startNetwork(): void {
    this.network = this.networkOf(this);
    if (this.active) this.network.start();
    this.reportState();
  }

  /** The neighbours stay, but their adjacencies start again. */
  private followNeighbors(sender: LanMember, hello: OspfHello): void {
    if (this.config.networkType !== undefined) return;
    const { isLan } = this.network;
    const cause = isLan ? signOfLink(this, sender, hello) : signOfLan(this.process.version.lans, this, sender, hello);
    if (cause === undefined) return;
    const reason = 'the network type changed';
    this.network.stop();
    // Each end takes the other for point-to-point after an exchange without an election, so both must forget that.
    const hasExchanged = ({ id, isTwoWay }: Neighbor): boolean =>
      isTwoWay && !(id === sender.routerId && elects(hello));
    const exchanging = isLan ? [] : [...this.adjacencies].filter(hasExchanged);
    if (exchanging.length > 0) this.sendHello([...this.adjacencies].filter((each) => !exchanging.includes(each)));
    this.helloSoon();
    for (const neighbor of this.adjacencies) {
      if (neighbor.restarting) neighbor.reset(reason);
      else if (exchanging.includes(neighbor)) neighbor.move('init', reason);
      else if (neighbor.isTwoWay && neighbor.state !== '2-way') neighbor.move('2-way', reason);
    }
    this.releaseGuards();
    this.diagnosis.forgetMismatch();
    this.diagnosis.misfits.clear();
    this.seemsLan = !isLan;
    this.environment.report({ type: 'network-type', iface: this, isLan: !isLan, cause });
    this.startNetwork();
    for (const neighbor of this.adjacencies) {
      neighbor.review();
      this.updateGuards(neighbor);
    }
    this.process.changed();
  }

  private receiveHello(routerId: string, hello: OspfHello, received: Received): Neighbor | undefined {
    checkAgreement(this, routerId, hello);
    const address = this.process.version.packets.addressOf(received);
    const sender = { routerId, address, interfaceId: hello.interfaceId ?? 0 };
    this.followNeighbors(sender, hello);
    return receiveHello(this, sender, hello);
  }

  private receiveFrom(from: Neighbor, packet: OspfPacket, received: Received): void {
    const { kind, body } = packet;
    const { isLan } = this.network;
    const { packets, lsas } = this.process.version;
    if (isLan && packets.addressOf(received) !== from.source)
      reject('wrong-neighbor', `${from.id} is at ${from.source}`);
    // A delayed acknowledgement may follow the end of its last adjacency.
    from.exchangesUnelected ||= kind !== 'link-state-ack' && from.isTwoWay && !from.restarting && !elects(from.ballot);
    // §8.2, §13: what others flood reaches us too.
    if (isLan && !from.floods && kind !== 'database-description') return;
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
    else if (kind === 'link-state-update') this.receiveUpdate(from, readUpdate(body), received);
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
