/** The system calls and constants of Linux on x86-64 and arm64, which are both LP64 and little-endian. */
import { getSystemErrorMap } from 'node:util';
import koffi from 'koffi';

// The process's own C library, be it glibc or musl.
const library = koffi.load(null);

type Call<Parameters extends unknown[]> = (...parameters: Parameters) => number;
const call = <Parameters extends unknown[]>(signature: string): Call<Parameters> => library.func(signature);

/** Calls that are made for each batch take addresses as numbers, which is faster than passing buffers. */
export const libc = {
  socket: call<[family: number, type: number, protocol: number]>('int socket(int, int, int)'),
  bind: call<[fd: number, address: Buffer, length: number]>('int bind(int, const void *, uint32_t)'),
  getsockname: call<[fd: number, address: Buffer, length: Int32Array]>('int getsockname(int, void *, void *)'),
  setsockopt: call<[fd: number, level: number, name: number, value: ArrayBufferView, length: number]>(
    'int setsockopt(int, int, int, const void *, uint32_t)',
  ),
  getsockopt: call<[fd: number, level: number, name: number, value: ArrayBufferView, length: Int32Array]>(
    'int getsockopt(int, int, int, void *, void *)',
  ),
  open: call<[path: string, flags: number]>('int open(const char *, int)'),
  ioctl: call<[fd: number, request: number, argument: Buffer]>('int ioctl(int, unsigned long, void *)'),
  readAt: call<[fd: number, address: number, length: number]>('long read(int, uintptr_t, size_t)'),
  writeAt: call<[fd: number, address: number, length: number]>('long write(int, uintptr_t, size_t)'),
  close: call<[fd: number]>('int close(int)'),
  read: call<[fd: number, into: Buffer, length: number]>('long read(int, void *, size_t)'),
  write: call<[fd: number, from: Buffer, length: number]>('long write(int, const void *, size_t)'),
  recvmmsg: call<[fd: number, headers: number, count: number, flags: number, timeout: 0]>(
    'int recvmmsg(int, uintptr_t, uint32_t, int, uintptr_t)',
  ),
  sendmmsg: call<[fd: number, headers: number, count: number, flags: number]>(
    'int sendmmsg(int, uintptr_t, uint32_t, int)',
  ),
  eventfd: call<[initial: number, flags: number]>('int eventfd(uint32_t, int)'),
  epollCreate: call<[flags: number]>('int epoll_create1(int)'),
  epollControl: call<[epoll: number, operation: number, fd: number, event: Int32Array]>(
    'int epoll_ctl(int, int, int, const void *)',
  ),
  epollWait: call<[epoll: number, events: number, count: number, timeout: number]>(
    'int epoll_wait(int, uintptr_t, int, int)',
  ),
  ppoll: call<[fds: number, count: number, timeout: number, signals: 0]>(
    'int ppoll(uintptr_t, unsigned long, uintptr_t, uintptr_t)',
  ),
  ifNameToIndex: call<[name: string]>('uint32_t if_nametoindex(const char *)'),
};

export const errno = (): number => koffi.errno();

/** A call that failed. Its message ends as in `address already in use (EADDRINUSE)`. */
export class SystemError extends Error {
  override readonly name = 'SystemError';

  constructor(readonly errno: number) {
    const [code, words] = getSystemErrorMap().get(-errno) ?? [`errno ${errno}`, 'system error'];
    super(`${words} (${code})`);
  }
}

export function checked(result: number): number {
  if (result < 0) throw new SystemError(errno());
  return result;
}

/** Memory at an address that does not move, for structures that point to each other. */
export class Memory {
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly address: number;

  constructor(size: number) {
    this.bytes = Buffer.from(new ArrayBuffer(size));
    this.words = new Int32Array(this.bytes.buffer);
    this.address = Number(koffi.address(this.bytes));
  }

  /** Writes, at the offset `at`, a pointer to the offset `target`. */
  point(at: number, target: number): void {
    const pointer = this.address + target;
    this.words[at >> 2] = pointer | 0;
    this.words[(at >> 2) + 1] = pointer / 2 ** 32;
  }
}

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
