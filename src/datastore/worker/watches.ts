/** Turns the difference between two trees into the changes that bindings watch for. */
import {
  differsBesides,
  entrySteps,
  route,
  toJson,
  type Branch,
  type Keys,
  type Schema,
  type SchemaNode,
} from '../../yang/index.js';
import type { Change, WatchedNode } from '../binding.js';
import type { WatchChanges } from './protocol.js';

const CHANGES_A_PIECE = 1000;

interface Watched {
  readonly place: number;
  readonly steps: readonly SchemaNode[];
  readonly omit: (node: SchemaNode) => boolean;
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
    this.watched = watches.map(({ path, except = [] }, place) => {
      const omitted = new Set(except.map((relative) => schema.find(`${path}/${relative}`)));
      return { place, steps: route(schema.node(path)), omit: (node) => omitted.has(node) };
    });
  }

  changes(before: Branch, after: Branch): WatchChanges {
    const touched = this.watched.filter(({ steps }) => mayDiffer(before, after, steps));
    return touched.flatMap(({ place, steps, omit }) => {
      const pieces: string[] = [];
      const pending: Change[] = [];
      const visit = (
        old: Branch | undefined,
        branch: Branch | undefined,
        depth: number,
        keys: Keys,
        previous?: Keys,
      ): void => {
        const step = steps[depth];
        if (old === branch && (step || !previous)) return;
        if (step?.kind === 'list') {
          for (const [was, is, place] of entrySteps(old?.entries(step), branch?.entries(step)))
            visit(was, is, depth + 1, keys.concat((was ?? is)!.keys), place);
        } else if (step) {
          visit(old?.container(step), branch?.container(step), depth + 1, keys);
        } else if (!old || !branch || previous || differsBesides(old, branch, omit, true)) {
          pending.push({ keys, value: branch && toJson(branch, { withDefaults: true, omit }), previous });
          if (pending.length === CHANGES_A_PIECE) pieces.push(JSON.stringify(pending.splice(0)));
        }
      };
      visit(before, after, 0, []);
      if (pending.length > 0) pieces.push(JSON.stringify(pending));
      return pieces.length > 0 ? [[place, pieces] as const] : [];
    });
  }
}
