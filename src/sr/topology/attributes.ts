/** What a router says for traffic engineering, Flex-Algo and SRv6, in the terms of no protocol. */

/** RFC 8491 §6. */
export interface Depth {
  readonly type: number;
  readonly value: number;
}

/** RFC 7308 §2.2: words of 32 groups. Group 0 is the lowest bit of the first word. */
export type Affinities = readonly number[];

/** RFC 8570 §2: `anomalous` is set while the value is past a threshold of its router. */
export interface Measured {
  readonly value: number;
  readonly anomalous: boolean;
}

/** Bandwidths are in bytes per second, and delays in microseconds. */
export interface TeAttributes {
  readonly teMetric?: number;
  readonly affinities?: Affinities;
  readonly srlgs?: readonly number[];
  readonly maxBandwidth?: number;
  readonly maxReservableBandwidth?: number;
  /** For the priorities 0 to 7. */
  readonly unreservedBandwidth?: readonly number[];
  readonly residualBandwidth?: number;
  readonly availableBandwidth?: number;
  readonly utilizedBandwidth?: number;
  readonly delay?: Measured;
  readonly delayRange?: { readonly min: number; readonly max: number; readonly anomalous: boolean };
  readonly delayVariation?: number;
  /** In units of 0.000003 percent. */
  readonly loss?: Measured;
}

/** By their bits (RFC 8919 §7.4, RFC 9350 §12). */
export const STANDARD_APPLICATIONS = ['rsvp-te', 'sr-policy', 'lfa', 'flex-algo'] as const;
export type Application = (typeof STANDARD_APPLICATIONS)[number] | `user-${number}`;

export interface LinkAttributes {
  /** RFC 5307 §1.1: what tells unnumbered links apart. */
  readonly localId?: number;
  readonly remoteId?: number;
  readonly localAddresses?: readonly string[];
  readonly remoteAddresses?: readonly string[];
  readonly depths?: readonly Depth[];
  /** What is advertised for no application in particular, as before RFC 8919. */
  readonly legacy?: TeAttributes;
  /** On a link with application-specific attributes: all that each application may use. */
  readonly applications?: ReadonlyMap<Application, TeAttributes>;
  readonly srv6Sids?: readonly Srv6AdjacencySid[];
}

/** RFC 8919 §6.1, RFC 9350 §12: only the applications that are older than the application-specific attributes. */
export const mayUseLegacy = (application: Application): boolean =>
  application === 'rsvp-te' || application === 'sr-policy' || application === 'lfa';

export function attributesFor({ applications, legacy }: LinkAttributes, user: Application): TeAttributes | undefined {
  if (applications) return applications.get(user);
  return mayUseLegacy(user) ? legacy : undefined;
}

/** Those attributes of a link by which paths are chosen. A new bandwidth or loss changes none of them. */
export interface PathAttributes extends Pick<TeAttributes, 'teMetric' | 'affinities' | 'srlgs'> {
  /** The least delay, in microseconds (RFC 9350 §5.1). */
  readonly minDelay?: number;
}

/** What may be configured, as sr-agent-topology has it. The first is for a TE metric and for a delay. */
export const [LAST_TE_VALUE, MOST_SRLGS] = [2 ** 24 - 1, 64];

/** The applications that compute paths here. */
export const PATH_USES = ['sr-policy', 'lfa', 'flex-algo'] as const;

/** What each may use of a link. */
export type PathAttributesByUse = Readonly<Partial<Record<(typeof PATH_USES)[number], PathAttributes>>>;

/** Undefined if no application has any. Only Flex-Algo is bound to the least delay, so the others make do with the average. */
export function pathAttributesOf(attributes: LinkAttributes): PathAttributesByUse | undefined {
  const found = PATH_USES.flatMap((use) => {
    const { teMetric, affinities, srlgs, delayRange, delay } = attributesFor(attributes, use) ?? {};
    const te: PathAttributes = {
      teMetric,
      minDelay: delayRange?.min ?? (use === 'flex-algo' ? undefined : delay?.value),
      affinities: affinities?.some(Boolean) ? affinities.slice(0, affinities.findLastIndex(Boolean) + 1) : undefined,
      srlgs: srlgs?.length ? [...new Set(srlgs)].sort((a, b) => a - b) : undefined,
    };
    return Object.values(te).some((value) => value !== undefined) ? [[use, te] as const] : [];
  });
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

/** What is configured holds for every application. */
export const forEveryUse = (te: PathAttributes | undefined): PathAttributesByUse | undefined =>
  te && { 'sr-policy': te, lfa: te, 'flex-algo': te };

/** A configured delay is the least, the average and the greatest alike. */
export function configuredTe({ minDelay, ...rest }: PathAttributes): TeAttributes {
  if (minDelay === undefined) return rest;
  const delayRange = { min: minDelay, max: minDelay, anomalous: false };
  return { ...rest, delay: { value: minDelay, anomalous: false }, delayRange };
}

/** As a router would advertise a link that has these in its configuration. */
export function configuredAttributes(own: PathAttributes | undefined): LinkAttributes | undefined {
  const te = own && configuredTe(own);
  return te && { legacy: te, applications: new Map(STANDARD_APPLICATIONS.map((user) => [user, te])) };
}

/** RFC 9350 §5. One with an unknown flag, sub-TLV, metric type or calculation type must not be computed (§5.3). */
export interface FlexAlgoDefinition {
  readonly algorithm: number;
  /** 0 is the IGP's metric, 1 the least delay and 2 the TE metric. */
  readonly metricType: number;
  /** 0 is SPF. */
  readonly calculationType: number;
  readonly priority: number;
  readonly excludeAny?: Affinities;
  readonly includeAny?: Affinities;
  readonly includeAll?: Affinities;
  readonly excludeSrlgs?: readonly number[];
  /** `prefixMetric` is the M flag. `unknown` has the numbers of the other bits that are set. */
  readonly flags?: { readonly prefixMetric: boolean; readonly unknown: readonly number[] };
  readonly unknownSubTlvs?: readonly { readonly type: number; readonly value: Buffer }[];
}

/** RFC 9350 §8, §9 and §10.2. */
export interface FlexAlgoMetric {
  readonly algorithm: number;
  readonly metric: number;
  /** OSPF's E bit: it is an external metric of type 2. */
  readonly type2?: boolean;
}

/** RFC 8986 §3.1, in bits. */
export interface SidStructure {
  readonly block: number;
  readonly node: number;
  readonly function: number;
  readonly argument: number;
}

export interface Srv6Sid {
  readonly sid: string;
  /** RFC 8986 §10.2. */
  readonly behavior: number;
  readonly structure?: SidStructure;
}

export interface Srv6AdjacencySid extends Srv6Sid {
  readonly algorithm: number;
  readonly weight: number;
  readonly backup: boolean;
  readonly group: boolean;
  readonly persistent: boolean;
  /** On a link to a LAN: the id of the router that the SID leads to. */
  readonly lanNeighbor?: string;
}

export interface Srv6Locator {
  readonly prefix: string;
  readonly topology: number;
  readonly algorithm: number;
  readonly metric: number;
  /** It comes from another area, level or protocol. */
  readonly readvertised: boolean;
  readonly anycast: boolean;
  readonly sids: readonly Srv6Sid[];
}

export interface RouterAttributes {
  readonly ipv6TeRouterId?: string;
  readonly flexAlgos?: readonly FlexAlgoDefinition[];
  /** By prefix. */
  readonly flexAlgoMetrics?: ReadonlyMap<string, readonly FlexAlgoMetric[]>;
  /** Set if it says that it does SRv6. `oam`: it knows the O flag of RFC 9259. */
  readonly srv6?: { readonly oam: boolean };
  readonly locators?: readonly Srv6Locator[];
}
