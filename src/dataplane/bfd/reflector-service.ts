/** The S-BFD reflector on the packet thread: port 7784 at each of its addresses, and none while it is off. */
import { SBFD_PORT, SbfdReflector } from '../../bfd/index.js';
import type { AddressScope, ReflectorCounts, ReflectorEnd, SbfdRequest } from '../../bfd/index.js';
import { addressFromBytes, familyOf, isLinkLocal, type Family } from '../../common/address.js';
import type { FaultService, WithFaults } from '../faults/service.js';
import type { MovingDestination, SendRefusal, Socket, Sockets } from '../io/socket.js';
import { MAX_TTL, NETWORK_CONTROL } from '../ip/udp-headers.js';
import type { Service, ServiceContext } from '../service.js';
import type { ReflectorEvent, ReflectorSpec } from './messages.js';

interface PortHost {
  readonly sockets: Sockets;
  readonly faults: FaultService;
  readonly reflector: SbfdReflector;
  readonly faultChanged: () => void;
}

function scopeOf(address: string): AddressScope {
  if (isLinkLocal(address)) return 'link';
  return address.startsWith('127.') || address === '::1' ? 'host' : 'global';
}

/** RFC 7881 §6.1: an answer leaves from the address and the port that were asked. */
class ReflectorPort implements ReflectorEnd {
  readonly family: Family;
  readonly addressSize: number;
  readonly scope: AddressScope;
  readonly socket: Socket;
  private readonly faults: FaultService;
  private readonly refused: SendRefusal;
  private readonly back: MovingDestination;

  constructor({ sockets, faults, reflector, faultChanged }: PortHost, zoned: string) {
    const [address = zoned, zone] = zoned.split('%');
    this.family = familyOf(address);
    this.addressSize = this.family === 4 ? 4 : 16;
    this.scope = scopeOf(address);
    this.faults = faults;
    this.refused = () => reflector.unsent();
    this.socket = sockets.open(
      { kind: 'udp', address, interface: zone, port: SBFD_PORT, ttl: MAX_TTL, tos: NETWORK_CONTROL },
      { receive: (packet) => void reflector.receive(packet, this), statusChanged: faultChanged, patient: true },
    );
    this.back = this.socket.toAny(this.refused);
  }

  answer({ bytes: request, sourceOffset, sourcePort: port }: SbfdRequest, bytes: Buffer, length: number): void {
    if (!this.faults.affectsRoutes) {
      this.back.moveTo(request, sourceOffset, port);
      return this.back.send(bytes, 0, length);
    }
    // A lab's fault may hold the answer back, and its destination with it.
    const address = addressFromBytes(request.subarray(sourceOffset, sourceOffset + this.addressSize));
    this.faults.sendRouted(address, this.socket.to({ address, port, refused: this.refused }), bytes, 0, length);
  }
}

export class ReflectorService implements Service<ReflectorSpec | undefined> {
  /** Made once, so that its counts last while it is off. */
  private reflector: SbfdReflector | undefined = undefined;
  private ports = new Map<string, ReflectorPort>();
  private forPaths: Partial<Record<Family, ReflectorPort>> = {};
  private reportedFault: string | undefined = undefined;

  readonly queries = { counts: (): ReflectorCounts | undefined => this.reflector?.counts };

  constructor(private readonly context: ServiceContext<ReflectorEvent, WithFaults>) {}

  apply(spec: ReflectorSpec | undefined): void {
    const before = this.ports;
    for (const [address, { socket }] of before) if (!spec?.addresses.includes(address)) socket.close();
    this.ports = new Map();
    if (spec) {
      const { clock, sockets } = this.context;
      this.reflector?.retune(spec.parameters);
      const reflector = (this.reflector ??= new SbfdReflector(clock, spec.parameters));
      const host = { sockets, reflector, faults: this.context.service('faults'), faultChanged: () => this.review() };
      for (const each of spec.addresses) this.ports.set(each, before.get(each) ?? new ReflectorPort(host, each));
    }
    this.review();
  }

  /**
   * Takes a request that came out of a label stack, and answers over IP from the first address of its family.
   * Returns false if the reflector is off, or has no such address.
   */
  receiveFromPath(request: SbfdRequest, family: Family): boolean {
    const port = this.forPaths[family];
    if (port) this.reflector!.receive(request, port);
    return port !== undefined;
  }

  private review(): void {
    const ports = [...this.ports.values()];
    this.forPaths = {};
    for (const port of ports.filter(({ scope }) => scope !== 'link')) {
      const first = this.forPaths[port.family];
      if (!first || (first.socket.fault && !port.socket.fault)) this.forPaths[port.family] = port;
    }
    const fault = ports.flatMap(({ socket }) => socket.fault ?? []).join('; ') || undefined;
    if (fault !== this.reportedFault) this.context.emit({ fault });
    this.reportedFault = fault;
  }
}
