/** The SID database of each routing instance, and what a commit does to them. */
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import { OWN_PROTOCOL, type SidBinding, type SidSource } from '../../sr/sids/binding.js';
import { describeConflict, type Conflict } from '../../sr/sids/conflicts.js';
import { SidDatabase } from '../../sr/sids/database.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { UNNAMED, type Routing, type RoutingInstances } from '../routing/index.js';
import { Refusal, type Origin } from '../transaction.js';
import type { Blocks } from './blocks.js';
import type { BindingIntent, ConfiguredBinding } from './intent.js';
import { tryOut } from './trial.js';

export interface BindingChange {
  readonly key: string;
  readonly binding: SidBinding | undefined;
  readonly origin: Origin | undefined;
}

/** What one commit does to one database. */
export interface DatabaseChange {
  readonly database: SidDatabase;
  readonly srgb: LabelBlock;
  readonly bindings: BindingChange[];
}

export interface DatabaseChanges {
  readonly main: DatabaseChange;
  /** By routing instance. An instance that is not here loses its database. */
  readonly others: ReadonlyMap<string, DatabaseChange>;
}

export class Databases {
  /** It is the same object for the agent's whole life, whichever instance is the main one. */
  readonly main = new SidDatabase();
  /** The SIDs that only BGP-LS tells of. They are shown and judged with those of the main instance, and never used. */
  readonly heard = new SidDatabase();
  /** Another routing instance got a database. */
  readonly created = new Signal<SidDatabase>();
  private others: ReadonlyMap<string, SidDatabase> = new Map();
  private readonly sources = new Map<string, SidSource>();

  constructor(private readonly routing: Routing) {}

  /** The main one first. */
  all(): [instance: string, database: SidDatabase][] {
    return [[this.routing.instances.main, this.main], ...this.others];
  }

  /** Those whose conflicts are told. */
  audited(): [instance: string, database: SidDatabase][] {
    return [...this.all(), [this.routing.instances.main, this.heard]];
  }

  /** The source of what is configured in an instance. It follows the router id. */
  sourceOf(instance: string): SidSource {
    const known = this.sources.get(instance);
    if (known) return known;
    const { routing } = this;
    const source = {
      protocol: OWN_PROTOCOL,
      get routerId(): string {
        return (instance === UNNAMED ? routing.routerId : routing.instances.routerIds.get(instance)) ?? '0.0.0.0';
      },
    };
    this.sources.set(instance, source);
    return source;
  }

  /** Sorts bindings by the database that they go to. */
  *plan(
    lists: readonly (readonly BindingIntent[])[],
    instances: RoutingInstances,
    blocks: Blocks,
  ): Steps<DatabaseChanges> {
    const main: DatabaseChange = { database: this.main, srgb: blocks.mainSrgb, bindings: [] };
    const others = new Map<string, DatabaseChange>();
    for (const name of instances.routerIds.keys()) {
      if (name === instances.main) continue;
      const database = this.others.get(name) ?? new SidDatabase();
      others.set(name, { database, srgb: blocks.srgbs.get(name) ?? blocks.globalBlock, bindings: [] });
    }
    // An instance that becomes the main one brings its bindings along.
    yield* each(this.others.get(instances.main)?.bindings() ?? [], ([key, binding]) =>
      main.bindings.push({ key, binding, origin: instances.origin }),
    );
    const formerMain = this.routing.instances.main;
    for (const list of lists) {
      yield* each(list, ({ instance, key, binding, origin }) => {
        const change = instance === formerMain || instance === instances.main ? main : others.get(instance);
        change?.bindings.push({ key, binding: binding && withSource(binding, this.sourceOf(instance)), origin });
      });
    }
    return { main, others };
  }

  /** Creates and deletes databases. It does not `perform` their changes. */
  adopt({ others }: DatabaseChanges): void {
    const former = this.others;
    this.others = new Map(Array.from(others, ([name, { database }]) => [name, database]));
    for (const [name, database] of this.others) if (!former.has(name)) this.created.emit(database);
  }
}

/** A literal, as there may be very many, and one takes less room than the result of a spread. */
function withSource(binding: ConfiguredBinding, source: SidSource): SidBinding {
  const { target, algorithm, sid, absolute, count, type, policy, lastHop, node } = binding;
  return type === 'binding-tlv'
    ? { target, algorithm, sid, absolute, count, type, source, policy }
    : { target, algorithm, sid, absolute, count, type, source, lastHop, node };
}

export function* perform(change: DatabaseChange, database = change.database): Steps {
  const { srgb, bindings } = change;
  database.setSrgb(srgb);
  yield* each(bindings, ({ key, binding }) => database.set(key, binding));
}

/** Deletes the border routers' copies of the prefix SIDs that a change replaces, as those can only follow it. */
function* echoesOf({ database, bindings }: DatabaseChange): Steps<BindingChange[]> {
  const copies = new Set<SidBinding>();
  yield* each(bindings, ({ key }) => {
    const old = database.get(key);
    if (old?.type === 'prefix-sid') for (const copy of database.copiesOf(old)) copies.add(copy);
  });
  const changes: BindingChange[] = [];
  yield* each(copies.size > 0 ? database.bindings() : [], ([key, binding]) => {
    if (copies.has(binding)) changes.push({ key, binding: undefined, origin: undefined });
  });
  return changes;
}

/** `setting` is where such refusals are asked for. */
export function* refuseNewConflict(change: DatabaseChange, setting: Origin): Steps {
  const sides = (conflict: Conflict): SidBinding[] => [
    conflict.loser.binding,
    ...('winner' in conflict ? [conflict.winner.binding] : []),
  ];
  const isOurs = (conflict: Conflict): boolean =>
    sides(conflict).some(({ source }) => source.protocol === OWN_PROTOCOL);
  const tried = { ...change, bindings: [...(yield* echoesOf(change)), ...change.bindings] };
  const conflict = yield* tryOut(
    change.database,
    tried.bindings.length,
    (database) => perform(tried, database),
    isOurs,
  );
  if (!conflict) return;
  const culprit = change.bindings.find(({ binding }) => binding && sides(conflict).includes(binding));
  const message = `${describeConflict(conflict)}. Such edits are refused while ${setting()} is "refuse"`;
  throw new Refusal('invalid', message, culprit?.origin, `sid-${conflict.kind}`);
}
