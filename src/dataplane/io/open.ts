/** Turns a socket's description into a file descriptor, and a failure into words. */
import os from 'node:os';
import { addressToBytes, familyOf } from '../../common/address.js';
import { RAISE_THE_LIMIT } from '../../common/descriptors.js';
import { AF, IP, IPV6, PACKET, SO, SOCK, SOL } from './linux.js';
import { macToBytes } from './mac.js';
import type { EthernetSpec, FilterStep, RawIpSpec, SocketSpec, UdpSpec } from './socket.js';
import { int32s, ipSocketAddress, linkSocketAddress } from './structs.js';
import { checked, errno, libc, Memory, SystemError } from './system-calls.js';

const { EACCES, EADDRINUSE, EADDRNOTAVAIL, EBUSY, EINVAL, EMFILE, ENODEV, EPERM } = os.constants.errno;

/** The kernel doubles it. It then holds some 10,000 small packets, and costs memory only while it does. */
const BUFFER_BYTES = 4 * 2 ** 20;
const PORT_TRIES = 64;
const PMTUDISC_DO = 2;
const O_RDWR = 2;
const TUNSETIFF = 0x400454ca;
const IFF_TUN_WITHOUT_PACKET_INFO = 0x1001;

export interface OpenSocket {
  readonly fd: number;
  readonly port: number;
  readonly ifindex: number;
}

function setOption(fd: number, level: number, name: number, value: number | Buffer): void {
  const bytes = typeof value === 'number' ? int32s(value) : value;
  checked(libc.setsockopt(fd, level, name, bytes, bytes.length));
}

/** Only a privileged process may pass net.core.rmem_max and wmem_max; another gets as much as they allow. */
function setBuffer(fd: number, privileged: number, ordinary: number, size: number): void {
  if (libc.setsockopt(fd, SOL.SOCKET, privileged, int32s(size), 4) < 0) setOption(fd, SOL.SOCKET, ordinary, size);
}

function attachFilter(fd: number, steps: readonly FilterStep[]): void {
  // struct sock_fprog, and after it the instructions that it points to.
  const program = new Memory(16 + steps.length * 8);
  program.words[0] = steps.length;
  program.point(8, 16);
  steps.forEach(([code, ifTrue, ifFalse, operand], i) => {
    program.words.set([code | (ifTrue << 16) | (ifFalse << 24), operand], 4 + i * 2);
  });
  setOption(fd, SOL.SOCKET, SO.ATTACH_FILTER, program.bytes.subarray(0, 16));
}

function setIpOptions(fd: number, spec: UdpSpec | RawIpSpec, ifindex: number): void {
  const isV4 = familyOf(spec.address) === 4;
  const set = (v4Name: number, v6Name: number, value: number | Buffer): void =>
    setOption(fd, isV4 ? SOL.IP : SOL.IPV6, isV4 ? v4Name : v6Name, value);
  if (spec.interface !== undefined) setOption(fd, SOL.SOCKET, SO.BINDTODEVICE, Buffer.from(spec.interface));
  if (!isV4 && spec.kind === 'udp') setOption(fd, SOL.IPV6, IPV6.V6ONLY, 1);
  set(IP.PKTINFO, IPV6.RECVPKTINFO, 1);
  set(IP.RECVTTL, IPV6.RECVHOPLIMIT, 1);
  if (spec.tos !== undefined) set(IP.TOS, IPV6.TCLASS, spec.tos);
  if (spec.fragment === false) set(IP.MTU_DISCOVER, IPV6.MTU_DISCOVER, PMTUDISC_DO);
  if (spec.ttl !== undefined) {
    set(IP.TTL, IPV6.UNICAST_HOPS, spec.ttl);
    set(IP.MULTICAST_TTL, IPV6.MULTICAST_HOPS, spec.ttl);
  }
  if (spec.multicast) set(IP.MULTICAST_LOOP, IPV6.MULTICAST_LOOP, 0);
  for (const group of spec.multicast ?? []) {
    const request = Buffer.concat([addressToBytes(group), isV4 ? int32s(0, ifindex) : int32s(ifindex)]);
    set(IP.ADD_MEMBERSHIP, IPV6.ADD_MEMBERSHIP, request);
  }
}

const bind = (fd: number, address: Buffer): number => libc.bind(fd, address, address.length);

/** Returns the port. */
function bindUdp(fd: number, spec: UdpSpec, ifindex: number): number {
  if (spec.reuseAddress) setOption(fd, SOL.SOCKET, SO.REUSEADDR, 1);
  const [first, last] = typeof spec.port === 'number' ? [spec.port, spec.port] : spec.port;
  const size = last - first + 1;
  let offset = Math.floor(Math.random() * size);
  for (let tries = Math.min(size, PORT_TRIES); ; tries--) {
    const address = ipSocketAddress(spec.address, first + (offset++ % size), ifindex);
    if (bind(fd, address) === 0) {
      checked(libc.getsockname(fd, address, Int32Array.of(address.length)));
      return address.readUInt16BE(2);
    }
    if (tries === 1 || errno() !== EADDRINUSE) throw new SystemError(errno());
  }
}

function bindEthernet(fd: number, spec: EthernetSpec, ifindex: number, receives: boolean): void {
  checked(bind(fd, linkSocketAddress(receives ? spec.protocol : 0, ifindex)));
  for (const group of spec.multicast ?? []) {
    // struct packet_mreq, of type PACKET_MR_MULTICAST with a 6-byte address.
    const request = Buffer.concat([int32s(ifindex, 6 << 16), macToBytes(group)], 16);
    setOption(fd, SOL.PACKET, PACKET.ADD_MEMBERSHIP, request);
  }
}

function attachTun(fd: number, name: string): void {
  // struct ifreq.
  const request = Buffer.alloc(40);
  request.write(name, 0, 15);
  request.writeUInt16LE(IFF_TUN_WITHOUT_PACKET_INFO, 16);
  checked(libc.ioctl(fd, TUNSETIFF, request));
}

function create(spec: SocketSpec): number {
  const flags = SOCK.NONBLOCK | SOCK.CLOEXEC;
  if (spec.kind === 'tun') return libc.open('/dev/net/tun', O_RDWR | flags);
  // With no protocol until it is bound, it cannot receive from another interface or ahead of its filter.
  if (spec.kind === 'ethernet') return libc.socket(AF.PACKET, SOCK.DGRAM | flags, 0);
  const family = familyOf(spec.address) === 4 ? AF.INET : AF.INET6;
  return spec.kind === 'udp'
    ? libc.socket(family, SOCK.DGRAM | flags, 0)
    : libc.socket(family, SOCK.RAW | flags, spec.protocol);
}

function indexOf(name: string): number {
  const ifindex = libc.ifNameToIndex(name);
  if (ifindex !== 0) return ifindex;
  // if_nametoindex opens a socket, and glibc does not tell when it was that which failed.
  libc.close(checked(libc.socket(AF.INET, SOCK.DGRAM | SOCK.CLOEXEC, 0)));
  throw new SystemError(ENODEV);
}

/** Throws a SystemError. */
export function openSocket(spec: SocketSpec, receives: boolean): OpenSocket {
  const ifindex = spec.interface === undefined ? 0 : indexOf(spec.interface);
  const fd = checked(create(spec));
  try {
    if (spec.kind === 'tun') {
      attachTun(fd, spec.interface);
      return { fd, ifindex, port: 0 };
    }
    setBuffer(fd, SO.RCVBUFFORCE, SO.RCVBUF, receives ? BUFFER_BYTES : 0);
    setBuffer(fd, SO.SNDBUFFORCE, SO.SNDBUF, BUFFER_BYTES);
    if (spec.filter) attachFilter(fd, spec.filter);
    if (spec.kind === 'ethernet') bindEthernet(fd, spec, ifindex, receives);
    else setIpOptions(fd, spec, ifindex);
    if (spec.kind === 'ip') checked(bind(fd, ipSocketAddress(spec.address, 0, ifindex)));
    return { fd, ifindex, port: spec.kind === 'udp' ? bindUdp(fd, spec, ifindex) : 0 };
  } catch (error) {
    libc.close(fd);
    throw error;
  }
}

export function overrunsOf(fd: number): number {
  // SK_MEMINFO_DROPS is the last of nine words.
  const info = new Uint32Array(9);
  libc.getsockopt(fd, SOL.SOCKET, SO.MEMINFO, info, Int32Array.of(info.byteLength));
  return info[8]!;
}

function describe(spec: SocketSpec): string {
  const on = spec.interface === undefined ? '' : ` on ${spec.interface}`;
  if (spec.kind === 'tun') return `the TUN device ${spec.interface}`;
  if (spec.kind === 'ethernet') return `an Ethernet socket${on}`;
  if (spec.kind === 'ip') return `a raw IP socket at ${spec.address}${on}`;
  return `UDP port ${[spec.port].flat().join('-')} at ${spec.address}${on}`;
}

function remedy(spec: SocketSpec, error: number): string | undefined {
  if (spec.kind === 'tun') {
    if (error === EBUSY) return 'another program has it open';
    if (error === EINVAL) return 'the interface is no single-queue TUN device';
    if (error === EACCES || error === EPERM) return 'the device must belong to this user';
  }
  switch (error) {
    case EADDRNOTAVAIL:
      return 'the host does not have this address';
    case EADDRINUSE:
      return 'the port is taken';
    case ENODEV:
      return 'the host has no such interface';
    case EMFILE:
      return RAISE_THE_LIMIT;
    case EACCES:
    case EPERM:
      return `this needs ${spec.kind === 'udp' && error === EACCES ? 'CAP_NET_BIND_SERVICE' : 'CAP_NET_RAW'}`;
  }
  return undefined;
}

export function openFault(spec: SocketSpec, error: SystemError): string {
  const hint = remedy(spec, error.errno);
  return `cannot open ${describe(spec)}: ${error.message}${hint === undefined ? '' : `; ${hint}`}`;
}
