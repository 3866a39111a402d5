/** Turns the difference between two trees into the changes that bindings watch for. It runs on the datastore thread. */
import type { Change, Keys, Watch } from '../binding.js';
import { route, type SchemaNode } from '../../yang/schema/node.js';
import type { Schema } from '../../yang/schema/schema.js';
import type { Branch } from '../../yang/tree/branch.js';
import { differsBesides } from '../../yang/tree/diff.js';
import { changedEntries } from '../../yang/tree/entries.js';
import { toJson } from '../../yang/tree/json.js';

/** For each watch with changes, its place and JSON arrays of them. Text crosses threads faster than objects do. */
export type WatchChanges = readonly (readonly [place: number, pieces: readonly string[]])[];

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

  constructor(schema: Schema, watches: readonly Watch[]) {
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
      const visit = (old: Branch | undefined, branch: Branch | undefined, depth: number, keys: Keys): void => {
        const step = steps[depth];
        if (old === branch) return;
        if (step?.kind === 'list') {
          for (const [was, is] of changedEntries(old?.entries(step), branch?.entries(step)))
            visit(was, is, depth + 1, keys.concat((was ?? is)!.keys));
        } else if (step) {
          visit(old?.container(step), branch?.container(step), depth + 1, keys);
        } else if (!old || !branch || differsBesides(old, branch, omit, true)) {
          pending.push({ keys, value: branch && toJson(branch, { withDefaults: true, omit }) });
          if (pending.length === CHANGES_A_PIECE) pieces.push(JSON.stringify(pending.splice(0)));
        }
      };
      visit(before, after, 0, []);
      if (pending.length > 0) pieces.push(JSON.stringify(pending));
      return pieces.length > 0 ? [[place, pieces] as const] : [];
    });
  }
}
