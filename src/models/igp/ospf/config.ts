/** The configuration of OSPF: RFC 9129, and what RFC 9903 adds to an interface. */
import type { Family } from '../../../common/address.js';
import type { KeySource, OspfIntent, OspfInterfaceIntent, SrIntent } from '../../../engine/igp/index.js';
import type { Config, DataAt } from '../../../yang/index.js';
import { readOspfTiLfa } from '../fast-reroute.js';
import { readInterface, readKey, readTimer } from '../instance-config.js';
import type { OSPF } from '../paths.js';
import type { ConfigPlace } from '../place.js';
import { readArea, type AreaData } from './areas.js';
import { readFamily, readInstanceId, readTrailerKeys } from './v3-config.js';

export type OspfData = Config<typeof OSPF>;
type InterfaceData = DataAt<AreaData, 'interfaces/interface'>;
type AuthenticationData = DataAt<InterfaceData, 'authentication'>;

const EXTENDED = 'ietf-ospfv3-extended-lsa:extended-lsa-support';
/** RFC 5340 A.3.2. */
const LONGEST_V3_DEAD_INTERVAL = 0xffff;
const DEFAULTS = { helloInterval: 10, deadMultiplier: 4, retransmit: 5, transmitDelay: 1, keyId: 1 };
/** RFC 2328 D.2 and D.3: the most bytes that a secret can have. */
const LONGEST_SECRET: Partial<Record<string, number>> = { cleartext: 8, md5: 16 };

export function readOspf(
  place: ConfigPlace<OspfData>,
  protocol: OspfIntent['protocol'],
  data: OspfData,
  sr: SrIntent,
): OspfIntent {
  const family = readFamily(place.at('address-family'), data['address-family']);
  const v3Family = protocol === 'ospfv3' ? (family ?? 6) : undefined;
  const { enabled, 'explicit-router-id': routerId } = data;
  const list = data.areas?.area ?? [];
  const placeOf = (area: AreaData): ConfigPlace<AreaData> => place.at('areas/area').entry('area-id', area['area-id']);
  const areas = list
    .map((area) => readArea(placeOf(area), area, v3Family ?? 4))
    .map((area) => ({ ...area, segmentRouting: area.segmentRouting && sr.advertised }));
  const interfaces = list.flatMap((area) =>
    (area.interfaces?.interface ?? []).map((each) =>
      readOspfInterface(
        placeOf(area).at('interfaces/interface').entry('name', each.name),
        each,
        area['area-id'],
        v3Family,
      ),
    ),
  );
  const stubRouter = data['stub-router']?.always !== undefined;
  const { 'helper-enabled': helps = true, 'helper-strict-lsa-checking': strict = true } =
    data['graceful-restart'] ?? {};
  const restartHelper = helps ? { strict } : undefined;
  return {
    protocol,
    family,
    extendedLsas: data[EXTENDED],
    enabled,
    routerId,
    stubRouter,
    restartHelper,
    areas,
    interfaces,
    sr: { ...sr, advertised: areas.some(({ segmentRouting }) => segmentRouting) },
  };
}

function readOspfInterface(
  place: ConfigPlace<InterfaceData>,
  data: InterfaceData,
  areaId: string,
  /** Undefined in OSPFv2. */
  v3Family: Family | undefined,
): OspfInterfaceIntent {
  const common = readInterface(place, data, data['ietf-ospf-sr-mpls:segment-routing']);
  const timer = (
    leaf: keyof InterfaceData & `${string}-${'interval' | 'delay'}`,
    fallback: number,
    least?: number,
  ): number => readTimer(place.at(leaf), data[leaf], fallback, least);
  const helloInterval = timer('hello-interval', DEFAULTS.helloInterval);
  const holdTime = timer('dead-interval', DEFAULTS.deadMultiplier * helloInterval, helloInterval + 1);
  if (v3Family && holdTime > LONGEST_V3_DEAD_INTERVAL) {
    place.at('dead-interval').invalid(`${holdTime} is too long for OSPFv3; the most is ${LONGEST_V3_DEAD_INTERVAL}`);
  }
  const tiLfa = readOspfTiLfa(place.at('fast-reroute/lfa'), data['fast-reroute'].lfa);
  return {
    ...common,
    adjacency: { ...common.adjacency, tiLfa },
    areaId,
    cost: data.cost,
    priority: data.priority,
    helloInterval,
    holdTime,
    retransmitInterval: timer('retransmit-interval', DEFAULTS.retransmit),
    transmitDelay: timer('transmit-delay', DEFAULTS.transmitDelay),
    ignoreMtu: data['mtu-ignore'] ?? false,
    instanceId: v3Family && readInstanceId(place.at('instance-id'), data['instance-id'], v3Family),
    keys: (v3Family ? readTrailerKeys : readAuthentication)(place.at('authentication'), data.authentication),
  };
}

function readAuthentication(place: ConfigPlace<AuthenticationData>, data: AuthenticationData = {}): KeySource {
  const { 'ospfv2-key-chain': chain, 'ospfv2-key': secret, 'ospfv2-key-id': id } = data;
  if (id !== undefined && secret === undefined) place.invalid('a key id needs a key');
  if (id !== undefined && id > 255) place.at('ospfv2-key-id').invalid(`a key id of ${id} is more than 255`);
  const keys = readKey(place, { chain, secret, algorithm: data['ospfv2-crypto-algorithm'], id: id ?? DEFAULTS.keyId });
  for (const { algorithm, secret } of typeof keys === 'object' ? keys : []) {
    const longest = LONGEST_SECRET[algorithm] ?? Infinity;
    if (secret.length > longest) place.at('ospfv2-key').invalid(`a key for ${algorithm} has at most ${longest} bytes`);
  }
  return keys;
}
