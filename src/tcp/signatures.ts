/** TCP-MD5 (RFC 2385). Node has no way to set it, and it must be set before the first SYN, so the socket is made here. */
import os from 'node:os';
import { addressToBytes, familyOf } from '../common/address.js';
import { describeErrno, messageOf } from '../common/errors.js';
import { loadLibc } from '../common/libc.js';

/** Linux's, from <sys/socket.h>, <netinet/in.h> and <linux/tcp.h>. */
const [AF_INET, AF_INET6, SOCK_STREAM, SOCK_CLOEXEC] = [2, 10, 1, 0x8_0000];
const [SOL_SOCKET, SO_REUSEADDR, IPPROTO_TCP, TCP_MD5SIG, IPPROTO_IPV6, IPV6_V6ONLY] = [1, 2, 6, 14, 41, 26];
/** The offsets in a struct tcp_md5sig, which starts with a sockaddr_storage. */
const MD5SIG = { keyLength: 130, key: 136, size: 216 };
const ON = Buffer.from(Int32Array.of(1).buffer);

type Call = (...parameters: (number | Buffer)[]) => number;

const hostShort = (value: number): Buffer => Buffer.from(Uint16Array.of(value).buffer);

function socketAddress(address: string, port = 0): Buffer {
  const isIpv4 = familyOf(address) === 4;
  const bytes = Buffer.alloc(isIpv4 ? 16 : 28);
  hostShort(isIpv4 ? AF_INET : AF_INET6).copy(bytes);
  bytes.writeUInt16BE(port, 2);
  addressToBytes(address).copy(bytes, isIpv4 ? 4 : 8);
  return bytes;
}

function signatureOption(address: string, password: string): Buffer {
  const option = Buffer.concat([socketAddress(address)], MD5SIG.size);
  hostShort(Buffer.byteLength(password)).copy(option, MD5SIG.keyLength);
  option.write(password, MD5SIG.key);
  return option;
}

/** Gives the descriptor of a socket that is not yet connected or listening. With a port, it is bound. */
export type SignedSockets = (address: string, passwords: Readonly<Record<string, string>>, port?: number) => number;

export async function loadSignedSockets(): Promise<SignedSockets> {
  if (os.platform() !== 'linux') throw new Error('a password needs the TCP-MD5 of Linux');
  const { koffi, library } = await loadLibc().catch((cause) => {
    throw new Error(`a password needs ${messageOf(cause)}`, { cause });
  });
  const socket = library.func('int socket(int, int, int)') as Call;
  const setsockopt = library.func('int setsockopt(int, int, int, const void *, uint32_t)') as Call;
  const bind = library.func('int bind(int, const void *, uint32_t)') as Call;
  const close = library.func('int close(int)') as Call;
  const check = (result: number, what = ''): number => {
    if (result < 0) throw new Error(`${what}${describeErrno(koffi.errno())}`);
    return result;
  };
  return (address, passwords, port) => {
    const isIpv4 = familyOf(address) === 4;
    const descriptor = check(socket(isIpv4 ? AF_INET : AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const set = (level: number, name: number, value: Buffer): number =>
      setsockopt(descriptor, level, name, value, value.length);
    try {
      for (const [peer, password] of Object.entries(passwords))
        check(set(IPPROTO_TCP, TCP_MD5SIG, signatureOption(peer, password)), 'this host refuses TCP-MD5: ');
      if (port === undefined) return descriptor;
      check(set(SOL_SOCKET, SO_REUSEADDR, ON));
      if (!isIpv4) check(set(IPPROTO_IPV6, IPV6_V6ONLY, ON));
      const name = socketAddress(address, port);
      check(bind(descriptor, name, name.length));
      return descriptor;
    } catch (error) {
      close(descriptor);
      throw error;
    }
  };
}
