/** What an instance would advertise if all of its interfaces worked. */
import type { PlannedInstance, PlannedInterface } from '../../audit/index.js';
import { algorithmsIn, isHost, nodeFlagsOf, nodeInScope, prefixesOf, scopeOf } from '../../igp/index.js';
import type { IsisConfig, LearnedRouter, LearnedSid, LocalPrefixSid, OspfConfig } from '../../igp/index.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { configuredAttributes } from '../../sr/topology/attributes.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import type { InstanceContext } from './context.js';
import type { InstanceName, SrIntent } from './intent.js';
import { flexAlgoSettingsOf, localNodeOf } from './segment-routing.js';

type Config = IsisConfig | OspfConfig;
type InterfaceConfig = Config['interfaces'][number];

const metricsOf = (iface: InterfaceConfig): Map<string, number> =>
  new Map(
    'areaId' in iface
      ? [[iface.areaId, iface.cost]]
      : iface.levels.map((level) => [scopeOf(level), iface.metrics[level]]),
  );

/** The two ends of MPLS-in-UDP name one another. Other links are known by their subnets. */
function segmentsOf({ interfaces }: InstanceContext, { name, addresses }: InterfaceConfig): string[] {
  const link = interfaces.get(name)?.link;
  if (link?.kind !== 'udp') return prefixesOf(addresses).filter((prefix) => !isHost(prefix));
  return [[`${link.localAddress} ${link.localPort}`, `${link.remoteAddress} ${link.remotePort}`].sort().join(' ')];
}

function routerIn(
  context: InstanceContext,
  instance: InstanceName,
  config: Config,
  intent: SrIntent,
  interfaces: readonly InterfaceConfig[],
  scope: string,
): LearnedRouter {
  const settings = flexAlgoSettingsOf(context, instance);
  const participation = { [scope]: settings.algorithms.map((algorithm) => ({ algorithm, prefixMetric: false })) };
  const { hostname: name, sr } = nodeInScope(localNodeOf(context, intent, false, { settings, participation }), scope);
  // One that no instance would advertise is here, so that the audit tells of it.
  const isAstray = ({ algorithm }: LocalPrefixSid): boolean =>
    isFlexible(algorithm) &&
    !context.settings.flexAlgos?.some((each) => each.algorithm === algorithm && each.participate);
  const sidsOf = (prefix: string): LocalPrefixSid[] =>
    sr ? [...sr.sidsOf(prefix), ...context.ownSids.sidsOf(prefix).filter(isAstray)] : [];
  const metrics = new Map(Array.from(sr ? context.ownSids.hosts() : [], (prefix) => [prefix, 0]));
  for (const iface of interfaces) {
    const metric = metricsOf(iface).get(scope);
    if (metric !== undefined) for (const prefix of prefixesOf(iface.addresses)) metrics.set(prefix, metric);
  }
  const [prefixes, sids, nodeFlags] = [[] as AdvertisedPrefix[], [] as LearnedSid[], nodeFlagsOf(interfaces)];
  for (const [target, metric] of metrics) {
    const own = sidsOf(target).map(({ index: sid, node, ...flags }): LearnedSid => {
      return {
        ...flags,
        target,
        sid,
        count: 1,
        type: 'prefix-sid',
        node: isHost(target) && (nodeFlags.get(target) ?? node),
      };
    });
    const { lastHop, node } = own.find(({ algorithm }) => algorithm === 0) ?? {};
    prefixes.push({ prefix: target, metric, lastHop, node });
    sids.push(...own);
  }
  for (const key of sr ? context.ownSids.mappingKeys() : []) {
    for (const { prefix: target, index: sid, algorithm, count } of context.ownSids.mappingsOf(key, intent.policies))
      sids.push({ target, sid, algorithm, count, type: 'binding-tlv', preference: sr?.mappingPreference });
  }
  const { routerId, overload } = config;
  const systemId = 'systemId' in config ? config.systemId : undefined;
  const blocks = sr && { srgb: sr.srgb, srlb: sr.srlb, algorithms: algorithmsIn(sr) };
  const definitions = sr?.flexAlgos?.length ? { attributes: { flexAlgos: sr.flexAlgos } } : undefined;
  return { name, routerId, systemId, overload, ...blocks, ...definitions, links: [], prefixes, sids };
}

export function plannedOf(
  context: InstanceContext,
  instance: InstanceName,
  config: Config,
  sr: SrIntent,
): PlannedInstance {
  const { protocol, name } = instance;
  const all: readonly InterfaceConfig[] = config.interfaces;
  const enabled = all.filter((iface) => context.interfaces.get(iface.name)?.enabled !== false);
  const interfaces = enabled
    .filter(({ passive }) => !passive)
    .map((iface): PlannedInterface => ({
      name: iface.name,
      metrics: metricsOf(iface),
      segments: segmentsOf(context, iface),
      isPointToPoint: iface.networkType === 'point-to-point',
      adjacencySids: iface.adjacencySids.filter(({ lanNeighbor }) => lanNeighbor === undefined),
      attributes: configuredAttributes(iface.te),
    }));
  const isIsis = 'systemId' in config;
  const names = isIsis ? config.levels.map(scopeOf) : config.areas.map(({ id }) => id);
  const scopes = new Map(names.map((scope) => [scope, routerIn(context, instance, config, sr, enabled, scope)]));
  return {
    protocol,
    name,
    scopes,
    interfaces,
    ...(isIsis && { areas: config.areas, isMultiTopology: config.ipv6Topology }),
  };
}
