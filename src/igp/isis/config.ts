import type { KeyChain } from '../../common/key-chain.js';
import { IPV6_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { IgpInterfaceConfig } from '../interface-config.js';
import type { ProcessConfig } from '../process.js';
import type { Level } from './pdu.js';
import type { TopologyChoice } from './topologies.js';

/** What each level of a LAN has for itself. */
export interface HelloTerms extends Pick<IgpInterfaceConfig, 'helloInterval' | 'holdTime' | 'keys'> {
  readonly priority: number;
}

export interface IsisInterfaceConfig extends IgpInterfaceConfig {
  /** Some of the instance's. */
  readonly levels: readonly Level[];
  readonly metrics: Readonly<Record<Level, number>>;
  /** In the IPv6 topology. Left out, they are the same. */
  readonly ipv6Metrics?: Readonly<Record<Level, number>>;
  /** With these, the interface's own interval and holding time are the longest of them. */
  readonly lan?: Readonly<Record<Level, HelloTerms>>;
  /** We forward nothing to the hosts of its subnets, and the overload bit would not keep their traffic away. */
  readonly hidesSubnets?: boolean;
  readonly padHellos: boolean;
  /** In seconds. */
  readonly csnpInterval: number;
  /** In milliseconds. */
  readonly lspPacing: number;
}

export const metricIn = (
  { metrics, ipv6Metrics = metrics }: IsisInterfaceConfig,
  level: Level,
  topology: number,
): number => (topology === IPV6_TOPOLOGY ? ipv6Metrics : metrics)[level];

export interface IsisConfig extends ProcessConfig<IsisInterfaceConfig>, TopologyChoice {
  /** In lower case, as 0000.0000.0001. */
  readonly systemId: string;
  readonly levels: readonly Level[];
  /** In lower-case hexadecimal, without dots. */
  readonly areas: readonly string[];
  /** RFC 8706. */
  readonly restartHelper: boolean;
  readonly lspMtu: number;
  /** These two are in seconds. */
  readonly lspLifetime: number;
  readonly lspRefresh: number;
  /** For the LSPs and sequence number PDUs of each level. */
  readonly keys: Readonly<Partial<Record<Level, KeyChain>>>;
}
