import os from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { familyOf } from '../../common/address.js';
import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Sample } from '../../common/metrics.js';
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import { NO_CARRIER, NO_FAULTS, type NetworkFaults } from '../../dataplane/faults/messages.js';
import type { Dataplane } from '../../dataplane/index.js';
import { isUdp } from '../../dataplane/links/spec.js';
import { ForwardingPlane } from '../../dataplane/mpls/forwarding-plane.js';
import type { InterfaceReport } from '../../dataplane/links/messages.js';
import type { Outages } from '../outages.js';
import type { Apply } from '../transaction.js';
import type { InterfaceIntent, InterfacesIntent } from './intent.js';
import { forwardingMetrics } from './metrics.js';
import type { Interface, InterfaceTable, OperStatus } from './table.js';
import { UdpLinks } from './udp-links.js';

interface InterfacesContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly dataplane: Dataplane;
}

/** Without its origin, which would keep a commit alive. */
type Configured = Omit<InterfaceIntent, 'linkOrigin'>;

/** An interface with all that its state shows. Times are milliseconds since 1970. */
export interface InterfaceRecord extends Interface {
  readonly config: Configured;
  readonly fault: string | undefined;
  readonly created: number;
  readonly lastChange: number;
}

interface Status extends Omit<InterfaceReport, 'name'> {
  /** The host could not be asked for its interfaces. */
  readonly unseen?: boolean;
}

const withoutOrigin = ({ linkOrigin: _, ...configured }: InterfaceIntent): Configured => configured;

function operStatusOf({ enabled, link }: Configured, { host, fault, unseen }: Status): OperStatus {
  const needsHost = !isUdp(link);
  if (unseen) return enabled && !link ? 'unknown' : 'down';
  if (needsHost && !host) return 'not-present';
  if (!enabled || fault !== undefined) return 'down';
  return needsHost && !host?.running ? 'lower-layer-down' : 'up';
}

/** What Node alone can tell of an interface: nothing unless it is up and has an address, and never its index. */
function hostWithoutThread(name: string): Omit<Status, 'fault'> {
  try {
    const entries = new Map(Object.entries(os.networkInterfaces())).get(name);
    const addresses = entries?.flatMap(({ cidr }) => cidr ?? []) ?? [];
    return { host: entries && { index: 0, running: true, mtu: 0, mac: entries[0]?.mac, addresses } };
  } catch {
    // It needs a descriptor too.
    return { host: undefined, unseen: true };
  }
}

/** The configured interfaces, joined with what the packet thread knows of the host and of the links. */
export class Interfaces implements InterfaceTable {
  readonly changed = new Signal<string>();
  /** The FIB, and the counters of links and gateways. */
  readonly plane: ForwardingPlane;
  /** Resolves once packets meet the last `setFaults`, and the interfaces show it. */
  faultsApplied: Promise<unknown> = Promise.resolve();

  private readonly records = new Map<string, InterfaceRecord>();
  private readonly udpLinks = new UdpLinks((name) => this.records.get(name)?.link);
  private faults = NO_FAULTS;

  constructor(private readonly context: InterfacesContext) {
    this.plane = new ForwardingPlane(context.dataplane, context.limits['probe-sources']);
    this.plane.interfaceChanged.on((status) => {
      const record = this.records.get(status.name);
      if (record && this.store(record.config, status)) this.changed.emit(status.name);
    });
    context.dataplane.faultChanged.on(() => {
      for (const { name, config } of this.records.values()) {
        if (this.store(config, this.expectedStatus(config))) this.changed.emit(name);
      }
    });
  }

  get(name: string): InterfaceRecord | undefined {
    return this.records.get(name);
  }

  all(): Iterable<InterfaceRecord> {
    return this.records.values();
  }

  *judge(intent: InterfacesIntent): Steps<Apply> {
    const claimLinks = yield* this.udpLinks.judge(intent.interfaces);
    return () => this.apply(intent, claimLinks());
  }

  /** Those of a lab's network. They are no configuration, and hold for interfaces that are yet to be configured too. */
  setFaults(faults: NetworkFaults): void {
    if (isDeepStrictEqual(faults, this.faults)) return;
    this.faults = faults;
    this.context.dataplane.channel('faults').send(faults);
    this.faultsApplied = this.plane.links();
  }

  metrics(): Promise<Sample[]> {
    return forwardingMetrics(this, this.plane);
  }

  async waitingFor(outages?: Outages): Promise<string[]> {
    await this.plane.links();
    const faulty = [...this.all()].filter(
      ({ name, enabled, fault }) => enabled && fault !== undefined && !outages?.isCut(name),
    );
    return faulty.map(({ name, fault }) => `interface ${name}: ${fault}`);
  }

  private *apply(intent: InterfacesIntent, claimLinks: Steps): Steps {
    yield* claimLinks;
    yield* this.applyInterfaces(intent.interfaces);
    this.applyGateways(intent);
  }

  private *applyInterfaces(changes: InterfacesIntent['interfaces']): Steps {
    yield* each(changes, ([name, intent]) => {
      this.plane.configure({
        kind: 'interface',
        name,
        entry: intent && { enabled: intent.enabled, link: intent.link },
      });
      if (intent) this.store(withoutOrigin(intent), this.expectedStatus(intent));
      else this.records.delete(name);
    });
    yield* each(changes.keys(), (name) => this.changed.emit(name));
  }

  private applyGateways({ ingress, egress }: InterfacesIntent): void {
    const commands = [
      ...Array.from(ingress, ([name, entry]) => ({ kind: 'ingress' as const, name, entry })),
      ...Array.from(egress, ([port, entry]) => ({ kind: 'egress' as const, port, entry })),
    ];
    // Removals first: they may free a port that an addition takes.
    commands.sort((a, b) => Number(a.entry !== undefined) - Number(b.entry !== undefined));
    for (const command of commands) this.plane.configure(command);
  }

  /** Until the packet thread answers. A new link is taken to work, so that its paths resolve with the commit. */
  private expectedStatus({ name, link }: Configured): Status {
    const { fault } = this.context.dataplane;
    if (fault !== undefined) return { ...hostWithoutThread(name), fault: link && fault };
    const before = this.records.get(name);
    if (isDeepStrictEqual(before?.link, link)) return { host: before?.host, fault: before?.fault };
    return { host: before?.host, fault: link && this.faults.interfaces.get(name)?.noCarrier ? NO_CARRIER : undefined };
  }

  /** Returns whether anything changed. */
  private store(config: Configured, status: Status): boolean {
    const { host, fault } = status;
    const { name, description, kind, enabled, link, disabledFamilies } = config;
    const now = this.context.clock.wallTime();
    const before = this.records.get(name);
    const operStatus = operStatusOf(config, status);
    const addresses = [...new Set([...config.addresses, ...(host?.addresses ?? [])])].filter(
      (address) => !disabledFamilies.includes(familyOf(address)),
    );
    const times = {
      created: before?.created ?? now,
      lastChange: before?.operStatus === operStatus ? before.lastChange : now,
    };
    const record = { name, kind, enabled, addresses, host, link, operStatus, config, fault, ...times };
    this.records.set(name, record);
    if (before?.fault !== fault || (before && before.operStatus !== operStatus)) {
      const fields = { interface: name, description, status: operStatus, cause: fault };
      this.context.log[fault === undefined ? 'info' : 'warn'](fields, 'interface changed state');
    }
    return !isDeepStrictEqual(before, record);
  }
}
