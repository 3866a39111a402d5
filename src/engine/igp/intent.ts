/** What a commit asks of IS-IS and OSPF. */
import type { Timing } from '../../bfd/index.js';
import type { Family } from '../../common/address.js';
import type { KeyChain } from '../../common/key-chain.js';
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import type { AreaConfig, BorderRouterConfig, Level, OspfConfig } from '../../igp/index.js';
import type { Affinity } from '../../sr/topology/affinities.js';
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { ConfiguredRange } from '../sids/index.js';
import type { Origin } from '../transaction.js';

export interface IgpIntent {
  readonly instances: readonly InstanceChange[];
  /** Undefined if they stay as they are. */
  readonly settings: IgpSettings | undefined;
  /** By the key of the FEC mapping that gives them. Undefined takes them away. */
  readonly bindingFlags: ReadonlyMap<string, BindingFlags | undefined>;
  /** The address family of each RIB that changes, by its name. Undefined deletes it. */
  readonly ribs?: ReadonlyMap<string, Family | undefined>;
}

export interface InstanceName {
  readonly routingInstance: string;
  readonly protocol: IgpProtocol;
  readonly name: string;
}

export const idOf = ({ routingInstance, protocol, name }: InstanceName): string =>
  `${routingInstance}\0${protocol}\0${name}`;

/** Its name as a source of the topology, and among those who ask for an interface's adjacency SIDs. */
export const clientOf = ({ protocol, name }: InstanceName): string => `${protocol}:${name}`;

export interface InstanceChange {
  readonly instance: InstanceName;
  readonly origin: Origin;
  /** Undefined deletes the instance. */
  readonly intent: InstanceIntent | undefined;
}

/** What holds for every instance. */
export interface IgpSettings {
  readonly hostname?: string;
  /** Other routers may send traffic through this node. */
  readonly transit: boolean;
  readonly borderRouter?: BorderRouterConfig;
  readonly mappingPreference?: number;
  /** The reflector's discriminators are flooded beyond our own areas and levels. */
  readonly domainWideSbfd?: boolean;
  readonly flexAlgos?: readonly FlexAlgoIntent[];
  /** Left out, multi-topology SIDs are neither advertised nor accepted. */
  readonly multiTopology?: {
    readonly advertiser: string | undefined;
    readonly priority: number;
    readonly codePoints: Readonly<Record<IgpProtocol, number>>;
  };
}

export interface FlexAlgoIntent {
  readonly algorithm: number;
  readonly origin: Origin;
  readonly participate: boolean;
  /** Their names. Left out, it is for all. */
  readonly instances?: readonly string[];
  /** The one to advertise. */
  readonly definition?: {
    readonly priority: number;
    readonly metricType: number;
    readonly excludeAny?: readonly Affinity[];
    readonly includeAny?: readonly Affinity[];
    readonly includeAll?: readonly Affinity[];
    readonly excludeSrlgs?: readonly number[];
    readonly prefixMetric: boolean;
  };
}

/** For the IS-IS binding TLV of one prefix. */
export interface BindingFlags {
  readonly prefix: string;
  readonly letters: ReadonlySet<string>;
}

/** The name of a key chain, or a key of its own. */
export type KeySource = string | KeyChain | undefined;

/** RFC 2328 §1.2. IS-IS has the first two. */
type NetworkTypeName = 'point-to-point' | 'broadcast' | 'non-broadcast' | 'point-to-multipoint';

export interface IgpInterfaceIntent {
  readonly name: string;
  readonly origin: Origin;
  readonly enabled: boolean;
  /** As it is configured. A loopback is passive whatever this says. */
  readonly passive: boolean;
  /** Left out, it follows the neighbours. */
  readonly networkType: NetworkTypeName | undefined;
  readonly networkTypeOrigin: Origin;
  readonly nodeFlag: boolean | undefined;
  /** These three are in seconds. */
  readonly helloInterval: number;
  readonly holdTime: number;
  readonly retransmitInterval: number;
  readonly keys: KeySource;
  readonly bfd: Timing | undefined;
  readonly adjacency: AdjacencySettings;
}

export interface SrIntent {
  /** Learn SIDs. */
  readonly enabled: boolean;
  /** Advertise ours. */
  readonly advertised: boolean;
  /** The policies whose mappings are advertised, or all, or none. */
  readonly policies: ReadonlySet<string> | boolean;
  readonly receiveBindings: boolean;
  /** Without any range, the instance has the global SRGB. */
  readonly srgb: readonly ConfiguredRange[];
}

/** What each level of a LAN has for itself. */
export interface IsisHelloIntent extends Pick<IgpInterfaceIntent, 'helloInterval' | 'holdTime' | 'keys'> {
  /** Left out, it depends on whether the node carries transit traffic. */
  readonly priority: number | undefined;
}

export interface IsisInterfaceIntent extends IgpInterfaceIntent {
  /** Some of the instance's. */
  readonly levels: readonly Level[];
  readonly metrics: Readonly<Record<Level, number>>;
  /** Of a broadcast interface. Its own interval and holding time are then the longest of these. */
  readonly lan?: Readonly<Record<Level, IsisHelloIntent>>;
  readonly padHellos: boolean;
  /** In seconds. */
  readonly csnpInterval: number;
  /** In milliseconds. */
  readonly lspPacing: number;
}

/** RFC 5120. That of IPv4 is the standard topology, which an instance has in any case. */
export interface IsisTopologyIntent {
  /** The name of the RIB that gives its address family, or that family. */
  readonly rib: string | Family;
  readonly enabled: boolean;
  /** By interface. */
  readonly metrics: ReadonlyMap<string, Readonly<Record<Level, number>>>;
}

export interface IsisIntent {
  readonly protocol: 'isis';
  readonly enabled: boolean;
  /** In lower case. Left out, it is made from the router id. */
  readonly systemId: string | undefined;
  readonly levels: readonly Level[];
  /** In lower-case hexadecimal, without dots. */
  readonly areas: readonly string[];
  /** RFC 8706. */
  readonly restartHelper: boolean;
  readonly lspMtu: number;
  /** These two are in seconds. */
  readonly lspLifetime: number;
  readonly lspRefresh: number;
  readonly keys: Readonly<Record<Level, KeySource>>;
  /** Left out, the node decides. */
  readonly overload: boolean | undefined;
  readonly interfaces: readonly IsisInterfaceIntent[];
  readonly topologies: readonly IsisTopologyIntent[];
  readonly sr: SrIntent;
}

export interface OspfInterfaceIntent extends IgpInterfaceIntent {
  readonly areaId: string;
  /** Left out, it depends on whether the interface is a loopback. */
  readonly cost: number | undefined;
  /** Left out, it depends on whether the node carries transit traffic. */
  readonly priority: number | undefined;
  /** In seconds. */
  readonly transmitDelay: number;
  readonly ignoreMtu: boolean;
  /** In OSPFv3. */
  readonly instanceId?: number;
}

export interface OspfAreaIntent extends AreaConfig {
  /** The first of its settings that only a border router can follow. */
  readonly borderSetting?: { readonly name: string; readonly origin: Origin };
}

export interface OspfIntent {
  readonly protocol: 'ospf' | 'ospfv3';
  /** In OSPFv3. Left out, it is IPv6. */
  readonly family?: Family;
  readonly extendedLsas?: boolean;
  readonly enabled: boolean;
  /** Left out, it is the node's. */
  readonly routerId: string | undefined;
  /** Keep transit traffic away (RFC 6987), even where the node would carry it. */
  readonly stubRouter: boolean;
  readonly restartHelper: OspfConfig['restartHelper'];
  readonly areas: readonly OspfAreaIntent[];
  readonly interfaces: readonly OspfInterfaceIntent[];
  readonly sr: SrIntent;
}

export type InstanceIntent = IsisIntent | OspfIntent;

/** Whether adjacencies are formed on the interface's type of network. */
export const isSupportedType = ({ networkType = 'broadcast' }: IgpInterfaceIntent): boolean =>
  networkType === 'point-to-point' || networkType === 'broadcast';
