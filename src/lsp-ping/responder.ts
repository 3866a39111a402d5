/** Turns an echo request into its reply (RFC 8029 §4.4 and §4.5, RFC 7110 §5, RFC 9612 §3.1). */
import { familyOf } from '../common/address.js';
import { unlessMalformed, words } from '../common/bytes.js';
import type { Clock } from '../common/clock.js';
import type { Tlv } from '../common/tlv.js';
import { decodeTlvs, encodeTlvs, ReplyMode, ReplyPathCode, ReturnCode, TlvType } from './codes.js';
import { cameOverIp, type ResponderView, type Datagram, type Response } from './control-plane.js';
import { encodeArrival, encodeDownstream } from './downstream.js';
import { tunnelFor, type Egress } from './egress.js';
import { isMulticast } from './fec.js';
import { flowOf, loopbackFor } from './flow.js';
import { decodeMessage, encodeMessage, GlobalFlag, MessageType, ntpTime, VERSION, type Message } from './message.js';
import { decodeRequest, type Dialect, type ReceivedRequest } from './request.js';
import {
  decodeReplyPath,
  decodeReturnPath,
  encodeReplyPath,
  partsOf,
  ReplyPathFlag,
  type Tunnel,
} from './return-path.js';
import { validate } from './validation.js';

interface Outcome {
  readonly code: number;
  readonly subcode?: number;
  readonly tlvs?: readonly Tlv[];
  readonly session?: number;
}

interface ReplyWay {
  readonly code: number;
  readonly tunnel?: Tunnel;
  readonly subTlvs?: Buffer;
}

const BOTH_FLAGS = ReplyPathFlag.alternative | ReplyPathFlag.bidirectional;
const CODES_THAT_SHOW_THE_ARRIVAL: readonly number[] = [
  ReturnCode.downstreamMismatch,
  ReturnCode.upstreamInterfaceUnknown,
];

/** Each mapping repeats the FECs that end here, so with many equal paths they would outgrow any packet. */
const ROOM_FOR_MAPPINGS = 9000;

function thoseThatFit(mappings: readonly Tlv[]): Tlv[] {
  let room = ROOM_FOR_MAPPINGS;
  return mappings.filter(({ value }) => (room -= value.length) >= 0);
}

export class Responder {
  readonly counts = { requests: 0, malformed: 0, sessionsRefused: 0 };

  constructor(
    private readonly clock: Clock,
    private readonly plane: ResponderView,
    private readonly egress: Egress,
    public dialect: Dialect,
  ) {}

  /** Undefined if the request gets no reply. */
  respond(datagram: Datagram): Response | undefined {
    this.counts.requests++;
    const message = unlessMalformed(() => decodeMessage(datagram.message));
    const request = message && unlessMalformed(() => decodeRequest(message, this.dialect));
    if (!request) this.counts.malformed++;
    if (message?.type !== MessageType.request) return undefined;
    const topTtl = (datagram.stack[0] ?? 0) & 0xff;
    if (message.flags & GlobalFlag.onlyIfTtlExpired && topTtl > 1) return undefined;

    const outcome = request ? this.judge(request, datagram) : { code: ReturnCode.malformed };
    if (!outcome || message.replyMode === ReplyMode.none) return undefined;
    return this.reply(datagram, message, request, outcome);
  }

  private judge(request: ReceivedRequest, datagram: Datagram): Outcome | undefined {
    if (request.notUnderstood.length > 0) {
      const errored = { type: TlvType.erroredTlvs, value: encodeTlvs(request.notUnderstood) };
      return { code: ReturnCode.notUnderstood, tlvs: [errored] };
    }
    const { code, subcode, downstream = [] } = validate(this.plane, datagram, request.fecs, request.downstream);
    if (code === ReturnCode.egress && request.discriminator !== undefined) {
      return this.bootstrap(request, request.discriminator, datagram);
    }
    const tlvs = thoseThatFit(downstream.map(encodeDownstream));
    if (request.downstream?.wantsArrival || CODES_THAT_SHOW_THE_ARRIVAL.includes(code))
      tlvs.push(this.arrival(datagram));
    return { code, subcode, tlvs };
  }

  private arrival({ interface: name, stack, source }: Datagram): Tlv {
    const [address] = this.plane.addressesOf(name);
    return encodeArrival(address ?? (familyOf(source) === 4 ? '127.0.0.1' : '::1'), address, stack);
  }

  private bootstrap(request: ReceivedRequest, discriminator: number, datagram: Datagram): Outcome | undefined {
    const { path, tlv, tooMany } = request.reversePath ?? {};
    const received = [{ type: TlvType.bfdDiscriminator, value: words(discriminator) }, ...(tlv ? [tlv] : [])];
    if (tooMany) return { code: this.dialect.codePoints.tooManyTlvs, tlvs: received };
    if (path && partsOf(path).some((each) => each.kind !== 'segment' && isMulticast(each)))
      return { code: ReturnCode.inappropriateFec, tlvs: received };

    const admission = this.egress.admit({
      ingress: datagram.source,
      discriminator,
      fec: request.fecs.at(-1)!,
      interface: datagram.interface,
      reversePath: path,
    });
    if (admission === 'refused') {
      // RFC 7726 §2.1: the request is dropped.
      this.counts.sessionsRefused++;
      return undefined;
    }
    if (!admission.pathFound) return { code: ReturnCode.reversePathNotFound, tlvs: received };
    return { code: ReturnCode.egress, subcode: 1, session: admission.session?.id };
  }

  private reply(
    datagram: Datagram,
    message: Message,
    request: ReceivedRequest | undefined,
    outcome: Outcome,
  ): Response {
    const tlvs = [...(outcome.tlvs ?? [])];
    const way = request?.replyPath && this.wayOfReply(request.replyPath, message.replyMode);
    if (way) {
      const value = encodeReplyPath({ code: way.code, flags: 0, subTlvs: way.subTlvs ?? Buffer.alloc(0) });
      tlvs.push({ type: TlvType.replyPath, value });
    }
    if (request?.padToCopy) tlvs.push(request.padToCopy);
    const flow = flowOf(request?.discriminator ?? message.handle);
    const loopback = cameOverIp(datagram) ? loopbackFor(datagram.source, flow) : datagram.destination;
    return {
      message: encodeMessage({
        ...message,
        version: VERSION,
        flags: 0,
        type: MessageType.reply,
        returnCode: outcome.code,
        returnSubcode: outcome.subcode ?? 0,
        receivedAt: ntpTime(this.clock.wallTime()),
        body: encodeTlvs(tlvs),
      }),
      destination: way?.tunnel?.kind === 'labels' ? loopback : datagram.source,
      destinationPort: datagram.sourcePort,
      tunnel: way?.tunnel,
      flow,
      tos: (way?.tunnel ? request?.replyTrafficClass : undefined) ?? request?.replyTos,
      session: outcome.session,
    };
  }

  /** RFC 7110 §5.2. No path here is bidirectional or an alternative by itself, so either flag finds none. */
  private wayOfReply(value: Buffer, replyMode: number): ReplyWay {
    const way = unlessMalformed((): ReplyWay => {
      const { flags, subTlvs } = decodeReplyPath(value);
      if ((flags & BOTH_FLAGS) === BOTH_FLAGS) return { code: ReplyPathCode.malformed };
      if (flags & BOTH_FLAGS || replyMode !== ReplyMode.specifiedPath) return { code: ReplyPathCode.sentOverIp };
      const tlvs = decodeTlvs(subTlvs);
      if (tlvs.length > this.dialect.subTlvLimit) return { code: ReplyPathCode.malformed };
      const { path, notUnderstood } = decodeReturnPath(tlvs, this.dialect.codePoints);
      if (notUnderstood) return { code: ReplyPathCode.notUnderstood };
      const tunnel = path && tunnelFor(this.plane, path);
      return tunnel ? { code: ReplyPathCode.followed, tunnel, subTlvs } : { code: ReplyPathCode.sentOverIp };
    });
    return way ?? { code: ReplyPathCode.malformed };
  }
}
