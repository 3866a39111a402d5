/** The rows of the forwarding table for the SIDs of a prefix. */
import type { FecEntry, Route } from '../fib.js';
import { nextHopOf, routeOf, sameRoute, type Destination, type ProtectedRoute } from '../labels/index.js';
import type { Directory } from './directory.js';
import { prefixFec } from './fecs.js';
import { prefixWays } from './routes.js';
import { endingRow, forward, forwardingRow } from './rows.js';
import type { Row } from './table.js';

const LOCAL: FecEntry = { action: 'local' };

export class PrefixRows {
  /** The prefixes of a neighbour come one after another and often have one route. They then share it. */
  private route: ProtectedRoute = { nextHops: [] };
  private entry = forward(this.route);

  constructor(private readonly directory: Directory) {}

  /** Those of the shortest paths. Returns what becomes of packets for the prefix, unless a FEC mapping says otherwise. */
  add(prefix: string, rows: Row[]): FecEntry | undefined {
    const { directory } = this;
    const sids = directory.sidsOf(prefix);
    let first: FecEntry | undefined;
    for (const sid of sids) {
      const destination = directory.destination(sid);
      const entry = this.addLabel(destination, rows);
      if (!destination.local) rows.push(...repairRows(directory, destination, sid === sids[0]));
      first ??= entry;
    }
    return first;
  }

  /** Returns what becomes of the SID's packets, if it has a route. */
  addLabel(destination: Destination, rows: Row[]): FecEntry | undefined {
    const { target, index, label } = destination.sid;
    const meaning = { type: 'prefix', target, index, fec: prefixFec(destination) } as const;
    if (destination.local) {
      rows.push(...endingRow(label, meaning));
      return LOCAL;
    }
    const route = routeOf(prefixWays(this.directory, destination));
    if (!sameRoute(route, this.route)) [this.route, this.entry] = [route, forward(route)];
    rows.push(...forwardingRow(label, meaning, this.route, this.entry));
    return route.nextHops.length > 0 ? this.entry : undefined;
  }
}

/** In transit, the label of a repair's topology has been popped. It is pushed again, above the prefix's label or a bare IP packet. */
function repairRows(directory: Directory, destination: Destination, withFec: boolean): Row[] {
  const { label, target: prefix } = destination.sid;
  const rows: Row[] = [];
  for (const { number: topology, waysTo } of directory.repairs.topologies) {
    const ways = waysTo(destination);
    if (ways.length === 0) continue;
    const pushing = (depth: number): Route => ({
      nextHops: ways.map((way) => nextHopOf(way, way.labels.slice(0, depth))),
    });
    if (label !== undefined) rows.push({ kind: 'label', label, topology, entry: forward(pushing(2)) });
    if (withFec) rows.push({ kind: 'fec', prefix, topology, entry: forward(pushing(1)) });
  }
  return rows;
}
