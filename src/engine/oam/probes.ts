/** The pings and traceroutes that a user asks for. */
import { familyOf } from '../../common/address.js';
import type { Label, Microseconds } from '../../common/units.js';
import {
  allRouters,
  describeReply,
  ping,
  reachedEgress,
  reportsFault,
  traceroute,
  type Result,
  type EchoRoute,
} from '../../lsp-ping/index.js';
import type { Segment } from '../../sr/paths/types.js';
import { fecOf } from './fecs.js';
import type { OamNode } from './node.js';
import { repairOf } from './repair-target.js';
import { describePath, fecsOf, Problem, returnPathOf, routeOn, sourceOn } from './routes.js';
import { ProbeError, targetOf, type MonitorTarget, type TargetName } from './targets.js';

export interface ProbeOrder extends TargetName {
  readonly source: string | undefined;
  readonly timeout: Microseconds;
  /** Along the backup of the first link. */
  readonly repair?: boolean;
}

interface Ping extends ProbeOrder {
  readonly count: number;
  readonly interval: Microseconds;
  readonly padding: number | undefined;
  /** Empty for a reply over IP. */
  readonly replyPath: readonly Segment[];
}

/** Where the requests went. */
export interface TestedPath {
  readonly segments: readonly string[];
  readonly interface: string | undefined;
  readonly labels: readonly Label[] | undefined;
}

/** A reply, and its return code in words. */
export type ProbeAnswer = Extract<Result, { kind: 'answer' }> & { readonly meaning: string };

interface Outcome {
  readonly success: boolean;
  readonly path: TestedPath;
  /** One for each request, in their order; undefined where none came. */
  readonly answers: readonly (ProbeAnswer | undefined)[];
}

function fail(message: string): never {
  throw new ProbeError('failed', message);
}

const orFail = <Value>(value: Value | Problem): Value => (value instanceof Problem ? fail(value.text) : value);

export class ProbeRunner {
  constructor(private readonly node: OamNode) {}

  async ping(wanted: Ping, signal: AbortSignal): Promise<Outcome> {
    const { initiator, context } = this.node;
    const { count, interval, padding, timeout, replyPath: segments } = wanted;
    const { target, route } = this.aim(wanted);
    const from = target.path.endpoint ?? target.endpoint;
    const replyPath = segments.length > 0 ? orFail(returnPathOf(context.paths, segments, from, 'fecs')) : undefined;
    const request = { fecs: [fecOf(target.egress) ?? fecsOf(target.path).at(-1)!], replyPath, padding };
    const path = await this.testedPath(target, route);
    const results = await ping(initiator, context.clock, { route, request, timeout }, { count, interval }, signal);
    const answers = results.map((result) => this.answerOf(result));
    const success = answers.every(
      (each) => reachedEgress(each) && (each?.replyPathResult ?? 'verified') === 'verified',
    );
    return { success, path, answers };
  }

  async traceroute(
    wanted: ProbeOrder & { readonly maxTtl: number },
    signal: AbortSignal,
  ): Promise<Outcome & { readonly egressReached: boolean }> {
    const { initiator, plane } = this.node;
    const { target, route } = this.aim(wanted);
    if (target.path.srv6) fail('an SRv6 path has no labels to expire; use ping');
    const hops = 'labels' in target.via ? [target.via] : target.path.nextHops;
    const downstream =
      hops.length === 1 ? { ...plane.downstreamOf(hops[0]!), fecChanges: [] } : allRouters(familyOf(route.source));
    // No node on the way would report the end of a segment that ends here.
    const fecs = fecsOf(target.path);
    const first = fecs.findIndex((fec) => fec.kind !== 'prefix' || !plane.prefixSid(fec.prefix, 'any')?.local);
    const path = await this.testedPath(target, route);
    const probe = { route, request: { fecs: fecs.slice(first), downstream }, timeout: wanted.timeout };
    const answers = (await traceroute(initiator, probe, wanted.maxTtl, signal)).map((result) => this.answerOf(result));
    const egressReached = reachedEgress(answers.at(-1));
    return {
      success: egressReached && !answers.some((each) => each && reportsFault(each)),
      egressReached,
      path,
      answers,
    };
  }

  private aim(probe: ProbeOrder): { target: MonitorTarget; route: EchoRoute } {
    const { node } = this;
    const usual = targetOf(probe, node.context);
    const target = probe.repair ? repairOf(usual, probe.flow, node.context) : usual;
    node.prepareToSend();
    if (node.context.dataplane.fault !== undefined) fail(node.context.dataplane.fault);
    const source = orFail(sourceOn(node, target.path, probe.source));
    const route = orFail(routeOn(target.path, { via: target.via, source, flow: probe.flow }, target.endpoint));
    return { target, route };
  }

  private async testedPath({ path }: MonitorTarget, route: EchoRoute): Promise<TestedPath> {
    const departure = await this.node.channel.ask('departure', route);
    return { segments: describePath(path), interface: departure?.interface, labels: departure?.labels };
  }

  private answerOf(result: Result): ProbeAnswer | undefined {
    if (result.kind === 'unsent') fail(`the request could not be sent: ${result.cause}`);
    if (result.kind === 'timeout') return undefined;
    return { ...result, meaning: describeReply(result, this.node.initiator.codePoints) };
  }
}
