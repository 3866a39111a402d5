/** What an entry of the single-hop or multihop list asks for. */
import { familyOf, parsePrefix, prefixContains } from '../../common/address.js';
import { microseconds } from '../../common/units.js';
import { isLinkLocal } from '../../dataplane/bfd/link-local.js';
import type { Keys } from '../../datastore/index.js';
import { withoutZone } from './addresses.js';
import { chainUseOf, faultOfTiming, timingOf, type CommonConfig } from './groupings.js';
import type { Request, Settings } from './request.js';

const NOT_UNICAST = ['0.0.0.0/8', '224.0.0.0/4', '255.255.255.255/32', '::/128', '::ffff:0:0/96', 'ff00::/8'].map(
  parsePrefix,
);

export interface SessionConfig extends CommonConfig {
  readonly 'dest-addr': string;
  readonly 'sr-agent-bfd-ip:passive'?: boolean;
  readonly 'sr-agent-bfd-ip:demand-poll-interval'?: number;
}

interface SingleHopConfig extends SessionConfig {
  readonly interface: string;
  readonly 'source-addr'?: string;
  readonly 'sr-agent-bfd-ip:echo'?: {
    readonly 'desired-min-echo-tx-interval'?: number;
    readonly 'required-min-echo-rx-interval'?: number;
    readonly 'echo-source-addr'?: string;
    readonly unaffiliated?: boolean;
  };
}

interface MultihopConfig extends SessionConfig {
  readonly 'source-addr': string;
  readonly 'tx-ttl'?: number;
  readonly 'rx-ttl': number;
}

export type Entry = Required<Pick<Request, 'path' | 'timing' | 'settings'>>;

function settingsOf(keys: Keys, config: SessionConfig): Settings {
  const demand = config['demand-enabled'];
  const interval = microseconds(config['sr-agent-bfd-ip:demand-poll-interval'] ?? 0);
  const parameters = {
    ...(config['sr-agent-bfd-ip:passive'] && { passive: true }),
    ...(config['admin-down'] && { adminDown: true }),
    ...(demand && { demand, demandPoll: interval > 0 ? { interval } : undefined }),
  };
  return { instance: keys[1]!, parameters, authentication: chainUseOf(config) };
}

export function singleHopEntry(keys: Keys, config: SingleHopConfig): Entry {
  const { 'source-addr': source, 'dest-addr': destination, 'sr-agent-bfd-ip:echo': echo = {} } = config;
  const common = settingsOf(keys, config);
  const parameters = {
    ...common.parameters,
    desiredMinEchoTx: microseconds(echo['desired-min-echo-tx-interval'] ?? 0),
    requiredMinEchoRx: microseconds(echo['required-min-echo-rx-interval'] ?? 0),
  };
  return {
    path: { type: 'single-hop', interface: config.interface, source, destination },
    timing: timingOf(config),
    settings: { ...common, parameters, unaffiliated: echo.unaffiliated, echoSource: echo['echo-source-addr'] },
  };
}

export function multihopEntry(keys: Keys, config: MultihopConfig): Entry {
  return {
    path: { type: 'multihop', source: config['source-addr'], destination: config['dest-addr'] },
    timing: timingOf(config),
    settings: { txTtl: config['tx-ttl'], rxTtl: config['rx-ttl'], ...settingsOf(keys, config) },
  };
}

/** Why no host could run this session, if so. */
export function faultOfRequest(request: Request): string | undefined {
  return faultOfTiming(request.timing) ?? faultOfAddresses(request) ?? faultOfUnaffiliated(request);
}

function faultOfAddresses({ path, settings }: Request): string | undefined {
  const destination = path.destination!;
  for (const address of [destination, path.source, settings?.echoSource]) {
    if (address === undefined) continue;
    const bare = withoutZone(address);
    if (NOT_UNICAST.some((prefix) => prefixContains(prefix, bare))) return `${address} is not a unicast address`;
    if (familyOf(bare) !== familyOf(withoutZone(destination))) {
      return `${address} and ${destination} must be of one address family`;
    }
    if (path.type === 'multihop' && (address !== bare || isLinkLocal(bare))) {
      return `${address} is valid on one link only; use a single-hop session, or a routable address`;
    }
    if (path.type === 'single-hop' && address !== bare && address !== `${bare}%${path.interface}`) {
      return `the zone of ${address} must be left out, or be the session's interface ${path.interface}`;
    }
  }
  if (path.source !== undefined && withoutZone(path.source) === withoutZone(destination)) {
    return `the source and the destination must differ, but both are ${destination}`;
  }
  return undefined;
}

function faultOfUnaffiliated({ settings }: Request): string | undefined {
  if (!settings?.unaffiliated) return undefined;
  const { passive, demand, desiredMinEchoTx, requiredMinEchoRx } = settings.parameters;
  if (!(passive || demand || desiredMinEchoTx || requiredMinEchoRx)) return undefined;
  return 'an unaffiliated session has no peer to agree with, so it takes no passive, demand-enabled or echo interval; its rate is desired-min-tx-interval';
}
