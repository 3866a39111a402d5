/** OSPFv2's LSA headers (RFC 2328 A.4.1), and how far each type of LSA goes. */
import { ipv4, join, u16, u32, u8, type Reader } from '../../../common/bytes.js';
import type { Portrait } from '../../shared-ids.js';
import type { AreaType } from '../config.js';
import { ageOf, type Lsa, type LsaHeader, type LsaName } from '../lsa.js';
import { portraitOfName } from '../portrait.js';
import type { LsaCodec } from '../version.js';
import { isOpaque, LINK_TYPE, LS_TYPE } from './codes.js';
import { decodeContent, type LsaContent } from './lsa-content.js';
import { OPTIONS } from './options.js';

export type Ospfv2Lsa = Lsa<LsaContent>;

const { router, network, summary, asbrSummary, external, nssa, linkOpaque, areaOpaque, asOpaque } = LS_TYPE;
const EVERYWHERE = [router, network, summary, asbrSummary, linkOpaque, areaOpaque];

/** RFC 2328 §3.6, RFC 3101 §2.1 and RFC 5250 §3.1. */
const ALLOWED: Record<AreaType, readonly number[]> = {
  normal: [...EVERYWHERE, external, asOpaque],
  stub: EVERYWHERE,
  nssa: [...EVERYWHERE, nssa],
};

/** Among the learned routers, a LAN goes by the address of its designated router. */
export const lanId = (address: string): string => `lan:${address}`;
export const ownerOf = (name: LsaName): string => (name.type === network ? lanId(name.id) : name.router);

const TYPE_NAMES: Readonly<Record<number, string>> = {
  [router]: 'router',
  [network]: 'network',
  [summary]: 'summary',
  [asbrSummary]: 'asbr-summary',
  [external]: 'external',
  [nssa]: 'nssa',
};
/** By the first byte of the id (RFC 3630, 3623, 7770, 7684 and 9350). */
const OPAQUE_NAMES: Readonly<Record<number, string>> = {
  1: 'te',
  3: 'grace',
  4: 'router-information',
  7: 'extended-prefix',
  8: 'extended-link',
  11: 'extended-inter-area-asbr',
};

function typeName({ type, id }: LsaName): string {
  return isOpaque(type) ? (OPAQUE_NAMES[parseInt(id)] ?? 'opaque') : (TYPE_NAMES[type] ?? `type-${type}`);
}

export function readLsaHeader(reader: Reader): LsaHeader {
  return {
    age: ageOf(reader.u16()),
    options: reader.u8(),
    type: reader.u8(),
    id: reader.ipv4(),
    router: reader.ipv4(),
    sequence: reader.u32() | 0,
    checksum: reader.u16(),
    length: reader.u16(),
  };
}

function portraitOf({ header, content, flushed }: Ospfv2Lsa): Portrait | undefined {
  if (flushed) return undefined;
  if (!(content.router ?? content.network)) return portraitOfName(header, content.information);
  const links =
    content.network?.attached.map((to) => ({ to })) ??
    content
      .router!.links.filter(({ type }) => type !== LINK_TYPE.stub)
      .map(({ type, id, data }) => ({
        to: type === LINK_TYPE.transit ? lanId(id) : id,
        // An unnumbered link has its interface's index here.
        ...(data.startsWith('0.') ? { end: data } : { address: data }),
      }));
  return { id: ownerOf(header), sequence: header.sequence, isMain: LSAS.isRouterLsa(header), links };
}

export const LSAS: LsaCodec<LsaContent> = {
  name: 'v2',
  readHeader: readLsaHeader,
  readContent: decodeContent,
  keyOf: (name) => `${ownerOf(name)} ${name.type} ${name.type === network ? name.router : name.id}`,
  scopeOf(type) {
    if (type === linkOpaque) return 'link';
    return type === external || type === asOpaque ? 'as' : 'area';
  },
  typeName,
  allows: (area, type) => ALLOWED[area].includes(type),
  isRouterLsa: (name) => name.type === router && name.id === name.router,
  portraitOf,
  vertexOf: (name) => (name.type === network || LSAS.isRouterLsa(name) ? ownerOf(name) : undefined),
  // Where we cannot be elected it is in nobody's way, and may be a living router's that has the same address.
  isNamedAfter: ({ type, id }, { ipv4Address, config: { up, passive, priority } }) =>
    type === network && id === ipv4Address && up && !passive && priority > 0,
  headerBytes(name, sequence, length, area) {
    const start = u8(0, 0, OPTIONS.inDescription(area), name.type);
    return join(start, ipv4(name.id), ipv4(name.router), u32(sequence), u16(0), u16(length));
  },
};
