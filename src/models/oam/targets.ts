/** Finds the path that a ping or a traceroute names. */
import { RpcError } from '../../yang/rpc-error.js';
import type { NextHop } from '../../sr/fib.js';
import {
  failed,
  policyPathId,
  tunnelPathId,
  type PathId,
  type PathService,
  type Resolution,
  type ResolvedPath,
} from '../../sr/paths/types.js';
import type { CandidatePathConfig } from './config.js';
import type { MonitoredPaths } from './monitored-paths.js';

export interface TargetInput {
  readonly tunnel?: string;
  readonly policy?: string;
  readonly 'candidate-path'?: string;
  readonly 'segment-list'?: string;
  readonly prefix?: string;
  readonly flow: number;
}

export interface Target {
  readonly path: ResolvedPath;
  readonly via: { readonly path: PathId } | NextHop;
  /** A policy's. */
  readonly endpoint?: string;
}

function missing(what: string, name: string | undefined): never {
  const message = name === undefined ? `there is no ${what}` : `there is no ${what} named ${JSON.stringify(name)}`;
  throw new RpcError({ tag: 'invalid-value', message });
}

function resolved(resolution: Resolution): ResolvedPath {
  if (!failed(resolution)) return resolution;
  throw new RpcError({ tag: 'operation-failed', message: `the path does not resolve: ${resolution.detail}` });
}

export function targetOf(input: TargetInput, paths: PathService, monitored: MonitoredPaths): Target {
  const { tunnel, prefix, flow } = input;
  if (prefix !== undefined) {
    const path = resolved(paths.resolve([{ type: 'prefix', prefix }]));
    return { path, via: path.nextHops[flow % path.nextHops.length] ?? missing(`next hop for ${prefix}`, undefined) };
  }
  if (tunnel === undefined) return policyTarget(input, paths, monitored);
  const id = tunnelPathId(tunnel);
  return { path: resolved(paths.resolution(id) ?? missing('tunnel', tunnel)), via: { path: id } };
}

function policyTarget(input: TargetInput, paths: PathService, monitored: MonitoredPaths): Target {
  const { policy: name = '', 'candidate-path': candidateName, 'segment-list': listName } = input;
  const policy = monitored.policies.get(name) ?? missing('policy', name);
  const isValid = (candidate: CandidatePathConfig): boolean =>
    (candidate['segment-list'] ?? []).some((list) => {
      const id = policyPathId(name, candidate.name, list.name);
      const resolution = paths.resolution(id);
      return list.weight > 0 && resolution && !failed(resolution) && (monitored.get(id)?.monitor.up ?? true);
    });
  // RFC 9256 §2.9.
  const candidates = (policy['candidate-path'] ?? [])
    .filter((each) => each.name === (candidateName ?? each.name))
    .sort((a, b) => b.preference - a.preference || b.discriminator - a.discriminator);
  const candidate = candidates.find(isValid) ?? candidates[0] ?? missing('candidate path', candidateName);
  const list = listName ?? (candidate['segment-list'] ?? []).map((each) => each.name).sort()[0];
  const id = policyPathId(name, candidate.name, list ?? '');
  const path = resolved(paths.resolution(id) ?? missing('segment list', list));
  return { path, via: { path: id }, endpoint: policy.endpoint };
}
