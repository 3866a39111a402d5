/** The operations `ping` and `traceroute`. */
import { milliseconds } from '../../common/units.js';
import type { Operation } from '../../datastore/index.js';
import { ProbeError, type Oam, type Probe, type ProbeAnswer, type TestedPath } from '../../engine/oam/index.js';
import { describeFec, type DownstreamMapping } from '../../lsp-ping/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { readSegments, type SegmentsData } from '../paths/segments.js';
import { MODULE } from './config.js';

const TAGS = { 'no-such-path': 'invalid-value', failed: 'operation-failed' } as const;

interface ProbeInput {
  readonly tunnel?: string;
  readonly policy?: string;
  readonly 'candidate-path'?: string;
  readonly 'segment-list'?: string;
  readonly prefix?: string;
  readonly flow: number;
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

function refuse(error: unknown): never {
  throw error instanceof ProbeError ? new RpcError({ tag: TAGS[error.kind], message: error.message }) : error;
}

function probeOf(input: ProbeInput): Probe {
  const { tunnel, policy, 'candidate-path': candidatePath, 'segment-list': segmentList, prefix, flow } = input;
  const timeout = milliseconds(input.timeout);
  return { tunnel, policy, candidatePath, segmentList, prefix, flow, source: input['source-address'], timeout };
}

function pathData({ segments, interface: name, labels }: TestedPath): object {
  return { fec: segments, interface: name, labels };
}

function answerData(answer: ProbeAnswer): object {
  return {
    responder: answer.responder,
    'return-code': answer.returnCode,
    'return-subcode': answer.returnSubcode,
    meaning: answer.meaning,
    'round-trip-time': answer.roundTrip,
  };
}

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

async function ping({ probes }: Oam, input: PingInput, signal: AbortSignal): Promise<object> {
  const { count, padding } = input;
  const pacing = { count, interval: milliseconds(input.interval) };
  const wanted = { ...probeOf(input), ...pacing, padding, replyPath: readSegments(input['reply-path']) };
  const { success, path, answers } = await probes.ping(wanted, signal).catch(refuse);
  return {
    success,
    sent: answers.length,
    received: answers.filter(Boolean).length,
    ...pathData(path),
    request: answers.map((answer, at) => ({
      sequence: at + 1,
      ...(answer && answerData(answer)),
      'reply-path': answer?.replyPathResult,
    })),
  };
}

async function traceroute({ probes }: Oam, input: TracerouteInput, signal: AbortSignal): Promise<object> {
  const wanted = { ...probeOf(input), maxTtl: input['max-ttl'] };
  const { success, egressReached, path, answers } = await probes.traceroute(wanted, signal).catch(refuse);
  return {
    success,
    'egress-reached': egressReached,
    ...pathData(path),
    hop: answers.map((answer, at) => ({
      ttl: at + 1,
      ...(answer && answerData(answer)),
      downstream: answer?.downstream.map(downstreamData),
    })),
  };
}

export function oamOperations(oam: Oam): Operation[] {
  return [
    { path: `/${MODULE}:ping`, invoke: (input, _keys, signal) => ping(oam, input as PingInput, signal) },
    {
      path: `/${MODULE}:traceroute`,
      invoke: (input, _keys, signal) => traceroute(oam, input as TracerouteInput, signal),
    },
  ];
}
