/** Says whether a password or a key belongs to a user. */
import type { ParsedKey } from 'ssh2';
import { messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import { ADMIN, type Accounts } from '../management/accounts/index.js';
import { parseAuthorizedKeys, readAuthorizedKeys } from './authorized-keys.js';

export interface CredentialsOptions {
  readonly accounts: Accounts;
  /** A file of more keys for `admin`. Like sshd's, it is read at each login. */
  readonly authorizedKeys: string | undefined;
  /** The key that lets this machine's own commands in as `admin`. */
  readonly localKey: string;
  readonly log: Logger;
}

export class Credentials {
  constructor(private readonly options: CredentialsOptions) {
    const { authorizedKeys: file, log } = options;
    for (const reason of file === undefined ? [] : readAuthorizedKeys(file).skipped) {
      log.warn({ file, reason }, 'authorized key skipped');
    }
  }

  hasPassword(user: string, password: string, signal: AbortSignal): Promise<boolean> {
    return this.options.accounts.hasPassword(user, password, signal);
  }

  /** The user's key with this wire format. */
  findKey(user: string, blob: Buffer): ParsedKey | undefined {
    const lines = [...(this.options.accounts.find(user)?.keys ?? []), user === ADMIN ? this.options.localKey : ''];
    const keys = [...parseAuthorizedKeys(lines.join('\n')).keys, ...(user === ADMIN ? this.keysOnFile() : [])];
    return keys.find((key) => key.getPublicSSH().equals(blob));
  }

  private keysOnFile(): readonly ParsedKey[] {
    const { authorizedKeys: file, log } = this.options;
    try {
      return file === undefined ? [] : readAuthorizedKeys(file).keys;
    } catch (error) {
      log.warn({ reason: messageOf(error) }, 'authorized keys not read');
      return [];
    }
  }
}
