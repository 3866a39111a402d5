/** Carries the packets of IS-IS and OSPF between the wire and the main thread, where the protocols run. */
import { CHANNEL_TYPES } from '../../igp/groups.js';
import type { Forwarding, WithForwarding } from '../mpls/api.js';
import type { Service, ServiceContext } from '../service.js';
import { LanPort } from './lan-port.js';
import { portKey, type IgpCommand, type IgpPortEvent, type PortName, type PortSpec } from './messages.js';
import { openChannel, openIsis, openOspf, type Port, type PortListener } from './ports.js';

/** Bounds the memory of packets that the main thread has yet to read. The protocols repeat what is lost. */
const MOST_UNREAD = 16_384;
const PROTOCOLS = ['isis', 'ospf', 'ospfv3'] as const;

interface Opened {
  readonly port: Port;
  readonly listener: PortListener;
  readonly carrier: PortSpec['carrier'];
}

export class IgpService implements Service<IgpCommand> {
  private readonly ports = new Map<string, Opened>();
  private forwarding: Forwarding | undefined;
  private unread = 0;

  constructor(private readonly context: ServiceContext<IgpPortEvent, WithForwarding>) {}

  onlySends({ kind }: IgpCommand): boolean {
    return kind === 'send';
  }

  apply(command: IgpCommand): void {
    if (command.kind === 'taken') this.unread -= command.count;
    else if (command.kind === 'send') this.ports.get(portKey(command))?.port.send(command.bytes, command.destination);
    else this.reopen({ protocol: command.protocol, interface: command.interface }, command.spec);
  }

  private reopen(name: PortName, spec: PortSpec | undefined): void {
    this.ports.get(portKey(name))?.port.close();
    this.ports.delete(portKey(name));
    if (!spec) return;
    let [lost, overruns] = [0, 0];
    const listener: PortListener = {
      faultChanged: () => this.context.emit({ kind: 'fault', ...name, fault: port.fault }),
      tooBig: () => {
        if (this.admits()) this.context.emit({ kind: 'too-big', ...name });
        else lost++;
      },
      receive: ({ bytes, offset, length }, skip, source, destination, farEnd) => {
        if (!this.admits()) return void lost++;
        const before = overruns;
        overruns = port.overruns;
        lost += Math.max(0, overruns - before);
        // A view would take its whole buffer across with it.
        const copy = new Uint8Array(bytes.subarray(offset + skip, offset + length));
        this.context.emit({ kind: 'packet', ...name, bytes: copy, source, destination, farEnd, lost });
        lost = 0;
      },
    };
    const port = this.open(name, spec, listener);
    this.ports.set(portKey(name), { port, listener, carrier: spec.carrier });
    listener.faultChanged();
  }

  private admits(): boolean {
    if (this.unread >= MOST_UNREAD) return false;
    this.unread++;
    return true;
  }

  private open(port: PortName, spec: PortSpec, listener: PortListener): Port {
    const { protocol, interface: name } = port;
    const { sockets } = this.context;
    if (spec.carrier === 'link') return openChannel((this.forwarding ??= this.listenOnLinks()), protocol, name);
    if (spec.carrier === 'lan')
      return new LanPort((this.forwarding ??= this.listenOnLinks()), port, spec.source, listener);
    if (protocol === 'isis') return openIsis(sockets, name, listener);
    return openOspf(sockets, name, spec.source, listener, protocol);
  }

  private listenOnLinks(): Forwarding {
    const forwarding = this.context.service('mpls');
    forwarding.listen({
      channel: (type, packet) => {
        const protocol = PROTOCOLS.find((each) => CHANNEL_TYPES[each] === type);
        // Under more labels than the GAL, a packet has come from further away than the neighbour.
        if (protocol === undefined || packet.depth > 1) return false;
        const opened = this.ports.get(portKey({ protocol, interface: packet.interface }));
        if (opened?.port instanceof LanPort) return opened.port.receive(packet);
        if (opened?.carrier === 'link') opened.listener.receive(packet, 0);
        return opened?.carrier === 'link';
      },
    });
    return forwarding;
  }
}
