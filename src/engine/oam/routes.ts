/** What pings and monitors share: the route of their packets on a resolved path, and the names of ways back. */
import { familyOf, hostOf } from '../../common/address.js';
import { describeFec, loopbackFor, type Fec, type ReturnPath, type EchoRoute } from '../../lsp-ping/index.js';
import { failed, type LabelStack, type PathService, type ResolvedPath, type Segment } from '../../sr/paths/types.js';
import type { SegmentFec } from '../../sr/paths/types.js';
import type { MonitorEncoding } from './intent.js';
import { fecOf, NIL_FEC, segmentOf } from './fecs.js';
import type { OamNode } from './node.js';

/** Why something cannot be done, in words for the user. */
export class Problem {
  constructor(readonly text: string) {}
}

export const fecsOf = (path: ResolvedPath): Fec[] =>
  path.srv6 ? [NIL_FEC] : path.fecs.map((fec) => fecOf(fec) ?? NIL_FEC);

const algorithmOf = (fec: SegmentFec | undefined): number | undefined =>
  fec?.type === 'prefix' ? fec.algorithm : undefined;

export const describePath = (path: ResolvedPath): readonly string[] =>
  path.srv6 ??
  fecsOf(path).map((fec, at) => {
    const algorithm = algorithmOf(path.fecs[at]);
    return fec === NIL_FEC ? 'unknown' : describeFec(fec) + (algorithm ? ` algorithm ${algorithm}` : '');
  });

export function sourceOn(node: OamNode, path: ResolvedPath | undefined, chosen: string | undefined): string | Problem {
  const source = chosen ?? node.sourceFor(path?.srv6 ? 6 : undefined);
  return (
    source ?? new Problem(`this node has no ${path?.srv6 ? 'IPv6 ' : ''}address to send from; set /oam/source-address`)
  );
}

/** On SRv6 the packet inside is addressed to the policy's endpoint, or else to the last SID. */
export function routeOn(
  path: ResolvedPath,
  { via, source, flow }: Omit<EchoRoute, 'destination'>,
  endpoint: string | undefined,
): EchoRoute | Problem {
  if (!path.srv6) return { via, source, flow, destination: loopbackFor(source, flow) };
  const destination = [endpoint, path.srv6.at(-1)].find((each) => each && familyOf(each) === familyOf(source));
  if (destination === undefined) return new Problem(`the path has no endpoint that ${source} can reach`);
  return { via: { sids: path.srv6 }, source, flow, destination };
}

/** The segments from the end of a path to this node, as that end is to be told them. */
export function returnPathOf(
  paths: PathService,
  segments: readonly Segment[],
  from: string | undefined,
  encoding: MonitorEncoding,
): ReturnPath | Problem {
  if (segments.every((each) => each.type === 'srv6')) return { kind: 'srv6', sids: segments.map(({ sid }) => sid) };
  if (segments.every((each) => each.type === 'label')) {
    return asLabels({ labels: segments.map(({ label }) => label), fecs: [] }, encoding);
  }
  if (from === undefined) return new Problem('the node where the path ends is not known, so only labels can be given');
  const stack = paths.labelStack(segments, from);
  if (failed(stack)) return new Problem(stack.detail);
  const fecs = stack.fecs.map(fecOf).filter((fec): fec is Fec => fec !== undefined && segmentOf(fec) !== undefined);
  // A FEC cannot name a flexible algorithm.
  const asFecs = encoding === 'fecs' && fecs.length === stack.fecs.length && !stack.fecs.some(algorithmOf);
  return asFecs ? { kind: 'fecs', fecs } : asLabels(stack, encoding);
}

/** RFC 9612 §3.1 allows only registered sub-TLVs, so the drafts' own is sent only where its encoding is asked for. */
function asLabels({ labels, fecs }: LabelStack, encoding: MonitorEncoding): ReturnPath {
  if (encoding !== 'fecs') return { kind: 'labels', labels };
  const segments = labels.map((label, at) => {
    const fec = fecs[at];
    return { kind: 'segment', label, address: fec?.type === 'prefix' ? hostOf(fec.prefix) : undefined } as const;
  });
  return { kind: 'segments', segments };
}
