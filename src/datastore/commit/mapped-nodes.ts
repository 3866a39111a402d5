/** Which nodes of running the handlers have mapped, and from what. It is not stored: a start asks the handlers again. */
import { route, type InstancePath, type Schema, type SchemaPath } from '../../yang/index.js';
import type { ChangeHandler, MappedNode } from '../handler.js';

/** An instance that a handler was asked about, with all that it stands for. */
export interface MappingSource {
  readonly handler: ChangeHandler;
  /** The path of the handler. */
  readonly node: SchemaPath;
  /** Its instance identifier. */
  readonly path: string;
  readonly nodes: readonly MappedNode[];
  /** The handler has failed, so running may have nodes of this instance that are not in `nodes`. */
  readonly isUnknown?: boolean;
}

interface Fork {
  readonly below: Map<string, Fork>;
  source?: MappingSource;
}

/** The way down to an instance. It ends at the first list whose keys the path lacks. */
export function stepsTo(schema: Schema, { node, keys }: InstancePath): string[] {
  const steps: string[] = [];
  let used = 0;
  for (const step of route(schema.node(node))) {
    steps.push(step.member);
    const count = step.kind === 'leaf-list' ? 1 : step.keys.length;
    const own = keys.slice(used, (used += count));
    if (own.length < count) break;
    if (count > 0) steps.push(JSON.stringify(own));
  }
  return steps;
}

export class MappedNodes {
  private readonly sources = new Map<string, MappingSource>();
  private readonly root: Fork = { below: new Map() };

  constructor(private readonly schema: Schema) {}

  /** By the instance identifier of their source. */
  from(path: string): MappingSource | undefined {
    return this.sources.get(path);
  }

  /** The sources of the nodes at, above and below these paths. */
  around(paths: readonly InstancePath[]): Set<MappingSource> {
    const found = new Set<MappingSource>();
    const gather = ({ source, below }: Fork): void => {
      if (source) found.add(source);
      below.forEach(gather);
    };
    for (const path of this.sources.size > 0 ? paths : []) {
      let fork: Fork | undefined = this.root;
      for (const step of stepsTo(this.schema, path)) {
        if (fork?.source) found.add(fork.source);
        fork = fork?.below.get(step);
      }
      if (fork) gather(fork);
    }
    return found;
  }

  /** No other source may have a node around those of this one. */
  add(source: MappingSource): void {
    if (source.nodes.length > 0) this.sources.set(source.path, source);
    for (const { path } of source.nodes) {
      let fork = this.root;
      for (const step of stepsTo(this.schema, path)) {
        if (!fork.below.has(step)) fork.below.set(step, { below: new Map() });
        fork = fork.below.get(step)!;
      }
      fork.source = source;
    }
  }

  deleteAllOf(node: SchemaPath): void {
    for (const source of this.sources.values()) if (source.node === node) this.delete(source.path);
  }

  delete(path: string): void {
    for (const node of this.sources.get(path)?.nodes ?? []) prune(this.root, stepsTo(this.schema, node.path));
    this.sources.delete(path);
  }
}

function prune(fork: Fork, [step, ...rest]: readonly string[]): void {
  if (step === undefined) return void (fork.source = undefined);
  const next = fork.below.get(step);
  if (!next) return;
  prune(next, rest);
  if (!next.source && next.below.size === 0) fork.below.delete(step);
}
