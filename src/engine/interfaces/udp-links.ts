import { familyOf } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import {
  farEndsOf,
  isUdp,
  type FarEnd,
  type LinkSpec,
  type UdpLanSpec,
  type UdpLinkSpec,
} from '../../dataplane/links/spec.js';
import { Refusal } from '../transaction.js';
import type { InterfacesIntent } from './intent.js';

type UdpLink = UdpLinkSpec | UdpLanSpec;

/** What is wrong with a link on any host. */
function mistakeOf(link: UdpLink): string | undefined {
  const ofEnds = farEndsOf(link).map((farEnd) => mistakeOfEnd(link, farEnd));
  return ofEnds.find(Boolean) ?? (link.kind === 'udp-lan' ? mistakeOfLan(link) : undefined);
}

function mistakeOfLan({ localAddress, farEnds }: UdpLanSpec): string | undefined {
  const holders = new Map<string, string>();
  for (const { remoteAddress, addresses } of farEnds) {
    if (remoteAddress === localAddress)
      return `far-end ${remoteAddress} is the local-address; on a LAN, each end needs its own`;
    for (const address of new Set([remoteAddress, ...addresses])) {
      if (holders.has(address)) return `the far ends ${holders.get(address)} and ${remoteAddress} both have ${address}`;
      holders.set(address, remoteAddress);
    }
  }
  return undefined;
}

function mistakeOfEnd({ localAddress, localPort }: UdpLink, { remoteAddress, remotePort }: FarEnd): string | undefined {
  if (familyOf(localAddress) !== familyOf(remoteAddress)) {
    return `local-address ${localAddress} and remote-address ${remoteAddress} must be of the same family`;
  }
  if (remoteAddress === '0.0.0.0' || remoteAddress === '::') {
    return `remote-address ${remoteAddress} names no neighbour; give the address of the other end`;
  }
  if (localAddress === remoteAddress && localPort === remotePort) {
    return `the link leads from ${localAddress} port ${localPort} to itself; the ends must differ in address or port`;
  }
  return undefined;
}

/** All that tells the packets of one UDP link from those of another. */
const demultiplexersOf = (link: UdpLink): string[] =>
  farEndsOf(link).map(({ remoteAddress }) => `from ${remoteAddress} at ${link.localAddress} port ${link.localPort}`);

/** Keeps the UDP links of a node apart. */
export class UdpLinks {
  /** The interface of each link, by its demultiplexer. */
  private readonly holders = new Map<string, string>();

  constructor(private readonly linkOf: (name: string) => LinkSpec | undefined) {}

  *judge(changes: InterfacesIntent['interfaces']): Steps<() => Steps> {
    const claims = new Map<string, string>();
    const freed: string[] = [];
    yield* each(changes, ([name, intent]) => {
      const before = this.linkOf(name);
      if (isUdp(before)) freed.push(...demultiplexersOf(before));
      if (!intent || !isUdp(intent.link)) return;
      const mistake = mistakeOf(intent.link);
      if (mistake !== undefined) throw new Refusal('invalid', mistake, intent.linkOrigin);
      for (const demultiplexer of demultiplexersOf(intent.link)) {
        const holder = this.holders.get(demultiplexer);
        const rival = claims.get(demultiplexer) ?? (holder === undefined || changes.has(holder) ? undefined : holder);
        if (rival !== undefined) {
          const message = `interface ${rival} also receives ${demultiplexer}; parallel links must differ in an address or local-port`;
          throw new Refusal('invalid', message, intent.linkOrigin);
        }
        claims.set(demultiplexer, name);
      }
    });
    return () => this.apply(freed, claims);
  }

  private *apply(freed: readonly string[], claims: ReadonlyMap<string, string>): Steps {
    yield* each(freed, (demultiplexer) => this.holders.delete(demultiplexer));
    yield* each(claims, ([demultiplexer, name]) => this.holders.set(demultiplexer, name));
  }
}
