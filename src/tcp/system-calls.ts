/** Linux's calls for the TCP sockets that Node cannot make. */
import { addressToBytes, familyOf } from '../common/address.js';
import { describeErrno } from '../common/errors.js';
import { loadLibc } from '../common/libc.js';

/** From <sys/socket.h> and <netinet/in.h>. */
const [AF_INET, AF_INET6, SOCK_STREAM, SOCK_CLOEXEC] = [2, 10, 1, 0x8_0000];
const [SOL_SOCKET, SO_REUSEADDR, IPPROTO_IPV6, IPV6_V6ONLY] = [1, 2, 41, 26];

type Call = (...parameters: (number | Buffer)[]) => number;

/** Each throws the error of its call. */
export interface SocketCalls {
  open(address: string): number;
  setOption(descriptor: number, level: number, name: number, value: Buffer): void;
  reuseAddress(descriptor: number, isOn: boolean): void;
  bind(descriptor: number, address: string, port: number): void;
  close(descriptor: number): void;
}

export const hostShort = (value: number): Buffer => Buffer.from(Uint16Array.of(value).buffer);

const flag = (isOn: boolean): Buffer => Buffer.from(Int32Array.of(Number(isOn)).buffer);

export function socketAddress(address: string, port = 0): Buffer {
  const isIpv4 = familyOf(address) === 4;
  const bytes = Buffer.alloc(isIpv4 ? 16 : 28);
  hostShort(isIpv4 ? AF_INET : AF_INET6).copy(bytes);
  bytes.writeUInt16BE(port, 2);
  addressToBytes(address).copy(bytes, isIpv4 ? 4 : 8);
  return bytes;
}

/** koffi never frees a declaration. */
let loaded: SocketCalls | undefined;

/** Only on Linux. It fails as `loadLibc` does. */
export async function loadSocketCalls(): Promise<SocketCalls> {
  if (loaded) return loaded;
  const { koffi, library } = await loadLibc();
  const declare = (signature: string): Call => {
    const call = library.func(signature) as Call;
    return (...parameters) => {
      const result = call(...parameters);
      if (result < 0) throw new Error(describeErrno(koffi.errno()));
      return result;
    };
  };
  const socket = declare('int socket(int, int, int)');
  const setsockopt = declare('int setsockopt(int, int, int, const void *, uint32_t)');
  const bind = declare('int bind(int, const void *, uint32_t)');
  const setOption: SocketCalls['setOption'] = (descriptor, level, name, value) =>
    void setsockopt(descriptor, level, name, value, value.length);
  return (loaded = {
    open: (address) => socket(familyOf(address) === 4 ? AF_INET : AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0),
    setOption,
    reuseAddress: (descriptor, isOn) => setOption(descriptor, SOL_SOCKET, SO_REUSEADDR, flag(isOn)),
    bind(descriptor, address, port) {
      if (familyOf(address) === 6) setOption(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, flag(true));
      const name = socketAddress(address, port);
      bind(descriptor, name, name.length);
    },
    close: library.func('int close(int)') as Call,
  });
}
