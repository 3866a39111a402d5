/** Writes an instance's events and faults to the log, and thins out the events that repeat. */
import type { Clock } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { seconds } from '../../common/units.js';
import type { IgpInterface, IgpEvent } from '../../igp/index.js';

/** RFC 9130 §2.6 asks for this gap between notifications of one kind. What is left out is still counted. */
const LEAST_GAP = seconds(5);

const ALL_UNWILLING =
  'every router on the LAN has priority 0, and ours is the highest address; give another router a higher priority';

export type ProtocolEvent = Exclude<IgpEvent, { type: 'diagnosis' }>;

export class EventLog {
  private readonly lastTold = new Map<string, number>();
  private silent: readonly string[] = [];
  private faults: readonly string[] = [];

  constructor(
    private readonly log: Logger,
    private readonly clock: Clock,
    /** Why the database is full. */
    private readonly overflow: () => string | undefined,
  ) {}

  /** Returns whether it was news. */
  record(event: ProtocolEvent): boolean {
    if (this.isRepeat(event)) return false;
    this.write(event);
    return true;
  }

  /** Takes all that the instance has now. */
  recordFaults(faults: readonly string[]): void {
    for (const cause of faults) if (!this.faults.includes(cause)) this.log.warn({ cause }, 'instance has a fault');
    if (faults.length === 0 && this.faults.length > 0) this.log.info({}, 'instance works again');
    this.faults = faults;
  }

  /** Takes all the interfaces that are silent now. */
  recordSilences(silent: readonly Pick<IgpInterface, 'name' | 'silence'>[]): void {
    for (const { name, silence: cause } of silent)
      if (!this.silent.includes(name)) this.log.warn({ interface: name, cause }, 'interface is silent');
    this.silent = silent.map(({ name }) => name);
  }

  /** A change of state is never a repeat. */
  private isRepeat(event: ProtocolEvent): boolean {
    if (event.type !== 'drop' && !('lspId' in event)) return false;
    const kind = event.type === 'drop' ? `${event.rejection.reason} ${event.iface.name}` : event.type;
    const now = this.clock.now();
    if (now - (this.lastTold.get(kind) ?? -Infinity) < LEAST_GAP) return true;
    this.lastTold.set(kind, now);
    return false;
  }

  private write(event: ProtocolEvent): void {
    const { log } = this;
    if (event.type === 'neighbor') {
      const { iface, neighbor, reason } = event;
      const fields = { interface: iface.name, neighbor: neighbor.id, state: neighbor.state, reason };
      log[neighbor.up || neighbor.state === 'down' ? 'info' : 'debug'](fields, 'neighbor changed state');
    } else if (event.type === 'drop') {
      const { iface, rejection } = event;
      // Packets cross in the moment in which an adjacency comes or goes, and other instances may share a link.
      const level = rejection.reason === 'no-adjacency' || rejection.reason === 'instance-mismatch' ? 'debug' : 'warn';
      log[level]({ interface: iface.name, reason: rejection.reason, cause: rejection.message }, 'bad input');
    } else if (event.type === 'network-type') {
      const type = event.isLan ? 'broadcast' : 'point-to-point';
      log.info({ interface: event.iface.name, type, cause: event.cause }, 'interface changed its network type');
    } else if (event.type === 'election') {
      const { iface, scope, designated, backup, byDefault } = event;
      const fields = { interface: iface.name, scope, designated, backup };
      if (byDefault) log.warn({ ...fields, cause: ALL_UNWILLING }, 'this node is the DIS');
      else log.info(fields, 'designated routers changed');
    } else if (event.type === 'restart') {
      const { iface, neighbor, outcome, cause } = event;
      const level = outcome === 'in-progress' || outcome === 'completed' ? 'info' : 'warn';
      log[level]({ interface: iface.name, neighbor: neighbor.id, outcome, cause }, 'graceful restart of a neighbor');
    } else if (event.type === 'database-full') {
      if (event.full) log.warn({ cause: this.overflow() }, 'database is full');
      else log.info({}, 'database has room again');
    } else if (event.type === 'translator') {
      log.info({ area: event.area, state: event.state }, 'NSSA translator changed state');
    } else if ('lspId' in event) {
      const level = event.type === 'max-sequence' || event.type === 'lsp-too-large' ? 'warn' : 'debug';
      log[level]({ event: event.type, lsp: event.lspId, interface: event.iface?.name }, 'LSP event');
    }
  }
}
