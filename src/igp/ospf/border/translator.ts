/** Whether we translate an NSSA's external routes for the AS (RFC 3101 §3.1), and what becomes of one (§3.2). */
import { ipv4ToNumber } from '../../../common/address.js';
import type { Clock } from '../../../common/clock.js';
import type { BestPath, RouterRoute } from '../../../sr/rib/best-route.js';
import { costIn } from '../../../sr/topology/flex-algo.js';
import { Countdown, SECOND } from '../../countdown.js';
import type { TranslatorState } from '../../environment.js';
import type { FedRoute } from '../../route-feed.js';
import { BACKBONE } from '../config.js';
import type { PassedOn } from '../passed-on.js';
import { attributesInto, attributesOf, defaultPrefixOf, takesSummaries, type BorderTerms } from './terms.js';

/** TranslatorStabilityInterval, of appendix D. */
const STABILITY = 40 * SECOND;

export class Translator {
  state: TranslatorState = 'disabled';
  /** How often the state has changed. */
  events = 0;
  /** The border routers that go before us. */
  private readonly rivals = new Set<string>();
  private readonly stability: Countdown;

  /** `dutyChanged` is called when `translates` has. */
  constructor(
    clock: Clock,
    private readonly ourId: string,
    private readonly dutyChanged: () => void,
  ) {
    this.stability = new Countdown(clock, dutyChanged);
  }

  /** One that is deposed goes on for a while. */
  get translates(): boolean {
    return this.state === 'elected' || this.stability.due < Infinity;
  }

  /** `route` is that through the NSSA. `isInAs`: it is reached as an AS boundary router through the other areas too. */
  noteRouter(routerId: string, route: RouterRoute | undefined, isInAs: boolean): void {
    const { areaBorder, translator } = route?.roles ?? {};
    const outranks = areaBorder && isInAs && (translator || ipv4ToNumber(routerId) > ipv4ToNumber(this.ourId));
    this.rivals[outranks ? 'add' : 'delete'](routerId);
  }

  /** Returns whether the state has changed. */
  elect(isCandidate: boolean): boolean {
    const [before, translated] = [this.state, this.translates];
    this.state = isCandidate && this.rivals.size === 0 ? 'elected' : 'disabled';
    if (!isCandidate || this.state === 'elected') this.stability.cancel();
    else if (before === 'elected') this.stability.start(STABILITY);
    if (this.translates !== translated) this.dutyChanged();
    if (this.state !== before) this.events++;
    return this.state !== before;
  }

  close(): void {
    this.stability.cancel();
  }
}

/** §3.2 (1): those that have the P bit and a forwarding address. */
export const translatablePaths = (route: FedRoute | undefined): BestPath[] =>
  route?.paths.filter(({ advertised }) => advertised.propagation && advertised.forwardingAddress !== undefined) ?? [];

/** Of equally good paths, that of the highest router id is taken (§2.5 (6e)). */
export function translationOf(
  terms: BorderTerms,
  prefix: string,
  route: FedRoute,
  translates: (areaId: string) => boolean,
): PassedOn[] {
  // §2.5 (3): where we keep summaries from an NSSA, we take no default route from it.
  const isTaken = (scope: string): boolean =>
    prefix !== defaultPrefixOf(terms) || terms.areas.some((area) => area.id === scope && takesSummaries(area));
  const [path] = translatablePaths(route)
    .filter(({ scope }) => translates(scope) && isTaken(scope))
    .sort((a, b) => ipv4ToNumber(b.originator) - ipv4ToNumber(a.originator));
  if (!path) return [];
  const { metric, routeType, forwardingAddress, propagation, flexAlgoMetrics = [] } = path.advertised;
  // RFC 9350 §13.1: its Flex-Algo metrics go on as they are, whether or not we take part.
  const original = { ...attributesOf({ ...route, paths: [path] }), flexAlgoMetrics };
  const joined = terms.participation?.[BACKBONE] ?? [];
  const attributes = terms.segmentRouting
    ? attributesInto(joined, original, (algorithm) => costIn(route, algorithm))
    : undefined;
  const type2 = routeType === 'nssa-2';
  return [{ kind: 'external', prefix, metric, type2, forwardingAddress, tag: propagation!.tag, attributes }];
}
