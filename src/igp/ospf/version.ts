/**
 * All that differs between the versions of OSPF (RFC 5340 §2). The rest of this folder works through it, and imports
 * nothing of v2/. `Content` is what the version makes of an LSA's body.
 */
import type { Family } from '../../common/address.js';
import type { Reader } from '../../common/bytes.js';
import type { CryptoAlgorithm } from '../../common/key-chain.js';
import type { RouterRoles } from '../../sr/topology/types.js';
import type { Decodings } from '../decodings.js';
import type { InterfaceStatus, Received } from '../environment.js';
import type { ReceivedCopy } from '../identity.js';
import type { LearnedRouter } from '../learned-routers.js';
import type { LocalNode, SidChange } from '../local-node.js';
import type { AdvertisedLinks } from '../network-type.js';
import type { Portrait } from '../shared-ids.js';
import type { AreaConfig, AreaType, OspfConfig, OspfInterfaceConfig } from './config.js';
import type { FloodingScope, Lsa, LsaFaults, LsaFormat, LsaName } from './lsa.js';
import type { Ballot, Description, OspfHello, OspfPacket, PacketKind, OspfSender } from './packet.js';
import type { PassedChange } from './passed-on.js';

export interface OspfVersion<Content extends LsaFaults = LsaFaults> {
  readonly protocol: 'ospf' | 'ospfv3';
  /** Of the prefixes that it routes. */
  readonly family: Family;
  readonly packets: PacketCodec;
  readonly options: OptionRules;
  readonly lsas: LsaCodec<Content>;
  readonly lans: LanRules;
  readonly restart: RestartRules<Content>;
  /** A neighbour's address from its LSAs of link scope, if the source of its packets is no next hop for the family. */
  nextHopIn?(lsas: readonly Lsa<Content>[], interfaceId: number): string | undefined;
  /** One for each database, since it remembers which LSA it has put what in. */
  createAdvertiser(scope: FloodingScope, setting: AreaSetting): Advertiser<Content>;
  /** One for each area. `lsasOf` gives the LSAs that the area sees of one owner, in the order of their keys. */
  createDecoder(
    lsasOf: (owner: string) => Lsa<Content>[],
    decodings: Decodings | undefined,
    setting: LsaSetting,
  ): RouterDecoder<Content>;
}

/** Only what cannot change in the life of a process may be kept from it. */
export interface AreaSetting {
  readonly config: OspfConfig;
  /** Left out for the AS. */
  readonly area?: AreaConfig;
}

/** As much of that as it takes to read LSAs. */
export interface LsaSetting {
  readonly config: Pick<OspfConfig, 'extendedLsas'>;
  readonly area?: Pick<AreaConfig, 'extendedLsas'>;
}

/** What reads throws a Rejection, or Malformed. */
export interface PacketCodec {
  readonly allSpfRouters: string;
  /** Of a database description without LSA headers. */
  readonly descriptionLength: number;
  readonly sequences: SequenceRules;
  signsWith(algorithm: CryptoAlgorithm): boolean;
  /** How long a body may be, under the headers and a digest. */
  room(mtu: number, signed: boolean): number;
  /** The address by which the sender can be reached, if it has one. */
  addressOf(received: Received): string | undefined;
  decode(bytes: Buffer): OspfPacket;
  /** Checks the checksum and the authentication. Returns the cryptographic sequence number, if there is one. */
  verify(received: Received, packet: OspfPacket, config: OspfInterfaceConfig, time: number): bigint | undefined;
  /** For whoever has no keys: checks the checksum, if there is one. Returns whether the packet is authenticated. */
  inspect(received: Received, packet: OspfPacket): boolean;
  /** With its checksum and authentication. */
  encode(kind: PacketKind, body: Buffer, sender: OspfSender): Buffer;
  readHello(body: Reader): OspfHello;
  helloBytes(hello: OspfHello, iface: InterfaceStatus): Buffer;
  /** `bytes` are all that was received. */
  readDescription(packet: OspfPacket, bytes: Buffer): Description;
  descriptionBytes(description: Omit<Description, 'headers'>, headers: Buffer[]): Buffer;
  readRequests(body: Reader): LsaName[];
  requestBytes(name: LsaName): Buffer;
}

/** Of cryptographic sequence numbers. */
export interface SequenceRules {
  /** `last` is 0 before an interface's first packet. */
  next(last: bigint, time: number): bigint;
  /** `accepted` has the neighbour's last for each kind of packet. */
  isReplay(kind: PacketKind, sequence: bigint, accepted: ReadonlyMap<PacketKind, bigint>): boolean;
}

export interface OptionRules {
  inHello(area: AreaType): number;
  inDescription(area: AreaType): number;
  /** Whether a hello's options take the area for what we do. */
  agree(options: number, area: AreaType): boolean;
  /** Whether a neighbour with these options in its descriptions may be sent an LSA of this type. */
  understand(options: number, lsType: number): boolean;
}

export interface LsaCodec<Content extends LsaFaults = LsaFaults> extends LsaFormat<Content> {
  scopeOf(lsType: number): FloodingScope;
  /** In words. No two LS types of one scope have one name. */
  typeName(name: LsaName): string;
  /** Whether LSAs of this type have a place in such an area. */
  allows(area: AreaType, lsType: number): boolean;
  /** Whether it is the one router-LSA that every router originates, by which a duplicate id is found. */
  isRouterLsa(name: LsaName): boolean;
  /** Of a router-LSA or a network-LSA that is not flushed. */
  portraitOf(this: void, lsa: Lsa<Content>): Portrait | undefined;
  /** The id of the router or the LAN whose links it has, if it is a router-LSA or a network-LSA. */
  vertexOf(name: LsaName): string | undefined;
  /** Whether the extended LSAs among these of one scope carry the topology (RFC 8362 §6). Undefined if none does. */
  extendedAmong?(lsas: readonly Lsa<Content>[]): boolean | undefined;
  /** Whether it describes a LAN, although its key lies with those of its router. */
  describesLan?(content: Content): boolean;
  /** Whether it is named after this interface of ours, which makes it ours whoever advertises it (RFC 2328 §13.4). */
  isNamedAfter(name: LsaName, iface: AdvertisedInterface): boolean;
  /** With an age of zero, and without its checksum. */
  headerBytes(name: LsaName, sequence: number, length: number, area: AreaType): Buffer;
}

/** A router on a LAN, which may be this one. */
export interface LanMember {
  readonly routerId: string;
  /** That of its interface: the source of its packets, or our own IPv4 address. */
  readonly address: string | undefined;
  readonly interfaceId: number;
}

/** Version 2 knows the routers of a LAN by their addresses, and version 3 by their ids (RFC 5340 §2.11). */
export interface LanRules {
  readonly allDRouters: string;
  /** What hellos call it when it is elected. Without a name it cannot be on a LAN. */
  nameOf(member: LanMember): string | undefined;
  /** The LAN's id among the learned routers. */
  idOf(designated: LanMember): string;
  /** RFC 2328 §8.2, §10.5: how the subnet of a hello's sender differs from ours, as in `has mask ...`. */
  subnetMismatch(hello: OspfHello, sender: LanMember, iface: InterfaceStatus): string | undefined;
}

/** A LAN with a full adjacency between us and its designated router, or with any if that is us (RFC 2328 §12.4.1.2). */
export interface TransitNetwork {
  readonly designated: LanMember;
  /** Only if we are the designated router: the router ids of the network-LSA, ours first (§12.4.2). */
  readonly attached?: readonly string[];
}

/** What a grace-LSA asks for (RFC 3623 appendix A, RFC 5187 §2.2). */
export interface Grace {
  /** In seconds, from when the LSA's age was zero. */
  readonly period: number;
  readonly reason: number;
  /** In version 2, on a LAN: that of the restarting router's interface. */
  readonly address?: string;
}

export interface RestartRules<Content extends LsaFaults> {
  isGraceLsa(name: LsaName): boolean;
  /** Of a grace-LSA. Undefined if that is malformed. */
  graceOf(content: Content): Grace | undefined;
  /** Whether a change in an LSA of this type is one of the topology, and so ends a graceful restart (RFC 3623 §3.2). */
  describesTopology(lsType: number, setting: AreaSetting): boolean;
}

/** In version 3, its `id` is the Interface ID. */
export interface AdvertisedInterface<Content extends LsaFaults = LsaFaults> extends InterfaceStatus {
  readonly adjacencies: Iterable<{ readonly id: string; readonly interfaceId: number; readonly up: boolean }>;
  readonly config: OspfInterfaceConfig;
  readonly ipv4Address: string | undefined;
  readonly network: {
    /** False on a transit network, whose designated router advertises its prefixes. */
    readonly advertisesSubnet: boolean;
    /** What our hellos say. */
    readonly ballot: Ballot;
    readonly transit?: TransitNetwork;
    /** On a transit network one, which leads to the LAN and has the SIDs of all neighbours; on any other LAN none. */
    links(): AdvertisedLinks;
  };
  /** Those of one router that have the link as their scope. We advertise again if one changes. */
  linkLsasOf(routerId: string): Lsa<Content>[];
}

/** This router, as one scope is to hear of it. */
export interface Self<Content extends LsaFaults = LsaFaults> {
  readonly config: OspfConfig;
  readonly overloaded: boolean;
  /** Those within the scope. */
  readonly interfaces: readonly AdvertisedInterface<Content>[];
  readonly node: LocalNode;
  /** The B and E bits of our router-LSA. Left out, both are clear. */
  readonly roles?: Pick<RouterRoles, 'areaBorder' | 'asBoundary'>;
}

export interface OwnLsa {
  readonly name: LsaName;
  /** Undefined if we want it no longer. */
  readonly body: Buffer | undefined;
}

export interface Advertiser<Content extends LsaFaults> {
  /** The LSAs that may have changed since the last call, and why something is left out. */
  advertise(
    self: Self<Content>,
    changes: readonly SidChange[],
  ): { readonly lsas: readonly OwnLsa[]; readonly omission?: string };
  /** The LSAs that change with what a border router says in the scope of an area or of the AS. */
  passOn(routerId: string, changes: readonly PassedChange[]): readonly OwnLsa[];
  /** What a router-LSA with our id tells of who made it. With `config.borderRouter`, it may have the B and E bits. */
  examine(
    copy: Lsa<Content>,
    config: OspfConfig,
    interfaces: readonly AdvertisedInterface<Content>[],
  ): Pick<ReceivedCopy, 'foreign' | 'lans'>;
}

export type DecoderConfig = Pick<OspfConfig, 'routerId' | 'multiTopologyCodePoint'>;

/** Puts routers and LANs together from the LSAs that one area sees. */
export interface RouterDecoder<Content extends LsaFaults> {
  /** Another router's LSA says something new. */
  note(lsa: Lsa<Content>): void;
  /** An LSA has left the database without having been flushed. */
  forget(lsa: Lsa<Content>): void;
  /** Call it when the routers have settled. Returns whether there are changes because of whom the area `reaches`. */
  review(reaches: (routerId: string) => boolean): boolean;
  /** Those that have changed since the last call, by their ids. Undefined for one that is gone. A large one has pauses. */
  changes(config: DecoderConfig): Iterable<[id: string, router: LearnedRouter | undefined] | undefined>;
  /** What a router's LSAs say without its router-LSA, which a capture may lack. */
  remnantOf(routerId: string): LearnedRouter;
  /** What our own LSAs make. */
  ownRouter(config: DecoderConfig): Generator<undefined, LearnedRouter | undefined>;
}
