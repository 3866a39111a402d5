/** The ports on which neighbours connect. One is open only while a neighbour needs it. */
import type { Tcp, TcpConnection, TcpPort } from '../../bgp-ls/session/index.js';
import { familyOf } from '../../common/address.js';
import type { Clock, Timer } from '../../common/clock.js';
import { formatEndpoint } from '../../common/endpoint.js';
import type { Logger } from '../../common/log.js';
import { same } from '../../common/same.js';
import { seconds } from '../../common/units.js';
import type { NeighborIntent } from './intent.js';

export const ANY_ADDRESS = { 4: '0.0.0.0', 6: '::' } as const;
const RETRY = seconds(2);
const BETWEEN_WARNINGS = seconds(60);

interface PortPlan extends TcpPort {
  readonly neighbors: string[];
  readonly passwords: Record<string, string>;
}

interface OpenPort {
  readonly plan: PortPlan;
  isListening: boolean;
  fault?: string;
  close?: () => void;
  retry?: Timer;
}

interface PortsOwner {
  accepted(connection: TcpConnection): void;
  changed(): void;
}

/** A port on all addresses leaves none for another socket, so it serves all neighbours that have its number. */
function plansOf(neighbors: readonly NeighborIntent[]): Map<string, PortPlan> {
  const nameOf = (host: string, port: number): string => formatEndpoint({ host, port });
  const wanting = neighbors.flatMap(({ enabled, listen, ...rest }) => (enabled && listen ? { ...rest, listen } : []));
  const asked = new Set(wanting.map(({ listen }) => nameOf(listen.address, listen.port)));
  const plans = new Map<string, PortPlan>();
  for (const { address: neighbor, password, listen } of wanting) {
    const [any, { port }] = [ANY_ADDRESS[familyOf(neighbor)], listen];
    const address = asked.has(nameOf(any, port)) ? any : listen.address;
    const plan = plans.get(nameOf(address, port)) ?? { address, port, neighbors: [], passwords: {} };
    plans.set(nameOf(address, port), plan);
    plan.neighbors.push(neighbor);
    if (password !== undefined) plan.passwords[neighbor] = password;
  }
  return plans;
}

export class ListeningPorts {
  /** Connections from others than a port's neighbours. */
  refused = 0;
  private readonly ports = new Map<string, OpenPort>();
  private warnedAt = -Infinity;

  constructor(
    private readonly context: { readonly tcp: Tcp; readonly clock: Clock; readonly log: Logger },
    private readonly owner: PortsOwner,
  ) {}

  get listening(): string[] {
    return [...this.ports].flatMap(([name, { isListening }]) => (isListening ? name : []));
  }

  get faults(): string[] {
    return [...this.ports.values()].flatMap(({ fault }) => fault ?? []);
  }

  /** Neither open yet, nor failed. */
  get opening(): string[] {
    return [...this.ports].flatMap(([name, { isListening, fault }]) => (isListening || fault ? [] : name));
  }

  faultOf(neighbor: string): string | undefined {
    return [...this.ports.values()].find(({ plan }) => plan.neighbors.includes(neighbor))?.fault;
  }

  /** A port whose neighbours or passwords change is opened anew, which the sessions on it do not notice. */
  configure(neighbors: readonly NeighborIntent[]): void {
    const plans = plansOf(neighbors);
    for (const [name, port] of this.ports) {
      if (same(port.plan, plans.get(name))) continue;
      port.retry?.cancel();
      port.close?.();
      this.ports.delete(name);
    }
    for (const [name, plan] of plans) {
      if (this.ports.has(name)) continue;
      const port = { plan, isListening: false };
      this.ports.set(name, port);
      this.open(port);
    }
  }

  private open(port: OpenPort): void {
    const { tcp, clock, log } = this.context;
    const settle = (fault: string | undefined): void => {
      if (fault !== undefined && fault !== port.fault) log.warn({ cause: fault }, 'BGP-LS port cannot be opened');
      [port.isListening, port.fault] = [fault === undefined, fault];
      this.owner.changed();
    };
    port.close = tcp.listen(port.plan, {
      listening: () => settle(undefined),
      failed: (cause) => {
        port.retry = clock.after(RETRY, () => this.open(port));
        if (cause !== port.fault) settle(cause);
      },
      // On another port than its own, a neighbour's password would not be asked for.
      accepted: (connection) =>
        port.plan.neighbors.includes(connection.remoteAddress)
          ? this.owner.accepted(connection)
          : this.refuse(connection),
    });
  }

  private refuse(connection: TcpConnection): void {
    const { clock, log } = this.context;
    connection.close();
    this.refused++;
    if (clock.now() - this.warnedAt < BETWEEN_WARNINGS) return;
    this.warnedAt = clock.now();
    log.warn({ from: connection.remoteAddress, inAll: this.refused }, 'BGP connection is from no neighbor');
  }
}
