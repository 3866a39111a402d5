/** Finds the breaks of a view. Most SIDs are proven sound, and only the others are walked. */
import { each, type Steps } from '../../common/steps.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { routersOf } from '../routers.js';
import { domainOf, flexAlgoOf, Offers, Routes, type RoutingDomain } from '../routing/index.js';
import type { NetworkView } from '../view.js';
import { Allowance } from './allowance.js';
import { compareSids, PathBreaks } from './breaks.js';
import { Claims } from './claims.js';
import { Crossings, type Prospect } from './crossings.js';
import { SoundnessProof } from './proof.js';
import { bundlesOf, type LabelDomain, type SidBundle } from './sids.js';
import { switchesOf } from './switches.js';
import { isFollowed, mayHaveUnseenRoute } from './unfollowed.js';
import { SidWalk } from './walk.js';

/** The routers that walks may pass in a step. */
const ROUTERS_A_STEP = 2000;

/** A configuration has no links. */
export function* labelDomainsOf(view: Pick<NetworkView, 'sources'>): Steps<LabelDomain[]> {
  const [domains, claims]: [RoutingDomain[], Claims] = [[], new Claims()];
  for (const source of view.sources) if (source.via !== 'configuration') domains.push(yield* domainOf(source));
  for (const domain of domains) yield* claims.add(domain);
  const switches = domains.length > 0 ? yield* switchesOf(domains, yield* routersOf(view)) : [];
  return domains.map((domain, at) => ({ domain, claims, ...switches[at]! }));
}

export const domainIn = (domain: RoutingDomain, algorithm: number): RoutingDomain =>
  isFlexible(algorithm) ? flexAlgoOf(domain, algorithm) : domain;

export function* breaksIn(labels: LabelDomain, mostWork: number): Steps<PathBreaks> {
  const [breaks, allowance] = [new PathBreaks(labels), new Allowance(mostWork)];
  if (!labels.all.some((member) => member?.isIngress)) return breaks;
  const all: Suspect[][] = [];
  for (const [algorithm, bundles] of [...(yield* bundlesOf(labels))].sort(([a], [b]) => a - b))
    if (isFollowed(algorithm)) all.push(yield* suspectsAmong(labels, algorithm, bundles, breaks, allowance));
  for (const suspect of all.flat().sort(byUrgency)) {
    if (allowance.isSpent) breaks.unfollowed.push(suspect.bundle);
    else yield* walk(labels, suspect, breaks, allowance);
  }
  return breaks;
}

interface Suspect extends Prospect {
  readonly domain: RoutingDomain;
  /** It is sound wherever the routers have a label for it. */
  readonly isProven: boolean;
}

/** Neighbouring indexes are often of neighbouring routers, so this spreads the first walks over the network. */
const scattered = ({ bundle }: Suspect): number => Math.imul(bundle.first.index, 0x9e3779b1) >>> 0;

/** A fault of the SID itself shows in no other walk, so those come first. */
const byUrgency = (a: Suspect, b: Suspect): number =>
  Number(a.isProven) - Number(b.isProven) || scattered(a) - scattered(b) || compareSids(a.bundle.first, b.bundle.first);

function* suspectsAmong(
  labels: LabelDomain,
  algorithm: number,
  bundles: readonly SidBundle[],
  breaks: PathBreaks,
  allowance: Allowance,
): Steps<Suspect[]> {
  const domain = domainIn(labels.domain, algorithm);
  const proof = new SoundnessProof(labels, domain, algorithm);
  const prospects: Suspect[] = [];
  const isUnseen = mayHaveUnseenRoute(labels.domain);
  const consider = (bundle: SidBundle): void => {
    const offers = new Offers(domain, domain.originsOf(bundle.first.target));
    if (isUnseen(bundle.first) || proof.isVoid(bundle.first, offers)) return;
    const isProven = proof.holds(bundle.first, offers);
    prospects.push({ bundle, offers, domain, isProven, isSuspect: !isProven, isCounted: false });
  };
  yield* each(bundles, consider, 64);
  const crossings = new Crossings(labels, domain, algorithm, allowance, (fault, bundle) => breaks.count(fault, bundle));
  yield* crossings.mark(prospects);
  return prospects.filter(({ isSuspect }) => isSuspect);
}

function* walk(labels: LabelDomain, suspect: Suspect, breaks: PathBreaks, allowance: Allowance): Steps {
  const { bundle, offers, domain, isCounted } = suspect;
  const sid = bundle.first;
  let load = 0;
  allowance.spend(labels.all.length);
  const routes = new Routes(domain, offers.origins);
  for (const loss of yield* new SidWalk(labels, routes, sid).losses()) {
    if (!isCounted) breaks.count(loss.fault, bundle);
    breaks.add(loss, sid);
    allowance.spend(loss.ingresses.length);
    if ((load += loss.ingresses.length) < ROUTERS_A_STEP) continue;
    load = 0;
    yield;
  }
  yield;
}
