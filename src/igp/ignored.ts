/**
 * What a router advertises for segment routing, and we pass over. A decoder notes it in the content of its LSP or LSA,
 * whoever puts the router together adds to that, and unused.ts finds the rest when it is asked for.
 */
import { formatBlock, sameBlock, type LabelBlock } from '../sr/sids/label-block.js';
import { orRejection } from './rejection.js';
import type { SidValue } from './sids.js';

/** True where we could not read or judge it, so that it may hide a conflict. */
const BLINDS = {
  malformed: true,
  'unknown-address-family': true,
  'other-topology': true,
  'narrow-metrics': true,
  'unsupported-use': true,
  // The RFCs have every router ignore these.
  'invalid-flags': false,
  'invalid-structure': false,
  'unlisted-algorithm': false,
  'algorithm-mismatch': false,
  'several-sids': false,
  repeated: false,
  misplaced: false,
  'no-link': false,
  'outside-locator': false,
  'faulty-srgb': false,
  'zero-preference': false,
  'not-the-advertiser': false,
  'local-label': false,
  // These are audited, but lead nowhere.
  'no-srgb': false,
  'no-route': false,
  'algorithm-not-computed': false,
  // The operator's choice.
  'segment-routing-off': false,
  'bindings-off': false,
};

export type IgnoreReason = keyof typeof BLINDS;

export interface Ignored extends SidValue {
  readonly kind:
    | 'prefix-sid'
    | 'mapping'
    | 'adjacency-sid'
    | 'srgb'
    | 'srlb'
    | 'locator'
    | 'srv6-sid'
    | 'flex-algo'
    | 'link'
    | 'tlv';
  /** A prefix, the far end of a link, or the name of an LSP or LSA. */
  readonly target?: string;
  /** What is neither a label nor an index: the ranges of a block, or an SRv6 SID. */
  readonly value?: string;
  readonly algorithm?: number;
  /** The prefixes of a mapping. */
  readonly count?: number;
  readonly reason: IgnoreReason;
  readonly detail?: string;
  /** Of a link that is not followed: what it leads to is reached by other links. */
  readonly bypassed?: boolean;
}

/** What a SID is for. */
export type SidPlace = Pick<Ignored, 'kind' | 'target' | 'count'>;

/** The content of an LSP or LSA, or a router that is being put together. */
export interface Omissions {
  /** What was wrong with the first malformed part. */
  malformed?: string;
  ignored?: Ignored[];
}

/** Of one router. */
export interface IgnoredList {
  /** Those that blind us come first. */
  readonly listed: readonly Ignored[];
  readonly total: number;
}

const MOST_LISTED = 100;

/** A label means something on its router alone, and SRv6 takes no place in an SRGB, so neither hides a conflict. */
export const blinds = ({ kind, reason, label, bypassed }: Ignored): boolean =>
  BLINDS[reason] && label === undefined && kind !== 'locator' && kind !== 'srv6-sid' && !bypassed;

export function ignore(omissions: Omissions, ignored: Ignored): void {
  (omissions.ignored ??= []).push(ignored);
}

export function ignoreSids(
  omissions: Omissions,
  place: SidPlace,
  sids: readonly (SidValue & { readonly algorithm?: number })[],
  reason: IgnoreReason,
  detail?: string,
): void {
  for (const { label, index, algorithm } of sids)
    ignore(omissions, { ...place, label, index, algorithm, reason, detail });
}

/**
 * Gives the SID, or none. RFC 8667 §2.1.1.1, RFC 8665 §5: a label has both the V and the L flag, and an index neither.
 * `topology` is the MT-ID of OSPFv2.
 */
export function validSids<Sid extends SidValue & { readonly flags: number }>(
  omissions: Omissions,
  place: SidPlace,
  sid: Sid,
  valueAndLocal: number,
  topology = 0,
): Sid[] {
  const isValid = (sid.flags & valueAndLocal) === (sid.label === undefined ? 0 : valueAndLocal);
  if (isValid && topology === 0) return [sid];
  if (isValid) ignoreSids(omissions, place, [sid], 'other-topology', `it is in topology ${topology}`);
  else ignoreSids(omissions, place, [sid], 'invalid-flags');
  return [];
}

/** For a part that may have held SIDs, or links to routers that have some. */
export function noteUnreadable(omissions: Omissions, detail: string, place: SidPlace = { kind: 'tlv' }): void {
  omissions.malformed ??= detail;
  ignore(omissions, { ...place, reason: 'malformed', detail });
}

/** Reads a part that holds no SID. If it is malformed, that is noted and all around it counts. */
export function readLeniently(omissions: Omissions, type: number, read: () => void, part = 'sub-TLV'): void {
  const rejection = orRejection(read);
  if (rejection) omissions.malformed ??= `${part} ${type} has ${rejection.message}`;
}

/** Takes over what the decoder of one LSP or LSA has noted. */
export function inherit(omissions: Omissions, { ignored }: Omissions, name: () => string): void {
  for (const each of ignored ?? []) ignore(omissions, each.kind === 'tlv' ? { ...each, target: name() } : each);
}

const isFinding = ({ reason }: Ignored): boolean => reason === 'unlisted-algorithm' || reason === 'algorithm-mismatch';

/** Bounded. `before` is a list to add to. */
export function listOf({ ignored }: Omissions, before?: IgnoredList): IgnoredList | undefined {
  if (!ignored) return before;
  const all = [...(before?.listed ?? []), ...ignored];
  const rest = all.filter((each) => !blinds(each));
  // What the audit reports is the last to be left out.
  if (all.length > MOST_LISTED) rest.sort((a, b) => Number(isFinding(b)) - Number(isFinding(a)));
  const listed = [...all.filter(blinds), ...rest].slice(0, MOST_LISTED);
  return { listed, total: (before?.total ?? 0) + ignored.length };
}

/** Of a router's blocks of one kind, only the first counts. */
export function ignoreLaterBlocks(omissions: Omissions, kind: 'srgb' | 'srlb', [first, ...later]: LabelBlock[]): void {
  for (const block of later)
    if (block !== first && !sameBlock(block, first!))
      ignore(omissions, { kind, value: formatBlock(block), reason: 'repeated' });
}

/** Why we cannot vouch for a router, of whose advertisements that is the first that blinds us. */
export function describeUnjudged(router: string, first: Ignored): string {
  const { kind, target, reason, detail = reason } = first;
  const what = kind === 'tlv' ? target : [kind, target, valueOf(first)].filter(Boolean).join(' ');
  return `not all that ${router} advertises can be audited: ${what}: ${detail}`;
}

export function valueOf({ label, index, value }: Ignored): string | undefined {
  if (label !== undefined) return `label ${label}`;
  return index === undefined ? value : `index ${index}`;
}
