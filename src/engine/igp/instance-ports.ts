/** The ports of one instance: it has one on each interface that is up and not passive. */
import type { Logger } from '../../common/log.js';
import type { IgpProtocol, PortName, PortSpec } from '../../dataplane/igp/messages.js';
import { Rejection } from '../../igp/index.js';
import type { IgpInterfaceConfig, IgpProcess, OspfInterfaceConfig, Received } from '../../igp/index.js';
import type { InstanceContext } from './context.js';
import type { PortOwner } from './ports.js';
import { senderFault } from './udp-lan.js';

type OwnConfig = IgpInterfaceConfig & Pick<OspfInterfaceConfig, 'instanceId' | 'linkLocalAddress'>;

export class InstancePorts implements PortOwner {
  private open: readonly string[] = [];
  /** The interfaces that would send and receive if the node had packet I/O. */
  private cutOff = new Set<string>();
  /** How often each interface's port has ceased to work, and whether it works now. */
  private readonly failures = new Map<string, { readonly count: number; readonly lasts: boolean }>();

  constructor(
    private readonly context: InstanceContext,
    private readonly protocol: IgpProtocol,
    private readonly log: Logger,
    private readonly process: () => IgpProcess | undefined,
  ) {}

  /** Opens the ports that the process needs now, and closes the others. */
  refresh(): void {
    const listening = this.process()?.config.interfaces.filter(({ passive }) => !passive) ?? [];
    this.setOpen(listening.filter(({ up }) => up).map(({ name }) => name));
    this.setCutOff(listening.map(({ name }) => name));
    for (const name of this.failures.keys()) if (!this.process()?.interfaces.has(name)) this.failures.delete(name);
  }

  close(): void {
    this.setOpen([]);
  }

  send(name: string, bytes: Buffer, destination: string): void {
    this.context.ports.send(this.port(name), bytes, destination);
  }

  isCutOff(name: string): boolean {
    return this.cutOff.has(name);
  }

  faultOf(name: string): string | undefined {
    return this.context.ports.faultOf(this.port(name));
  }

  failuresOf(name: string): number {
    return this.failures.get(name)?.count ?? 0;
  }

  receive(name: string, packet: Received, farEnd?: string): void {
    const link = farEnd === undefined ? undefined : this.context.interfaces.get(name)?.link;
    const misfit = link?.kind === 'udp-lan' ? senderFault(link, farEnd!, packet.source!) : undefined;
    try {
      if (misfit === undefined) this.process()?.receive(name, packet);
      else this.process()?.interfaces.get(name)?.drop(new Rejection('wrong-neighbor', misfit), packet);
    } catch (error) {
      // A fault of ours, which another router's packet must not turn into the end of the process.
      this.log.error({ err: error, interface: name }, 'packet could not be handled');
    }
  }

  lose(name: string, why: Rejection, count: number): void {
    this.process()
      ?.interfaces.get(name)
      ?.drop(why, { bytes: Buffer.alloc(0) }, count);
  }

  faultChanged(name: string, fault: string | undefined): void {
    const [{ count = 0, lasts: lasted } = {}, lasts] = [this.failures.get(name), fault !== undefined];
    this.failures.set(name, { count: count + Number(lasts && !lasted), lasts });
    if (fault === undefined) this.log.info({ interface: name }, 'interface works again');
    else this.log.warn({ interface: name, cause: fault }, 'interface cannot send or receive');
    this.context.stateChanged.emit(this.protocol);
  }

  private port(name: string): PortName {
    return { protocol: this.protocol, interface: name };
  }

  private setOpen(names: readonly string[]): void {
    const { ports } = this.context;
    const kept = new Set(names);
    for (const name of this.open) if (!kept.has(name)) ports.close(this.port(name), this);
    for (const name of names) ports.open(this.port(name), this.specOf(name), this, this.configOf(name)?.instanceId);
    this.open = names;
  }

  /** No port tells of this fault, as ports are on the packet thread. */
  private setCutOff(names: readonly string[]): void {
    const { fault } = this.context.dataplane;
    const before = this.cutOff;
    this.cutOff = new Set(fault === undefined ? [] : names);
    for (const name of names) if (before.has(name) !== this.cutOff.has(name)) this.faultChanged(name, fault);
  }

  private configOf(name: string): OwnConfig | undefined {
    return this.process()?.interfaces.get(name)?.config;
  }

  private sourceOn(name: string): string | undefined {
    const { mac, linkLocalAddress } = this.configOf(name) ?? {};
    const ospf = this.process()?.interfaces.get(name)?.ipv4Address;
    return { isis: mac, ospf, ospfv3: linkLocalAddress }[this.protocol];
  }

  private specOf(name: string): PortSpec {
    const { link, host } = this.context.interfaces.get(name) ?? {};
    if (link?.kind === 'udp') return { carrier: 'link' };
    if (link?.kind === 'udp-lan') return { carrier: 'lan', source: this.sourceOn(name) };
    if (this.protocol === 'ospfv3') return { carrier: 'host', source: this.configOf(name)?.linkLocalAddress };
    const address = this.protocol === 'ospf' ? this.process()?.interfaces.get(name)?.ipv4Address : undefined;
    return {
      carrier: 'host',
      source: host?.addresses.some((each) => each.startsWith(`${address}/`)) ? address : undefined,
    };
  }
}
