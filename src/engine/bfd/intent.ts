/** What a commit changes of the sessions that are configured over IP, and of the S-BFD reflector. */
import type { BfdParameters, BfdPath, ReflectorParameters, Timing } from '../../bfd/index.js';
import type { Changes } from '../changes.js';
import type { Origin } from '../transaction.js';

/** Authentication by a chain's name. */
export interface ChainUse {
  readonly chain: string;
  readonly meticulous: boolean;
}

/** What only the configuration can say of a session. */
export interface SessionSettings {
  /** The name of the protocol instance that has it. */
  readonly instance: string;
  readonly parameters: Omit<BfdParameters, keyof Timing | 'authentication'>;
  readonly authentication: ChainUse | undefined;
  readonly unaffiliated?: boolean;
  /** Makes it an S-BFD initiator, to the reflector with this discriminator. */
  readonly reflector?: number | undefined;
  readonly echoSource?: string | undefined;
  readonly txTtl?: number;
  readonly rxTtl?: number;
}

export interface ConfiguredSession {
  readonly path: BfdPath;
  readonly timing: Timing;
  readonly settings: SessionSettings;
}

export interface SessionChange {
  /** These two name it. A single-hop session's source is no part of its name. */
  readonly instance: string;
  readonly path: BfdPath;
  /** Undefined if it is deleted. */
  readonly session: ConfiguredSession | undefined;
  readonly origin: Origin;
}

export interface ReflectorSettings {
  readonly addresses: readonly string[];
  readonly parameters: Omit<ReflectorParameters, 'keys'>;
  /** The name of the key chain that requests must be authenticated with. */
  readonly chain: string | undefined;
}

export interface BfdIntent {
  /** Without settings it is off. */
  readonly reflector?: { readonly settings: ReflectorSettings | undefined; readonly origin: Origin } | undefined;
  readonly instances: readonly { readonly name: string; readonly deleted: boolean; readonly origin: Origin }[];
  readonly sessions: readonly SessionChange[];
  /** By interface: for its sessions that have no authentication of their own. Undefined for none. */
  readonly authentication: Changes<{ readonly use: ChainUse; readonly origin: Origin }>;
}

export const NO_BFD_CHANGE: BfdIntent = { instances: [], sessions: [], authentication: new Map() };
