/**
 * Compilations that the build has kept: libyang's memory once it has the modules, and their description. Restoring one
 * takes a tenth of the time of compiling. Nothing but the build writes them.
 */
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import { replaceFile } from '../../common/files.js';

export interface Image {
  readonly description: string;
  /** As `WasmInstance.snapshot` gives it. */
  readonly memory: Uint8Array;
}

/** More than the agent's own modules need, so that zlib has no pieces to join. */
const CHUNK_BYTES = 8 * 2 ** 20;

/** A key is a hash of all that goes into a compilation, so no image is ever out of date. */
export class Images {
  constructor(private readonly directory: string) {}

  /** Undefined also if it cannot be read, or if gzip's checksum shows damage. */
  find(key: string): Image | undefined {
    try {
      const bytes = zlib.gunzipSync(fs.readFileSync(this.fileOf(key)), { chunkSize: CHUNK_BYTES });
      if (bytes.toString('latin1', 0, key.length) !== key) return undefined;
      const end = bytes.indexOf(0);
      return { description: bytes.toString('utf8', key.length, end), memory: bytes.subarray(end + 1) };
    } catch {
      return undefined;
    }
  }

  /** Keeps these and no others. One that is there and whole is not made again. */
  keepOnly(makers: ReadonlyMap<string, () => Image>): void {
    fs.mkdirSync(this.directory, { recursive: true });
    for (const name of fs.readdirSync(this.directory))
      if (!makers.has(path.basename(name, '.gz'))) fs.rmSync(path.join(this.directory, name));
    for (const [key, make] of makers) {
      if (this.find(key)) continue;
      const { description, memory } = make();
      const bytes = Buffer.concat([Buffer.from(`${key}${description}\0`), memory]);
      replaceFile(this.fileOf(key), zlib.gzipSync(bytes), { flush: false });
    }
  }

  private fileOf(key: string): string {
    return path.join(this.directory, `${key}.gz`);
  }
}
