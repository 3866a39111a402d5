import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Sample } from '../../common/metrics.js';
import { Signal } from '../../common/signal.js';
import { inBunches, inSlices, type Steps } from '../../common/steps.js';
import type { Tasks } from '../../common/task.js';
import type { SidSource } from '../../sr/sids/binding.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { LocalSids, type LocalSidPlan } from '../../sr/sids/local-sids.js';
import type { RowFilter, SidRows } from '../../sr/sids/rows.js';
import { UNNAMED, type Routing, type RoutingInstances } from '../routing/index.js';
import type { Apply, Transaction } from '../transaction.js';
import { SidAlerts } from './alerts.js';
import { blocksAfter, NO_BLOCKS, type Blocks } from './blocks.js';
import {
  Databases,
  perform,
  refuseNewConflict,
  type BindingChange,
  type DatabaseChange,
  type DatabaseChanges,
} from './databases.js';
import { Auditor, type FindingList } from './findings.js';
import { OWN, type ProtocolSrgbs, type SidsIntent } from './intent.js';
import { InterfaceSids, type AddressChanges, type InterfaceSidsPlan } from './interface-sids.js';
import { allocateLabels, type LabelClaims } from './local-labels.js';
import { SegmentTable, type SegmentsPlan } from './segments.js';

/** What the other parts bring to the same commit. */
interface SidClaims {
  readonly instances: RoutingInstances;
  readonly addresses: AddressChanges | undefined;
  readonly protocolSrgbs: ProtocolSrgbs | undefined;
  /** In the main routing instance. */
  readonly bindings: readonly BindingChange[];
  readonly labels: readonly (LabelClaims | undefined)[];
}

/** Every block, SID and label that a commit changes. None is in use yet. */
interface Allocation {
  readonly blocks: Blocks;
  readonly interfaceSids: InterfaceSidsPlan;
  readonly databases: DatabaseChanges;
  readonly segments: SegmentsPlan;
  readonly labels: LocalSidPlan;
  readonly onConflict: SidsIntent['onConflict'];
}

const NO_CHANGE: SidsIntent = { srgbs: new Map(), bindings: [], interfaceSids: [], segments: new Map() };

export class Sids {
  readonly databases: Databases;
  /** That of the main routing instance. */
  readonly database: SidDatabase;
  /** Of what this node binds in the main routing instance. */
  readonly source: SidSource;
  readonly localSids = new LocalSids();
  readonly segments: SegmentTable;
  readonly alerts: SidAlerts;
  /** Our own bindings in the main instance that were configured or, with undefined, removed. */
  readonly ownChanged = new Signal<readonly BindingChange[]>();
  /** What a commit changed in one database, with where each binding is configured. */
  readonly configured = new Signal<readonly BindingChange[]>();

  private readonly auditor: Auditor;
  private readonly interfaceSids = new InterfaceSids();
  private blocks = NO_BLOCKS;
  private onConflict: SidsIntent['onConflict'];

  constructor({
    clock,
    limits,
    routing,
    scheduler,
  }: {
    clock: Clock;
    limits: Limits;
    routing: Routing;
    scheduler: Tasks;
  }) {
    this.databases = new Databases(routing);
    this.database = this.databases.main;
    this.source = this.databases.sourceOf(UNNAMED);
    this.segments = new SegmentTable(this.database, this.localSids, this.source);
    this.auditor = new Auditor(this.databases, limits['listed-conflicts']);
    this.alerts = new SidAlerts(this.databases, clock, limits['pending-sid-notifications'], scheduler);
  }

  /** The blocks come first, then the SIDs that are given, then those to choose, and last the labels of the SRLB. */
  *allocate(intent: SidsIntent = NO_CHANGE, claims: SidClaims, transaction: Transaction): Steps<Allocation> {
    const blocks = blocksAfter(this.blocks, intent, claims.protocolSrgbs, claims.instances.main);
    const interfaceSids = yield* this.interfaceSids.plan(intent.interfaceSids, claims.addresses);
    const databases = yield* this.databases.plan([intent.bindings, interfaceSids.bindings], claims.instances, blocks);
    const { main } = databases;
    for (const change of claims.bindings) main.bindings.push(change);
    const segments = yield* this.segments.allocate(intent.segments, main, transaction);
    for (const change of segments.bindings) main.bindings.push(change);
    const wanted = [segments.labels, ...claims.labels].filter((each) => each !== undefined);
    const labels = yield* allocateLabels(this.localSids, wanted, blocks, transaction);
    return { blocks, interfaceSids, databases, segments, labels, onConflict: intent.onConflict ?? this.onConflict };
  }

  *judge(allocation: Allocation, { occasion }: Transaction): Steps<Apply> {
    const { databases, onConflict } = allocation;
    const changes = [databases.main, ...databases.others.values()];
    if (onConflict?.refuse && occasion === 'edit')
      for (const each of changes) yield* refuseNewConflict(each, onConflict.origin);
    return () => this.apply(allocation, changes, occasion);
  }

  /** The distinct rows of a database. There is a promise only if it takes more than a slice to choose them. */
  rows(database: SidDatabase, only: RowFilter): SidRows | Promise<SidRows> {
    const { main, heard } = this.databases;
    return inSlices(
      database === main && heard.size > 0 ? rowsOfBoth(main, heard, only) : database.findRows(only, true),
    );
  }

  findings(): Promise<FindingList> {
    return this.auditor.list();
  }

  metrics(): Promise<Sample[]> {
    return this.auditor.metrics();
  }

  close(): void {
    this.alerts.close();
  }

  private *apply(allocation: Allocation, changes: readonly DatabaseChange[], occasion: Transaction['occasion']): Steps {
    const { blocks, interfaceSids, databases, segments, labels, onConflict } = allocation;
    [this.blocks, this.onConflict] = [blocks, onConflict];
    yield* this.interfaceSids.apply(interfaceSids);
    this.databases.adopt(databases);
    yield* this.segments.apply(segments);
    // Only the main database has others who change it: the IGPs.
    yield* this.database.batch(this.bind(changes, labels));
    for (const { database } of changes) yield* database.flushInSteps(occasion !== 'start');
    for (const { bindings } of changes) this.configured.emit(bindings);
    yield* inBunches(databases.main.bindings, (bunch) => {
      const own = bunch.filter(({ key }) => key.startsWith(OWN));
      if (own.length > 0) this.ownChanged.emit(own);
    });
    yield* inBunches(segments.entries.keys(), (names) => this.segments.changed.emit(names));
  }

  private *bind(changes: readonly DatabaseChange[], labels: LocalSidPlan): Steps {
    for (const change of changes) yield* perform(change);
    yield* this.localSids.apply(labels);
  }
}

function* rowsOfBoth(first: SidDatabase, second: SidDatabase, only: RowFilter): Steps<SidRows> {
  const both = [yield* first.findRows(only, true), yield* second.findRows(only, true)] as const;
  return {
    count: both[0].count + both[1].count,
    *[Symbol.iterator]() {
      for (const rows of both) yield* rows;
    },
  };
}
