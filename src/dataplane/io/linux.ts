/** The constants and layouts of Linux on x86-64 and arm64, which are both LP64 and little-endian. */

export const AF = { UNSPEC: 0, INET: 2, INET6: 10, NETLINK: 16, PACKET: 17 };
export const SOCK = { DGRAM: 2, RAW: 3, NONBLOCK: 0x800, CLOEXEC: 0x80000 };
export const SOL = { IP: 0, SOCKET: 1, IPV6: 41, PACKET: 263 };
export const SO = {
  REUSEADDR: 2,
  SNDBUF: 7,
  RCVBUF: 8,
  BINDTODEVICE: 25,
  ATTACH_FILTER: 26,
  SNDBUFFORCE: 32,
  RCVBUFFORCE: 33,
  MEMINFO: 55,
};
export const IP = {
  TOS: 1,
  TTL: 2,
  PKTINFO: 8,
  MTU_DISCOVER: 10,
  RECVTTL: 12,
  MULTICAST_TTL: 33,
  MULTICAST_LOOP: 34,
  ADD_MEMBERSHIP: 35,
};
export const IPV6 = {
  UNICAST_HOPS: 16,
  MULTICAST_HOPS: 18,
  MULTICAST_LOOP: 19,
  ADD_MEMBERSHIP: 20,
  MTU_DISCOVER: 23,
  V6ONLY: 26,
  RECVPKTINFO: 49,
  PKTINFO: 50,
  RECVHOPLIMIT: 51,
  HOPLIMIT: 52,
  TCLASS: 67,
};
export const PACKET = { ADD_MEMBERSHIP: 1, OTHERHOST: 3 };
export const MSG_TRUNC = 0x20;

/** struct mmsghdr: its size, and the offsets of its members. */
export const MMSGHDR = {
  SIZE: 64,
  NAME: 0,
  NAMELEN: 8,
  IOV: 16,
  IOVLEN: 24,
  CONTROL: 32,
  CONTROLLEN: 40,
  FLAGS: 48,
  LEN: 56,
};
export const IOVEC = { SIZE: 16, BASE: 0, LEN: 8 };
export const CMSGHDR_SIZE = 16;

/** struct epoll_event, in words. It is packed on x86-64 alone. */
export const EPOLL_EVENT = process.arch === 'x64' ? { WORDS: 3, DATA: 1 } : { WORDS: 4, DATA: 2 };

export const alignedTo8 = (size: number): number => (size + 7) & ~7;
