/** Which requests are for one session. */
import type { BfdPath } from '../../../bfd/index.js';
import { farEndAt } from '../../../dataplane/links/spec.js';
import type { InterfaceTable } from '../../interfaces/index.js';
import { withoutZone } from './addresses.js';

interface Location {
  readonly key: string;
  /** With the addresses that its link knows. */
  readonly path: BfdPath;
  readonly onLink: boolean;
}

/** Equal for paths that one session must serve (RFC 5881 §2, RFC 5883 §4.1). */
export function keyOfPath(path: BfdPath): string {
  const destination = withoutZone(path.destination ?? '');
  return [path.type, destination, path.type === 'multihop' ? path.source : path.interface].join(' ');
}

/** Of a session that an MPLS-in-UDP link cannot carry. It must not take the place of the one that guards the link. */
export const keyApart = (path: BfdPath): string => `apart ${keyOfPath(path)}`;

/** An MPLS-in-UDP link has one session for each far end, whatever the addresses. An Ethernet link may know its neighbour's. */
export function locate(path: BfdPath, interfaces: InterfaceTable): Location {
  if (path.type === 'multihop') return { key: keyOfPath(path), path, onLink: false };
  const link = interfaces.get(path.interface)?.link;
  if (link?.kind === 'udp') {
    const ends = { source: link.localAddress, destination: link.remoteAddress };
    return { key: `link ${path.interface}`, path: { ...path, ...ends }, onLink: true };
  }
  const farEnd = link?.kind === 'udp-lan' && farEndAt(link, withoutZone(path.destination ?? ''));
  if (farEnd) {
    const ends = { source: link.localAddress, destination: farEnd.remoteAddress };
    return { key: `link ${path.interface} ${ends.destination}`, path: { ...path, ...ends }, onLink: true };
  }
  const neighbor = link?.kind === 'ethernet' ? link.neighborAddress : undefined;
  const full = { ...path, destination: path.destination ?? neighbor };
  return { key: keyOfPath(full), path: full, onLink: false };
}
