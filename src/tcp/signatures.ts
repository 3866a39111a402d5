/** TCP-MD5 (RFC 2385). Node has no way to set it, and it must be set before the first SYN, so the socket is made here. */
import os from 'node:os';
import { messageOf } from '../common/errors.js';
import { hostShort, loadSocketCalls, socketAddress } from './system-calls.js';

/** Linux's, from <netinet/in.h> and <linux/tcp.h>. */
const [IPPROTO_TCP, TCP_MD5SIG] = [6, 14];
/** The offsets in a struct tcp_md5sig, which starts with a sockaddr_storage. */
const MD5SIG = { keyLength: 130, key: 136, size: 216 };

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
  const calls = await loadSocketCalls().catch((cause) => {
    throw new Error(`a password needs ${messageOf(cause)}`, { cause });
  });
  const sign = (descriptor: number, peer: string, password: string): void => {
    try {
      calls.setOption(descriptor, IPPROTO_TCP, TCP_MD5SIG, signatureOption(peer, password));
    } catch (cause) {
      throw new Error(`this host refuses TCP-MD5: ${messageOf(cause)}`, { cause });
    }
  };
  return (address, passwords, port) => {
    const descriptor = calls.open(address);
    try {
      for (const [peer, password] of Object.entries(passwords)) sign(descriptor, peer, password);
      if (port === undefined) return descriptor;
      calls.reuseAddress(descriptor, true);
      calls.bind(descriptor, address, port);
      return descriptor;
    } catch (error) {
      calls.close(descriptor);
      throw error;
    }
  };
}
