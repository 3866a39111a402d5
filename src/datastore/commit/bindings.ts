/** The engine's part in a commit: the bindings prepare it, and then apply it. */
import { each, inSlices, stepsOf, type Stepped, type Steps } from '../../common/steps.js';
import { pathText, type Schema, type SchemaPath } from '../../yang/index.js';
import type { Binding, Change, Commit, Mention, Operation, StateProvider, Watch, WatchedNode } from '../binding.js';
import { readPiece } from '../change-pieces.js';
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
  pieces?: ReadonlyMap<number, readonly string[]>;
  parsed?: Map<readonly string[], readonly Change[]>;
  remembered?: Map<string, string | undefined>;
}

type Applier = (() => Stepped) | undefined;

const NO_VALUES: Remembered = new Map();
const NOTHING: readonly never[] = [];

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
    for (const watch of binding.watches ?? []) this.watchers[this.watch(watch)]!.add(binding);
  }

  /** Gives its place in `watches`. */
  watch(watched: WatchedNode): number {
    const { path, except, withBefore } = watched;
    if (!this.places.has(nameOf(watched))) {
      this.places.set(nameOf(watched), this.watches.push({ path, except, withBefore }) - 1);
      this.watchers.push(new Set());
    }
    return this.places.get(nameOf(watched))!;
  }

  /** A rollback keeps those that are `lasting`. */
  remember(values: Remembered, lasting = false): Steps {
    return each(values, ([key, value]) => {
      if (lasting) this.earlier?.delete(key);
      else if (this.earlier?.has(key) === false) this.earlier.set(key, this.remembered.get(key));
      if (value === undefined) this.remembered.delete(key);
      else this.remembered.set(key, value);
    });
  }

  /** Throws what a binding throws to refuse. */
  *prepare(changed: WatchChanges, occasion?: Occasion): Steps<Prepared> {
    const remembered = new Map<string, string | undefined>();
    const content: Content = { pieces: new Map(changed), parsed: new Map(), remembered };
    const commit = this.commitOf(content, occasion);
    const appliers: Applier[] = [];
    for (const binding of this.bindings) {
      if (occasion !== undefined || changed.some(([place]) => this.watchers[place]!.has(binding)))
        appliers.push(yield* stepsOf(binding.prepare?.(commit)));
    }
    const settle = (): Promise<unknown> | undefined => {
      content.pieces = content.parsed = content.remembered = undefined;
      // They hold the whole intent.
      const pending = appliers.splice(0).length > 0 ? this.settlers.flatMap((settler) => settler() ?? []) : [];
      return pending.length > 0 ? Promise.all(pending) : undefined;
    };
    const apply: Prepared['apply'] = (checkpoint) => {
      const applying = inSlices(this.apply(appliers, remembered, checkpoint));
      return applying ? applying.then(settle) : settle();
    };
    return { remembered, apply };
  }

  private *apply(
    appliers: readonly Applier[],
    remembered: Remembered,
    checkpoint: Adoption['checkpoint'],
  ): Steps<undefined> {
    if (checkpoint) this.earlier = checkpoint === 'drop' ? undefined : (this.earlier ?? new Map());
    yield* this.remember(remembered, checkpoint === 'advance');
    for (const apply of appliers) yield* stepsOf(apply?.());
    return undefined;
  }

  /** The engine may keep a commit for its `pathOf`, so it must hold on to nothing but `content`. */
  private commitOf(content: Content, occasion: Occasion | undefined): Commit {
    const recalled = occasion === 'start' ? this.remembered : occasion && this.earlier;
    const piecesOf = (watch: Watch): readonly string[] => content.pieces?.get(this.placeOf(watch)) ?? NOTHING;
    const changesOf = (watch: Watch): readonly Change[] => {
      const pieces = piecesOf(watch);
      if (pieces.length === 0) return NOTHING;
      if (!content.parsed?.has(pieces)) content.parsed?.set(pieces, pieces.flatMap(readPiece));
      return content.parsed?.get(pieces) ?? NOTHING;
    };
    return {
      changes: changesOf,
      each: (watch, visit) => {
        const pieces = piecesOf(watch);
        return pieces.length > 1 ? eachIn(pieces, visit) : each(changesOf(watch), visit);
      },
      touches: (watch) => piecesOf(watch).length > 0,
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

function* eachIn(pieces: readonly string[], visit: (change: Change) => void): Steps {
  for (const piece of pieces) yield* each(readPiece(piece), visit);
}

const nameOf = ({ path, except = [], withBefore }: WatchedNode): string =>
  [path, withBefore ? 'before' : '', ...except].join(' ');
