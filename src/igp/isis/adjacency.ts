/** An IS-IS adjacency. The network type runs the handshake that moves it. */
import type { Family } from '../../common/address.js';
import { STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import { Adjacency, type NearEnd } from '../adjacency.js';
import type { ThreeWayState } from './hello.js';
import { scopeOf, type Level } from './pdu.js';
import { NeighborRestart, type RestartSignal } from './restart.js';

interface Circuit extends NearEnd {
  readonly families: readonly Family[];
  topologiesWith(offered: readonly number[], routed: readonly Family[]): number[];
  describeTopologyMismatch(systemId: string, offered: readonly number[]): string;
  adjacencyMoved(adjacency: IsisAdjacency, wasUp: boolean, reason: string): void;
  /** Its addresses, families or topologies have changed, and its state has not. */
  adjacencyRenumbered(adjacency: IsisAdjacency): void;
  /** It has begun or ended a restart, or its suppression. */
  restartMoved(adjacency: IsisAdjacency, modeChanged: boolean): void;
}

/** What each hello tells anew. */
export type Heard = Pick<
  IsisAdjacency,
  'offered' | 'addresses' | 'routed' | 'offeredTopologies' | 'snpa' | 'helloLength'
>;

export class IsisAdjacency extends Adjacency<Circuit> {
  state: ThreeWayState = 'down';
  /** The levels that the neighbour runs on this link, and the families that it routes there. */
  offered: readonly Level[] = [];
  routed: readonly Family[] = [];
  offeredTopologies: readonly number[] = [STANDARD_TOPOLOGY];
  /** Its MAC address. */
  snpa: string | undefined;
  helloLength = 0;
  /** When it last came up. */
  lastUp: number | undefined;
  /** On a LAN: its priority, and the pseudonode that its hellos name. */
  priority = 0;
  lanId: string | undefined;
  readonly restart: NeighborRestart;

  constructor(
    iface: Circuit,
    id: string,
    /** Those that we share. */
    readonly levels: readonly Level[],
    /** A router that restarts may come back with another. */
    public circuitId: number | undefined,
  ) {
    super(iface, id);
    this.restart = new NeighborRestart(this, iface.environment.clock);
  }

  get up(): boolean {
    return this.state === 'up';
  }

  override get restarting(): boolean {
    return this.up && this.restart.mode !== undefined;
  }

  override get symptom(): string | undefined {
    // RFC 5120 §2.2: on a LAN it comes up all the same.
    if (this.deadEnds.length > 0 && this.topologies.length === 0)
      return this.iface.describeTopologyMismatch(this.id, this.offeredTopologies);
    return this.up && this.restart.suppressed
      ? `${this.id} is starting, and asks not to be advertised yet`
      : super.symptom;
  }

  get scopes(): string[] {
    return this.levels.map(scopeOf);
  }

  /** Those that we share. */
  get topologies(): number[] {
    return this.iface.topologiesWith(this.offeredTopologies, this.routed);
  }

  protected get families(): Family[] {
    return this.iface.families.filter((family) => this.routed.includes(family));
  }

  protected get stall(): string {
    return 'does not accept our hellos; compare the MTU, the keys and the areas of both ends';
  }

  isUpIn(level: Level): boolean {
    return this.up && this.levels.includes(level);
  }

  /** Restarts the holding time for a hello, as far as its Restart TLV allows. */
  holdAfter(signal: RestartSignal | undefined, holdTime: number, staysUp: boolean): void {
    const { mode, suppressed } = this.restart;
    this.restart.hear(signal, holdTime, staysUp);
    const modeChanged = mode !== this.restart.mode;
    if (this.up && (modeChanged || suppressed !== this.restart.suppressed)) this.iface.restartMoved(this, modeChanged);
  }

  hear(heard: Heard, state: ThreeWayState, reason: string): void {
    const lists = ['addresses', 'routed', 'offeredTopologies'] as const;
    const renumbered = lists.some((list) => String(heard[list]) !== String(this[list]));
    Object.assign(this, heard);
    if (state !== this.state) this.move(state, reason);
    else if (renumbered) this.iface.adjacencyRenumbered(this);
  }

  reset(reason: string): void {
    this.hold.cancel();
    if (this.state !== 'down') this.move('down', reason);
  }

  private move(state: ThreeWayState, reason: string): void {
    const wasUp = this.up;
    this.state = state;
    if (this.up) this.lastUp = this.iface.environment.clock.now();
    this.iface.adjacencyMoved(this, wasUp, reason);
  }
}
