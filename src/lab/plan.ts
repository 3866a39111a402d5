/** A lab as its file describes it, with every default filled in. docs/labs.md explains each setting. */
import type { AgentOptions } from '../agent/types.js';
import type { AreaType } from '../igp/index.js';
import type { ModelSet } from '../models/area.js';
import type { LastHop } from '../sr/sids/binding.js';
import type { LabelBlock } from '../sr/sids/label-block.js';
import type { ForAll } from '../yang/index.js';
import type { LabPart } from './data.js';
import type { Field } from './yaml.js';

export type Igp = 'static' | 'isis' | 'ospf' | 'ospfv3';

export const isOspf = (igp: Igp): boolean => igp === 'ospf' || igp === 'ospfv3';

/** The scopes. A static lab is one backbone. */
export const [BACKBONE, LEVEL_1, LEVEL_2] = ['0.0.0.0', 'level 1', 'level 2'];

export interface LabPlan {
  readonly igp: Igp;
  /** IS-IS has a topology for IPv6. */
  readonly multiTopology: boolean;
  /** Those that the file states. */
  readonly areaTypes: ReadonlyMap<string, AreaType>;
  /** The bit of each name. */
  readonly affinities: ReadonlyMap<string, number>;
  readonly mrt: { readonly red: number; readonly blue: number } | undefined;
  readonly nodes: readonly NodePlan[];
  readonly lans: readonly LanPlan[];
}

export interface PrefixPlan {
  readonly prefix: string;
  readonly index: number | undefined;
  readonly lastHop: LastHop;
  /** These two only where the file states them. */
  readonly metric?: number;
  readonly nodeFlag?: boolean;
}

/** Each prefix has an interface of its own, since that is where the draft puts its SID. */
export interface Loopback extends PrefixPlan {
  readonly interface: string;
}

export interface MappingPlan {
  readonly prefix: string;
  readonly index: number;
  readonly range: number;
}

/** One node's part in a flexible algorithm. */
export interface FlexAlgoPlan {
  readonly algorithm: number;
  readonly participates: boolean;
  /** The one that it advertises. */
  readonly definition: LabPart<'/sr-agent-igp:igp/flex-algo/definition'> | undefined;
  /** The index of each prefix. */
  readonly sids: ReadonlyMap<string, number>;
}

export interface NodePlan {
  readonly name: string;
  readonly source: Field;
  /** The last octet of its addresses. */
  readonly number: number;
  /** On loopback. */
  readonly address: string;
  /** The address, unless the file states one. It is also the prefix of the node SID. */
  readonly routerId: string;
  readonly systemId: string | undefined;
  /** Without it, the node has no label block and no SID. */
  readonly segmentRouting: boolean;
  readonly models: ModelSet;
  /** Its other options of `serve`. */
  readonly options: AgentOptions;
  /** Where NETCONF listens. The port is 0 for any. */
  readonly host: string;
  readonly port: number;
  readonly srgb: LabelBlock;
  readonly srlb: LabelBlock;
  /** Of the node SID. */
  readonly index: number | undefined;
  /** Its router id first, if it advertises that. */
  readonly prefixes: readonly Loopback[];
  readonly mappings: readonly MappingPlan[];
  readonly flexAlgos: FlexAlgoPlan[];
  /** Leaves of sr-agent-topology that the other nodes know too. */
  readonly capabilities: ForAll<LabPart<`/sr-agent-topology:topology/${'local-node' | 'node'}`>>;
  readonly maxSidDepth: number | undefined;
  /** For all of its links. The delay is in milliseconds. */
  readonly tiLfa:
    | {
        readonly config: LabPart<'/sr-agent-topology:topology/local-node/link/ti-lfa'>;
        readonly convergenceDelay: number | undefined;
      }
    | undefined;
  readonly links: LinkEnd[];
  readonly lans: LanEnd[];
  readonly scopes: NodeScopes;
  /** What is merged into the generated configuration. */
  readonly config: readonly Field[];
  readonly policies: readonly Field[];
  readonly tunnels: readonly Field[];
  readonly bgpLs: Field | undefined;
  /** Its `sbfd-reflector`, if that is on. */
  readonly reflector: Field | undefined;
}

export interface NodeScopes {
  /** Of IS-IS. */
  readonly areaAddress: string;
  /** The area or the levels of its own prefixes. Until its links are known, only what the file states. */
  home: readonly string[];
  /** Every area or level that it is in. */
  all: readonly string[];
  /** The prefixes within which it leaks level 2 into level 1. Empty for all. */
  readonly leak: string[] | undefined;
  /** To blame. */
  readonly stated: { readonly area: Field | undefined; readonly leak: Field | undefined };
}

/** What the end of a link and that of a LAN have alike. */
export interface AttachmentPlan {
  readonly interface: string;
  readonly metric: number;
  /** Left out, its adjacency SIDs are protected if its node has TI-LFA. */
  readonly protected: boolean | undefined;
  /** The interval is in microseconds. */
  readonly bfd: { readonly interval: number; readonly multiplier: number } | undefined;
  readonly te: LabPart<'/sr-agent-topology:topology/node/link/te'> | undefined;
  /** Its area, or its levels. */
  readonly scopes: readonly string[];
}

/** A link, as one of its nodes sees it. */
export interface LinkEnd extends AttachmentPlan {
  readonly neighbor: NodePlan;
  /** Of the lab's addresses. */
  readonly lane: number;
  readonly localAddress: string;
  readonly remoteAddress: string;
  /** Labels: its own, then those that it shares with other links. */
  readonly adjacencySids: readonly number[];
}

export interface LanPlan {
  readonly name: string;
  readonly subnet: string;
  readonly members: readonly LanEnd[];
}

/** A LAN, as one of its nodes sees it. */
export interface LanEnd extends AttachmentPlan {
  readonly node: NodePlan;
  readonly lan: LanPlan;
  /** On loopback, where its MPLS-in-UDP packets come from. */
  readonly localAddress: string;
  /** These two are the interface's. */
  readonly address: string;
  readonly linkLocalAddress: string;
  readonly priority: number | undefined;
  /** The labels that lead to each of the others. */
  readonly adjacencySids: Map<NodePlan, readonly number[]>;
}

export const attachmentsOf = ({ links, lans }: NodePlan): (LinkEnd | LanEnd)[] => [...links, ...lans];

export const othersOn = (end: LanEnd): LanEnd[] => end.lan.members.filter((other) => other !== end);

export const isBorderRouter = ({ scopes }: NodePlan): boolean => scopes.all.length > 1;
