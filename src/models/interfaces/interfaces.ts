import os from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { familyOf } from '../../common/address.js';
import { Signal } from '../../common/signal.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { InterfaceStatus } from '../../dataplane/links/messages.js';
import type { ForwardingPlane } from '../../dataplane/mpls/forwarding-plane.js';
import type { Binding, Commit } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { AreaContext } from '../area.js';
import { demultiplexerOf, INTERFACE, linkMistake, readInterface } from './config.js';
import type { InterfaceConfig, InterfaceData } from './config.js';
import type { Interface, InterfaceTable, OperStatus } from './table.js';

/** An interface with all that its state shows. Times are milliseconds since 1970. */
export interface InterfaceRecord extends Interface {
  readonly config: InterfaceConfig;
  readonly fault: string | undefined;
  readonly created: number;
  readonly lastChange: number;
}

interface Status extends Omit<InterfaceStatus, 'name'> {
  /** The host could not be asked for its interfaces. */
  readonly unseen?: boolean;
}

function operStatusOf({ enabled, link }: InterfaceConfig, { host, fault, unseen }: Status): OperStatus {
  const needsHost = link?.kind !== 'udp';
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
export class Interfaces implements Binding, InterfaceTable {
  readonly watches = [INTERFACE];
  readonly changed = new Signal<string>();

  private readonly records = new Map<string, InterfaceRecord>();
  /** The interface of each UDP link, by its demultiplexer. */
  private readonly udpLinks = new Map<string, string>();

  constructor(
    private readonly context: AreaContext & { readonly dataplane: Dataplane },
    private readonly plane: ForwardingPlane,
  ) {
    plane.interfaceChanged.on((status) => {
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

  prepare(commit: Commit): () => void {
    const changes = new Map<string, InterfaceConfig | undefined>();
    for (const { keys, value } of commit.changes<InterfaceData>(INTERFACE)) {
      changes.set(keys[0]!, value && readInterface(value));
    }
    const claims = this.checkLinks(commit, changes);
    return () => {
      for (const name of changes.keys()) this.udpLinks.delete(demultiplexerOf(this.records.get(name)?.link) ?? '');
      for (const [demultiplexer, name] of claims) this.udpLinks.set(demultiplexer, name);
      for (const [name, config] of changes) {
        this.plane.configure({
          kind: 'interface',
          name,
          entry: config && { enabled: config.enabled, link: config.link },
        });
        if (config) this.store(config, this.expectedStatus(config));
        else this.records.delete(name);
      }
      for (const name of changes.keys()) this.changed.emit(name);
    };
  }

  /** Returns the demultiplexers of the changed interfaces. */
  private checkLinks(commit: Commit, changes: Map<string, InterfaceConfig | undefined>): Map<string, string> {
    const claims = new Map<string, string>();
    for (const [name, config] of changes) {
      const refuse = (message: string): never => {
        const path = `${commit.pathOf(INTERFACE, [name])}/sr-agent-links:link/udp`;
        throw new RpcError({ tag: 'invalid-value', path, message });
      };
      const mistake = linkMistake(config?.link);
      if (mistake !== undefined) refuse(mistake);
      const demultiplexer = demultiplexerOf(config?.link);
      if (demultiplexer === undefined) continue;
      const holder = this.udpLinks.get(demultiplexer);
      const rival = claims.get(demultiplexer) ?? (holder === undefined || changes.has(holder) ? undefined : holder);
      if (rival !== undefined) {
        refuse(
          `interface ${rival} also receives ${demultiplexer}; parallel links must differ in an address or local-port`,
        );
      }
      claims.set(demultiplexer, name);
    }
    return claims;
  }

  /** Until the packet thread answers. A new link is taken to work, so that its paths resolve with the commit. */
  private expectedStatus({ name, link }: InterfaceConfig): Status {
    const { fault } = this.context.dataplane;
    if (fault !== undefined) return { ...hostWithoutThread(name), fault: link && fault };
    const before = this.records.get(name);
    return { host: before?.host, fault: isDeepStrictEqual(before?.link, link) ? before?.fault : undefined };
  }

  /** Returns whether anything changed. */
  private store(config: InterfaceConfig, status: Status): boolean {
    const { host, fault } = status;
    const { name, description, type, enabled, link, disabledFamilies } = config;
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
    const record = { name, type, enabled, addresses, host, link, operStatus, config, fault, ...times };
    this.records.set(name, record);
    if (before?.fault !== fault || (before && before.operStatus !== operStatus)) {
      const fields = { interface: name, description, status: operStatus, cause: fault };
      this.context.log[fault === undefined ? 'info' : 'warn'](fields, 'interface changed state');
    }
    return !isDeepStrictEqual(before, record);
  }
}
