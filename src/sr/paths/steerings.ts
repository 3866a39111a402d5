/** What tunnels and policies have in common: an entry in the forwarding table, a binding SID, and probes. */
import { familyOf, type Family } from '../../common/address.js';
import type { Clock, Timer } from '../../common/clock.js';
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import { seconds, type Label } from '../../common/units.js';
import type { FibCandidate, Steering, Switchover } from '../fib.js';
import type { ProtectedRoute } from '../labels/index.js';
import { TrackedInputs, Derivations, type DependencyGraph } from './dependencies.js';
import type { PathTable } from './path-table.js';
import type { ForwardingTable, LabelRow } from './table.js';
import { failed } from './types.js';

export interface SteeringOptions {
  readonly bindingSid?: Label;
  readonly entropy?: boolean;
  readonly probe?: Steering['probe'];
}

export interface SteeringIntent extends SteeringOptions {
  /** Those that are up. The first is to carry the traffic. */
  readonly candidates: readonly FibCandidate[];
  readonly endpoint?: string;
}

/** As in LSP ping, a packet for this address ends wherever its labels do. */
const ANY_EGRESS = '127.0.0.1';
/** How long the forwarding plane may keep to a choice of its own that no monitor or link has confirmed. */
const PATIENCE = seconds(1);

export class Steerings {
  private readonly intents = new Map<string, SteeringIntent>();
  private readonly strayed = new Map<string, Timer>();
  private readonly cells: TrackedInputs<string, SteeringIntent | undefined>;
  private readonly bindingSids: Derivations<string>;
  private sources: Record<Family, string> = { 4: '0.0.0.0', 6: '::' };
  private hasNewSources = false;

  constructor(
    dependencies: DependencyGraph,
    private readonly paths: PathTable,
    private readonly table: ForwardingTable,
    private readonly clock: Clock,
    private readonly wake: () => void,
  ) {
    this.cells = new TrackedInputs(dependencies, (name) => this.intents.get(name));
    this.bindingSids = new Derivations(dependencies, (name) => {
      const label = this.intents.get(name)?.bindingSid;
      table.replace(`binding ${name}`, label === undefined ? [] : this.bindingRows(name, label));
      return label !== undefined;
    });
  }

  set(name: string, intent: SteeringIntent | undefined): void {
    const former = this.intents.get(name);
    // One that has never been up costs the forwarding plane nothing. One that has keeps its counters.
    if (same(former, intent) || (!former && intent?.candidates.length === 0)) return;
    if (intent) this.intents.set(name, intent);
    else this.intents.delete(name);
    this.install(name);
    this.cells.invalidate(name);
    if ((former?.bindingSid ?? intent?.bindingSid) !== undefined) this.bindingSids.touch(name);
  }

  has(name: string): boolean {
    return this.intents.has(name);
  }

  setSources(sources: Record<Family, string>): void {
    if (same(sources, this.sources)) return;
    this.sources = sources;
    if (this.intents.size === 0) return;
    this.hasNewSources = true;
    this.wake();
  }

  *settle(): Steps {
    if (!this.hasNewSources) return;
    this.hasNewSources = false;
    yield* each(this.intents.keys(), (name) => this.install(name));
  }

  /** Where the traffic goes now; undefined while nothing is up. Tracked. */
  route(name: string): ProtectedRoute | undefined {
    const lists = (this.cells.get(name)?.candidates[0]?.paths ?? []).flatMap(({ path, weight }) => {
      const resolution = this.paths.resolution(path);
      return resolution && !failed(resolution) ? { ...resolution, weight } : [];
    });
    if (lists.length === 0) return undefined;
    return {
      nextHops: lists.flatMap(({ nextHops, weight }) =>
        nextHops.map((hop) => ({ ...hop, weight: weight ?? hop.weight })),
      ),
      backups: lists.flatMap(({ backups }) => backups ?? []),
      protection: lists.length === 1 ? lists[0]?.protection : undefined,
    };
  }

  /** The forwarding plane never reverts by itself, so a failure too brief to change a path's state must be undone. */
  switched({ steering: name, candidate }: Switchover): void {
    this.strayed.get(name)?.cancel();
    this.strayed.delete(name);
    const intended = this.intents.get(name)?.candidates[0];
    // With no candidate at all, it takes the first that works by itself.
    if (!intended || candidate === undefined || candidate === intended.name) return;
    const retry = (): void => {
      if (candidate !== this.intents.get(name)?.candidates[0]?.name) this.install(name);
      this.switched({ steering: name, candidate });
      this.wake();
    };
    this.strayed.set(name, this.clock.after(PATIENCE, retry));
  }

  close(): void {
    for (const timer of this.strayed.values()) timer.cancel();
  }

  private install(name: string): void {
    const intent = this.intents.get(name);
    if (!intent) return this.table.send({ kind: 'steering', name });
    const { candidates, endpoint = ANY_EGRESS, probe } = intent;
    const entry = { candidates, source: this.sources[familyOf(endpoint)], endpoint, probe };
    this.table.send({ kind: 'steering', name, entry });
  }

  /** RFC 9256 §8.1: while nothing is up, the binding SID is not in the table. */
  private bindingRows(steering: string, label: Label): LabelRow[] {
    const route = this.route(steering);
    if (!route) return [];
    const binding = { ...route, type: 'binding', target: steering, local: false } as const;
    return [{ kind: 'label', label, entry: { action: 'steer', steering }, binding }];
  }
}
