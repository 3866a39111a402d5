/** The operations `ping` and `traceroute`. */
import { milliseconds } from '../../common/units.js';
import { both, type Operation } from '../../datastore/index.js';
import { ProbeError, type Oam, type ProbeOrder, type ProbeAnswer, type TestedPath } from '../../engine/oam/index.js';
import { describeFec, type DownstreamMapping } from '../../lsp-ping/index.js';
import { RpcError, type DataAt, type Input, type Output } from '../../yang/index.js';
import { readSegments } from '../paths/segments.js';

const TAGS = { 'no-such-path': 'invalid-value', failed: 'operation-failed' } as const;

const PING = '/sr-agent-oam:ping';
const TRACEROUTE = '/sr-agent-oam:traceroute';

type PingOutput = Output<typeof PING>;
type TracerouteOutput = Output<typeof TRACEROUTE>;
type Request = DataAt<PingOutput, 'request'>;
type Hop = DataAt<TracerouteOutput, 'hop'>;
type Answer = Pick<Request | Hop, 'responder' | 'return-code' | 'return-subcode' | 'meaning' | 'round-trip-time'>;

function refuse(error: unknown): never {
  throw error instanceof ProbeError ? new RpcError({ tag: TAGS[error.kind], message: error.message }) : error;
}

function probeOf(input: Input<typeof PING> | Input<typeof TRACEROUTE>): ProbeOrder {
  const { tunnel, policy, 'candidate-path': candidatePath, 'segment-list': segmentList, prefix, flow } = input;
  const timeout = milliseconds(input.timeout);
  return {
    tunnel,
    policy,
    candidatePath,
    segmentList,
    prefix,
    algorithm: input.algorithm,
    flow,
    repair: input.repair,
    source: input['source-address'],
    timeout,
  };
}

function pathData({
  segments,
  interface: name,
  labels,
}: TestedPath): Pick<PingOutput | TracerouteOutput, 'fec' | 'interface' | 'labels'> {
  return { fec: segments, interface: name, labels };
}

function answerData(answer: ProbeAnswer): Answer {
  return {
    responder: answer.responder,
    'return-code': answer.returnCode,
    'return-subcode': answer.returnSubcode,
    meaning: answer.meaning,
    'round-trip-time': answer.roundTrip,
  };
}

function downstreamData(
  { address, mtu, labels, fecChanges, status }: DownstreamMapping,
  index: number,
): DataAt<Hop, 'downstream'> {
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

async function ping({ probes }: Oam, input: Input<typeof PING>, signal: AbortSignal): Promise<PingOutput> {
  const { count, padding } = input;
  const pacing = { count, interval: milliseconds(input.interval) };
  const wanted = { ...probeOf(input), ...pacing, padding, replyPath: readSegments(input['reply-path']) };
  const { success, path, answers } = await probes.ping(wanted, signal).catch(refuse);
  return {
    success,
    sent: answers.length,
    received: answers.filter(Boolean).length,
    ...pathData(path),
    request: answers.map((answer, at): Request => ({
      sequence: at + 1,
      ...(answer && answerData(answer)),
      'reply-path': answer?.replyPathResult,
    })),
  };
}

async function traceroute(
  { probes }: Oam,
  input: Input<typeof TRACEROUTE>,
  signal: AbortSignal,
): Promise<TracerouteOutput> {
  const wanted = { ...probeOf(input), maxTtl: input['max-ttl'] };
  const { success, egressReached, path, answers } = await probes.traceroute(wanted, signal).catch(refuse);
  return {
    success,
    'egress-reached': egressReached,
    ...pathData(path),
    hop: answers.map((answer, at): Hop => ({
      ttl: at + 1,
      ...(answer && answerData(answer)),
      downstream: answer?.downstream.map(downstreamData),
    })),
  };
}

export function oamOperations(oam: Oam): Operation[] {
  return [
    both.operation(PING, (input, _keys, signal) => ping(oam, input, signal)),
    both.operation(TRACEROUTE, (input, _keys, signal) => traceroute(oam, input, signal)),
  ];
}
