import { InputError } from '../common/errors.js';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Reads `HOST:PORT` or `[IPv6]:PORT`. */
export function parseEndpoint(text: string): Endpoint {
  const [, ipv6, name, port] = /^(?:\[([^\]]+)\]|([^:[\]]+)):(\d{1,5})$/.exec(text) ?? [];
  const host = ipv6 ?? name;
  if (host === undefined || Number(port) > 65535) {
    throw new InputError(`${JSON.stringify(text)} is not HOST:PORT, such as 127.0.0.1:2022 or [::1]:2022`);
  }
  return { host, port: Number(port) };
}
