/** Accounts, one file each. Nothing is cached, so a change by `sr-agent user` holds from the next login on. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../../common/errors.js';
import { readIfPresent, removeFile, writePrivateFile } from '../../common/private-files.js';
import { generatePassword, Passwords, SharedPassword } from './passwords.js';

/** The recovery user of RFC 8341. It always exists. */
export const ADMIN = 'admin';

export interface Account {
  readonly name: string;
  readonly passwordHash?: string;
  /** Lines of an authorized_keys file. */
  readonly keys: readonly string[];
}

const NAME = /^\w[\w.@-]{0,63}$/;

export class Accounts {
  private readonly directory: string;
  private readonly passwords = new Passwords();

  constructor(private readonly dataDir: string) {
    this.directory = path.join(dataDir, 'accounts');
  }

  find(name: string): Account | undefined {
    const text = NAME.test(name) ? readIfPresent(this.fileOf(name)) : undefined;
    if (text === undefined) return undefined;
    const account = parseAccount(text);
    if (!account) throw new InputError(`${this.fileOf(name)} is damaged; restore it, or remove it and add the account`);
    // The names differ where the file system ignores case.
    return account.name === name ? account : undefined;
  }

  /** Refuses an unknown name. `admin` can be given a password before the first start. */
  get(name: string): Account {
    const account = this.find(name) ?? (name === ADMIN ? { name, keys: [] } : undefined);
    if (!account) throw new InputError(`there is no account ${JSON.stringify(name)} in ${this.dataDir}`);
    return account;
  }

  list(): Account[] {
    const files = fs.existsSync(this.directory) ? fs.readdirSync(this.directory).sort() : [];
    return files.flatMap((file) => (file.endsWith('.json') && this.find(path.basename(file, '.json'))) || []);
  }

  /** False once the account has been removed. */
  has(name: string): boolean {
    return NAME.test(name) && fs.existsSync(this.fileOf(name));
  }

  /** Creates the account or changes it. What is left out stays as it is. */
  async put(name: string, { password, keys }: Partial<Pick<Account, 'keys'>> & { password?: string }): Promise<void> {
    const old = this.find(name);
    const passwordHash = password === undefined ? old?.passwordHash : await this.hash(password);
    this.save({ name, passwordHash, keys: keys ?? old?.keys ?? [] });
  }

  /** Undefined leaves only the keys. */
  async setPassword(name: string, password: string | undefined): Promise<void> {
    const passwordHash = password === undefined ? undefined : await this.hash(password);
    this.save({ ...this.get(name), passwordHash });
  }

  /**
   * Returns the function that gives `admin` the password, or on the first start a random one, which it returns. The slow
   * hashing begins now, on another thread. Only that function changes anything, or fails.
   */
  prepareAdmin(password: string | SharedPassword | undefined): () => Promise<string | undefined> {
    const chosen = password instanceof SharedPassword ? password : new SharedPassword(password ?? generatePassword());
    const newHash = async (): Promise<string | undefined> => {
      if (chosen.text === '') throw new InputError(`the password of ${ADMIN} must not be empty`);
      const admin = this.find(ADMIN);
      if (admin && password === undefined) return undefined;
      const hash = await this.passwords.adopt(chosen, admin?.passwordHash);
      return hash === admin?.passwordHash ? undefined : hash;
    };
    // `chosen` remembers the hashing. The account is read again, since it may change meanwhile.
    newHash().catch(() => undefined);
    return async () => {
      const passwordHash = await newHash();
      if (passwordHash === undefined) return undefined;
      this.save({ ...this.get(ADMIN), passwordHash });
      return password === undefined ? chosen.text : undefined;
    };
  }

  /** Unless `admin` has an account here, it gets the password that it has in the first of `others` that gives it one. */
  inheritAdmin(others: readonly Accounts[]): void {
    if (this.has(ADMIN)) return;
    const passwordHash = others.find((other) => other.find(ADMIN)?.passwordHash)?.get(ADMIN).passwordHash;
    if (passwordHash !== undefined) this.save({ name: ADMIN, passwordHash, keys: [] });
  }

  /** `signal` aborts when the client has left. */
  async hasPassword(user: string, password: string, signal?: AbortSignal): Promise<boolean> {
    const stored = (): string | undefined => this.find(user)?.passwordHash;
    const hash = stored();
    // The account may change while the check waits for its turn.
    return (await this.passwords.verify(password, hash, signal)) && hash === stored();
  }

  remove(name: string): void {
    if (name === ADMIN) throw new InputError(`${ADMIN} is the recovery user and cannot be removed`);
    if (!this.has(name)) throw new InputError(`there is no account ${JSON.stringify(name)} in ${this.directory}`);
    removeFile(this.fileOf(name));
  }

  private save(account: Account): void {
    checkAccountName(account.name);
    writePrivateFile(this.fileOf(account.name), `${JSON.stringify(account, undefined, 2)}\n`);
  }

  private hash(password: string): Promise<string> {
    if (password === '') throw new InputError('the password must not be empty');
    return this.passwords.hash(password);
  }

  private fileOf(name: string): string {
    return path.join(this.directory, `${name}.json`);
  }
}

export function checkAccountName(name: string): void {
  if (NAME.test(name)) return;
  throw new InputError(
    `${JSON.stringify(name)} cannot name an account: use up to 64 letters, digits and _ . @ -, not starting with . @ -`,
  );
}

function parseAccount(text: string): Account | undefined {
  try {
    const account = JSON.parse(text) as Account;
    return typeof account.name === 'string' && Array.isArray(account.keys) ? account : undefined;
  } catch {
    return undefined;
  }
}
