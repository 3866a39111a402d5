/** What a commit changes of LSP ping and of monitoring. */
import type { BfdParameters, Timing } from '../../bfd/index.js';
import type { Microseconds } from '../../common/units.js';
import type { Method } from '../../dataplane/oam/messages.js';
import type { CodePoints, EgressSettings } from '../../lsp-ping/index.js';
import type { Segment } from '../../sr/paths/types.js';
import type { ChainUse } from '../bfd/index.js';
import type { Changes } from '../changes.js';
import type { Origin } from '../transaction.js';

export interface OamSettings {
  readonly source: string | undefined;
  readonly responds: boolean;
  /** Undefined for the nodes of the topology database. */
  readonly allowed: readonly string[] | undefined;
  readonly requestsPerSecond: number;
  readonly egress: Omit<EgressSettings, 'sessionLimit'>;
  readonly egressParameters: BfdParameters;
  readonly codePoints: CodePoints;
}

/** How the far end is told a way back. */
export type MonitorEncoding = 'fecs' | 'labels' | 'non-fec-path';

export interface WayBackIntent {
  readonly name: string;
  readonly encoding: MonitorEncoding;
  readonly segments: readonly Segment[];
}

/** How a tunnel, or each segment list of a policy, is watched. */
export interface Monitoring {
  readonly source: string | undefined;
  readonly method: Method;
  readonly parameters: BfdParameters;
  readonly waysBack: readonly WayBackIntent[];
  readonly bestEffort: boolean;
  readonly verificationInterval: Microseconds;
}

export interface MonitoredPolicy {
  readonly endpoint: string;
  readonly lists: readonly (readonly [candidatePath: string, segmentList: string])[];
  readonly monitoring: Monitoring;
}

/** The engine keeps these: a later change of their key chain is refused at their origin. */
interface LspSessionsIntent {
  readonly timing: Timing;
  readonly authentication: ChainUse | undefined;
  readonly origin: Origin;
}

/** The egress of RFC 9314 §2.9. While it is enabled, it takes the place of the one in `OamSettings`. */
export interface StandardEgressIntent extends LspSessionsIntent {
  readonly enabled: boolean;
}

/** One session for each next hop to a prefix's SID. */
export interface PrefixGroupIntent extends LspSessionsIntent {
  /** The name of the BFD instance that has it. */
  readonly instance: string;
  readonly demand: boolean;
  readonly adminDown: boolean;
}

export interface OamIntent {
  /** Undefined if they stay as they are. */
  readonly settings: OamSettings | undefined;
  readonly tunnels: Changes<Monitoring>;
  readonly policies: Changes<MonitoredPolicy>;
  /** Undefined if it stays as it is. */
  readonly standardEgress: StandardEgressIntent | 'deleted' | undefined;
  readonly prefixes: Changes<PrefixGroupIntent>;
}
