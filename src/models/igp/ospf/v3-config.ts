/** What only OSPFv3 is configured with: RFC 9129's address family, instance ids and trailer, and RFC 9587's switch. */
import type { Family } from '../../../common/address.js';
import type { KeySource } from '../../../engine/igp/index.js';
import type { Config, DataAt } from '../../../yang/index.js';
import { readKey } from '../instance-config.js';
import type { OSPF } from '../paths.js';
import type { AnyConfigPlace, ConfigPlace } from '../place.js';

type OspfData = Config<typeof OSPF>;
type AuthenticationData = DataAt<OspfData, 'areas/area/interfaces/interface/authentication'>;

/** RFC 5838 §2.1. Each family has 32 ids, of which the first is its default. */
const FIRST_INSTANCE_ID = { 6: 0, 4: 64 };
const IDS_OF_A_FAMILY = 32;
/** These belong to no family, so they keep the meaning that RFC 5340 gave them. */
const FIRST_UNASSIGNED_ID = 128;
const DEFAULT_SA_ID = 1;

export function readFamily(place: AnyConfigPlace, name: OspfData['address-family']): Family | undefined {
  if (name === undefined) return undefined;
  if (name === 'ipv4' || name === 'ipv6') return name === 'ipv4' ? 4 : 6;
  return place.unsupported(`OSPFv3 cannot route ${name}; the address family must be ipv6 or ipv4`);
}

export function readInstanceId(place: AnyConfigPlace, id: number | undefined, family: Family): number {
  const [first, last] = [FIRST_INSTANCE_ID[family], FIRST_INSTANCE_ID[family] + IDS_OF_A_FAMILY - 1];
  if (id === undefined) return first;
  if ((id >= first && id <= last) || (family === 6 && id >= FIRST_UNASSIGNED_ID)) return id;
  return place.invalid(`instance id ${id} is not for IPv${family} unicast, which has ${first} to ${last} (RFC 5838)`);
}

export function readTrailerKeys(place: ConfigPlace<AuthenticationData>, data: AuthenticationData = {}): KeySource {
  const { 'ospfv3-key-chain': chain, 'ospfv3-key': secret, 'ospfv3-sa-id': id } = data;
  if (id !== undefined && secret === undefined) place.invalid('a security association id needs a key');
  // RFC 7166 §4.3.
  const { 'ospfv3-crypto-algorithm': algorithm = secret === undefined ? undefined : 'ietf-key-chain:hmac-sha-256' } =
    data;
  if (algorithm !== undefined && !algorithm.includes(':hmac-sha-')) {
    const message = `${algorithm.replace(/.*:/, '')} cannot sign an OSPFv3 trailer; hmac-sha-1, hmac-sha-256, hmac-sha-384 and hmac-sha-512 can`;
    place.at('ospfv3-crypto-algorithm').unsupported(message);
  }
  return readKey(place, { chain, secret, algorithm, id: id ?? DEFAULT_SA_ID });
}
