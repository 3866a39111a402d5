/** Finds and keeps the MAC addresses of an Ethernet link's neighbours. The kernel's table would need CAP_NET_ADMIN. */
import { familyOf, type Family } from '../../common/address.js';
import type { Alarm } from '../../common/alarm.js';
import { milliseconds, seconds } from '../../common/units.js';
import type { Packet, Socket } from '../io/socket.js';
import type { ServiceContext } from '../service.js';
import { DISCOVERY } from './discovery.js';

const FIRST_RETRY = milliseconds(100);
const RETRY = seconds(1);
/** RFC 4861 §10: REACHABLE_TIME and MAX_UNICAST_SOLICIT. */
const REACHABLE_TIME = seconds(30);
const TRIES = 3;

interface Entry {
  mac: string | undefined;
  unanswered: number;
  readonly alarm: Alarm;
}

export class NeighborResolver {
  private readonly entries = new Map<string, Entry>();
  private readonly sockets = new Map<Family, Socket>();

  constructor(
    private readonly context: Pick<ServiceContext<never>, 'clock' | 'sockets'>,
    private readonly name: string,
    private readonly changed: () => void,
  ) {}

  macOf(address: string): string | undefined {
    return this.entries.get(address)?.mac;
  }

  /** Follows these addresses and no others. Those without an answer are asked again at once. */
  want(addresses: ReadonlySet<string>): void {
    for (const [address, { alarm }] of this.entries) {
      if (addresses.has(address)) continue;
      alarm.cancel();
      this.entries.delete(address);
    }
    for (const address of addresses) {
      if (!this.entries.has(address)) {
        this.entries.set(address, {
          mac: undefined,
          unanswered: 0,
          alarm: this.context.clock.alarm(() => this.ask(address)),
        });
      }
      const entry = this.entries.get(address)!;
      if (entry.mac !== undefined) continue;
      entry.unanswered = 0;
      entry.alarm.start(milliseconds(0));
    }
  }

  close(): void {
    this.want(new Set());
    for (const socket of this.sockets.values()) socket.close();
  }

  private ask(address: string): void {
    const entry = this.entries.get(address)!;
    entry.alarm.start(entry.mac === undefined && entry.unanswered < TRIES ? FIRST_RETRY : RETRY);
    const host = this.context.sockets.hostInterface(this.name);
    if (host?.mac !== undefined) {
      const family = familyOf(address);
      const { to, bytes } = DISCOVERY[family].question(address, host.mac, host.addresses);
      this.socketOf(family).to({ address: to }).send(bytes);
    }
    if (entry.unanswered++ < TRIES || entry.mac === undefined) return;
    entry.mac = undefined;
    this.changed();
  }

  private socketOf(family: Family): Socket {
    const { etherType: protocol, filter } = DISCOVERY[family];
    const receive = (packet: Packet): void => this.learn(DISCOVERY[family].answer(packet), packet);
    const socket =
      this.sockets.get(family) ??
      this.context.sockets.open({ kind: 'ethernet', interface: this.name, protocol, filter }, { receive });
    this.sockets.set(family, socket);
    return socket;
  }

  private learn(address: string | undefined, packet: Packet): void {
    const entry = address === undefined ? undefined : this.entries.get(address);
    if (!entry) return;
    const before = entry.mac;
    entry.mac = packet.source();
    entry.unanswered = 0;
    entry.alarm.start(REACHABLE_TIME);
    if (entry.mac !== before) this.changed();
  }
}
