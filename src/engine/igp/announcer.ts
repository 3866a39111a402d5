/** Tells of a speaker's events: in the log, to on-change subscribers and, in the rfc set, as notifications. */
import { seconds } from '../../common/units.js';
import type { IgpEvent } from '../../igp/index.js';
import type { IgpInstance } from './instance.js';
import { isisNotification, ospfNotification } from '../../models/igp/notifications.js';

/** RFC 9130 §2.6 asks for this gap between notifications of one kind. What is left out is still counted. */
const LEAST_GAP = seconds(5);

export class Announcer {
  private readonly lastTold = new Map<string, number>();
  private faults: readonly string[] = [];

  constructor(private readonly instance: IgpInstance) {}

  announce(event: IgpEvent): void {
    if (event.type === 'diagnosis') return this.diagnosisChanged();
    if (this.isRepeat(event)) return;
    const { shared, protocol, name, speaker } = this.instance;
    this.writeLog(event);
    this.stateChanged();
    if (shared.set !== 'rfc' || !speaker) return;
    const notification = protocol === 'isis' ? isisNotification(event, speaker) : ospfNotification(event, speaker);
    if (!notification) return;
    const [kind, value] = notification;
    shared.reporter.notify(`/ietf-${protocol}:${kind}`, { 'routing-protocol-name': name, ...value });
  }

  stateChanged(): void {
    this.instance.shared.stateChanged.emit(this.instance.protocol);
  }

  diagnosisChanged(): void {
    const { log, faults } = this.instance;
    for (const cause of faults) if (!this.faults.includes(cause)) log.warn({ cause }, 'instance has a fault');
    if (faults.length === 0 && this.faults.length > 0) log.info({}, 'instance works again');
    this.faults = faults;
    this.stateChanged();
  }

  /** A change of state is never a repeat. */
  private isRepeat(event: IgpEvent): boolean {
    if (event.type === 'interface' || event.type === 'neighbor' || event.type === 'database-full') return false;
    const kind = event.type === 'drop' ? `${event.rejection.reason} ${event.iface.name}` : event.type;
    const now = this.instance.shared.clock.now();
    if (now - (this.lastTold.get(kind) ?? -Infinity) < LEAST_GAP) return true;
    this.lastTold.set(kind, now);
    return false;
  }

  private writeLog(event: IgpEvent): void {
    const { log, overflow } = this.instance;
    if (event.type === 'neighbor') {
      const { iface: circuit, neighbor, reason } = event;
      const fields = { interface: circuit.name, neighbor: neighbor.id, state: neighbor.state, reason };
      log[circuit.adjacent || neighbor.state === 'down' ? 'info' : 'debug'](fields, 'neighbor changed state');
    } else if (event.type === 'drop') {
      const { iface: circuit, rejection } = event;
      // Packets cross in the moment in which an adjacency comes or goes.
      const level = rejection.reason === 'no-adjacency' ? 'debug' : 'warn';
      log[level]({ interface: circuit.name, reason: rejection.reason, cause: rejection.message }, 'bad input');
    } else if (event.type === 'database-full') {
      if (event.full) log.warn({ cause: overflow }, 'database is full');
      else log.info({}, 'database has room again');
    } else if ('lspId' in event) {
      const level = event.type === 'max-sequence' || event.type === 'lsp-too-large' ? 'warn' : 'debug';
      log[level]({ event: event.type, lsp: event.lspId, interface: event.iface?.name }, 'LSP event');
    }
  }
}
