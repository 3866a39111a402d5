/** Between what the paths say a label stands for, and the FECs of LSP ping (RFC 8287 §5). */
import { familyOf } from '../../common/address.js';
import { label } from '../../common/units.js';
import type { AdjacencyFec, Fec, FecProtocol } from '../../lsp-ping/index.js';
import type * as sr from '../../sr/paths/types.js';

const UNKNOWN = '0.0.0.0';

/** For a label whose meaning is not known here. On top of a FEC stack it turns validation off. */
export const NIL_FEC: Fec = { kind: 'nil', label: label(0) };

const protocolOf = ({ protocol }: sr.SegmentFec): FecProtocol => (protocol === 'static' ? 'any' : protocol);

function nodeIdOf(node: sr.NodeIdentity, protocol: FecProtocol): string | undefined {
  return protocol === 'any' ? UNKNOWN : protocol === 'isis' ? node.systemId : node.routerId;
}

/** Undefined if too little is known of the adjacency to name it. */
function adjacencyFec(fec: sr.AdjacencyTarget, protocol = protocolOf(fec)): AdjacencyFec | undefined {
  const [advertisingNode, receivingNode] = [nodeIdOf(fec.advertising, protocol), nodeIdOf(fec.receiving, protocol)];
  if (advertisingNode === undefined || receivingNode === undefined) return undefined;
  const nodes = { kind: 'adjacency', protocol, advertisingNode, receivingNode } as const;
  const { parallel, localAddress, remoteAddress } = fec;
  if (!parallel && localAddress && remoteAddress && familyOf(localAddress) === familyOf(remoteAddress)) {
    return { ...nodes, localInterface: localAddress, remoteInterface: remoteAddress };
  }
  // The topology has no link identifiers, so an unnumbered link is named by its nodes, as parallel links are.
  const byNodes = { ...nodes, link: 'parallel', localInterface: UNKNOWN, remoteInterface: UNKNOWN } as const;
  return parallel || protocol !== 'any' ? byNodes : undefined;
}

export function fecOf(fec: sr.SegmentFec | undefined): Fec | undefined {
  if (fec?.type === 'prefix') return { kind: 'prefix', prefix: fec.prefix, protocol: protocolOf(fec) };
  return fec && adjacencyFec(fec);
}

/** Undefined for a FEC that names no segment. */
export function segmentOf(fec: Fec): sr.Segment | undefined {
  if (fec.kind === 'prefix') return { type: 'prefix', prefix: fec.prefix };
  if (fec.kind === 'nil') return { type: 'label', label: fec.label };
  return fec.kind === 'adjacency' && !fec.link ? { type: 'adjacency', link: fec.remoteInterface } : undefined;
}

export function isSameAdjacency(known: sr.AdjacencyTarget, named: AdjacencyFec): boolean {
  const own = adjacencyFec({ ...known, parallel: named.link !== undefined }, named.protocol);
  const ends = (fec: AdjacencyFec): string => (fec.link ? '' : `${fec.localInterface} ${fec.remoteInterface}`);
  // RFC 8287 §5.3: without a protocol, the node identifiers are ignored.
  const nodes = (fec: AdjacencyFec): string =>
    fec.protocol === 'any' ? '' : `${fec.advertisingNode} ${fec.receivingNode}`;
  return own !== undefined && ends(own) === ends(named) && nodes(own) === nodes(named);
}
