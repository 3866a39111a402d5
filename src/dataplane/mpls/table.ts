/** The tables of labels and of FECs, for each topology. */
import { LabelMap } from '../../common/label-map.js';
import { DEFAULT_TOPOLOGY, type FecEntry, type LabelEntry, type NodeSettings } from '../../sr/fib.js';
import type { IpHeader } from '../ip/ip-header.js';
import { PrefixMap } from '../ip/prefix-map.js';
import { mix } from './flow.js';
import { MAX_DEPTH } from './frame.js';
import type { Links } from '../links/index.js';
import { liveRoute, type LiveRoute } from './route.js';
import { Counter, type LiveSteering, type SteeringTable } from './steering.js';

/** With neither a route nor a steering, the label or the prefix ends here. */
export class LiveEntry extends Counter {
  route: LiveRoute | undefined = undefined;
  steering: LiveSteering | undefined = undefined;
  /** Where what a popped label exposes is looked up. */
  topology = DEFAULT_TOPOLOGY;
  /** Its prefix lies within 127/8. */
  inLoopback = false;

  get endsHere(): boolean {
    return this.route === undefined && this.steering === undefined;
  }
}

interface Store<Key> {
  get(key: Key): LiveEntry | undefined;
  set(key: Key, entry: LiveEntry): unknown;
  delete(key: Key): unknown;
}

class Topology {
  readonly labels = new LabelMap<LiveEntry>();
  readonly fecs = new PrefixMap<LiveEntry>();
}

export class Table {
  readableDepth = MAX_DEPTH;
  addresses: readonly string[] = [];
  /** Differs from node to node, or the flows that one node sends to the left would go left at every node after it. */
  salt = 0;

  private own = new PrefixMap<true>();
  private readonly main = new Topology();
  private readonly topologies = new Map([[DEFAULT_TOPOLOGY, this.main]]);

  constructor(
    private readonly links: Links,
    private readonly steerings: SteeringTable,
  ) {}

  topology(number = DEFAULT_TOPOLOGY): Topology | undefined {
    return this.topologies.get(number);
  }

  /** For a packet: what another topology lacks is taken from the default one, if it ends here. */
  label(label: number, topology: number): LiveEntry | undefined {
    const entry = this.main.labels.get(label);
    if (topology === DEFAULT_TOPOLOGY) return entry;
    return this.topology(topology)?.labels.get(label) ?? (entry?.endsHere ? entry : undefined);
  }

  /** For a packet, by the longest prefix. */
  fec({ bytes, destinationOffset, addressLength }: IpHeader, topology: number): LiveEntry | undefined {
    const entry = this.main.fecs.longest(bytes, destinationOffset, addressLength);
    if (topology === DEFAULT_TOPOLOGY || entry?.endsHere) return entry;
    return this.topology(topology)?.fecs.longest(bytes, destinationOffset, addressLength);
  }

  isOwn({ bytes, destinationOffset, addressLength }: IpHeader): boolean {
    return this.own.longest(bytes, destinationOffset, addressLength) === true;
  }

  endsHere(ip: IpHeader): boolean {
    return this.isOwn(ip) || this.fec(ip, DEFAULT_TOPOLOGY)?.endsHere === true;
  }

  setNode({ addresses, readableDepth }: NodeSettings): void {
    this.readableDepth = readableDepth;
    this.addresses = addresses;
    this.own = new PrefixMap();
    for (const address of addresses) this.own.set(address, true);
    // From the first address alone, so that a new interface moves no flow.
    this.salt = Buffer.from(addresses[0] ?? '').reduce(mix, 0);
  }

  setLabel(label: number, topology: number | undefined, spec: LabelEntry | undefined): void {
    this.set(this.made(topology).labels, label, spec);
  }

  setFec(prefix: string, topology: number | undefined, spec: FecEntry | undefined): void {
    const entry = this.set(this.made(topology).fecs, prefix, spec);
    if (entry) entry.inLoopback = prefix.startsWith('127.');
  }

  private made(number = DEFAULT_TOPOLOGY): Topology {
    if (!this.topologies.has(number)) this.topologies.set(number, new Topology());
    return this.topologies.get(number)!;
  }

  /** The new is held before the old is released, so that a neighbour that stays is not learned again. */
  private set<Key>(store: Store<Key>, key: Key, spec: LabelEntry | FecEntry | undefined): LiveEntry | undefined {
    const existing = store.get(key);
    const { route, steering } = existing ?? {};
    const entry = spec && this.joined(existing ?? new LiveEntry(), spec);
    if (entry) store.set(key, entry);
    else store.delete(key);
    route?.release(this.links);
    if (steering) this.steerings.steerings.release(steering.name);
    return entry;
  }

  private joined(entry: LiveEntry, spec: LabelEntry | FecEntry): LiveEntry {
    entry.route = spec.action === 'forward' ? liveRoute(spec, this.links) : undefined;
    entry.steering = spec.action === 'steer' ? this.steerings.steerings.hold(spec.steering) : undefined;
    entry.topology = (spec.action === 'pop' ? spec.topology : undefined) ?? DEFAULT_TOPOLOGY;
    return entry;
  }
}
