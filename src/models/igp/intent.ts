/** What the configuration of an instance asks for, in the same terms for both model sets. */
import type { Timing } from '../../bfd/parameters.js';
import type { CryptoAlgorithm, KeyChain } from '../../common/key-chain.js';
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import { isUsable } from '../../igp/hmac.js';
import type { IgpInterfaceConfig, Environment, IgpProcess, ProcessConfig } from '../../igp/index.js';
import type { AdjacencySettings } from '../../sr/topology/service.js';
import { faultOfTiming, timingOf, type BaseConfig } from '../bfd/groupings.js';
import { readAdjacencySettings, type AdjacencySidData } from '../paths/adjacency-sids.js';

/** What reading needs to know of the commit. */
export interface Reading {
  /** `below` continues the instance's path. */
  refuse(below: string, message: string, unsupported?: boolean): never;
  isLoopback(interfaceName: string): boolean;
}

/** The name of a key chain, or a key of its own. */
export type KeySource = string | KeyChain | undefined;

export interface InterfaceIntent {
  readonly name: string;
  /** Continues the instance's path. */
  readonly path: string;
  readonly enabled: boolean;
  readonly passive: boolean;
  readonly pointToPoint: boolean;
  readonly nodeFlag: boolean | undefined;
  readonly keys: KeySource;
  readonly bfd: Timing | undefined;
  readonly adjacency: AdjacencySettings;
}

export interface SrIntent {
  /** Learn SIDs. */
  readonly enabled: boolean;
  /** Advertise ours. */
  readonly advertised: boolean;
  /** The policies whose mappings are advertised. The draft has no policies, so there it is all or none. */
  readonly policies: ReadonlySet<string> | boolean;
  readonly receiveBindings: boolean;
}

/** What an instance takes from outside its own configuration. */
export interface Surroundings extends Omit<ProcessConfig, 'interfaces'> {
  keys(source: KeySource): KeyChain | undefined;
  circuit(intent: InterfaceIntent): Omit<IgpInterfaceConfig, 'helloInterval' | 'holdTime' | 'retransmitInterval'>;
}

export interface InstanceIntent<Config extends ProcessConfig = ProcessConfig> {
  readonly protocol: IgpProtocol;
  readonly enabled: boolean;
  readonly interfaces: readonly InterfaceIntent[];
  readonly sr: SrIntent;
  /** Or why it cannot run. */
  configure(surroundings: Surroundings): Config | string;
  createSpeaker(environment: Environment, config: Config): IgpProcess;
}

export interface SrData {
  readonly enabled?: boolean;
  readonly bindings?: {
    readonly advertise?: boolean | { readonly policies?: readonly string[] };
    readonly receive?: boolean;
  };
}

export function readSr({ enabled = false, bindings = {} }: SrData = {}): SrIntent {
  const { advertise = false, receive = true } = bindings;
  const policies = typeof advertise === 'boolean' ? advertise : new Set(advertise.policies);
  return { enabled, advertised: enabled, policies, receiveBindings: receive };
}

export interface InterfaceData {
  readonly name: string;
  readonly enabled?: boolean;
  readonly passive?: boolean;
  readonly 'interface-type'?: string;
  readonly 'node-flag'?: boolean;
  readonly bfd?: BaseConfig & { readonly enabled?: boolean };
}

export interface InterfaceSrData {
  readonly 'adjacency-sid'?: AdjacencySidData;
}

/** `parent` is the path from the instance to the container of interfaces. */
export function readInterface(
  reading: Reading,
  parent: string,
  data: InterfaceData,
  sr: InterfaceSrData | undefined,
): Omit<InterfaceIntent, 'keys'> {
  const { name, enabled = true, 'interface-type': type = 'point-to-point', 'node-flag': nodeFlag } = data;
  const path = `${parent}/interface[name=${name.includes("'") ? `"${name}"` : `'${name}'`}]`;
  const passive = data.passive === true || reading.isLoopback(name);
  const pointToPoint = type === 'point-to-point';
  if (!pointToPoint && !passive) {
    const message = `a ${type} interface is supported only if it is passive; set interface-type to point-to-point, here and on the neighbor`;
    reading.refuse(`${path}/interface-type`, message, true);
  }
  const timing = timingOf(data.bfd ?? {});
  const bfd = data.bfd?.enabled ? timing : undefined;
  const fault = bfd && faultOfTiming(bfd);
  if (fault !== undefined) reading.refuse(`${path}/bfd`, fault);
  const adjacency = readAdjacencySettings(sr?.['adjacency-sid']);
  return { name, path, enabled, passive, pointToPoint, nodeFlag, bfd, adjacency };
}

export interface KeyData {
  readonly chain: string | undefined;
  readonly secret: string | undefined;
  readonly algorithm: string | undefined;
  readonly id: number;
}

const ALWAYS = { from: -Infinity, until: Infinity };

export function readKey(
  reading: Reading,
  path: string,
  { chain, secret, algorithm: identity, id }: KeyData,
): KeySource {
  if (secret === undefined) {
    return identity === undefined ? chain : reading.refuse(path, 'a crypto algorithm needs a key');
  }
  const algorithm = (identity?.replace('ietf-key-chain:', '') ?? 'md5') as CryptoAlgorithm;
  if (!isUsable(algorithm)) {
    const supported = 'cleartext, md5, hmac-sha-1, hmac-sha-256, hmac-sha-384 and hmac-sha-512';
    reading.refuse(path, `${algorithm} cannot authenticate an IGP; ${supported} can`, true);
  }
  if (secret === '') reading.refuse(path, 'the key is empty');
  return [{ id, algorithm, secret: Buffer.from(secret), send: ALWAYS, accept: ALWAYS }];
}

/** As ietf-routing-types has it. */
export type TimerValue = number | 'infinity' | 'not-set' | undefined;

export function readTimer(reading: Reading, path: string, value: TimerValue, fallback: number, least = 1): number {
  if (value === undefined || value === 'not-set') return fallback;
  return value === 'infinity' || value < least
    ? reading.refuse(path, `${value} is not usable here; it must be a number from ${least}`)
    : value;
}
