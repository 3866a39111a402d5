/** The configuration of OSPF: RFC 9129 and RFC 9903, or the draft set's module, which has their names. */
import { OspfProcess } from '../../../igp/index.js';
import type { AreaType, OspfInterfaceConfig, OspfConfig } from '../../../igp/ospf/config.js';
import { readInterface, readKey, readSr, readTimer } from '../intent.js';
import type { InstanceIntent, InterfaceData, InterfaceIntent, InterfaceSrData, KeySource } from '../intent.js';
import type { Reading, SrData, Surroundings } from '../intent.js';

const AREA_TYPES = new Map<string, AreaType>([
  ['normal-area', 'normal'],
  ['stub-area', 'stub'],
  ['nssa-area', 'nssa'],
]);
const DEFAULTS = { cost: 10, helloInterval: 10, deadMultiplier: 4, retransmit: 5, transmitDelay: 1, keyId: 1 };
/** RFC 2328 D.2 and D.3: the most bytes that a secret can have. */
const LONGEST_SECRET: Partial<Record<string, number>> = { cleartext: 8, md5: 16 };

interface AuthenticationData {
  readonly 'ospfv2-key-chain'?: string;
  readonly 'ospfv2-key-id'?: number;
  readonly 'ospfv2-key'?: string;
  readonly 'ospfv2-crypto-algorithm'?: string;
}

interface OspfInterfaceData extends InterfaceData {
  readonly cost?: number;
  readonly 'hello-interval'?: number;
  readonly 'dead-interval'?: number;
  readonly 'retransmit-interval'?: number;
  readonly 'transmit-delay'?: number;
  readonly 'mtu-ignore'?: boolean;
  readonly authentication?: AuthenticationData;
  readonly 'ietf-ospf-sr-mpls:segment-routing'?: InterfaceSrData;
}

interface AreaData {
  readonly 'area-id': string;
  readonly 'area-type'?: string;
  readonly interfaces?: { readonly interface?: readonly OspfInterfaceData[] };
  readonly 'ietf-ospf-sr-mpls:segment-routing'?: object;
}

export interface OspfData {
  readonly af?: string;
  readonly enabled?: boolean;
  readonly 'explicit-router-id'?: string;
  readonly 'stub-router'?: { readonly always?: object };
  readonly areas?: { readonly area?: readonly AreaData[] };
  readonly 'ietf-ospf-sr-mpls:segment-routing'?: SrData;
  readonly 'ietf-segment-routing:segment-routing'?: SrData;
}

interface OspfInterfaceIntent extends InterfaceIntent {
  readonly cost: number | undefined;
  /** A loopback that is said to be point-to-point has its subnets advertised, and not just its addresses. */
  readonly typed: boolean;
  readonly own: Pick<
    OspfInterfaceConfig,
    'helloInterval' | 'holdTime' | 'retransmitInterval' | 'transmitDelay' | 'ignoreMtu'
  >;
}

export function readOspf(reading: Reading, data: OspfData): InstanceIntent<OspfConfig> {
  const { enabled = true, 'explicit-router-id': explicitId } = data;

  if (data.af !== undefined && data.af !== 'ietf-routing:ipv4')
    reading.refuse('', 'only OSPFv2 for IPv4 is supported; use IS-IS for IPv6', true);
  const [area, ...others] = data.areas?.area ?? [];
  if (others.length > 0) {
    const message = `${others.length + 1} areas would make a border router; one area is supported, so attach the agent inside it`;
    reading.refuse('/areas', message, true);
  }
  const path = `/areas/area[area-id='${area?.['area-id']}']`;
  const areaType = area ? readAreaType(reading, path, area) : 'normal';
  const interfaces = (area?.interfaces?.interface ?? []).map((each) =>
    readCircuit(reading, `${path}/interfaces`, each),
  );
  const stubRouter = data['stub-router']?.always !== undefined;
  const draftSr = data['ietf-segment-routing:segment-routing'];
  const sr = readSr(data['ietf-ospf-sr-mpls:segment-routing'] ?? draftSr);
  // RFC 9903 §2: the area has a switch of its own for what is advertised. The draft has none.
  const advertised = sr.enabled && (area?.['ietf-ospf-sr-mpls:segment-routing'] ?? draftSr) !== undefined;
  return {
    protocol: 'ospf',
    enabled,
    interfaces,
    sr: { ...sr, advertised },
    configure(around) {
      const { routerId: nodeId, overload, multiTopologyCodePoint } = around;
      const routerId = explicitId ?? nodeId;
      if (routerId === undefined || routerId === '0.0.0.0') return 'it needs a router-id or an explicit-router-id';
      if (!area) return 'it needs an area';
      const circuits = interfaces.filter((each) => each.enabled).map((each) => circuitOf(each, around));
      const identity = { routerId, areaId: area['area-id'], areaType };
      return { ...identity, overload: overload || stubRouter, multiTopologyCodePoint, interfaces: circuits };
    },
    createSpeaker: (environment, config) => new OspfProcess(environment, config),
  };
}

function readAreaType(reading: Reading, path: string, area: AreaData): AreaType {
  const name = area['area-type']?.replace('ietf-ospf:', '') ?? 'normal-area';
  const supported = [...AREA_TYPES.keys()].join(', ');
  const type =
    AREA_TYPES.get(name) ?? reading.refuse(`${path}/area-type`, `the area type must be one of ${supported}`, true);
  if (type !== 'normal' && area['area-id'] === '0.0.0.0')
    reading.refuse(`${path}/area-type`, 'the backbone must be a normal-area');
  return type;
}

function circuitOf(intent: OspfInterfaceIntent, around: Surroundings): OspfInterfaceConfig {
  const circuit = around.circuit(intent);
  const cost = intent.cost ?? (circuit.loopback ? 0 : DEFAULTS.cost);
  return { ...circuit, ...intent.own, cost, loopback: circuit.loopback && !(intent.typed && intent.pointToPoint) };
}

function readCircuit(reading: Reading, parent: string, data: OspfInterfaceData): OspfInterfaceIntent {
  const common = readInterface(reading, parent, data, data['ietf-ospf-sr-mpls:segment-routing']);
  const timer = (
    leaf: keyof OspfInterfaceData & `${string}-${'interval' | 'delay'}`,
    fallback: number,
    least?: number,
  ): number => readTimer(reading, `${common.path}/${leaf}`, data[leaf], fallback, least);
  const helloInterval = timer('hello-interval', DEFAULTS.helloInterval);
  const own = {
    helloInterval,
    holdTime: timer('dead-interval', DEFAULTS.deadMultiplier * helloInterval, helloInterval + 1),
    retransmitInterval: timer('retransmit-interval', DEFAULTS.retransmit),
    transmitDelay: timer('transmit-delay', DEFAULTS.transmitDelay),
    ignoreMtu: data['mtu-ignore'] ?? false,
  };
  const keys = readAuthentication(reading, `${common.path}/authentication`, data.authentication);
  return { ...common, own, keys, cost: data.cost, typed: data['interface-type'] !== undefined };
}

function readAuthentication(reading: Reading, path: string, data: AuthenticationData = {}): KeySource {
  const {
    'ospfv2-key-chain': chain,
    'ospfv2-key': secret,
    'ospfv2-crypto-algorithm': algorithm,
    'ospfv2-key-id': id,
  } = data;
  if (id !== undefined && secret === undefined) reading.refuse(path, 'a key id needs a key');
  if (id !== undefined && id > 255) reading.refuse(`${path}/ospfv2-key-id`, `a key id of ${id} is more than 255`);
  const keys = readKey(reading, path, { chain, secret, algorithm, id: id ?? DEFAULTS.keyId });
  for (const key of typeof keys === 'object' ? keys : []) {
    const longest = LONGEST_SECRET[key.algorithm] ?? Infinity;
    if (key.secret.length > longest)
      reading.refuse(`${path}/ospfv2-key`, `a key for ${key.algorithm} has at most ${longest} bytes`);
  }
  return keys;
}
