/**
 * Adds to a staged tree the nodes that handlers have mapped, and has libyang and the engine judge the result. A refusal
 * names the instance that the nodes were mapped from, since the client may know no other model.
 */
import {
  instanceAt,
  printPath,
  RpcError,
  throwAll,
  type ErrorDetail,
  type InstancePath,
  type Schema,
} from '../../yang/index.js';
import { concealed } from '../access/errors.js';
import type { AccessControl } from '../access/index.js';
import type { MappedNode } from '../handler.js';
import type { MappingClash, RemoteCalls, Staged, StoreCalls } from '../worker/protocol.js';
import { MappedNodes, stepsTo, type MappingSource } from './mapped-nodes.js';
import type { Pipeline } from './pipeline.js';

export interface MapperContext {
  readonly schema: Schema;
  readonly store: RemoteCalls<StoreCalls>;
  readonly pipeline: Pipeline;
  readonly access: AccessControl;
}

export interface SourcesOfCommit {
  readonly user: string | undefined;
  /** The instances that were asked about. One that is gone has no nodes. */
  readonly asked: readonly MappingSource[];
  /** The others whose nodes the request may have changed. */
  readonly kept: readonly MappingSource[];
  /** Those of `asked`, as they were. What they no longer map goes. */
  readonly earlier: readonly MappingSource[];
  /** The instances are in running already, so what is in the place of their nodes may be an older mapping. */
  readonly areFacts?: boolean;
}

export class Mapper {
  constructor(
    private readonly context: MapperContext,
    private readonly mapped: MappedNodes,
  ) {}

  /** The same sources with canonical keys. Throws if a node does not fit the schema, or has two sources. */
  async check(sources: readonly MappingSource[]): Promise<readonly MappingSource[]> {
    const { store, schema } = this.context;
    const nodes = sources.flatMap(({ nodes }) => nodes);
    if (nodes.length === 0) return sources;
    const paths = await store
      .resolve(nodes.map((node) => ({ operation: 'replace', ...node })))
      .catch((error: unknown) => invalidData(sources, error));
    let at = 0;
    const checked = sources.map((source) => ({
      ...source,
      nodes: source.nodes.map((node): MappedNode => ({ ...node, path: paths[at++]! })),
    }));
    const [anew, fresh] = [new Set(sources.map(({ path }) => path)), new MappedNodes(schema)];
    for (const source of checked) {
      for (const { path } of source.nodes) {
        const [rival] = [
          ...fresh.around([path]),
          ...[...this.mapped.around([path])].filter((old) => !anew.has(old.path)),
        ];
        if (!rival) continue;
        const message = `${source.handler.name} maps this to ${printPath(schema, path)}, where ${rival.handler.name} has mapped another instance`;
        throw new RpcError({ tag: 'operation-failed', path: source.path, message });
      }
      fresh.add(source);
    }
    return checked;
  }

  /** `staged` is the request's own, which the thread holds. */
  async stage(staged: Staged, plan: SourcesOfCommit): Promise<Staged> {
    const { store, pipeline } = this.context;
    const [nodes, kept, released] = [nodesOf(plan.asked), nodesOf(plan.kept), nodesOf(plan.earlier)];
    if (nodes.length + kept.length + released.length === 0) return staged;
    const outcome = await store
      .stageMapping({
        nodes,
        kept,
        released: released.map(({ path }) => path),
        fresh: this.freshOf(plan),
        areFacts: plan.areFacts,
      })
      .catch((error: unknown) => this.explain(plan, error, []));
    if ('clash' in outcome) throw this.refusal(plan, outcome);
    await pipeline.test(outcome).catch(async (error: unknown) => {
      const own = await pipeline.test(staged).catch((refusal: unknown) => refusal);
      this.explain(plan, error, own instanceof RpcError ? own.details : []);
    });
    return outcome;
  }

  /** The nodes that were not mapped until now. What they replaced would be lost, and the user may have no right to it. */
  private freshOf({ asked, earlier }: SourcesOfCommit): Set<number> {
    const [held, fresh] = [new MappedNodes(this.context.schema), new Set<number>()];
    for (const source of earlier) held.add(source);
    const unknown = new Set(earlier.filter(({ isUnknown }) => isUnknown).map(({ path }) => path));
    let at = 0;
    for (const source of asked) {
      for (const { path, replaces } of source.nodes) {
        if (!replaces && !unknown.has(source.path) && held.around([path]).size === 0) fresh.add(at);
        at++;
      }
    }
    return fresh;
  }

  private refusal({ asked, kept, user }: SourcesOfCommit, { clash, at }: MappingClash): RpcError {
    const { schema, access } = this.context;
    const sources = [...asked, ...kept];
    const { path, node, handler } = sourcesByNode(sources)[at]!;
    const target = printPath(schema, nodesOf(sources)[at]!.path);
    if (clash === 'configured') {
      const message = `${handler.name} maps this to ${target}, which is configured; delete that first, or in the same edit`;
      return new RpcError({ tag: 'data-exists', path, message });
    }
    if (clash === 'excluded')
      return new RpcError({
        tag: 'operation-failed',
        path,
        message: `${handler.name} maps this to ${target}, which another case of its choice excludes`,
      });
    const from = instanceAt(schema, path);
    const isShown = access.rightsOf(user)?.reaches(from?.node, from?.keys ?? []) ?? true;
    return new RpcError({
      ...{ tag: 'operation-failed', appTag: 'mapped-node', path: target },
      message: `${handler.name} maps this node from ${isShown ? path : node}; edit that instead`,
    });
  }

  /** `own` are the faults that the request has without the mapping. */
  private explain(plan: SourcesOfCommit, error: unknown, own: readonly ErrorDetail[]): never {
    if (!(error instanceof RpcError)) throw error;
    const { schema, access } = this.context;
    const rights = access.rightsOf(plan.user);
    const explained = error.details.map(({ line, ...detail }): ErrorDetail => {
      const { node, keys = [] } = (detail.path !== undefined && instanceAt(schema, detail.path)) || {};
      const { source, isWithin } = this.nearest(plan, { node: node?.path ?? '', keys });
      const isOwn = own.some(({ path, message }) => path === detail.path && message === detail.message);
      if (!source || (isOwn && !isWithin)) return detail;
      // A mapped node tells no more than its source does.
      const { message, path } = rights && !isWithin ? concealed(schema, rights, 'anyone', detail) : detail;
      const where = path === undefined ? '' : `found at ${path} `;
      const { type, tag, appTag } = detail;
      return {
        type,
        tag,
        appTag,
        path: source.path,
        message: `${message} (${where}after ${source.handler.name} mapped this)`,
      };
    });
    throw new RpcError(explained[0]!, ...explained.slice(1));
  }

  /** The source of the node that shares most of its way with a path. There is none if two are as near. */
  private nearest(plan: SourcesOfCommit, path: InstancePath): { source?: MappingSource; isWithin?: boolean } {
    const { schema } = this.context;
    const way = stepsTo(schema, path);
    let best: { source?: MappingSource; shared: number } = { shared: -1 };
    for (const source of [...plan.asked, ...plan.kept, ...plan.earlier]) {
      for (const node of source.nodes) {
        const shared = stepsTo(schema, node.path).findIndex((step, at) => step !== way[at]);
        if (shared < 0) return { source, isWithin: true };
        if (shared > best.shared) best = { source, shared };
        else if (shared === best.shared && best.source?.path !== source.path) best = { shared };
      }
    }
    return best;
  }
}

const nodesOf = (sources: readonly MappingSource[]): MappedNode[] => sources.flatMap(({ nodes }) => nodes);

/** Parallel to `nodesOf`. */
const sourcesByNode = (sources: readonly MappingSource[]): MappingSource[] =>
  sources.flatMap((source) => source.nodes.map(() => source));

/** The line of a fault is the number of its node. */
function invalidData(sources: readonly MappingSource[], error: unknown): never {
  const byNode = sourcesByNode(sources);
  const details = error instanceof RpcError ? error.details : [];
  throwAll(
    details.flatMap(({ line = 0, path, message }): ErrorDetail[] => {
      const source = byNode[line - 1];
      if (!source) return [];
      const fault = `${source.handler.name} maps this to invalid data: ${path === undefined ? '' : `${path}: `}${message}`;
      return [{ tag: 'operation-failed', path: source.path, message: fault }];
    }),
  );
  throw error;
}
