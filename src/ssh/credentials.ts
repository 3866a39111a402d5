/** Says whether a password or a key belongs to a user. */
import type { ParsedKey } from 'ssh2';
import { InputError, messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import { ADMIN, type Accounts } from '../management/accounts/accounts.js';
import { parseAuthorizedKeys, readAuthorizedKeys } from './authorized-keys.js';
import { generatePassword, Passwords } from './passwords.js';

export interface CredentialsOptions {
  readonly accounts: Accounts;
  /** A file of more keys for `admin`. Like sshd's, it is read at each login. */
  readonly authorizedKeys: string | undefined;
  /** The key that lets this machine's own commands in as `admin`. */
  readonly localKey: string;
  readonly log: Logger;
}

export class Credentials {
  private readonly passwords = new Passwords();

  constructor(private readonly options: CredentialsOptions) {
    const { authorizedKeys: file, log } = options;
    for (const reason of file === undefined ? [] : readAuthorizedKeys(file).skipped) {
      log.warn({ file, reason }, 'authorized key skipped');
    }
  }

  /** Gives `admin` the password, or on the first start a random one, which is returned. */
  async setUpAdmin(password: string | undefined): Promise<string | undefined> {
    if (password === '') throw new InputError(`the password of ${ADMIN} must not be empty`);
    const { accounts } = this.options;
    const admin = accounts.find(ADMIN);
    if (admin && (password === undefined || (await this.passwords.verify(password, admin.passwordHash)))) {
      return undefined;
    }
    const chosen = password ?? generatePassword();
    accounts.save({ name: ADMIN, passwordHash: await this.passwords.hash(chosen), keys: admin?.keys ?? [] });
    return password === undefined ? chosen : undefined;
  }

  async hasPassword(user: string, password: string, signal: AbortSignal): Promise<boolean> {
    const stored = (): string | undefined => this.options.accounts.find(user)?.passwordHash;
    const hash = stored();
    // The account may change while the check waits for its turn.
    return (await this.passwords.verify(password, hash, signal)) && hash === stored();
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
