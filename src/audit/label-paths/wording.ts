/** A break as a finding: where packets are lost and why, whose they are, one path, and what to change. */
import { srgbFault } from '../../igp/index.js';
import { isPrefix } from '../../sr/sids/binding.js';
import { formatBlock, labelAt } from '../../sr/sids/label-block.js';
import { sidIndex } from '../../common/units.js';
import type { Finding, Severity } from '../finding.js';
import { pathFrom, Routes, type DomainRouter } from '../routing/index.js';
import { agreeing, idOf, inAlgorithm, listed } from '../rules/domain.js';
import { compareSids, milder, type BreakExample, type BreakKind, type PathBreak } from './breaks.js';
import { causesOf } from './causes.js';
import { isMapping, type IndexUse } from './claims.js';
import { makerOf } from './hops.js';
import { domainIn } from './search.js';
import type { LabelDomain, SidBundle } from './sids.js';

const MOST_ROUTERS = 50;
/** Of a longer path, the middle is left out. */
const MOST_HOPS = 10;

/** What the sentences of an example are made of. */
interface Telling extends BreakExample {
  readonly labels: LabelDomain;
  /** The names of the router at fault, and of the SID's maker. */
  readonly at: string;
  readonly maker: string;
  /** As in `10.0.0.1/32 in algorithm 128`. */
  readonly prefix: string;
  readonly index: number;
}

interface Words {
  /** The worst that it can be. `error` if left out. */
  readonly most?: Severity;
  /** It rests on what a border router passes on. */
  readonly secondHand?: boolean;
  readonly why: string;
  readonly remedy: string;
}

const nameIn = ({ all, domain }: LabelDomain, router: DomainRouter): string =>
  (domain.routers[router.index] === router ? all[router.index]?.identity.name : undefined) ?? router.name;

const targetOf = ({ target, algorithm }: IndexUse): string => `${target}${inAlgorithm(algorithm)}`;
const srgbOf = ({ fault }: Telling): string => formatBlock(fault.at.report.srgb ?? []);
const sizeOf = ({ labels, fault }: Telling): number => labels.all[fault.at.index]!.size;

function rivalOf({ labels, fault }: Telling): string {
  const winner = fault.winner!;
  return `${isMapping(winner) ? 'mapped by' : winner.sid.readvertised ? 'passed on by' : 'at'} ${nameIn(labels, winner.place.router)}`;
}

function adjacencyOf(telling: Telling): Words {
  const { labels, fault, at, index, prefix } = telling;
  const { by, to } = labels.adjacencyUses.get(index)!.find((use) => use.by.router === fault.at)!;
  const neighbor = labels.domain.routers.find(({ id }) => id === to);
  return {
    why: `${at} uses label ${labelAt(by.srgb, sidIndex(index))} both for its adjacency to ${neighbor ? nameIn(labels, neighbor) : to} and for index ${index} of ${prefix}, so a packet with it may leave by that link`,
    remedy: `Give that adjacency of ${at} a label outside its SRGB ${srgbOf(telling)}.`,
  };
}

const WORDS: Record<BreakKind, (telling: Telling) => Words> = {
  'no-sr': ({ at, maker, prefix }) => ({
    why:
      at === maker
        ? `${at} asks for a label on the last hop to ${prefix}, but has no SRGB`
        : `${at} does no segment routing, so it has no label for ${prefix}`,
    remedy: `Enable segment routing on ${at}, or keep transit traffic away from it.`,
  }),
  ldp: ({ at, prefix }) => ({
    most: 'note',
    why: `${at} does no segment routing, so it has no SR label for ${prefix}. A mapping server gives SIDs to that part of the network, so LDP may carry the packets on`,
    remedy: `See that ${at} and its neighbours run LDP, or else enable segment routing on it.`,
  }),
  'faulty-srgb': (telling) => ({
    why: `The SRGB ${srgbOf(telling)} of ${telling.at} cannot be used, as ${srgbFault(telling.fault.at.report.srgb!)}, so it has no label for ${telling.prefix}`,
    remedy: `Give ${telling.at} an SRGB of usable ranges that do not overlap.`,
  }),
  'beyond-srgb': (telling) => ({
    why: `The SRGB ${srgbOf(telling)} of ${telling.at} ends at index ${sizeOf(telling) - 1}, so it has no label for index ${telling.index} of ${telling.prefix}`,
    remedy: `Enlarge the SRGB of ${telling.at}, or use indexes below ${sizeOf(telling)}.`,
  }),
  'high-index': (telling) => ({
    why: `Index ${telling.index} of ${telling.prefix} is beyond the SRGB of most routers: that of ${telling.at}, ${srgbOf(telling)}, ends at index ${sizeOf(telling) - 1}`,
    remedy: `On ${telling.maker}, use indexes below ${sizeOf(telling)}.`,
  }),
  'no-algorithm': ({ at, prefix, sid }) => ({
    why: `${at} does not list algorithm ${sid.algorithm}, so it has no label for ${prefix}`,
    remedy: `Have ${at} take part in algorithm ${sid.algorithm}, or use the SID of algorithm 0.`,
  }),
  'adjacency-label': adjacencyOf,
  collision: (telling) => {
    const { fault, prefix, index, maker } = telling;
    const reader = fault.reader ? `At ${nameIn(telling.labels, fault.reader)}, index` : 'Index';
    return {
      most: fault.winner!.place.router === fault.at && !isMapping(fault.winner!) ? 'warning' : 'error',
      secondHand: fault.winner!.sid.readvertised,
      why: `${reader} ${index} of ${prefix} goes to ${targetOf(fault.winner!)} (${rivalOf(telling)}), so a packet with its label is sent there instead`,
      remedy: `On ${maker}, give ${prefix} an index of its own.`,
    };
  },
  'two-indexes': (telling) => {
    const { fault, prefix, index, maker } = telling;
    const reader = fault.reader ? `${nameIn(telling.labels, fault.reader)} takes` : 'Routers take';
    return {
      secondHand: fault.winner!.sid.readvertised,
      why: `${reader} index ${fault.winner!.index} (${rivalOf(telling)}) for ${prefix}, so a packet with the label of its index ${index} is dropped`,
      remedy: `On ${maker}, give ${prefix} index ${fault.winner!.index} too.`,
    };
  },
  unheard: ({ at, prefix, index, maker }) => ({
    secondHand: true,
    why: `${at} does not hear of index ${index} for ${prefix}, which ${maker} advertises in another area or level, so it drops the label`,
    remedy: `Advertise that SID in the area or level of ${at} too.`,
  }),
  'passed-without-sid': ({ at, prefix, index, sid }) => ({
    most: 'warning',
    secondHand: true,
    why: `${at} advertises ${prefix} in another area or level without its index ${index}, so the routers there may have no label for it and send plain IP`,
    remedy: sid.claims.every(isMapping)
      ? `Have ${at} pass the mapping on, or run a mapping server on each side of it.`
      : `Have ${at} pass on the SIDs with the prefixes.`,
  }),
  'popped-early': ({ at, prefix }) => ({
    secondHand: true,
    why: `${at} only passes ${prefix} on, but has its label popped or replaced by explicit null, so the segment ends there and ${at} misreads any label below`,
    remedy: `Have ${at} set the no-PHP flag, and clear the explicit-null flag, on the SIDs that it passes on.`,
  }),
  'no-route': ({ at, prefix }) => ({
    secondHand: true,
    why: `${at} is sent the packets for ${prefix}, but has no route to it`,
    remedy: `Give ${at} a route to ${prefix}, or keep those packets away from it.`,
  }),
  unrouted: ({ at, prefix, index }) => ({
    most: 'warning',
    why: `${at} advertises index ${index} for ${prefix}, but nobody advertises a route to it, so no router installs its label`,
    remedy: `On ${at}, advertise ${prefix} in the IGP, or remove its SID.`,
  }),
  'no-path': ({ labels, way, prefix, at, sid }) => ({
    why: `${nameIn(labels, way[0]!)} hears of the SID of ${prefix} from ${at}, but has no path there`,
    remedy:
      sid.algorithm > 1
        ? `Join the routers of algorithm ${sid.algorithm} by links that its definition allows, and that have its metric.`
        : `Join ${nameIn(labels, way[0]!)} and ${at} by links of that topology.`,
  }),
  overload: ({ labels, way, at, prefix }) => ({
    most: 'warning',
    why: `${at} is overloaded and is the only way from ${nameIn(labels, way[0]!)} to ${prefix}`,
    remedy: `Clear the overload bit of ${at}, or add a link around it.`,
  }),
  loop: ({ at, prefix }) => ({
    secondHand: true,
    why: `${at} passes ${prefix} on as a better route than the one that it has, so the packets come back to it`,
    remedy: `Have ${at} set the down bit on what it leaks, or stop it from passing ${prefix} on.`,
  }),
};

/** These are found at the ingress, which sends nothing. */
const WITHOUT_PATH = new Set<BreakKind>(['unrouted', 'no-path', 'overload']);

/** The way that the packet should take or, after a collision, the way that it does take. */
function pathOf({ labels, kind }: PathBreak, { sid, fault, way }: BreakExample): DomainRouter[] {
  const { target, algorithm } = kind === 'collision' ? fault.winner! : sid;
  const domain = domainIn(labels.domain, algorithm);
  const routes = new Routes(domain, isPrefix(target) ? domain.originsOf(target) : []);
  const next = fault.winner ? fault.reader : kind === 'loop' ? undefined : fault.at;
  return [...(next ? way : way.slice(0, -1)), ...pathFrom(routes, next ?? way.at(-1)!).routers];
}

function pathNamed(names: readonly string[], at: string): string {
  const place = Math.max(0, names.indexOf(at));
  const isShown = (hop: number): boolean =>
    names.length <= MOST_HOPS || hop === 0 || hop === names.length - 1 || Math.abs(hop - place) <= 2;
  return names.flatMap((name, hop) => (isShown(hop) ? name : isShown(hop - 1) ? '...' : [])).join(' > ');
}

/** What was left unjudged is no all-clear. */
export function findingOfUnfollowed(labels: LabelDomain, bundles: readonly SidBundle[]): Finding {
  const count = bundles.reduce((sum, { sids }) => sum + sids.length, 0);
  const firsts = bundles
    .map(({ first }) => first)
    .sort(compareSids)
    .slice(0, MOST_ROUTERS);
  return {
    id: idOf('broken-label-path', labels.domain.source.protocol, 'unfollowed'),
    kind: 'broken-label-path',
    severity: 'warning',
    routers: [...new Set(firsts.map((sid) => nameIn(labels, makerOf(sid).place.router)))],
    message: `The label paths to ${count} ${agreeing({ length: count }, 'SID', 'SIDs')}, such as ${targetOf(firsts[0]!)}, may be broken too, and were not followed: for a network of this size, too many paths meet a fault or a router without segment routing.`,
    remedy: 'Mend the other findings, or audit one area or level at a time.',
  };
}

/** `isWhole`: all paths were followed, so its counts are exact. */
export function findingOf(found: PathBreak, isWhole: boolean): Finding {
  const { labels, kind, subject, sids, ingresses } = found;
  const example = found.example!;
  const { sid, fault, way, isPartial } = example;
  const [name, made] = [(router: DomainRouter): string => nameIn(labels, router), makerOf(sid)];
  const [at, maker] = [name(fault.at), name(made.place.router)];
  const words = WORDS[kind]({ ...example, labels, at, maker, prefix: targetOf(sid), index: sid.index });
  const places = [...found.places].map(name).filter((other) => other !== at);
  const elsewhere = kind === 'no-path' ? [] : places.sort();
  const path = WITHOUT_PATH.has(kind) ? [] : pathOf(found, example).map(name);
  const from = `${ingresses} ${agreeing({ length: ingresses }, 'router', 'routers')}`;
  const to = sids === 1 ? 'it' : `${sids} SIDs (${listed(found.named.map(targetOf), sids)})`;
  const instance = path.length > 1 ? `, as on ${pathNamed(path, at)}` : `, such as ${name(way[0]!)}`;
  // A collision does not depend on the paths.
  const isDoubtful = isPartial && !fault.winner;
  const sentences = [
    words.why,
    `${kind === 'ldp' ? 'Without LDP, that' : 'That'} breaks ${isWhole ? '' : 'at least '}the label paths to ${to} from ${from}${instance}`,
    elsewhere.length > 0 && `The same holds for ${listed(elsewhere)}`,
    example.severity === 'warning' &&
      'Each router before it has another next hop of equal cost, which it must use instead, so nothing is lost until that one fails',
    example.severity === 'note' && 'Only a listener sends packets that way',
    isDoubtful && 'The view is partial, so there may be shorter paths',
  ];
  const first = kind === 'high-index' ? [maker, at] : [at];
  const rival = fault.winner ? [name(fault.winner.place.router)] : [];
  return {
    id: idOf('broken-label-path', labels.domain.source.protocol, kind, ...subject),
    kind: 'broken-label-path',
    severity: milder(milder(example.severity, words.most ?? 'error'), isDoubtful ? 'warning' : 'error'),
    routers: [...new Set([...first, ...rival, maker, name(way[0]!), ...elsewhere])].slice(0, MOST_ROUTERS),
    message: `${sentences.filter(Boolean).join('. ')}.`,
    remedy: words.remedy,
    prefix: sid.target,
    ...causesOf(found),
    ...((words.secondHand === true || (made.sid.readvertised === true && !isMapping(made))) && { secondHand: true }),
  };
}
