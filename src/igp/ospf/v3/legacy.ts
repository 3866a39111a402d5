/** Reads the LSAs of RFC 5340 A.4, and the fields that the extended ones have kept. */
import { bitsOf, type Family } from '../../../common/address.js';
import type { Reader } from '../../../common/bytes.js';
import type { LsaName } from '../lsa.js';
import { EXTERNAL_FLAG, type LsaKind } from './codes.js';
import type { Ospfv3BoundaryRouter, Ospfv3Content, Ospfv3External, Ospfv3Link, Ospfv3Prefix } from './lsa-content.js';

/** One LSA, while it is read. */
export interface LsaReading {
  readonly family: Family;
  readonly content: Ospfv3Content;
}

/** A.4.1: in whole words. One that the family cannot have is noted and left out (RFC 5838 §2.3). */
export function readAddressPrefix(reader: Reader, length: number, { family, content }: LsaReading): string | undefined {
  const words = reader.part(4 * Math.ceil(length / 32));
  if (length <= bitsOf(family)) return words.prefix(family, length);
  content.malformed ??= `its body has an IPv${family} prefix of ${length} bits`;
  return undefined;
}

/** The 16 bits after the options are returned as its metric. */
function readPrefix(reader: Reader, reading: LsaReading): Ospfv3Prefix | undefined {
  const [length, options, metric] = [reader.u8(), reader.u8(), reader.u16()];
  const prefix = readAddressPrefix(reader, length, reading);
  return prefix === undefined ? undefined : { prefix, options, metric };
}

/** A word that ends with the metric, and a prefix. */
export function readMeteredPrefix(reader: Reader, reading: LsaReading): Ospfv3Prefix | undefined {
  const [metric, prefix] = [reader.u32() & 0xffffff, readPrefix(reader, reading)];
  return prefix && { ...prefix, metric };
}

/** Undefined if it is all zeros. */
export function readAddress(reader: Reader, family: Family): string | undefined {
  const address = family === 4 ? reader.ipv4() : reader.ipv6();
  return address === '0.0.0.0' || address === '::' ? undefined : address;
}

export function readLink(reader: Reader): Ospfv3Link {
  return {
    type: reader.u16() >> 8,
    metric: reader.u16(),
    interfaceId: reader.u32(),
    neighborInterfaceId: reader.u32(),
    neighborRouterId: reader.ipv4(),
  };
}

export function readBoundaryRouter(reader: Reader): Ospfv3BoundaryRouter {
  return { options: reader.u32() & 0xffffff, metric: reader.u32() & 0xffffff, routerId: reader.ipv4() };
}

export const readReference = (body: Reader): LsaName => ({ type: body.u16(), id: body.ipv4(), router: body.ipv4() });

export function readLegacy(kind: LsaKind, body: Reader, reading: LsaReading): void {
  const { family, content } = reading;
  if (kind === 'router') content.router = { bits: body.u8(), options: body.u24(), links: body.all(readLink) };
  else if (kind === 'network')
    content.network = { options: body.u32() & 0xffffff, attached: body.all(() => body.ipv4()) };
  else if (kind === 'interAreaPrefix') content.interAreaPrefix = readMeteredPrefix(body, reading);
  else if (kind === 'interAreaRouter') content.interAreaRouter = readBoundaryRouter(body);
  else if (kind === 'link') {
    const [priority, options, address] = [body.u8(), body.u24(), readAddress(body.part(16), family)];
    content.link = { priority, options, address, prefixes: readPrefixes(body, body.u32(), reading) };
  } else if (kind === 'intraAreaPrefix') {
    const count = body.u16();
    content.intraAreaPrefix = { referenced: readReference(body), prefixes: readPrefixes(body, count, reading) };
  } else content.external = readExternal(body, reading);
}

function readPrefixes(body: Reader, count: number, reading: LsaReading): Ospfv3Prefix[] {
  const prefixes = [];
  for (let left = count; left > 0; left--) {
    const prefix = readPrefix(body, reading);
    if (prefix) prefixes.push(prefix);
  }
  return prefixes;
}

function readExternal(body: Reader, reading: LsaReading): Ospfv3External | undefined {
  const [flags, metric, prefix] = [body.u8(), body.u24(), readPrefix(body, reading)];
  if (!prefix) return undefined;
  // RFC 5838 §2.6: an IPv4 address is at the start of the field.
  const forwardingAddress = flags & EXTERNAL_FLAG.F ? readAddress(body.part(16), reading.family) : undefined;
  const tag = flags & EXTERNAL_FLAG.T ? body.u32() : undefined;
  // Here the field after the options is the referenced LS type.
  const referenced = prefix.metric === 0 ? undefined : { type: prefix.metric, id: body.u32() };
  return { ...prefix, metric, flags, forwardingAddress, tag, referenced };
}
