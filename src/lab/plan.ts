/** A lab as its file describes it, with every default filled in. docs/labs.md explains each setting. */
import type { ModelSet } from '../models/area.js';
import type { LastHop } from '../sr/sids/binding.js';
import type { LabelBlock } from '../sr/sids/label-block.js';
import type { ForAll } from '../yang/index.js';
import type { LabPart } from './data.js';
import type { Field } from './yaml.js';

export interface LabPlan {
  readonly models: ModelSet;
  readonly igp: 'static' | 'isis' | 'ospf';
  readonly mrt: { readonly red: number; readonly blue: number } | undefined;
  readonly nodes: readonly NodePlan[];
}

export interface PrefixPlan {
  readonly prefix: string;
  readonly index: number;
}

export interface NodePlan {
  readonly name: string;
  readonly source: Field;
  /** On loopback. It is also the router id, and the prefix of the node SID. */
  readonly address: string;
  /** Of NETCONF; 0 for any. */
  readonly port: number;
  readonly srgb: LabelBlock;
  readonly srlb: LabelBlock;
  /** Of the node SID. */
  readonly index: number;
  /** Its own address first. */
  readonly prefixes: readonly PrefixPlan[];
  readonly lastHop: LastHop;
  /** Leaves of sr-agent-topology that the other nodes know too. */
  readonly capabilities: ForAll<LabPart<`/sr-agent-topology:topology/${'local-node' | 'node'}`>>;
  readonly maxSidDepth: number | undefined;
  readonly links: LinkEnd[];
  /** What is merged into the generated configuration. */
  readonly config: readonly Field[];
  readonly policies: readonly Field[];
  readonly tunnels: readonly Field[];
}

/** A link, as one of its nodes sees it. */
export interface LinkEnd {
  readonly interface: string;
  readonly neighbor: NodePlan;
  readonly localAddress: string;
  readonly remoteAddress: string;
  readonly metric: number;
  readonly protected: boolean;
  /** Labels: its own, then those that it shares with other links. */
  readonly adjacencySids: readonly number[];
  /** The interval is in microseconds. */
  readonly bfd: { readonly interval: number; readonly multiplier: number } | undefined;
}
