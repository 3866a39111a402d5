/** The hellos of a LAN (ISO 10589 §9.5, §9.6), and that of a point-to-point link (§9.7) with its three-way option (RFC 5303). */
import { addressToBytes, familyOf } from '../../common/address.js';
import { chunks, join, Reader, u16, u32, u8 } from '../../common/bytes.js';
import type { Key } from '../../common/key-chain.js';
import { STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import { orRejection, reject, type Rejection } from '../rejection.js';
import { authenticationTlv, sign } from './authentication.js';
import { bodyOf, encodePdu, HEADER_LENGTH, idBytes, LONGEST_VALUE, readSystemId, TLV, tlv, tlvsOf } from './pdu.js';
import { macOf, readNodeId, type Level, type Pdu } from './pdu.js';
import { readRestart, type RestartSignal } from './restart.js';
import { readTopologyId, topologiesTlv } from './topologies.js';

/** In the order of their values on the wire. */
const STATES = ['up', 'init', 'down'] as const;
export type ThreeWayState = (typeof STATES)[number];

interface ThreeWay {
  readonly state: ThreeWayState;
  readonly circuitId?: number;
  readonly neighborId?: string;
  readonly neighborCircuitId?: number;
}

interface LanHello {
  readonly level: Level;
  readonly priority: number;
  /** Undefined while the sender knows of no pseudonode. */
  readonly lanId: string | undefined;
  /** The MAC addresses of the routers that it hears. */
  readonly neighbors: readonly string[];
}

export interface IsisHello {
  readonly levels: readonly Level[];
  readonly systemId: string;
  readonly holdTime: number;
  /** In hexadecimal, without dots. */
  readonly areas: readonly string[];
  readonly protocols: readonly number[];
  readonly addresses: readonly string[];
  /** RFC 5120 §7.1. Without any, the sender has the standard topology alone. */
  readonly topologies?: readonly number[];
  readonly threeWay?: ThreeWay;
  readonly lan?: LanHello;
}

export interface OwnHello extends IsisHello {
  readonly restartTlv?: Buffer;
}

export interface HeardHello extends IsisHello {
  readonly restart: RestartSignal | undefined;
  /** Then its length tells the sender's MTU. */
  readonly padded: boolean;
  readonly authenticated: boolean;
}

const LEVELS: readonly Level[] = [1, 2];
/** As many as one TLV holds of either family. */
const MOST_ADDRESSES = 15;
const LONGEST_AREA = 13;
const SNPA_LENGTH = 6;
const SNPAS_IN_A_TLV = 42;
const PRIORITY_MASK = 0x7f;
const NO_LAN_ID = '0000.0000.0000.00';

/** How many neighbours can be listed in so many bytes. */
export const snpaRoom = (length: number): number =>
  Math.floor((length - 2 * Math.ceil(length / (2 + SNPAS_IN_A_TLV * SNPA_LENGTH))) / SNPA_LENGTH);

/** The circuit type. */
export const offeredLevels = ({ bytes }: Pdu): Level[] => LEVELS.filter((level) => bytes[8]! & level);

export const topologiesOffered = ({ topologies }: Pick<IsisHello, 'topologies'>): readonly number[] =>
  topologies?.length ? topologies : [STANDARD_TOPOLOGY];

export const areasTlv = (areas: readonly string[]): Buffer =>
  tlv(TLV.areas, ...areas.map((area) => join(u8(area.length / 2), idBytes(area))));

export function addressTlvs(addresses: readonly string[]): Buffer {
  const of = (family: number, type: number): Buffer | false => {
    const own = addresses.filter((address) => familyOf(address) === family).slice(0, MOST_ADDRESSES);
    return own.length > 0 && tlv(type, ...own.map(addressToBytes));
  };
  return join(of(4, TLV.ipv4Addresses), of(6, TLV.ipv6Addresses));
}

export function encodeHello(hello: OwnHello, key: Key | undefined, paddedLength: number): Buffer {
  const { lan } = hello;
  const kind = lan ? 'lan-iih' : 'iih';
  const circuitType = hello.levels.reduce((bits, level) => bits | level, 0);
  const fields = join(
    u8(circuitType),
    idBytes(hello.systemId),
    u16(hello.holdTime),
    u16(0),
    lan ? join(u8(lan.priority), idBytes(lan.lanId ?? NO_LAN_ID)) : u8(hello.threeWay?.circuitId ?? 0),
  );
  const tlvs = join(
    authenticationTlv(key),
    tlv(TLV.protocols, u8(...hello.protocols)),
    areasTlv(hello.areas),
    hello.threeWay && threeWayTlv(hello.threeWay),
    addressTlvs(hello.addresses),
    hello.topologies && topologiesTlv(hello.topologies.map((id) => ({ id }))),
    hello.restartTlv,
    ...Array.from(chunks(lan?.neighbors ?? [], SNPAS_IN_A_TLV), (part) => tlv(TLV.lanNeighbors, ...part.map(idBytes))),
  );
  return sign(
    kind,
    encodePdu(kind, lan?.level ?? 1, fields, join(tlvs, padding(paddedLength - HEADER_LENGTH[kind] - tlvs.length))),
    key,
  );
}

function threeWayTlv({ state, circuitId = 0, neighborId, neighborCircuitId }: ThreeWay): Buffer {
  const neighbor = neighborId !== undefined && neighborCircuitId !== undefined;
  return tlv(
    TLV.threeWay,
    u8(STATES.indexOf(state)),
    u32(circuitId),
    neighbor && join(idBytes(neighborId), u32(neighborCircuitId)),
  );
}

/** It may fall one byte short, as ISO 10589 §8.2.3 allows. */
function padding(length: number): Buffer {
  const bytes = Buffer.alloc(Math.max(0, length));
  let at = 0;
  while (length - at >= 2) {
    const size = Math.min(LONGEST_VALUE, length - at - 2);
    bytes.set([TLV.padding, size], at);
    at += size + 2;
  }
  return bytes.subarray(0, at);
}

interface DecodedHello {
  readonly hello: HeardHello;
  /** Tells of a TLV that was left out. The rest of the hello still keeps the adjacency alive. */
  readonly malformed: Rejection | undefined;
  /** The three-way option is, or may be, among what was left out. */
  readonly threeWayLost: boolean;
}

export function decodeHello(pdu: Pdu): DecodedHello {
  const header = new Reader(pdu.bytes, 9);
  const levels = offeredLevels(pdu);
  const [systemId, holdTime] = [readSystemId(header), header.u16()];
  if (levels.length === 0 || holdTime === 0) reject('bad-header', 'a hello without a level or a holding time');
  const neighbors: string[] = [];
  const lan = pdu.kind === 'lan-iih' ? { ...readLanHeader(header, pdu.level, levels), neighbors } : undefined;
  const hello = {
    levels,
    systemId,
    holdTime,
    areas: [] as string[],
    protocols: [] as number[],
    addresses: [] as string[],
    topologies: [] as number[],
    restart: undefined as RestartSignal | undefined,
    padded: false,
    authenticated: false,
    lan,
  };
  let option: Reader | undefined;
  let malformed: Rejection | undefined;
  const read = (type: number, value: Reader): void => {
    if (value.left === 0 && (type === TLV.areas || type === TLV.protocols)) reject('bad-length', 'an empty list');
    if (type === TLV.areas) hello.areas.push(...value.all(readArea));
    else if (type === TLV.protocols) hello.protocols.push(...value.take());
    else if (type === TLV.ipv4Addresses) hello.addresses.push(...value.all(() => value.ipv4()));
    else if (type === TLV.ipv6Addresses) hello.addresses.push(...value.all(() => value.ipv6()));
    else if (type === TLV.topologies) hello.topologies.push(...value.all(readTopologyId));
    else if (type === TLV.restart) hello.restart ??= readRestart(value);
    else if (type === TLV.authentication) hello.authenticated = true;
    else if (type === TLV.padding) hello.padded = true;
    else if (type === TLV.lanNeighbors && lan) neighbors.push(...value.all(() => macOf(value.take(SNPA_LENGTH))));
    else if (type === TLV.threeWay && !lan) option ??= value;
  };
  const overrun = orRejection(() => {
    for (const [type, value] of tlvsOf(bodyOf(pdu))) malformed = orRejection(() => read(type, value)) ?? malformed;
  });
  let threeWay: ThreeWay | undefined;
  const broken = orRejection(() => (threeWay = option && readThreeWay(option)));
  // RFC 5303 §3.2: with an invalid state "the PDU SHALL be discarded and no further action is taken".
  if (broken?.reason === 'bad-header') throw broken;
  const threeWayLost = !threeWay && (broken ?? overrun) !== undefined;
  return { hello: { ...hello, threeWay }, malformed: overrun ?? broken ?? malformed, threeWayLost };
}

function readLanHeader(header: Reader, level: Level, offered: readonly Level[]): Omit<LanHello, 'neighbors'> {
  if (!offered.includes(level)) reject('bad-header', `a hello of level ${level} whose circuit type lacks that level`);
  header.skip(2);
  const [priority, lanId] = [header.u8() & PRIORITY_MASK, readNodeId(header)];
  return { level, priority, lanId: lanId.endsWith('.00') ? undefined : lanId };
}

export function readArea(value: Reader): string {
  const length = value.u8();
  if (length === 0 || length > LONGEST_AREA) reject('bad-length', `an area address of ${length} bytes`);
  return value.take(length).toString('hex');
}

function readThreeWay(value: Reader): ThreeWay {
  return {
    state: STATES[value.u8()] ?? reject('bad-header', 'a three-way state that does not exist'),
    circuitId: value.left > 0 ? value.u32() : undefined,
    neighborId: value.left > 0 ? readSystemId(value) : undefined,
    neighborCircuitId: value.left > 0 ? value.u32() : undefined,
  };
}
