/** The configuration of IS-IS: RFC 9130 and RFC 9902, or the draft set's module, which has their names. */
import { IsisProcess } from '../../../igp/index.js';
import { ANY_KEY_ID } from '../../../igp/isis/authentication.js';
import type { IsisInterfaceConfig, IsisConfig } from '../../../igp/isis/config.js';
import type { Level } from '../../../igp/isis/pdu.js';
import { readInterface, readKey, readSr, readTimer } from '../intent.js';
import type { InstanceIntent, InterfaceData, InterfaceIntent, InterfaceSrData, KeySource } from '../intent.js';
import type { Reading, SrData, TimerValue } from '../intent.js';

export type LevelName = 'level-1' | 'level-2' | 'level-all';
export const LEVELS: Record<LevelName, readonly Level[]> = { 'level-1': [1], 'level-2': [2], 'level-all': [1, 2] };
export const levelName = (levels: readonly number[]): LevelName =>
  levels.length === 1 ? (`level-${levels[0]}` as LevelName) : 'level-all';

const MOST_AREAS = 3;
/** ISO 10589 §7.3.21 sets the least. An Ethernet frame holds no more than the greatest. */
const LSP_MTU = { least: 512, greatest: 1497 };
const DEFAULTS = { lifetime: 1200, metric: 10, helloInterval: 10, multiplier: 3, retransmit: 5, csnp: 10, pacing: 33 };

type ByLevel<Data> = Data & { readonly 'level-1'?: Data; readonly 'level-2'?: Data };
type Valued<Value> = ByLevel<{ readonly value?: Value }>;

interface AuthenticationData {
  readonly 'key-chain'?: string;
  readonly key?: string;
  readonly 'crypto-algorithm'?: string;
}

interface IsisInterfaceData extends InterfaceData {
  readonly 'level-type'?: LevelName;
  readonly 'lsp-pacing-interval'?: TimerValue;
  readonly 'lsp-retransmit-interval'?: TimerValue;
  readonly 'csnp-interval'?: TimerValue;
  readonly 'hello-padding'?: { readonly enabled?: boolean };
  readonly 'hello-authentication'?: AuthenticationData;
  readonly 'hello-interval'?: { readonly value?: TimerValue };
  readonly 'hello-multiplier'?: { readonly value?: number };
  readonly metric?: Valued<number>;
  readonly 'ietf-isis-sr-mpls:segment-routing'?: InterfaceSrData;
}

export interface IsisData {
  readonly enabled?: boolean;
  readonly 'level-type'?: LevelName;
  readonly 'system-id'?: string;
  readonly 'area-address'?: readonly string[];
  readonly 'lsp-mtu'?: number;
  readonly 'lsp-lifetime'?: number;
  readonly 'lsp-refresh'?: TimerValue;
  readonly 'metric-type'?: Valued<string>;
  readonly 'default-metric'?: Valued<number>;
  readonly authentication?: ByLevel<AuthenticationData>;
  readonly overload?: { readonly status?: boolean };
  readonly interfaces?: { readonly interface?: readonly IsisInterfaceData[] };
  readonly 'ietf-isis-sr-mpls:segment-routing'?: SrData;
  readonly 'ietf-segment-routing:segment-routing'?: SrData;
}

type Own =
  | 'levels'
  | 'metrics'
  | 'padHellos'
  | 'csnpInterval'
  | 'lspPacing'
  | 'helloInterval'
  | 'holdTime'
  | 'retransmitInterval';

interface IsisInterfaceIntent extends InterfaceIntent {
  readonly own: Pick<IsisInterfaceConfig, Own>;
}

export function readIsis(reading: Reading, data: IsisData): InstanceIntent<IsisConfig> {
  const { enabled = true, 'system-id': configuredId, authentication } = data;
  const levels = LEVELS[data['level-type'] ?? 'level-all'];
  const areas = [...new Set(data['area-address']?.map((area) => area.replaceAll('.', '').toLowerCase()))];
  if (areas.length === 0 || areas.length > MOST_AREAS) {
    reading.refuse('', `an instance needs 1 to ${MOST_AREAS} area addresses, such as 49.0001, and has ${areas.length}`);
  }
  const { value, 'level-1': level1, 'level-2': level2 } = data['metric-type'] ?? {};
  if ([value, level1?.value, level2?.value].some((type = 'wide-only') => type !== 'wide-only')) {
    reading.refuse('/metric-type', 'only wide-only metrics are supported, as segment routing needs them', true);
  }
  const lsp = readLspParameters(reading, data);
  const shared = readAuthentication(reading, '/authentication', authentication);
  const [keys1, keys2] = (['level-1', 'level-2'] as const).map(
    (level) => readAuthentication(reading, `/authentication/${level}`, authentication?.[level]) ?? shared,
  );
  const defaultMetrics = metricsOf(data['default-metric'], { 1: DEFAULTS.metric, 2: DEFAULTS.metric });
  const interfaces = (data.interfaces?.interface ?? []).map((each) =>
    readCircuit(reading, each, levels, defaultMetrics),
  );
  const overload = data.overload?.status;
  return {
    protocol: 'isis',
    enabled,
    interfaces,
    sr: readSr(data['ietf-isis-sr-mpls:segment-routing'] ?? data['ietf-segment-routing:segment-routing']),
    configure(around) {
      const { routerId, multiTopologyCodePoint } = around;
      const systemId = configuredId?.toLowerCase() ?? (routerId && systemIdOf(routerId));
      if (!systemId) return 'it needs a system-id, or a router-id to make one from';
      const circuits = interfaces
        .filter((each) => each.enabled)
        .map((each) => ({ ...around.circuit(each), ...each.own }));
      const keys = { 1: around.keys(keys1), 2: around.keys(keys2) };
      const identity = { routerId, systemId, levels, areas };
      return {
        ...identity,
        ...lsp,
        keys,
        overload: overload ?? around.overload,
        multiTopologyCodePoint,
        interfaces: circuits,
      };
    },
    createSpeaker: (environment, config) => new IsisProcess(environment, config),
  };
}

/** The usual habit: 192.0.2.1 gives 1920.0000.2001. */
function systemIdOf(routerId: string): string {
  const digits = routerId.split('.').map((octet) => octet.padStart(3, '0'));
  return digits.join('').replace(/(.{4})(.{4})/, '$1.$2.');
}

function readLspParameters(
  reading: Reading,
  data: IsisData,
): Pick<IsisConfig, 'lspMtu' | 'lspLifetime' | 'lspRefresh'> {
  const { 'lsp-mtu': lspMtu = 1492 } = data;
  if (lspMtu < LSP_MTU.least || lspMtu > LSP_MTU.greatest) {
    reading.refuse('/lsp-mtu', `an lsp-mtu of ${lspMtu} is not within ${LSP_MTU.least} to ${LSP_MTU.greatest}`);
  }
  const lspLifetime = readTimer(reading, '/lsp-lifetime', data['lsp-lifetime'], DEFAULTS.lifetime, 4);
  const lspRefresh = readTimer(reading, '/lsp-refresh', data['lsp-refresh'], lspLifetime * 0.75);
  if (lspRefresh >= lspLifetime) {
    reading.refuse(
      '/lsp-refresh',
      `an lsp-refresh of ${lspRefresh} must be less than the lsp-lifetime, ${lspLifetime}`,
    );
  }
  return { lspMtu, lspLifetime, lspRefresh };
}

function readAuthentication(reading: Reading, path: string, data: AuthenticationData = {}): KeySource {
  const { 'key-chain': chain, key: secret, 'crypto-algorithm': algorithm } = data;
  return readKey(reading, path, { chain, secret, algorithm, id: ANY_KEY_ID });
}

function metricsOf(data: Valued<number> | undefined, fallback: Record<Level, number>): Record<Level, number> {
  const both = data?.value;
  return { 1: data?.['level-1']?.value ?? both ?? fallback[1], 2: data?.['level-2']?.value ?? both ?? fallback[2] };
}

function readCircuit(
  reading: Reading,
  data: IsisInterfaceData,
  instanceLevels: readonly Level[],
  defaultMetrics: Record<Level, number>,
): IsisInterfaceIntent {
  const common = readInterface(reading, '/interfaces', data, data['ietf-isis-sr-mpls:segment-routing']);
  const { path } = common;
  const timer = (leaf: string, value: TimerValue, fallback: number, least?: number): number =>
    readTimer(reading, `${path}/${leaf}`, value, fallback, least);
  const levels = LEVELS[data['level-type'] ?? 'level-all'].filter((level) => instanceLevels.includes(level));
  if (levels.length === 0) reading.refuse(`${path}/level-type`, `the instance runs ${levelName(instanceLevels)} only`);
  const helloInterval = timer('hello-interval/value', data['hello-interval']?.value, DEFAULTS.helloInterval);
  const holdTime =
    helloInterval * timer('hello-multiplier/value', data['hello-multiplier']?.value, DEFAULTS.multiplier, 2);
  if (holdTime > 0xffff)
    reading.refuse(`${path}/hello-multiplier`, `a holding time of ${holdTime} s is more than 65535`);
  const own = {
    levels,
    helloInterval,
    holdTime,
    metrics: metricsOf(data.metric, defaultMetrics),
    padHellos: data['hello-padding']?.enabled ?? true,
    csnpInterval: timer('csnp-interval', data['csnp-interval'], DEFAULTS.csnp),
    lspPacing: timer('lsp-pacing-interval', data['lsp-pacing-interval'], DEFAULTS.pacing, 0),
    retransmitInterval: timer('lsp-retransmit-interval', data['lsp-retransmit-interval'], DEFAULTS.retransmit),
  };
  return {
    ...common,
    own,
    keys: readAuthentication(reading, `${path}/hello-authentication`, data['hello-authentication']),
  };
}
