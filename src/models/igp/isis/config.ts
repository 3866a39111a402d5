/** The configuration of IS-IS: RFC 9130, and what RFC 9902 adds to an interface. */
import type { IsisIntent, IsisInterfaceIntent, KeySource, SrIntent } from '../../../engine/igp/index.js';
import type { Level } from '../../../igp/index.js';
import type { Config, DataAt } from '../../../yang/index.js';
import { readIsisTiLfa } from '../fast-reroute.js';
import { readInterface, readTimer } from '../instance-config.js';
import type { ISIS } from '../paths.js';
import type { ConfigPlace } from '../place.js';
import { readAuthentication, readHellos } from './hellos.js';
import { levelName, LEVELS } from './levels.js';
import { metricsOf, readTopologies, type Metrics } from './topologies.js';

export type IsisData = Config<typeof ISIS>;
type InterfaceData = DataAt<IsisData, 'interfaces/interface'>;

const MOST_AREAS = 3;
/** ISO 10589 §7.3.21 sets the least. An Ethernet frame holds no more than the greatest. */
const LSP_MTU = { least: 512, greatest: 1497 };
const DEFAULTS = { lifetime: 1200, retransmit: 5, csnp: 10, pacing: 33 };

export function readIsis(place: ConfigPlace<IsisData>, data: IsisData, sr: SrIntent): IsisIntent {
  const { enabled, authentication, 'default-metric': defaultMetric } = data;
  const levels = LEVELS[data['level-type']];
  const areas = [...new Set(data['area-address']?.map((area) => area.replaceAll('.', '').toLowerCase()))];
  if (areas.length === 0 || areas.length > MOST_AREAS) {
    place.invalid(`an instance needs 1 to ${MOST_AREAS} area addresses, such as 49.0001, and has ${areas.length}`);
  }
  const { value, 'level-1': level1, 'level-2': level2 } = data['metric-type'];
  if ([value, level1?.value, level2?.value].some((type = 'wide-only') => type !== 'wide-only')) {
    place.at('metric-type').unsupported('only wide-only metrics are supported, as segment routing needs them');
  }
  const { enabled: restarts, 'helper-enabled': restartHelper } = data['graceful-restart'];
  if (restarts) {
    const message =
      'forwarding ends with the process, so the agent cannot restart gracefully; it only helps neighbors that do';
    place.at('graceful-restart/enabled').unsupported(message);
  }
  const lsp = readLspParameters(place, data);
  const shared = readAuthentication(place.at('authentication'), authentication);
  const keysOf = (level: 'level-1' | 'level-2'): KeySource =>
    readAuthentication(place.at(`authentication/${level}`), authentication?.[level]) ?? shared;
  const keys = { 1: keysOf('level-1'), 2: keysOf('level-2') };
  const metrics = metricsOf(defaultMetric, { 1: defaultMetric.value, 2: defaultMetric.value });
  const interfaces = (data.interfaces?.interface ?? []).map((each) =>
    readIsisInterface(place.at('interfaces/interface').entry('name', each.name), each, levels, metrics),
  );
  const [systemId, overload] = [data['system-id']?.toLowerCase(), data.overload?.status];
  const topologies = readTopologies(place, data, metrics);
  return {
    protocol: 'isis',
    enabled,
    systemId,
    levels,
    areas,
    ...lsp,
    keys,
    overload,
    restartHelper,
    interfaces,
    topologies,
    sr,
  };
}

function readLspParameters(
  place: ConfigPlace<IsisData>,
  data: IsisData,
): Pick<IsisIntent, 'lspMtu' | 'lspLifetime' | 'lspRefresh'> {
  const { 'lsp-mtu': lspMtu } = data;
  if (lspMtu < LSP_MTU.least || lspMtu > LSP_MTU.greatest) {
    place.at('lsp-mtu').invalid(`an lsp-mtu of ${lspMtu} is not within ${LSP_MTU.least} to ${LSP_MTU.greatest}`);
  }
  const lspLifetime = readTimer(place.at('lsp-lifetime'), data['lsp-lifetime'], DEFAULTS.lifetime, 4);
  const lspRefresh = readTimer(place.at('lsp-refresh'), data['lsp-refresh'], lspLifetime * 0.75);
  if (lspRefresh >= lspLifetime) {
    place
      .at('lsp-refresh')
      .invalid(`an lsp-refresh of ${lspRefresh} must be less than the lsp-lifetime, ${lspLifetime}`);
  }
  return { lspMtu, lspLifetime, lspRefresh };
}

function readIsisInterface(
  place: ConfigPlace<InterfaceData>,
  data: InterfaceData,
  instanceLevels: readonly Level[],
  defaultMetrics: Metrics,
): IsisInterfaceIntent {
  const common = readInterface(place, data, data['ietf-isis-sr-mpls:segment-routing']);
  const timer = (leaf: keyof InterfaceData & `${'lsp' | 'csnp'}-${string}`, fallback: number, least?: number): number =>
    readTimer(place.at(leaf), data[leaf], fallback, least);
  const levels = LEVELS[data['level-type']].filter((level) => instanceLevels.includes(level));
  if (levels.length === 0) place.at('level-type').invalid(`the instance runs ${levelName(instanceLevels)} only`);
  const tiLfa = readIsisTiLfa(place.at('fast-reroute/lfa'), data['fast-reroute'].lfa, levels);
  return {
    ...common,
    adjacency: { ...common.adjacency, tiLfa },
    levels,
    ...readHellos(place, data, levels),
    metrics: metricsOf(data.metric, defaultMetrics),
    padHellos: data['hello-padding'].enabled,
    csnpInterval: timer('csnp-interval', DEFAULTS.csnp),
    lspPacing: timer('lsp-pacing-interval', DEFAULTS.pacing, 0),
    retransmitInterval: timer('lsp-retransmit-interval', DEFAULTS.retransmit),
  };
}
