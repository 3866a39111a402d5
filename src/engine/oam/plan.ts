/** Turns the monitoring of a tunnel or a policy, and what its path resolves to, into a monitor's plan. */
import type { BfdParameters, Timing } from '../../bfd/index.js';
import type { Microseconds } from '../../common/units.js';
import type { Method } from '../../dataplane/oam/messages.js';
import type { NamedReversePath, ReturnPath, EchoRoute } from '../../lsp-ping/index.js';
import { failed, type PathId, type PathService, type ResolvedPath } from '../../sr/paths/types.js';
import type { OamContext } from './context.js';
import type { Monitoring, WayBackIntent } from './intent.js';
import type { Plan } from './monitor.js';
import type { OamNode } from './node.js';
import { describePath, fecsOf, Problem, returnPathOf, routeOn, sourceOn } from './routes.js';
import { sbfdTargetOf } from './sbfd-target.js';

/** draft-mirsky-bfd-mpls-demand-04 §3. */
const POLLS_TO_GIVE_UP = 3;
/** The name of the way back that a policy's segment list has of its own. */
const OWN_WAY_BACK = 'segment-list';
const NULL_ENDPOINTS: readonly (string | undefined)[] = ['0.0.0.0', '::'];

export interface Subject {
  readonly path: PathId;
  readonly names: readonly [tunnel: string] | readonly [policy: string, candidatePath: string, segmentList: string];
  readonly monitoring: Monitoring;
  /** A policy's. */
  readonly endpoint: string | undefined;
}

/** The ingress sends nothing until it knows the discriminator of the egress (RFC 5884 §6). */
export function ingressParameters(timing: Timing, demand: boolean, livenessInterval: Microseconds): BfdParameters {
  const demandPoll = livenessInterval > 0 ? { interval: livenessInterval, tries: POLLS_TO_GIVE_UP } : undefined;
  return { ...timing, passive: true, demand, demandPoll };
}

/** `lastSource` keeps a session's address while its path does not resolve. */
export function planFor(node: OamNode, subject: Subject, flow: number, lastSource: string | undefined): Plan {
  const { path: id, monitoring } = subject;
  const { method, parameters } = monitoring;
  const resolution = node.context.paths.resolution(id);
  const path = resolution && !failed(resolution) ? resolution : undefined;
  const source = sourceOn(node, path, monitoring.source ?? (path ? undefined : lastSource));
  if (source instanceof Problem) return { spec: undefined, problem: source.text };

  const spec = { source, route: undefined, method, parameters, guards: id };
  if (!path) return { spec, problem: resolution && failed(resolution) ? resolution.detail : 'the path does not exist' };
  const rest = PLANNERS[method.kind](node.context, subject, path, { via: { path: id }, source, flow });
  if (rest instanceof Problem) return { spec, segments: describePath(path), problem: rest.text };
  const { route, method: settled = method, ...more } = rest;
  return { spec: { ...spec, route, method: settled }, segments: describePath(path), ...more };
}

type Details = Pick<Plan, 'pings' | 'echoPath' | 'problem'> & { route: EchoRoute; method?: Method };
type Start = Omit<EchoRoute, 'destination'>;

const PLANNERS = { bfd: planBfd, echo: planEcho, sbfd: planSbfd };

function waysBackOf(paths: PathService, { path, monitoring }: Subject): readonly WayBackIntent[] {
  const own = paths.reverseOf(path);
  const segments =
    own?.bindingSid === undefined ? (own?.segments ?? []) : [{ type: 'label', label: own.bindingSid } as const];
  if (segments.length === 0) return monitoring.waysBack;
  return [
    { name: OWN_WAY_BACK, encoding: monitoring.method.kind === 'bfd' ? 'fecs' : 'labels', segments },
    ...monitoring.waysBack,
  ];
}

function planBfd({ paths }: OamContext, subject: Subject, path: ResolvedPath, start: Start): Details | Problem {
  const { method, verificationInterval } = subject.monitoring;
  if (path.srv6 && method.kind === 'bfd' && method.withoutIp) return new Problem('SRv6 has no associated channel');
  const route = routeOn(path, start, subject.endpoint);
  if (route instanceof Problem) return route;
  const reversePaths: NamedReversePath[] = [];
  let problem: string | undefined;
  for (const { name, encoding, segments } of waysBackOf(paths, subject)) {
    const back = returnPathOf(paths, segments, path.endpoint ?? subject.endpoint, encoding);
    if (back instanceof Problem) problem ??= `the reverse path ${name} does not resolve: ${back.text}`;
    else reversePaths.push({ name, path: back, nonFec: encoding === 'non-fec-path' && back.kind === 'labels' });
  }
  // A ping without a reverse path would withdraw it, and move the session to IP routing unasked.
  if (problem !== undefined && reversePaths.length === 0) return { route, problem };
  // draft-mirsky-spring-bfd-07 §2: the last FEC, which is the only one here, is that of the monitored segment.
  const fec = fecsOf(path).at(-1)!;
  return { route, problem, pings: { route, fec, reversePaths, verificationInterval } };
}

/** RFC 7881 §5. A policy is to lead to its endpoint, unless that is the null one of RFC 9256 §8.8.1. */
function planSbfd({ paths, bfd }: OamContext, subject: Subject, path: ResolvedPath, start: Start): Details | Problem {
  const { method } = subject.monitoring;
  const named = NULL_ENDPOINTS.includes(subject.endpoint) ? undefined : subject.endpoint;
  const route = routeOn(path, start, named);
  if (route instanceof Problem) return route;
  const target = sbfdTargetOf(paths.reflectors, {
    configured: method.kind === 'sbfd' ? method.discriminator : undefined,
    endpoint: named ?? path.endpoint ?? path.srv6?.at(-1),
    pathEnd: path.endpoint,
    own: bfd.reflector.discriminators,
  });
  return { route, ...target };
}

/** draft-chen-spring-sr-policy-for-ubfd-05 §2 and §3. */
function planEcho({ paths }: OamContext, subject: Subject, path: ResolvedPath, start: Start): Details | Problem {
  const { bestEffort, method } = subject.monitoring;
  const [wayBack] = waysBackOf(paths, subject);
  const from = path.endpoint ?? subject.endpoint;
  const back: ReturnPath | Problem | undefined = wayBack && returnPathOf(paths, wayBack.segments, from, 'labels');
  if (back instanceof Problem) return new Problem(`the way back does not resolve: ${back.text}`);
  if (back && (back.kind === 'srv6') !== (path.srv6 !== undefined)) {
    return new Problem('the way out and the way back must both be MPLS, or both SRv6');
  }
  const route = { ...start, destination: start.source };
  if (path.srv6) {
    if (bestEffort) return { route: { ...route, via: { sids: path.srv6, bestEffort } } };
    const sids = [...path.srv6, ...(back?.kind === 'srv6' ? back.sids : [])];
    return { route: { ...route, via: { sids } }, echoPath: back };
  }
  if (!passes(paths, path, subject.endpoint)) {
    return new Problem(`no segment identifies the endpoint ${subject.endpoint}, so an echo would turn back early`);
  }
  const inner = back?.kind === 'labels' ? back.labels : [];
  return { route, method: method.kind === 'echo' ? { ...method, inner } : method, echoPath: back };
}

/** False only where it is certain that no segment ends at the endpoint. The draft also lets this node be the endpoint. */
function passes(paths: PathService, { fecs, endpoint: last }: ResolvedPath, endpoint: string | undefined): boolean {
  const wanted = endpoint === undefined ? undefined : paths.nodeAt(endpoint)?.routerId;
  if (wanted === undefined || last === endpoint) return true;
  if (paths.ownAddresses().includes(endpoint!)) return true;
  return fecs.some((fec) => {
    const node = fec?.type === 'prefix' ? paths.nodeAt(fec.prefix.split('/')[0]!) : fec?.receiving;
    return (node?.routerId ?? wanted) === wanted;
  });
}
