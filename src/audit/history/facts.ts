/** What the history remembers of a router in one scope: only what would be news if it changed, as data that JSON can hold. */
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import type { LearnedSid, TeOnlyLink } from '../../igp/learned-routers.js';
import { formatBlock } from '../../sr/sids/label-block.js';

export type SidKind = 'prefix-sid' | 'mapping' | 'locator';
export type SidFacts = readonly [value: string, flags: string];

/** A router's links to one router or LAN. */
export interface EndFacts {
  /** One for each parallel link, in order. */
  readonly metrics: readonly number[];
  /** Its adjacency SIDs, by the id of the router on the LAN that they lead to, or else by the empty string. */
  readonly sids: Readonly<Record<string, string>>;
}

export interface RouterFacts {
  readonly name: string;
  readonly isLan?: true;
  readonly isLocal?: true;
  readonly routerId?: string;
  readonly overload?: true;
  readonly algorithms?: string;
  readonly srgb?: string;
  readonly srlb?: string;
  /** By `sidKey`. */
  readonly sids: Readonly<Record<string, SidFacts>>;
  /** By the id of the far end. */
  readonly links: Readonly<Record<string, EndFacts>>;
}

/** By the id that links name. */
export type ScopeFacts = ReadonlyMap<string, RouterFacts>;

/** Ids are others' text, and may be the name of something that every object has. */
export const own = <Value>(record: Readonly<Record<string, Value>> | undefined, key: string): Value | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

export const sidKey = (kind: SidKind, algorithm: number, target: string): string => `${kind} ${algorithm} ${target}`;

export function parseSidKey(key: string): { kind: SidKind; algorithm: number; target: string } {
  const [kind, algorithm, ...target] = key.split(' ');
  return { kind: kind as SidKind, algorithm: Number(algorithm), target: target.join(' ') };
}

const inOrder = (texts: readonly string[]): string => [...new Set(texts)].sort().join(', ');

function recordOf<Item, Value>(
  items: readonly (readonly [string, Item])[],
  join: (items: Item[]) => Value,
): Record<string, Value> {
  const groups = new Map<string, Item[]>();
  for (const [key, item] of items) if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  return Object.fromEntries(Array.from(groups, ([key, group]) => [key, join(group)]));
}

/** A global adjacency SID is told with its link. */
const isFirstHand = ({ readvertised, reach, target }: LearnedSid): boolean =>
  !readvertised && reach !== 'inter-area' && !target.startsWith('adjacency:');

function sidEntry({
  type,
  algorithm,
  target,
  sid,
  count,
  absolute,
  node,
  lastHop,
  preference,
}: LearnedSid): [string, SidFacts] {
  const [one, many] = absolute ? ['label', 'labels'] : ['index', 'indexes'];
  const flags = [node && 'node', lastHop !== 'php' && lastHop, preference !== undefined && `preference ${preference}`];
  return [
    sidKey(type === 'prefix-sid' ? type : 'mapping', algorithm, target),
    [count === 1 ? `${one} ${sid}` : `${many} ${sid}-${sid + count - 1}`, flags.filter(Boolean).join(', ')],
  ];
}

function* sidsOf({ sids, attributes }: LearnedRouter): Steps<RouterFacts['sids']> {
  // No key is a member of every object, as each has spaces.
  const all: Record<string, SidFacts> = {};
  const joined = (a: string, b: string): string => inOrder([a, b].flatMap((text) => text.split(', ')).filter(Boolean));
  const add = ([key, facts]: readonly [string, SidFacts]): void => {
    const known = all[key];
    all[key] = known && !same(known, facts) ? [joined(known[0], facts[0]), joined(known[1], facts[1])] : facts;
  };
  yield* each(sids, (sid) => isFirstHand(sid) && add(sidEntry(sid)));
  for (const { prefix, algorithm, anycast, readvertised, sids } of attributes?.locators ?? []) {
    const value = inOrder(sids.map(({ sid }) => sid)) || 'no SID';
    if (!readvertised) add([sidKey('locator', algorithm, prefix), [value, anycast ? 'anycast' : '']]);
  }
  return all;
}

function endOf(links: readonly TeOnlyLink[]): EndFacts {
  const sids = links.flatMap(({ adjacencySids = [], attributes }) => [
    ...adjacencySids.map(({ lanNeighbor = '', label, index }): [string, string] => [
      lanNeighbor,
      label === undefined ? `index ${index}` : `label ${label}`,
    ]),
    ...(attributes?.srv6Sids ?? []).map(({ lanNeighbor = '', sid }): [string, string] => [lanNeighbor, sid]),
  ]);
  return { metrics: links.map(({ metric }) => metric!).sort((a, b) => a - b), sids: recordOf(sids, inOrder) };
}

/** A link with the maximum metric, or in another topology alone, is still up. */
function linksOf({ links, teLinks = [], otherLinks = [] }: LearnedRouter): RouterFacts['links'] {
  const ends = (all: readonly TeOnlyLink[]): RouterFacts['links'] =>
    recordOf(
      all.filter(({ metric }) => metric !== undefined).map((link) => [link.to, link] as const),
      endOf,
    );
  return { ...ends(otherLinks), ...ends([...links, ...teLinks]) };
}

export function* factsOf(name: string, router: LearnedRouter): Steps<RouterFacts> {
  return {
    name,
    isLan: router.pseudonode || undefined,
    isLocal: router.local || undefined,
    routerId: router.routerId,
    overload: router.overload || undefined,
    algorithms: router.algorithms?.toSorted((a, b) => a - b).join(', ') || undefined,
    srgb: formatBlock(router.srgb ?? []) || undefined,
    srlb: formatBlock(router.srlb ?? []) || undefined,
    sids: yield* sidsOf(router),
    links: linksOf(router),
  };
}

const isRecordOf = (value: unknown, isMember: (member: unknown) => boolean): boolean =>
  typeof value === 'object' && value !== null && Object.values(value).every(isMember);

/** For what was stored. */
export function isRouterFacts(value: unknown): value is RouterFacts {
  const { name, sids, links } = (value ?? {}) as Record<string, unknown>;
  const isText = (text: unknown): boolean => typeof text === 'string';
  const isEnd = (end: unknown): boolean =>
    Array.isArray((end as EndFacts | null)?.metrics) && isRecordOf((end as EndFacts).sids, isText);
  return isText(name) && isRecordOf(sids, Array.isArray) && isRecordOf(links, isEnd);
}
