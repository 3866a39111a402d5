/** What the configuration of IS-IS and that of OSPF have in common. */
import type { CryptoAlgorithm } from '../../common/key-chain.js';
import type { IgpInterfaceIntent, KeySource, SrIntent } from '../../engine/igp/index.js';
import { isUsableAlgorithm } from '../../igp/index.js';
import type { Config, DataAt } from '../../yang/index.js';
import { faultOfTiming } from '../../engine/bfd/index.js';
import { timingOf } from '../bfd/groupings.js';
import { readAdjacencySettings } from '../paths/adjacency-sids.js';
import { readRanges } from '../sids/blocks.js';
import type { ISIS, OSPF } from './paths.js';
import type { ConfigPlace, AnyConfigPlace } from './place.js';

type Isis = Config<typeof ISIS>;
type IsisInterface = DataAt<Isis, 'interfaces/interface'>;
type OspfInterface = DataAt<Config<typeof OSPF>, 'areas/area/interfaces/interface'>;
type Alike = 'name' | 'enabled' | 'passive' | 'interface-type' | 'node-flag' | 'bfd';
type InterfaceData = Pick<IsisInterface, Alike> | Pick<OspfInterface, Alike>;
type Timers = 'helloInterval' | 'holdTime' | 'retransmitInterval';

export type AlgorithmIdentity = DataAt<Isis, 'authentication/crypto-algorithm'>;
/** As ietf-routing-types has it. */
type TimerValue = Isis['lsp-refresh'];

/** The groupings sr-control-plane and srgb of RFC 9020. */
export function readSr(
  data: Isis['ietf-isis-sr-mpls:segment-routing'],
  srgb: Isis['ietf-isis-sr-mpls:protocol-srgb'],
  srgbPlace: AnyConfigPlace,
): SrIntent {
  const { enabled = false, bindings } = data ?? {};
  return {
    enabled,
    advertised: enabled,
    policies: new Set(bindings?.advertise?.policies),
    receiveBindings: bindings?.receive ?? true,
    srgb: readRanges('SRGB', srgbPlace.path, srgb?.srgb),
  };
}

export function readInterface(
  place: ConfigPlace<InterfaceData>,
  data: InterfaceData,
  sr: IsisInterface['ietf-isis-sr-mpls:segment-routing'],
): Omit<IgpInterfaceIntent, Timers | 'keys'> {
  const { name, enabled, passive = false, 'interface-type': networkType, 'node-flag': nodeFlag } = data;
  const bfd = data.bfd.enabled ? timingOf(data.bfd) : undefined;
  const fault = bfd && faultOfTiming(bfd);
  if (fault !== undefined) place.at('bfd').invalid(fault);
  return {
    name,
    origin: place.origin,
    enabled,
    passive,
    networkType,
    networkTypeOrigin: place.at('interface-type').origin,
    nodeFlag,
    bfd,
    adjacency: readAdjacencySettings(sr?.['adjacency-sid']),
  };
}

interface KeyLeaves {
  readonly chain: string | undefined;
  readonly secret: string | undefined;
  readonly algorithm: AlgorithmIdentity | undefined;
  readonly id: number;
}

const ALWAYS = { from: -Infinity, until: Infinity };
const CRYPTO_ALGORITHMS: Record<AlgorithmIdentity, CryptoAlgorithm> = {
  'ietf-key-chain:cleartext': 'cleartext',
  'ietf-key-chain:md5': 'md5',
  'ietf-key-chain:sha-1': 'sha-1',
  'ietf-key-chain:hmac-sha-1': 'hmac-sha-1',
  'ietf-key-chain:hmac-sha-256': 'hmac-sha-256',
  'ietf-key-chain:hmac-sha-384': 'hmac-sha-384',
  'ietf-key-chain:hmac-sha-512': 'hmac-sha-512',
};

export function readKey(place: AnyConfigPlace, { chain, secret, algorithm: identity, id }: KeyLeaves): KeySource {
  if (secret === undefined) return identity === undefined ? chain : place.invalid('a crypto algorithm needs a key');
  const algorithm = identity === undefined ? 'md5' : CRYPTO_ALGORITHMS[identity];
  if (!isUsableAlgorithm(algorithm)) {
    const supported = 'cleartext, md5, hmac-sha-1, hmac-sha-256, hmac-sha-384 and hmac-sha-512';
    place.unsupported(`${algorithm} cannot authenticate an IGP; ${supported} can`);
  }
  if (secret === '') place.invalid('the key is empty');
  return [{ id, algorithm, secret: Buffer.from(secret), send: ALWAYS, accept: ALWAYS }];
}

export function readTimer(place: AnyConfigPlace, value: TimerValue, fallback: number, least = 1): number {
  if (value === undefined || value === 'not-set') return fallback;
  return value === 'infinity' || value < least
    ? place.invalid(`${value} is not usable here; it must be a number from ${least}`)
    : value;
}
