/** OpenSSH's known_hosts file, for our own client. */
import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { appendToFile } from '../../common/files.js';
import type { Endpoint } from '../../common/endpoint.js';
import { formatPublicKey, keyTypeOf } from '../keys.js';
import { readIfPresent } from '../../common/private-files.js';

export class KnownHosts {
  constructor(readonly file = path.join(os.homedir(), '.ssh', 'known_hosts')) {}

  /** The keys on record for the server, as `TYPE BASE64`. */
  keysOf(server: Endpoint): string[] {
    return this.entriesOf(server, '');
  }

  judge(server: Endpoint, blob: Buffer): 'known' | 'unknown' | 'changed' | 'revoked' {
    const key = formatPublicKey(blob);
    if (this.entriesOf(server, '@revoked').includes(key)) return 'revoked';
    const keys = this.keysOf(server);
    if (keys.includes(key)) return 'known';
    return keys.length > 0 ? 'changed' : 'unknown';
  }

  add(server: Endpoint, blob: Buffer): void {
    if (!/^[\w@.-]+$/.test(keyTypeOf(blob))) throw new Error('the host key has no valid type');
    fs.mkdirSync(path.dirname(this.file), { recursive: true, mode: 0o700 });
    const separator = /[^\n]$/.test(readIfPresent(this.file) ?? '') ? '\n' : '';
    appendToFile(this.file, `${separator}${knownHostName(server)} ${formatPublicKey(blob)}\n`, 0o600);
  }

  private entriesOf(server: Endpoint, wantedMarker: string): string[] {
    return (readIfPresent(this.file) ?? '').split('\n').flatMap((line) => {
      const [, marker = '', hosts, type, key] = /^\s*(?:(@\S+)\s+)?([^#\s]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
      return marker === wantedMarker && hosts && matches(hosts, knownHostName(server)) ? `${type} ${key}` : [];
    });
  }
}

export function knownHostName({ host, port }: Endpoint): string {
  return (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
}

function matches(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(hosts) ?? [];
  if (salt) return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  const matching = hosts.split(',').filter((pattern) => globOf(pattern.replace(/^!/, '')).test(name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

function globOf(pattern: string): RegExp {
  const escaped = pattern.replace(/[^\w*?]/g, '\\$&');
  return new RegExp(`^${escaped.replaceAll('*', '.*').replaceAll('?', '.')}$`, 'i');
}
