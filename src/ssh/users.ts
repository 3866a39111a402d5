/** What `sr-agent user` does to the accounts of a data directory. A running node sees each change at once. */
import { InputError } from '../common/errors.js';
import { Accounts, ADMIN, checkAccountName, type Account } from '../management/accounts/accounts.js';
import { formatAuthorizedKey, parseAuthorizedKeys, readAuthorizedKeys } from './authorized-keys.js';
import { fingerprintOf } from './keys.js';
import { Passwords } from './passwords.js';

export interface KeySummary {
  readonly type: string;
  readonly fingerprint: string;
  readonly comment: string;
}

export interface UserSummary {
  readonly name: string;
  readonly password: boolean;
  readonly keys: readonly KeySummary[];
}

export class Users {
  private readonly accounts: Accounts;

  constructor(private readonly dataDir: string) {
    this.accounts = new Accounts(dataDir);
  }

  has(name: string): boolean {
    checkAccountName(name);
    return this.accounts.has(name);
  }

  list(): UserSummary[] {
    return this.accounts.list().map(({ name, passwordHash, keys }) => ({
      name,
      password: passwordHash !== undefined,
      keys: keys.flatMap(summarize),
    }));
  }

  /** Creates the account, or adds to it. `keys` are lines of an authorized_keys file. */
  async add(name: string, keys: readonly string[], password: string | undefined): Promise<void> {
    const account = this.accounts.find(name) ?? { name, keys: [] };
    const distinct = new Map([...account.keys, ...keys].map((line) => [summarize(line)[0]?.fingerprint, line]));
    const passwordHash = password === undefined ? account.passwordHash : await hash(password);
    this.accounts.save({ name, passwordHash, keys: [...distinct.values()] });
  }

  /** Undefined leaves only the keys. */
  async setPassword(name: string, password: string | undefined): Promise<void> {
    const passwordHash = password === undefined ? undefined : await hash(password);
    this.accounts.save({ ...this.account(name), passwordHash });
  }

  remove(name: string): void {
    this.accounts.remove(name);
  }

  /** `key` is a fingerprint, or a file of public keys. */
  removeKeys(name: string, key: string): void {
    const account = this.account(name);
    const unwanted = key.startsWith('SHA256:')
      ? [key]
      : this.keysIn(key)
          .lines.flatMap(summarize)
          .map((each) => each.fingerprint);
    const keys = account.keys.filter(
      (line) => !summarize(line).some(({ fingerprint }) => unwanted.includes(fingerprint)),
    );
    if (keys.length === account.keys.length) throw new InputError(`${name} does not have the key ${key}`);
    this.accounts.save({ ...account, keys });
  }

  /** `admin` can be given a password before the first start. */
  account(name: string): Account {
    const account = this.accounts.find(name) ?? (name === ADMIN ? { name, keys: [] } : undefined);
    if (!account) throw new InputError(`there is no account ${JSON.stringify(name)} in ${this.dataDir}`);
    return account;
  }

  /** The usable lines of a file of public keys, and why the others are not. */
  keysIn(file: string): { lines: string[]; skipped: readonly string[] } {
    const { keys, skipped } = readAuthorizedKeys(file);
    return { lines: keys.map(formatAuthorizedKey), skipped };
  }
}

function summarize(line: string): KeySummary[] {
  return parseAuthorizedKeys(line).keys.map((key) => ({
    type: key.type,
    fingerprint: fingerprintOf(key.getPublicSSH()),
    comment: key.comment,
  }));
}

function hash(password: string): Promise<string> {
  if (password === '') throw new InputError('the password must not be empty');
  return new Passwords().hash(password);
}
