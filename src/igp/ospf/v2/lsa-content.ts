/** Decodes the body of an LSA (RFC 2328 A.4). What is malformed is noted and left out. */
import type { Reader } from '../../../common/bytes.js';
import { noteUnreadable } from '../../ignored.js';
import { orRejection } from '../../rejection.js';
import { readGrace, type GraceContent } from '../grace.js';
import { ignoreLinkScope } from '../link-scope.js';
import type { LsaFaults, LsaName } from '../lsa.js';
import { isOpaque, LS_TYPE } from './codes.js';
import { isGraceLsa } from './grace.js';
import { readOpaque, type OpaqueContent } from './opaque.js';

export interface RouterLink {
  readonly id: string;
  readonly data: string;
  readonly type: number;
  readonly metric: number;
}

export interface LsaContent extends OpaqueContent, GraceContent {
  router?: { readonly bits: number; readonly links: readonly RouterLink[] };
  network?: { readonly mask: string; readonly attached: readonly string[] };
  summary?: { readonly mask: string; readonly metric: number };
  external?: {
    readonly mask: string;
    readonly type2: boolean;
    readonly metric: number;
    readonly forwardingAddress: string;
    readonly tag: number;
  };
}

export function decodeContent({ type, id }: LsaName, body: Reader): LsaContent {
  const content: LsaContent = {};
  const rejection = orRejection(() => {
    if (isGraceLsa({ type, id })) readGrace(body, content);
    else if (isOpaque(type)) readOpaque(Number.parseInt(id), body, content);
    else if (type === LS_TYPE.router) content.router = readRouter(body);
    else if (type === LS_TYPE.network) content.network = { mask: body.ipv4(), attached: body.all(() => body.ipv4()) };
    else if (type <= LS_TYPE.asbrSummary) content.summary = { mask: body.ipv4(), metric: body.u32() & 0xffffff };
    else content.external = readExternal(body);
  });
  if (type === LS_TYPE.linkOpaque) ignoreLinkScope(content, content);
  if (!rejection) return content;
  const faults: LsaFaults = { unparsable: isOpaque(type) };
  // A route that cannot be read hides neither a SID nor a router.
  const isRoute = type === LS_TYPE.summary || type === LS_TYPE.external || type === LS_TYPE.nssa;
  if (isRoute || type === LS_TYPE.linkOpaque) faults.malformed = `its body has ${rejection.message}`;
  else noteUnreadable(faults, `its body has ${rejection.message}`);
  return faults;
}

function readRouter(body: Reader): LsaContent['router'] {
  const bits = body.u16() >> 8;
  const links = [];
  for (let left = body.u16(); left > 0; left--) {
    const link = { id: body.ipv4(), data: body.ipv4(), type: body.u8(), metric: 0 };
    const otherMetrics = body.u8();
    link.metric = body.u16();
    body.skip(4 * otherMetrics);
    links.push(link);
  }
  return { bits, links };
}

function readExternal(body: Reader): LsaContent['external'] {
  return {
    mask: body.ipv4(),
    type2: body.u8() >= 0x80,
    metric: body.u24(),
    forwardingAddress: body.ipv4(),
    tag: body.u32(),
  };
}
