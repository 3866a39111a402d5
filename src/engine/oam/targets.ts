/** Finds the path that a ping or a traceroute names. */
import type { NextHop } from '../../sr/fib.js';
import { byPreference } from '../../sr/paths/policies.js';
import {
  failed,
  policyPathId,
  tunnelPathId,
  type PathId,
  type PathResolution,
  type PrefixTarget,
  type ResolvedPath,
} from '../../sr/paths/types.js';
import type { OamContext } from './context.js';

export class ProbeError extends Error {
  override readonly name = 'ProbeError';

  constructor(
    readonly kind: 'no-such-path' | 'failed',
    message: string,
  ) {
    super(message);
  }
}

/** A prefix, a tunnel or a policy. `flow` chooses among equal next hops. */
export interface TargetName {
  readonly tunnel?: string;
  readonly policy?: string;
  readonly candidatePath?: string;
  readonly segmentList?: string;
  readonly prefix?: string;
  /** Of the prefix's SID. */
  readonly algorithm?: number;
  readonly flow: number;
}

export interface MonitorTarget {
  readonly path: ResolvedPath;
  readonly via: { readonly path: PathId } | NextHop;
  /** A policy's. */
  readonly endpoint?: string;
  /** Of a repair, whose last label may be that of an adjacency which leads there. */
  readonly egress?: PrefixTarget;
}

function missing(what: string, name: string | undefined): never {
  const message = name === undefined ? `there is no ${what}` : `there is no ${what} named ${JSON.stringify(name)}`;
  throw new ProbeError('no-such-path', message);
}

function resolved(resolution: PathResolution): ResolvedPath {
  if (!failed(resolution)) return resolution;
  throw new ProbeError('failed', `the path does not resolve: ${resolution.detail}`);
}

export function targetOf(named: TargetName, context: OamContext): MonitorTarget {
  const { paths } = context;
  const { tunnel, prefix, algorithm, flow } = named;
  if (prefix !== undefined) {
    const path = resolved(paths.resolve([{ type: 'prefix', prefix, algorithm }]));
    return { path, via: path.nextHops[flow % path.nextHops.length] ?? missing(`next hop for ${prefix}`, undefined) };
  }
  if (tunnel === undefined) return policyTarget(named, context);
  const id = tunnelPathId(tunnel);
  return { path: resolved(paths.resolution(id) ?? missing('tunnel', tunnel)), via: { path: id } };
}

function policyTarget(named: TargetName, { paths, plane }: OamContext): MonitorTarget {
  const { policy: name = '', candidatePath: candidateName, segmentList: listName } = named;
  const policy = plane.policies.config(name) ?? missing('policy', name);
  plane.settleLabels();
  const wanted = candidateName ?? plane.policies.activePath(name);
  const candidate =
    policy.candidatePaths.toSorted(byPreference).find((each) => each.name === (wanted ?? each.name)) ??
    missing('candidate path', candidateName);
  const list = listName ?? candidate.lists.map((each) => each.name).sort()[0];
  const id = policyPathId(name, candidate.name, list ?? '');
  const path = resolved(paths.resolution(id) ?? missing('segment list', list));
  return { path, via: { path: id }, endpoint: policy.endpoint };
}
