import type { BfdPath } from '../../bfd/index.js';
import { rfc } from '../../datastore/index.js';
import type { KeysOf } from '../../yang/index.js';

/** Where BFD is in the schema. */
export const BFD_PROTOCOL = rfc.path('/ietf-routing:routing/control-plane-protocols/control-plane-protocol');
export const BFD_TYPE = 'ietf-bfd-types:bfdv1';
export const BFD = rfc.path(`${BFD_PROTOCOL}/ietf-bfd:bfd`);
export const IP_SH = rfc.path(`${BFD}/ietf-bfd-ip-sh:ip-sh`);
export const IP_MH = rfc.path(`${BFD}/ietf-bfd-ip-mh:ip-mh`);
export const SINGLE_HOP = rfc.path(`${IP_SH}/sessions/session`);
export const BFD_INTERFACE = rfc.path(`${IP_SH}/interfaces`);
export const MULTIHOP = rfc.path(`${IP_MH}/session-groups/session-group`);

/** The protocol instance that the system creates for its clients' sessions while none is configured. */
const SYSTEM_INSTANCE = 'default';

export const instanceKeys = (configured: string | undefined): KeysOf<typeof BFD> => [
  BFD_TYPE,
  configured ?? SYSTEM_INSTANCE,
];

/** Of a path's entry in RFC 9314's lists, from the protocol instance down. */
export function keysOfEntry(instance: string | undefined, path: BfdPath): KeysOf<typeof SINGLE_HOP> {
  return [...instanceKeys(instance), path.type === 'multihop' ? path.source : path.interface, path.destination!];
}

/** From the last two keys of an entry. */
export function pathOfEntry(type: BfdPath['type'], first: string, destination: string): BfdPath {
  return type === 'multihop' ? { type, source: first, destination } : { type, interface: first, destination };
}
