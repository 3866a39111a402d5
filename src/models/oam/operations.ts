/** The operations `ping` and `traceroute`. */
import { familyOf } from '../../common/address.js';
import { milliseconds } from '../../common/units.js';
import type { Operation } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import {
  allRouters,
  describeFec,
  describeReply,
  ping,
  reachedEgress,
  reportsFault,
  traceroute,
  type DownstreamMapping,
  type Result,
  type Route,
} from '../../lsp-ping/index.js';
import { readSegments, type SegmentsData } from '../paths/segments.js';
import { MODULE } from './config.js';
import type { MonitoredPaths } from './monitored-paths.js';
import type { OamNode } from './node.js';
import { describePath, fecsOf, Problem, returnPathOf, routeOn, sourceOn } from './routes.js';
import { targetOf, type Target, type TargetInput } from './targets.js';

interface ProbeInput extends TargetInput {
  readonly 'source-address'?: string;
  readonly timeout: number;
}

interface PingInput extends ProbeInput {
  readonly count: number;
  readonly interval: number;
  readonly padding?: number;
  readonly 'reply-path'?: SegmentsData;
}

interface TracerouteInput extends ProbeInput {
  readonly 'max-ttl': number;
}

function refuse(message: string): never {
  throw new RpcError({ tag: 'operation-failed', message });
}

const orRefuse = <Value>(value: Value | Problem): Value => (value instanceof Problem ? refuse(value.text) : value);

function downstreamData({ address, mtu, labels, fecChanges, status }: DownstreamMapping, index: number): object {
  return {
    position: index + 1,
    address,
    mtu,
    labels: labels.map(({ label }) => label),
    'fec-change': fecChanges.map(({ operation, fec }) => (fec ? `${operation} ${describeFec(fec)}` : operation)),
    'return-code': status?.code,
    'return-subcode': status?.subcode,
  };
}

export class Operations {
  readonly operations: readonly Operation[] = [
    { path: `/${MODULE}:ping`, invoke: (input, _keys, signal) => this.ping(input as PingInput, signal) },
    {
      path: `/${MODULE}:traceroute`,
      invoke: (input, _keys, signal) => this.traceroute(input as TracerouteInput, signal),
    },
  ];

  constructor(
    private readonly node: OamNode,
    private readonly monitored: MonitoredPaths,
  ) {}

  private async ping(input: PingInput, signal: AbortSignal): Promise<object> {
    const { initiator, context } = this.node;
    const { target, route } = this.aim(input);
    const segments = readSegments(input['reply-path']);
    const from = target.path.endpoint ?? target.endpoint;
    const replyPath = segments.length > 0 ? orRefuse(returnPathOf(context.paths, segments, from, 'fecs')) : undefined;
    const request = { fecs: fecsOf(target.path).slice(-1), replyPath, padding: input.padding };
    const tested = await this.testedPath(target, route);
    const probe = { route, request, timeout: milliseconds(input.timeout) };
    const pacing = { count: input.count, interval: milliseconds(input.interval) };
    const results = await ping(initiator, context.clock, probe, pacing, signal);
    const replyPathOf = (result: Result): string | undefined =>
      result.kind === 'answer' ? result.replyPathResult : undefined;
    return {
      success: results.every((result) => reachedEgress(result) && (replyPathOf(result) ?? 'verified') === 'verified'),
      sent: results.length,
      received: results.filter(({ kind }) => kind === 'answer').length,
      ...tested,
      request: results.map((result, at) => ({
        sequence: at + 1,
        ...this.answerData(result),
        'reply-path': replyPathOf(result),
      })),
    };
  }

  private async traceroute(input: TracerouteInput, signal: AbortSignal): Promise<object> {
    const { initiator, plane } = this.node;
    const { target, route } = this.aim(input);
    if (target.path.srv6) refuse('an SRv6 path has no labels to expire; use ping');
    const hops = 'labels' in target.via ? [target.via] : target.path.nextHops;
    const downstream =
      hops.length === 1 ? { ...plane.downstreamOf(hops[0]!), fecChanges: [] } : allRouters(familyOf(route.source));
    // No node on the way would report the end of a segment that ends here.
    const fecs = fecsOf(target.path);
    const first = fecs.findIndex((fec) => fec.kind !== 'prefix' || !plane.prefixSid(fec.prefix, 'any')?.local);
    const tested = await this.testedPath(target, route);
    const probe = { route, request: { fecs: fecs.slice(first), downstream }, timeout: milliseconds(input.timeout) };
    const results = await traceroute(initiator, probe, input['max-ttl'], signal);
    const reached = reachedEgress(results.at(-1));
    return {
      success: reached && !results.some((result) => result.kind === 'answer' && reportsFault(result)),
      'egress-reached': reached,
      ...tested,
      hop: results.map((result, at) => ({
        ttl: at + 1,
        ...this.answerData(result),
        downstream: result.kind === 'answer' ? result.downstream.map(downstreamData) : undefined,
      })),
    };
  }

  private aim(input: ProbeInput): { target: Target; route: Route } {
    const { node } = this;
    const target = targetOf(input, node.context.paths, this.monitored);
    node.prepareToSend();
    if (node.context.dataplane.fault !== undefined) refuse(node.context.dataplane.fault);
    const source = orRefuse(sourceOn(node, target.path, input['source-address']));
    const route = orRefuse(routeOn(target.path, { via: target.via, source, flow: input.flow }, target.endpoint));
    return { target, route };
  }

  private async testedPath({ path }: Target, route: Route): Promise<object> {
    const departure = await this.node.channel.ask('departure', route);
    return { fec: describePath(path), interface: departure?.interface, labels: departure?.labels };
  }

  private answerData(result: Result): object {
    if (result.kind === 'unsent') refuse(`the request could not be sent: ${result.cause}`);
    if (result.kind === 'timeout') return {};
    return {
      responder: result.responder,
      'return-code': result.returnCode,
      'return-subcode': result.returnSubcode,
      meaning: describeReply(result, this.node.initiator.codePoints),
      'round-trip-time': result.roundTrip,
    };
  }
}
