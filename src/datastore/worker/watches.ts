/** Turns the difference between two trees into the changes that bindings watch for. */
import { Pace, type Steps } from '../../common/steps.js';
import {
  anydataJson,
  differsBesides,
  entrySteps,
  route,
  toJson,
  type Branch,
  type Keys,
  type Schema,
  type SchemaNode,
} from '../../yang/index.js';
import type { WatchedNode } from '../binding.js';
import { PieceWriter } from '../change-pieces.js';
import type { WatchChanges } from './protocol.js';

const CHANGES_A_PIECE = 1000;

interface Watched {
  readonly place: number;
  readonly steps: readonly SchemaNode[];
  readonly omit: (node: SchemaNode) => boolean;
  readonly withBefore: boolean;
  readonly anydata: ((xml: string) => object) | undefined;
}

/** Most watches are ruled out by a container on their way that both trees share. */
function mayDiffer(before: Branch | undefined, after: Branch | undefined, steps: readonly SchemaNode[]): boolean {
  for (const step of steps) {
    if (before?.get(step) === after?.get(step)) return false;
    if (step.kind === 'list') break;
    before = before?.container(step);
    after = after?.container(step);
  }
  return true;
}

export class Watches {
  private readonly watched: readonly Watched[];

  constructor(schema: Schema, watches: readonly WatchedNode[]) {
    this.watched = watches.map(({ path, except = [], withBefore = false }, place) => {
      const omitted = new Set(except.map((relative) => schema.find(`${path}/${relative}`)));
      const anydata = withBefore ? (xml: string) => anydataJson(schema, xml) : undefined;
      return { place, steps: route(schema.node(path)), omit: (node) => omitted.has(node), withBefore, anydata };
    });
  }

  /** Whether a handler watches any of them. */
  areHandled(changes: WatchChanges): boolean {
    return changes.some(([place]) => this.watched[place]!.withBefore);
  }

  /** Of all watches, or of those at `places`. */
  *changes(before: Branch, after: Branch, places?: readonly number[]): Steps<WatchChanges> {
    const changes: WatchChanges[number][] = [];
    for (const watched of places?.map((place) => this.watched[place]!) ?? this.watched) {
      if (!mayDiffer(before, after, watched.steps)) continue;
      const pieces = yield* new Collector(watched).collect(before, after);
      if (pieces.length > 0) changes.push([watched.place, pieces]);
    }
    return changes;
  }
}

/** The changes of one watch. */
class Collector {
  private readonly pieces: string[] = [];
  private readonly pending = new PieceWriter();
  private readonly pace = new Pace();
  private readonly options: Parameters<typeof toJson>[1];

  constructor(private readonly watched: Watched) {
    this.options = { withDefaults: true, omit: watched.omit, anydata: watched.anydata };
  }

  *collect(before: Branch, after: Branch): Steps<string[]> {
    yield* this.visit(before, after, 0, []);
    if (this.pending.size > 0) this.pieces.push(this.pending.take());
    return this.pieces;
  }

  private *visit(old: Branch | undefined, branch: Branch | undefined, depth: number, keys: Keys): Steps {
    const { steps } = this.watched;
    const step = steps[depth];
    if (old === branch) return;
    if (!step) return this.add(old, branch, keys, undefined);
    if (step.kind !== 'list') return yield* this.visit(old?.container(step), branch?.container(step), depth + 1, keys);
    for (const [was, is, previous] of entrySteps(old?.entries(step), branch?.entries(step))) {
      const own = (was ?? is)!.keysAfter(keys);
      if (depth + 1 === steps.length) this.add(was, is, own, previous);
      else yield* this.visit(was, is, depth + 1, own);
      if (this.pace.isDue()) yield;
    }
  }

  private add(old: Branch | undefined, branch: Branch | undefined, keys: Keys, previous: Keys | undefined): void {
    if (old && branch && !previous && !differsBesides(old, branch, this.watched.omit, true)) return;
    const before = old && this.watched.withBefore ? toJson(old, this.options) : undefined;
    this.pending.add({ keys, value: branch && toJson(branch, this.options), previous, before });
    if (this.pending.size === CHANGES_A_PIECE) this.pieces.push(this.pending.take());
  }
}
