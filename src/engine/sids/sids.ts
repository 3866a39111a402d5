/** Takes label blocks, bindings and segments from a commit into the SID database of each routing instance. */
import type { Limits } from '../../common/limits.js';
import { Signal } from '../../common/signal.js';
import type { Binding, Commit, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { SidBinding, SidSource } from '../../sr/sids/binding.js';
import { describeConflict, type Conflict } from '../../sr/sids/conflicts.js';
import { SidDatabase } from '../../sr/sids/database.js';
import { DIRECT, UNNAMED, instancesAfter, routingWatches } from '../../models/routing/index.js';
import { changedGlobalBlock, checkAgreement, checkRanges, GLOBAL_BLOCK, srgbInUse } from '../../models/sids/blocks.js';
import {
  checkRange,
  OWN,
  type BindingChange,
  type BindingReader,
  type IntentReader,
  type SidIntent,
  type SrgbReader,
} from '../../models/sids/intent.js';
import type { ConfiguredRange, ProtocolSrgb } from './intent.js';
import type { Routing, RoutingInstances } from '../routing/index.js';
import type { ModelSet } from '../../models/area.js';
import { LocalLabels } from './local-labels.js';
import { SEGMENT, SegmentTable } from '../../models/sids/segments.js';

const SETTINGS: Watch = { path: '/sr-agent-sids:sids' };

interface Blocks {
  /** The srgb lists, by routing instance. */
  readonly srgbs: ReadonlyMap<string, readonly ConfiguredRange[]>;
  readonly globalBlock: readonly ConfiguredRange[];
  readonly protocols: ReadonlyMap<string, ProtocolSrgb>;
  /** The SRGB that all these give to the main routing instance. */
  readonly mainSrgb: readonly ConfiguredRange[];
  readonly srlb: readonly ConfiguredRange[];
}

/** What one commit does to one database. */
interface Work {
  readonly database: SidDatabase;
  readonly srgb: readonly ConfiguredRange[];
  changes: BindingChange[];
}

export class Sids implements Binding {
  /** That of the main routing instance. It is the same object for the agent's whole life. */
  readonly database = new SidDatabase();
  readonly localSids = new LocalLabels();
  readonly segments: SegmentTable;
  /** Bindings of the main instance that were configured or, with undefined, removed. */
  readonly ownChanged = new Signal<readonly BindingChange[]>();
  /** What a commit changed in one database, with where each binding is configured. */
  readonly configured = new Signal<readonly BindingChange[]>();
  /** Another routing instance got a database. */
  readonly created = new Signal<SidDatabase>();
  readonly watches: Watch[];
  /** The conflicts of the stored configuration are no news. */
  startingUp = false;

  private others: ReadonlyMap<string, SidDatabase> = new Map();
  private blocks: Blocks = { srgbs: new Map(), globalBlock: [], protocols: new Map(), mainSrgb: [], srlb: [] };
  private refuseConflicts = false;
  private readonly sources = new Map<string, SidSource>();
  private readonly included: BindingReader[] = [];
  private srgbReader: SrgbReader | undefined;

  constructor(
    private readonly reader: IntentReader,
    private readonly routing: Routing,
    private readonly limits: Limits,
    private readonly set: ModelSet,
  ) {
    this.watches = [...reader.watches, ...routingWatches(set), GLOBAL_BLOCK, SEGMENT, SETTINGS];
    this.segments = new SegmentTable(this.database, this.localSids, this.sourceOf(UNNAMED));
  }

  /** Call it before the datastore starts. */
  include(reader: BindingReader): void {
    this.included.push(reader);
    this.watches.push(...reader.watches);
  }

  /** Call it before the datastore starts. */
  takeSrgbsFrom(reader: SrgbReader): void {
    this.srgbReader = reader;
    this.watches.push(...reader.watches);
  }

  /** By routing instance, the main one first. */
  databases(): [instance: string, database: SidDatabase][] {
    return [[this.routing.instances.main, this.database], ...this.others];
  }

  /** The bindings that are configured in the main instance, whether or not they won. */
  *own(): Iterable<{ readonly key: string; readonly binding: SidBinding }> {
    for (const [key, binding] of this.database.bindings()) if (key.startsWith(OWN)) yield { key, binding };
  }

  /** The source of what is configured in an instance. It follows the router id. */
  sourceOf(instance: string): SidSource {
    const { routing } = this;
    const source = this.sources.get(instance) ?? {
      protocol: DIRECT.name,
      get routerId(): string {
        return (instance === UNNAMED ? routing.routerId : routing.instances.routerIds.get(instance)) ?? '0.0.0.0';
      },
    };
    this.sources.set(instance, source);
    return source;
  }

  prepare(commit: Commit): () => void {
    const instances = instancesAfter(this.routing, this.set, commit);
    const intent = this.reader.read(commit, (instance) => this.sourceOf(instance));
    for (const change of intent.bindings)
      checkRange(change, commit.startingUp ? { ...this.limits, 'mapping-range': Infinity } : this.limits);
    const blocks = this.judgeBlocks(commit, intent, instances);
    const work = this.divide(intent, instances, blocks);
    const main = work.get(instances.main)!;

    const [settings] = commit.changes<{ 'on-conflict': string }>(SETTINGS);
    const refuse = settings ? settings.value?.['on-conflict'] === 'refuse' : this.refuseConflicts;
    const segments = this.segments.read(commit, main.srgb.length > 0);
    const withoutSegments = main.changes.concat(...this.included.map((reader) => reader.read(commit)));
    const placeSegments = (): void =>
      void (main.changes = withoutSegments.concat(this.segments.bindingChanges(commit, segments)));
    placeSegments();
    if (this.segments.needsAllocation(segments)) {
      this.database.trial(
        () => (perform(main), this.segments.allocate(commit, segments)),
        () => false,
      );
      placeSegments();
    }
    if (refuse && !commit.startingUp && !commit.rollingBack) for (const each of work.values()) refuseNewConflict(each);
    const reservation = {
      ...this.segments.reservation(commit, segments),
      blocks: { srlb: blocks.srlb, srgb: main.srgb, path: (blocks.srlb[0] ?? main.srgb[0])?.origin() },
    };
    const applyLocalSids = this.localSids.reserve(commit, reservation);

    return () => {
      [this.blocks, this.refuseConflicts, this.startingUp] = [blocks, refuse, commit.startingUp];
      intent.apply?.();
      this.adopt(work, instances.main);
      this.segments.apply(segments);
      for (const each of work.values()) perform(each);
      applyLocalSids();
      for (const { database } of work.values()) database.flush();
      this.startingUp = false;
      for (const { changes } of work.values()) this.configured.emit(changes);
      const own = main.changes.filter(({ key }) => key.startsWith(OWN));
      if (own.length > 0) this.ownChanged.emit(own);
      if (segments.size > 0) this.segments.changed.emit([...segments.keys()]);
    };
  }

  private judgeBlocks(commit: Commit, intent: SidIntent, { main }: RoutingInstances): Blocks {
    const srgbs = new Map([...this.blocks.srgbs, ...intent.srgbs]);
    for (const [instance, ranges] of intent.srgbs) if (ranges.length === 0) srgbs.delete(instance);
    const globalBlock = changedGlobalBlock(commit) ?? this.blocks.globalBlock;
    const srlb = intent.srlb ?? this.blocks.srlb;
    for (const ranges of [globalBlock, ...srgbs.values()]) checkRanges(ranges);
    checkAgreement(globalBlock, srgbs.get(main) ?? []);
    const global = srgbs.get(main) ?? globalBlock;
    checkRanges([...global, ...srlb]);
    const protocols = new Map(this.blocks.protocols);
    for (const { path, srgb } of this.srgbReader?.read(commit) ?? []) {
      if (srgb) protocols.set(path, srgb);
      else protocols.delete(path);
    }
    for (const { ranges } of protocols.values()) checkRanges([...srlb, ...ranges]);
    return { srgbs, globalBlock, protocols, mainSrgb: srgbInUse(global, [...protocols.values()]), srlb };
  }

  /** Sorts the changes by the database that they go to. */
  private divide(intent: SidIntent, { main, routerIds }: RoutingInstances, blocks: Blocks): Map<string, Work> {
    const work = new Map<string, Work>();
    for (const name of new Set([main, ...routerIds.keys()])) {
      const database = name === main ? this.database : (this.others.get(name) ?? new SidDatabase());
      const srgb = name === main ? blocks.mainSrgb : (blocks.srgbs.get(name) ?? blocks.globalBlock);
      work.set(name, { database, srgb, changes: [] });
    }
    // An instance that becomes the main one brings its bindings along.
    for (const [key, binding] of this.others.get(main)?.bindings() ?? []) {
      work.get(main)!.changes.push({ instance: main, key, binding, path: () => '/ietf-routing:routing' });
    }
    const formerMain = this.routing.instances.main;
    for (const change of intent.bindings)
      work.get(change.instance === formerMain ? main : change.instance)?.changes.push(change);
    return work;
  }

  private adopt(work: ReadonlyMap<string, Work>, main: string): void {
    const former = this.others;
    this.others = new Map([...work].filter(([name]) => name !== main).map(([name, { database }]) => [name, database]));
    for (const [name, database] of this.others) if (!former.has(name)) this.created.emit(database);
  }
}

function perform({ database, srgb, changes }: Work): void {
  database.setSrgb(srgb);
  for (const { key, binding } of changes) database.set(key, binding);
}

function refuseNewConflict(work: Work): void {
  const sides = (conflict: Conflict): SidBinding[] => [
    conflict.loser.binding,
    ...('winner' in conflict ? [conflict.winner.binding] : []),
  ];
  const isOurs = (conflict: Conflict): boolean => sides(conflict).some(({ source }) => source.protocol === DIRECT.name);
  const conflict = work.database.trial(() => perform(work), isOurs);
  if (!conflict) return;
  throw new RpcError({
    tag: 'invalid-value',
    appTag: `sid-${conflict.kind}`,
    path: work.changes.find(({ binding }) => binding && sides(conflict).includes(binding))?.path(),
    message: `${describeConflict(conflict)}. Such edits are refused while /sr-agent-sids:sids/on-conflict is "refuse"`,
  });
}
