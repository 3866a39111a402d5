import { once } from 'node:events';
import type net from 'node:net';
import { codeOf, InputError, messageOf } from './errors.js';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

const WILDCARDS: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** Where a client on this machine finds what listens there. */
export const reachable = ({ host, port }: Endpoint): Endpoint => ({ host: WILDCARDS[host] ?? host, port });

/** Reads `HOST:PORT` or `[IPv6]:PORT`. */
export function parseEndpoint(text: string): Endpoint {
  const [, ipv6, name, port] = /^(?:\[([^\]]+)\]|([^:[\]]+)):(\d{1,5})$/.exec(text) ?? [];
  const host = ipv6 ?? name;
  if (host === undefined || Number(port) > 65535) {
    throw new InputError(`${JSON.stringify(text)} is not HOST:PORT, such as 127.0.0.1:2022 or [::1]:2022`);
  }
  return { host, port: Number(port) };
}

/** The same, but the port may be left out, and then also the brackets. */
export function parseHost(text: string): { readonly host: string; readonly port?: number } {
  const [, ipv6, bare, name] =
    /^(?:\[([^\]]+)\]|([\da-f.]*:[\da-f.]*:[\da-f.:]*(?:%\w+)?)|([\w.-]+))$/i.exec(text) ?? [];
  const host = ipv6 ?? bare ?? name;
  if (host !== undefined && !/^\d+$/.test(host)) return { host };
  if (/:\d+$/.test(text)) return parseEndpoint(text);
  throw new InputError(`${JSON.stringify(text)} is not HOST or HOST:PORT, such as 127.0.0.1 or [::1]:2022`);
}

const LISTEN_FAILURES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this host has no such address',
  EACCES: 'the port needs privileges',
  ENOTFOUND: 'the name is not known',
};

/** Returns where the server listens, with the port that was picked. */
export async function listenOn(server: net.Server, endpoint: Endpoint, backlog?: number): Promise<Endpoint> {
  try {
    await once(server.listen({ ...endpoint, backlog }), 'listening');
  } catch (error) {
    const cause = LISTEN_FAILURES[codeOf(error) ?? ''] ?? messageOf(error);
    throw new InputError(`cannot listen on ${formatEndpoint(endpoint)}: ${cause}`);
  }
  const { address, port } = server.address() as net.AddressInfo;
  return { host: address, port };
}
