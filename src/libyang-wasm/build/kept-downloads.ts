import fs from 'node:fs';
import path from 'node:path';

import { codeOf } from '../../common/errors.js';
import { type Cache, sha256 } from './cache.js';

/** A file that did not arrive, as against one that arrived and is wrong. */
export class NotDownloaded extends Error {}

/** The files of one input from one origin. Each stays in the cache until all are there, so a new try goes on. */
export class KeptDownloads {
  private readonly entries: string[] = [];

  constructor(private readonly cache: Cache) {}

  /** Makes `file` hold what `source` names: from the cache, or else by calling `download`, which writes it. */
  async get(source: string, file: string, download: () => Promise<unknown>): Promise<void> {
    const entry = `downloads/${sha256(source)}`;
    this.entries.push(entry);
    try {
      return fs.copyFileSync(path.join(this.cache.directory, entry), file);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    }
    await download().catch((error: Error) => {
      throw new NotDownloaded(error.message, { cause: error });
    });
    this.cache.write(entry, fs.readFileSync(file));
  }

  discard(): void {
    for (const entry of this.entries) fs.rmSync(path.join(this.cache.directory, entry), { force: true });
  }
}
