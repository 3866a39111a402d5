/** OSPFv3's LSA headers (RFC 5340 A.4.2), how far each type of LSA goes, and who reads its body. */
import { ipv4ToNumber, type Family } from '../../../common/address.js';
import { ipv4, join, u16, u32, type Reader } from '../../../common/bytes.js';
import { noteUnreadable } from '../../ignored.js';
import { orRejection } from '../../rejection.js';
import type { Portrait } from '../../shared-ids.js';
import { readRouterAttributes, readTeLsa } from '../attributes.js';
import { tlvsOf } from '../codes.js';
import { readGrace } from '../grace.js';
import { readInformation, SID_LABEL } from '../information.js';
import { ignoreLinkScope } from '../link-scope.js';
import { ageOf, type FloodingScope, type LsaHeader, type LsaName } from '../lsa.js';
import { portraitOfName } from '../portrait.js';
import type { LsaCodec, RestartRules } from '../version.js';
import { readLocatorLsa } from './attributes.js';
import {
  carriesTopology,
  fullModeOf,
  GRACE,
  isExtended,
  isInformation,
  kindOf,
  LOCATORS,
  SUB_TLV,
  TE,
  U_BIT,
} from './codes.js';
import { readExtended } from './extended.js';
import { readLegacy } from './legacy.js';
import type { Ospfv3Content } from './lsa-content.js';

/** By the S2 and S1 bits. The fourth is reserved. */
const SCOPES: readonly FloodingScope[] = ['link', 'area', 'as'];
const encodedScopeOf = (type: number): FloodingScope | undefined => SCOPES[(type >> 13) & 3];

/** §4.5.2: an unknown type without the U bit stays on its link. */
export function scopeOf(type: number): FloodingScope {
  return ((type & U_BIT || kindOf(type)) && encodedScopeOf(type)) || 'link';
}

/** Among the learned routers, a LAN goes by its designated router and the Interface ID that it has there (§4.8.1). */
export const lanId = (routerId: string, interfaceId: number): string => `lan:${routerId}/${interfaceId}`;

export function readLsaHeader(reader: Reader): LsaHeader {
  return {
    age: ageOf(reader.u16()),
    type: reader.u16(),
    id: reader.ipv4(),
    router: reader.ipv4(),
    sequence: reader.u32() | 0,
    checksum: reader.u16(),
    length: reader.u16(),
  };
}

function typeName({ type }: LsaName): string {
  const kind = kindOf(type)?.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  if (kind) return isExtended(type) ? `e-${kind}` : kind;
  if (isInformation(type)) return 'router-information';
  return type === GRACE ? 'grace' : `type-0x${type.toString(16).padStart(4, '0')}`;
}

function readContent(family: Family, { type, router }: LsaName, body: Reader): Ospfv3Content {
  const content: Ospfv3Content = {};
  const kind = kindOf(type);
  const rejection = orRejection(() => {
    if (kind) (isExtended(type) ? readExtended : readLegacy)(kind, body, { family, content });
    else if (isInformation(type)) readRouterInformation(body, content);
    else if (type === GRACE) readGrace(body, content);
    else if (type === TE) content.te = readTeLsa(body, 3, content);
    else if (LOCATORS.includes(type)) content.locators = readLocatorLsa(body, content);
  });
  if (rejection) return unreadable(type, `its body has ${rejection.message}`);
  if (scopeOf(type) === 'link')
    ignoreLinkScope(content, { information: content.information, prefixes: content.link?.prefixes });
  const referenced = content.intraAreaPrefix?.referenced;
  if (referenced && referenced.router !== router) content.malformed ??= `it refers to an LSA of ${referenced.router}`;
  return content;
}

function unreadable(type: number, malformed: string): Ospfv3Content {
  // Only the types with TLVs have the U bit. Of the others, only those with links can hide a router.
  const content = { malformed, unparsable: (type & U_BIT) !== 0 };
  const hasLinks = kindOf(type) === 'router' || kindOf(type) === 'network' || kindOf(type) === 'interAreaRouter';
  if (scopeOf(type) !== 'link' && (content.unparsable || hasLinks)) noteUnreadable(content, malformed);
  return content;
}

function readRouterInformation(body: Reader, content: Ospfv3Content): void {
  const information = (content.information = { unknown: [] });
  for (const [type, value] of tlvsOf(body)) {
    // RFC 8666 §4 takes the ranges from RFC 8665, whose SID/Label sub-TLV has another type than that of its own §3.1.
    const rejection = orRejection(() => readInformation(type, value, information, [SID_LABEL, SUB_TLV.sidLabel]));
    if (rejection?.reason === 'bad-length') throw rejection;
    if (rejection) noteUnreadable(content, `TLV ${type} has ${rejection.message}`);
  }
  readRouterAttributes(information, 3, content);
}

export const lsaCodec = (family: Family): LsaCodec<Ospfv3Content> => ({
  name: `v3/${family}`,
  readHeader: readLsaHeader,
  readContent: (name, body) => readContent(family, name, body),
  // Also a LAN's LSAs lie with those of its designated router, since only their bodies tell which prefixes are its.
  keyOf: ({ router, type, id }) => `${router} ${type} ${id}`,
  scopeOf,
  typeName,
  /** §4.5.1, RFC 3101 §2.1. */
  allows(area, type) {
    const scope = encodedScopeOf(type);
    if (kindOf(type) === 'nssa') return area === 'nssa';
    return scope === 'as' ? area === 'normal' : scope !== undefined;
  },
  isRouterLsa: ({ type, id }) => kindOf(type) === 'router' && id === '0.0.0.0',
  portraitOf({ header, content: { router, network, information }, flushed }): Portrait | undefined {
    if (flushed) return undefined;
    if (!(router ?? network)) return portraitOfName(header, information);
    const links =
      network?.attached.map((to) => ({ to })) ??
      router!.links.map(({ neighborRouterId: to, interfaceId, neighborInterfaceId }) => ({
        to,
        end: `${interfaceId} ${neighborInterfaceId}`,
      }));
    const isMain = kindOf(header.type) === 'router' && header.id === '0.0.0.0';
    return { id: header.router, sequence: header.sequence, isMain, links };
  },
  vertexOf({ type, id, router }) {
    if (kindOf(type) === 'network') return lanId(router, ipv4ToNumber(id));
    return kindOf(type) === 'router' ? router : undefined;
  },
  extendedAmong(lsas) {
    const types = lsas.map(({ header }) => header.type).filter((type) => kindOf(type) && kindOf(type) !== 'link');
    return types.length > 0 ? types.every(isExtended) : undefined;
  },
  describesLan: ({ network, intraAreaPrefix }) =>
    !!network || kindOf(intraAreaPrefix?.referenced.type ?? 0) === 'network',
  // §4.6.
  isNamedAfter: () => false,
  headerBytes: ({ type, id, router }, sequence, length) =>
    join(u16(0), u16(type), ipv4(id), ipv4(router), u32(sequence), u16(0), u16(length)),
});

/** RFC 5187. */
export const RESTART: RestartRules<Ospfv3Content> = {
  isGraceLsa: ({ type }) => type === GRACE,
  graceOf: ({ grace }) => grace,
  describesTopology: (type, setting) => carriesTopology(type, fullModeOf(setting)) && kindOf(type) !== 'link',
};
