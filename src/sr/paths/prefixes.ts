/** The rows of each prefix: its labels, and the FEC that steers IP packets for it. */
import { fitted } from '../../common/fitted.js';
import type { ProtectedRoute } from '../labels/index.js';
import { isFlexible } from '../sids/binding.js';
import { Derivations, type DependencyGraph } from './dependencies.js';
import type { Directory } from './directory.js';
import { PrefixRows } from './prefix-rows.js';
import type { Resolver } from './resolve.js';
import { forward } from './rows.js';
import type { Steerings } from './steerings.js';
import type { FecEntry } from '../fib.js';
import { NO_ROWS, type ForwardingTable, type Row } from './table.js';
import { failed, failure, type PathFailure, type Segment } from './types.js';

/** Without segments, packets follow the SID of the prefix itself. */
export type FecTarget = { readonly segments: readonly Segment[] } | { readonly steering: string };

export class Prefixes {
  private readonly mappings = new Map<string, FecTarget>();
  private readonly prefixRows: PrefixRows;
  private readonly derivations: Derivations<string, readonly Row[]>;
  /** By algorithm and prefix. Each is apart from the prefix's other rows, as it changes for other reasons. */
  private readonly flexible: Derivations<string, readonly Row[]>;

  constructor(
    dependencies: DependencyGraph,
    private readonly directory: Directory,
    private readonly resolver: Resolver,
    private readonly steerings: Steerings,
    private readonly table: ForwardingTable,
    /** The state of a FEC mapping may have changed. */
    private readonly mappingChanged: (prefix: string) => void,
  ) {
    this.prefixRows = new PrefixRows(directory);
    this.derivations = new Derivations(dependencies, (prefix, former = NO_ROWS) => this.compute(prefix, former));
    this.flexible = new Derivations(dependencies, (key, former = NO_ROWS) => this.computeFlexible(key, former));
  }

  touch(prefix: string): void {
    this.derivations.touch(prefix);
  }

  map(prefix: string, target: FecTarget | undefined): void {
    if (target) this.mappings.set(prefix, target);
    else if (this.mappings.delete(prefix)) this.mappingChanged(prefix);
    this.touch(prefix);
  }

  /** Where a mapping sends its packets, or why it cannot. */
  routeOf(prefix: string, target: FecTarget): ProtectedRoute | PathFailure {
    if ('steering' in target) {
      const route = this.steerings.route(target.steering);
      return route ?? failure('unreachable', `${target.steering.replace(':', ' ')} is down or does not exist`);
    }
    const segments = target.segments.length > 0 ? target.segments : [{ type: 'prefix', prefix } as const];
    const route = this.resolver.resolve({ segments });
    return !failed(route) && route.srv6 ? failure('mixed-data-planes', 'SRv6 segments carry no traffic') : route;
  }

  private compute(prefix: string, former: readonly Row[]): readonly Row[] | false {
    const known = this.directory.isKnown(prefix);
    const target = this.mappings.get(prefix);
    const rows: Row[] = [];
    const usual = known ? this.prefixRows.add(prefix, rows) : undefined;
    // RFC 9256 §8.1: while a mapping's path is down, its packets take the way they would without it.
    const entry = (target && this.mapped(prefix, target)) ?? usual;
    if (entry) rows.push({ kind: 'fec', prefix, topology: undefined, entry });
    this.table.exchange(former, rows);
    if (target) this.mappingChanged(prefix);
    for (const { algorithm } of known ? this.directory.allSidsOf(prefix) : [])
      if (isFlexible(algorithm)) this.flexible.begin(`${algorithm} ${prefix}`);
    return (known || target !== undefined) && (rows.length > 0 ? fitted(rows) : NO_ROWS);
  }

  /** Only its label leads a packet onto a flexible algorithm's paths, and no repair's topology keeps to them. */
  private computeFlexible(key: string, former: readonly Row[]): readonly Row[] | false {
    const { directory } = this;
    const [algorithm, prefix] = key.split(' ') as [string, string];
    const sid = directory.isKnown(prefix) ? directory.sidOf(prefix, Number(algorithm)) : undefined;
    const rows: Row[] = [];
    if (sid) this.prefixRows.addLabel(directory.destination(sid), rows);
    this.table.exchange(former, rows);
    return sid !== undefined && (rows.length > 0 ? fitted(rows) : NO_ROWS);
  }

  private mapped(prefix: string, target: FecTarget): FecEntry | undefined {
    const route = this.routeOf(prefix, target);
    if (failed(route)) return undefined;
    return 'steering' in target ? { action: 'steer', steering: target.steering } : forward(route);
  }
}
