import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { replaceFile } from '../../common/files.js';

/** Text files by their relative path, with `/` between folders. */
export type Files = Readonly<Record<string, string>>;

export function sha256(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

/** The same for the same names and contents, however they were packed. */
export function hashFiles(files: Files): string {
  const names = Object.keys(files).sort();
  return sha256(names.map((name) => [name, files[name]]));
}

/** Replaces a file in one step, so that a concurrent reader sees all of it or none. */
export function writeAtomically(file: string, contents: string | Uint8Array): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  replaceFile(file, contents, { shared: true, flush: false });
}

/** Results named by a hash of all that went into them. Any number of checkouts and builds can share it. */
export class Cache {
  constructor(readonly directory: string) {}

  static ofUser(env: NodeJS.ProcessEnv): Cache {
    return new Cache(path.join(env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'sr-agent'));
  }

  has(name: string): boolean {
    return fs.existsSync(path.join(this.directory, name));
  }

  read(name: string): Buffer {
    return fs.readFileSync(path.join(this.directory, name));
  }

  write(name: string, contents: string | Uint8Array): void {
    writeAtomically(path.join(this.directory, name), contents);
  }
}
