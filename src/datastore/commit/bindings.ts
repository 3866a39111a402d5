/** The engine's part in a commit: the bindings prepare it, and then apply it. */
import { pathText, type Schema, type SchemaPath } from '../../yang/index.js';
import type { Binding, Change, Commit, Mention, Operation, StateProvider, Watch, WatchedNode } from '../binding.js';
import type { Adoption, Remembered, WatchChanges } from '../worker/protocol.js';

export interface Prepared {
  readonly remembered: Remembered;
  /** If it fails, the engine is left with a part of the commit. There is a promise only if a binding takes long. */
  apply(checkpoint?: Adoption['checkpoint']): Promise<unknown> | undefined;
}

/** A `rehearsal` is a rollback to a configuration that has never run, so the bindings judge it like an edit. */
export type Occasion = 'start' | 'rollback' | 'rehearsal';

/** The parts of a commit that can be large. They go once it is applied. */
interface Content {
  changes?: ReadonlyMap<number, readonly Change[]>;
  remembered?: Map<string, string | undefined>;
}

const NO_VALUES: Remembered = new Map();
const NO_CHANGES: readonly Change[] = [];

export class Bindings {
  /** Those that differ in what they ask for. A change is given by its watch's place here. */
  readonly watches: WatchedNode[] = [];
  readonly providers: StateProvider[] = [];
  readonly mentions: Mention[] = [];
  readonly operations = new Map<SchemaPath, Operation>();
  private readonly bindings: Binding[] = [];
  private readonly settlers: NonNullable<Binding['settle']>[] = [];
  /** The bindings that have each watch. */
  private readonly watchers: Set<Binding>[] = [];
  private readonly places = new Map<string, number>();
  private readonly knownPlaces = new WeakMap<Watch, number>();
  private readonly remembered = new Map<string, string>();
  /** While a commit is unconfirmed: the remembered values that have changed since the one before, as they were. */
  private earlier: Map<string, string | undefined> | undefined;

  constructor(private readonly schema: Schema) {}

  add(binding: Binding): void {
    this.bindings.push(binding);
    if (binding.settle) this.settlers.push(() => binding.settle!());
    this.providers.push(...(binding.state ?? []));
    this.mentions.push(...(binding.mentions ?? []));
    for (const operation of binding.operations ?? []) this.operations.set(operation.path, operation);
    for (const watch of binding.watches ?? []) {
      if (!this.places.has(nameOf(watch)))
        this.places.set(nameOf(watch), this.watches.push({ path: watch.path, except: watch.except }) - 1);
      (this.watchers[this.placeOf(watch)] ??= new Set()).add(binding);
    }
  }

  /** A rollback keeps those that are `lasting`. */
  remember(values: Remembered, lasting = false): void {
    for (const [key, value] of values) {
      if (lasting) this.earlier?.delete(key);
      else if (this.earlier?.has(key) === false) this.earlier.set(key, this.remembered.get(key));
      if (value === undefined) this.remembered.delete(key);
      else this.remembered.set(key, value);
    }
  }

  /** Throws what a binding throws to refuse. */
  prepare(changed: WatchChanges, occasion?: Occasion): Prepared {
    const remembered = new Map<string, string | undefined>();
    const changes = new Map(
      changed.map(([place, pieces]) => [place, pieces.flatMap((json) => JSON.parse(json) as Change[])]),
    );
    const content: Content = { changes, remembered };
    const commit = this.commitOf(content, occasion);
    const steps = this.bindings
      .filter((binding) => occasion !== undefined || changed.some(([place]) => this.watchers[place]!.has(binding)))
      .map((binding) => binding.prepare?.(commit));
    const apply: Prepared['apply'] = (checkpoint) => {
      if (checkpoint) this.earlier = checkpoint === 'drop' ? undefined : (this.earlier ?? new Map());
      this.remember(remembered, checkpoint === 'advance');
      for (const step of steps) step?.();
      [content.changes, content.remembered] = [undefined, undefined];
      const pending = steps.length > 0 ? this.settlers.flatMap((settle) => settle() ?? []) : [];
      return pending.length > 0 ? Promise.all(pending) : undefined;
    };
    return { remembered, apply };
  }

  /** The engine may keep a commit for its `pathOf`, so it must hold on to nothing but `content`. */
  private commitOf(content: Content, occasion: Occasion | undefined): Commit {
    const recalled = occasion === 'start' ? this.remembered : occasion && this.earlier;
    const changesOf = (watch: Watch): readonly Change[] => content.changes?.get(this.placeOf(watch)) ?? NO_CHANGES;
    return {
      changes: changesOf,
      pathOf: ({ path }, keys, descendant?: string) =>
        pathText(this.schema.node(descendant === undefined ? path : `${path}/${descendant}`), keys),
      remember: (key, value) => void content.remembered?.set(key, value),
      recall: (prefix) => (recalled ? new Map([...recalled].filter(([key]) => key.startsWith(prefix))) : NO_VALUES),
      startingUp: occasion === 'start',
      rollingBack: occasion === 'rollback',
    };
  }

  private placeOf(watch: Watch): number {
    let place = this.knownPlaces.get(watch);
    if (place !== undefined) return place;
    place = this.places.get(nameOf(watch));
    if (place === undefined) throw new Error(`no binding watches ${watch.path} in this way`);
    this.knownPlaces.set(watch, place);
    return place;
  }
}

const nameOf = ({ path, except }: Watch): string => (except ? `${path} ${except.join(' ')}` : path);
