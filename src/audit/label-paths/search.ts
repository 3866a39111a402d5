/** Finds the breaks of a view. Most SIDs are proven sound, and only the others are walked. */
import { each, type Steps } from '../../common/steps.js';
import { routersOf } from '../routers.js';
import { domainOf, flexAlgoOf, isFlexAlgo, Offers, Routes, type RoutingDomain } from '../routing/index.js';
import type { NetworkView } from '../view.js';
import { PathBreaks } from './breaks.js';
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
  isFlexAlgo(algorithm) ? flexAlgoOf(domain, algorithm) : domain;

export function* breaksIn(labels: LabelDomain): Steps<PathBreaks> {
  const breaks = new PathBreaks(labels);
  if (!labels.all.some((member) => member?.isIngress)) return breaks;
  for (const [algorithm, bundles] of yield* bundlesOf(labels))
    if (isFollowed(algorithm)) yield* search(labels, algorithm, bundles, breaks);
  return breaks;
}

function* search(labels: LabelDomain, algorithm: number, bundles: readonly SidBundle[], breaks: PathBreaks): Steps {
  const domain = domainIn(labels.domain, algorithm);
  const proof = new SoundnessProof(labels, domain, algorithm);
  const prospects: Prospect[] = [];
  const isUnseen = mayHaveUnseenRoute(labels.domain);
  const consider = (bundle: SidBundle): void => {
    const offers = new Offers(domain, domain.originsOf(bundle.first.target));
    if (isUnseen(bundle.first) || proof.isVoid(bundle.first, offers)) return;
    prospects.push({ bundle, offers, isSuspect: !proof.holds(bundle.first, offers), isCounted: false });
  };
  yield* each(bundles, consider, 64);
  const crossings = new Crossings(labels, domain, algorithm, (fault, bundle) => breaks.count(fault, bundle));
  yield* crossings.mark(prospects);
  let load = 0;
  for (const { bundle, offers, isSuspect, isCounted } of prospects) {
    if (!isSuspect) continue;
    const sid = bundle.first;
    const routes = new Routes(domain, offers.origins);
    for (const loss of yield* new SidWalk(labels, routes, sid).losses()) {
      if (!isCounted) breaks.count(loss.fault, bundle);
      breaks.add(loss, sid);
      if ((load += loss.ingresses.length) < ROUTERS_A_STEP) continue;
      load = 0;
      yield;
    }
    yield;
  }
}
