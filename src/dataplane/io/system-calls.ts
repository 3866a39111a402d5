/** Linux's system calls. Loading this file fails on any other system, so only the packet thread may reach it. */
import { describeErrno, messageOf } from '../../common/errors.js';
import { loadLibc } from '../../common/libc.js';

function lacking(what: string): never {
  throw new Error(`packet I/O needs ${what}`);
}

const { koffi, library } = await loadLibc().catch((error) => lacking(messageOf(error)));

function call<Parameters extends unknown[]>(signature: string): (...parameters: Parameters) => number {
  try {
    return library.func(signature);
  } catch (error) {
    return lacking(`Linux's system calls: ${messageOf(error)}`);
  }
}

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
    super(describeErrno(errno));
  }
}

export function checked(result: number): number {
  if (result < 0) throw new SystemError(errno());
  return result;
}

/** Descriptors that are of use only together: if one cannot be had, the others are closed. */
export class Descriptors {
  private readonly kept: number[] = [];

  /** Like `checked`, for a call that the descriptors depend on. */
  check(result: number): number {
    if (result >= 0) return result;
    const error = new SystemError(errno());
    this.close();
    throw error;
  }

  keep(result: number): number {
    this.kept.push(this.check(result));
    return result;
  }

  close(): void {
    for (const fd of this.kept.splice(0)) libc.close(fd);
  }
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
