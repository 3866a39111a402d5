/** Salted, slow password hashes: scrypt (RFC 7914), stored as `$scrypt$ln=15,r=8,p=1$SALT$HASH`. */
import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

interface Cost {
  readonly ln: number;
  readonly r: number;
  readonly p: number;
}

const COST: Cost = { ln: 15, r: 8, p: 1 };
const HASH_BYTES = 32;
const STORED = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([\w-]+)\$([\w-]{43})$/;

/** Checked when the account has no password, so that the delay does not tell which accounts exist. */
const DECOY = format(COST, Buffer.alloc(16), Buffer.alloc(HASH_BYTES));

export const generatePassword = (): string => randomBytes(12).toString('hex');

/** A password that the accounts of many nodes have, as in a lab. It is hashed once, and checked once against a hash. */
export class SharedPassword {
  private stored: Promise<string> | undefined;
  private readonly verdicts = new Map<string, Promise<boolean>>();

  constructor(readonly text: string) {}

  hash(): Promise<string> {
    return (this.stored ??= hashOf(this.text));
  }

  matches(stored: string): Promise<boolean> {
    if (!this.verdicts.has(stored)) this.verdicts.set(stored, matches(this.text, stored));
    return this.verdicts.get(stored)!;
  }
}

export class Passwords {
  private readonly secret = randomBytes(32);
  /** Fast digests of the passwords that were right, so that a controller's 500 logins cost one slow hash. */
  private readonly proven = new Set<string>();
  private queue: Promise<unknown> = Promise.resolve();

  async hash(password: string): Promise<string> {
    const stored = await hashOf(password);
    this.proven.add(this.digest(password, stored));
    return stored;
  }

  /** A hash of the password: `stored`, if that is one. */
  async adopt(password: SharedPassword, stored: string | undefined): Promise<string> {
    const hash = stored !== undefined && (await password.matches(stored)) ? stored : await password.hash();
    this.proven.add(this.digest(password.text, hash));
    return hash;
  }

  /** Slow checks take turns, so that guessing cannot occupy every core. One whose client has left is skipped. */
  verify(password: string, stored: string | undefined, signal?: AbortSignal): Promise<boolean> {
    const digest = this.digest(password, stored ?? DECOY);
    if (this.proven.has(digest)) return Promise.resolve(true);
    const verdict = this.queue.then(async () => {
      if (signal?.aborted) return false;
      if (!this.proven.has(digest) && (await matches(password, stored ?? DECOY))) this.proven.add(digest);
      return this.proven.has(digest);
    });
    this.queue = verdict.catch(() => undefined);
    return verdict;
  }

  private digest(password: string, stored: string): string {
    return createHmac('sha256', this.secret).update(`${stored}\0${password}`).digest('base64');
  }
}

async function hashOf(password: string): Promise<string> {
  const salt = randomBytes(16);
  return format(COST, salt, await derive(password, salt, COST));
}

async function matches(password: string, stored: string): Promise<boolean> {
  const [, ln, r, p, salt, hash] = STORED.exec(stored) ?? [];
  if (salt === undefined || hash === undefined) return false;
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  return timingSafeEqual(await derive(password, Buffer.from(salt, 'base64url'), cost), Buffer.from(hash, 'base64url'));
}

function derive(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFC'), salt, HASH_BYTES, { N: 2 ** ln, r, p, maxmem: 2 ** 28 }, (error, hash) =>
      error ? reject(error) : resolve(hash),
    );
  });
}

function format({ ln, r, p }: Cost, salt: Buffer, hash: Buffer): string {
  return `$scrypt$ln=${ln},r=${r},p=${p}$${salt.toString('base64url')}$${hash.toString('base64url')}`;
}
