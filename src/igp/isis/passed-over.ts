/** Names what router.ts leaves out of a router or a pseudonode, and why. */
import { formatBlock } from '../../sr/sids/label-block.js';
import { ignore, ignoreLaterBlocks, ignoreSids, inherit, type IgnoreReason, type Omissions } from '../ignored.js';
import { BINDING_FLAG, CAPABILITY_FLAG } from './codes.js';
import type { BindingTlv, Capability, LspContent } from './lsp-content.js';
import type { Lsp } from './lsp.js';
import { vertexOf } from './pdu.js';
import { isAudited } from './topologies.js';
import { ignoreEntries } from './unrouted.js';

/** What the decoder could not use, and the links that we do not follow, behind which there may be more routers. */
export function omissionsOf(lsps: readonly Lsp[]): Omissions {
  const omissions: Omissions = {};
  for (const { key, content } of lsps) inherit(omissions, content, () => `LSP ${key}`);
  if (lsps.every(({ content }) => !content.extras?.narrowNeighbors && content.neighbors.every(isAudited)))
    return omissions;
  const neighbors = lsps.flatMap(({ content }) => content.neighbors);
  const known = new Set(neighbors.filter(isAudited).map(({ nodeId }) => nodeId));
  function note(nodeId: string, reason: IgnoreReason, detail: string): void {
    if (!known.has(nodeId)) ignore(omissions, { kind: 'link', target: vertexOf(nodeId), reason, detail });
    known.add(nodeId);
  }
  for (const { nodeId } of lsps.flatMap(({ content }) => content.extras?.narrowNeighbors ?? []))
    note(nodeId, 'narrow-metrics', 'it has only a narrow metric');
  for (const { nodeId, topology } of neighbors) note(nodeId, 'other-topology', `it is only in topology ${topology}`);
  return omissions;
}

export function ignoreInPseudonode(omissions: Omissions, contents: readonly LspContent[]): void {
  for (const content of contents) ignoreEntries(omissions, content, 'misplaced', () => "it is in a pseudonode's LSP");
}

/** `own` are the capabilities that are not another router's, and `algorithms` those that it names. */
export function ignoreInRouter(
  omissions: Omissions,
  contents: readonly LspContent[],
  own: readonly Capability[],
  algorithms: readonly number[],
): void {
  for (const content of contents) {
    const elsewhere = (topology: number): string | undefined =>
      isAudited({ topology }) ? undefined : `it is in topology ${topology}`;
    ignoreEntries(omissions, content, 'other-topology', elsewhere);
    for (const entry of content.prefixes) {
      for (const sid of isAudited(entry) ? entry.sids : []) {
        const reason = algorithms.includes(sid.algorithm)
          ? sid.index === undefined && 'local-label'
          : 'unlisted-algorithm';
        if (reason) ignoreSids(omissions, { kind: 'prefix-sid', target: entry.prefix }, [sid], reason);
      }
    }
    for (const binding of content.bindings) if (isAudited(binding)) ignoreInBinding(omissions, binding);
    for (const capability of content.capabilities) ignoreInCapability(omissions, capability, own.includes(capability));
  }
  for (const kind of own.length > 1 ? (['srgb', 'srlb'] as const) : []) {
    const blocks = own.map((capability) => capability[kind]).filter((block) => block !== undefined);
    ignoreLaterBlocks(omissions, kind, blocks);
  }
}

/** RFC 8667 §2.4.4 and §2.4.5: with the M flag it has a SID/Label sub-TLV, and else a prefix SID. */
function ignoreInBinding(omissions: Omissions, { flags, prefix, range, sids, mirror }: BindingTlv): void {
  const [place, mirrors] = [{ kind: 'mapping', target: prefix, count: range } as const, mirror ? [mirror] : []];
  if (flags & BINDING_FLAG.M) {
    ignoreSids(omissions, place, mirrors, 'unsupported-use', 'it is for a mirror context');
    ignoreSids(omissions, place, sids, 'misplaced', 'its binding has the M flag');
  } else {
    const labels = sids.filter(({ index }) => index === undefined);
    ignoreSids(omissions, place, mirrors, 'misplaced', 'its binding lacks the M flag');
    ignoreSids(omissions, place, labels, 'local-label');
  }
}

function ignoreInCapability(omissions: Omissions, capability: Capability, isOwn: boolean): void {
  for (const kind of isOwn ? [] : (['srgb', 'srlb'] as const)) {
    const [block, detail] = [capability[kind], `it is in the capability of ${capability.routerId}`];
    if (block) ignore(omissions, { kind, value: formatBlock(block), reason: 'misplaced', detail });
  }
  // RFC 9350 §5.1: a definition stays in its level.
  for (const { algorithm } of capability.flags & CAPABILITY_FLAG.S ? (capability.flexAlgos ?? []) : [])
    ignore(omissions, { kind: 'flex-algo', algorithm, reason: 'misplaced', detail: 'its capability has the S flag' });
}
