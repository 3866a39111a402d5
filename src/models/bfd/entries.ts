/** What an entry of the single-hop or multihop list asks for. */
import { microseconds } from '../../common/units.js';
import type { ConfiguredSession, SessionSettings } from '../../engine/bfd/index.js';
import type { Origin } from '../../engine/transaction.js';
import type { Config } from '../../yang/index.js';
import { chainUseOf, timingOf } from './groupings.js';
import type { MULTIHOP, SINGLE_HOP } from './paths.js';

type SingleHopConfig = Config<typeof SINGLE_HOP>;
type MultihopConfig = Config<typeof MULTIHOP>;

function settingsOf(instance: string, config: SingleHopConfig | MultihopConfig, origin: Origin): SessionSettings {
  const demand = config['demand-enabled'];
  const interval = microseconds(config['sr-agent-bfd-ip:demand-poll-interval'] ?? 0);
  const parameters = {
    ...(config['sr-agent-bfd-ip:passive'] && { passive: true }),
    ...(config['admin-down'] && { adminDown: true }),
    ...(demand && { demand, demandPoll: interval > 0 ? { interval } : undefined }),
  };
  const reflector = config['sr-agent-bfd-ip:sbfd']?.['remote-discriminator'];
  return { instance, parameters, reflector, authentication: chainUseOf(config, origin) };
}

export function singleHopEntry(instance: string, config: SingleHopConfig, origin: Origin): ConfiguredSession {
  const { 'source-addr': source, 'dest-addr': destination, 'sr-agent-bfd-ip:echo': echo } = config;
  const common = settingsOf(instance, config, origin);
  const parameters = {
    ...common.parameters,
    desiredMinEchoTx: microseconds(echo?.['desired-min-echo-tx-interval'] ?? 0),
    requiredMinEchoRx: microseconds(echo?.['required-min-echo-rx-interval'] ?? 0),
  };
  return {
    path: { type: 'single-hop', interface: config.interface, source, destination },
    timing: timingOf(config),
    settings: { ...common, parameters, unaffiliated: echo?.unaffiliated, echoSource: echo?.['echo-source-addr'] },
  };
}

export function multihopEntry(instance: string, config: MultihopConfig, origin: Origin): ConfiguredSession {
  return {
    path: { type: 'multihop', source: config['source-addr'], destination: config['dest-addr'] },
    timing: timingOf(config),
    settings: { txTtl: config['tx-ttl'], rxTtl: config['rx-ttl'], ...settingsOf(instance, config, origin) },
  };
}
