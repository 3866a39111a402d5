/** What the body of an OSPFv3 LSA says. A legacy LSA and its extended twin say it in the same terms. */
import type { Tlv } from '../../../common/tlv.js';
import type { FlexAlgoMetric, PathAttributes, Srv6Locator } from '../../../sr/topology/attributes.js';
import type { LinkFields } from '../../attributes/link.js';
import type { AdjacencySidTlv, PrefixSid } from '../../sids.js';
import type { MappedRange } from '../assembly.js';
import type { TeContent } from '../attributes.js';
import type { GraceContent } from '../grace.js';
import type { Information } from '../information.js';
import type { Lsa, LsaName } from '../lsa.js';

/** Only an extended LSA has sub-TLVs. */
interface Extensible<Sid> {
  readonly sids?: readonly Sid[];
  readonly unknown?: readonly Tlv[];
}

export interface Ospfv3Link extends Extensible<AdjacencySidTlv> {
  readonly type: number;
  readonly metric: number;
  readonly interfaceId: number;
  /** On a transit network these two are the designated router's. */
  readonly neighborInterfaceId: number;
  readonly neighborRouterId: string;
  /** What the unknown sub-TLVs say. */
  readonly fields?: LinkFields;
  /** Of one of ours that is to be written. */
  readonly te?: PathAttributes;
}

export interface Ospfv3Prefix extends Extensible<PrefixSid> {
  readonly prefix: string;
  readonly options: number;
  readonly metric: number;
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

export interface Ospfv3External extends Ospfv3Prefix {
  readonly flags: number;
  readonly forwardingAddress?: string;
  readonly tag?: number;
  /** RFC 5340 A.4.7, which gives it no use. */
  readonly referenced?: { readonly type: number; readonly id: number };
}

interface Ospfv3Range extends MappedRange {
  readonly unknown?: readonly Tlv[];
}

export interface Ospfv3Router {
  readonly bits: number;
  readonly options: number;
  readonly links: readonly Ospfv3Link[];
}

export interface Ospfv3Network {
  readonly options: number;
  readonly attached: readonly string[];
}

export interface Ospfv3BoundaryRouter extends Extensible<never> {
  readonly options: number;
  readonly metric: number;
  readonly routerId: string;
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

export interface Ospfv3LinkEnd {
  readonly priority: number;
  readonly options: number;
  /** Link-local in IPv6, and the interface's own in IPv4 (RFC 5838 §2.5). Undefined if it is all zeros. */
  readonly address: string | undefined;
  readonly prefixes: readonly Ospfv3Prefix[];
}

interface Ospfv3Prefixes {
  /** The router-LSA or network-LSA that they belong to. */
  readonly referenced: LsaName;
  readonly prefixes: readonly Ospfv3Prefix[];
}

export interface Ospfv3Content extends GraceContent {
  router?: Ospfv3Router;
  network?: Ospfv3Network;
  interAreaPrefix?: Ospfv3Prefix;
  interAreaRouter?: Ospfv3BoundaryRouter;
  /** Also of an NSSA-LSA. */
  external?: Ospfv3External;
  link?: Ospfv3LinkEnd;
  intraAreaPrefix?: Ospfv3Prefixes;
  information?: Information;
  ranges?: Ospfv3Range[];
  te?: TeContent;
  locators?: Srv6Locator[];
  /** The top-level TLVs of an extended LSA that have no meaning in it. */
  unknown?: Tlv[];
}

export type Ospfv3Lsa = Lsa<Ospfv3Content>;
