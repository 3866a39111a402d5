import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { InputError, messageOf } from '../../common/errors.js';
import { type Cache, type Files, hashFiles } from './cache.js';
import { debianOrigin } from './debian.js';
import type { DownloadOptions } from './download.js';
import type { SourceLibrary, Standards } from './inputs.js';
import { KeptDownloads, NotDownloaded } from './kept-downloads.js';
import { folderOrigin, type PackageOrigin, publisherOrigin, readRfc } from './origin.js';
import { cutModule } from './rfc-text.js';

export type ProgressReport = (line: string) => void;

/** A folder that the user names is the only origin: whoever names one does not want the network tried. */
export function originsFor(options: DownloadOptions): PackageOrigin[] {
  const { env } = options;
  return env.SR_AGENT_SOURCES ? [folderOrigin(env.SR_AGENT_SOURCES)] : [debianOrigin(env), publisherOrigin(options)];
}

export function readFiles(folder: string, wanted: RegExp): Files {
  const names = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => name.replaceAll(path.sep, '/'));
  const read = (name: string): [string, string] => [name, fs.readFileSync(path.join(folder, name), 'utf8')];
  return Object.fromEntries(
    names
      .filter((name) => wanted.test(name))
      .sort()
      .map(read),
  );
}

function cutModules(standards: Standards, folder: string): Files {
  const files: Record<string, string> = {};
  for (const [rfc, names] of Object.entries(standards.modules)) {
    const text = readRfc(folder, rfc);
    for (const name of names) {
      const module = cutModule(text, name);
      if (module === undefined) throw new Error(`RFC ${rfc} holds no module ${name}`);
      files[`${name}.yang`] = module;
    }
  }
  return files;
}

/** Gets each pinned input from the cache, or else from the first origin that has the right contents. */
export class Sources {
  constructor(
    private readonly cache: Cache,
    private readonly origins: readonly PackageOrigin[],
    private readonly report: ProgressReport,
  ) {}

  library(library: SourceLibrary): Promise<Files> {
    return this.pinned(`${library.name} ${library.version}`, library.sha256, async (origin, scratch, kept) =>
      readFiles(await origin.library(library, scratch, kept), library.uses),
    );
  }

  modules(standards: Standards): Promise<Files> {
    return this.pinned('the standard YANG modules', standards.sha256, async (origin, scratch, kept) =>
      cutModules(standards, await origin.rfcs(standards, scratch, kept)),
    );
  }

  private async pinned(
    what: string,
    pin: string,
    get: (origin: PackageOrigin, scratch: string, kept: KeptDownloads) => Promise<Files>,
  ): Promise<Files> {
    const entry = `sources/${pin}.json`;
    if (this.cache.has(entry)) return JSON.parse(this.cache.read(entry).toString()) as Files;

    const failures: string[] = [];
    const downloads: KeptDownloads[] = [];
    for (const origin of this.origins) {
      const kept = new KeptDownloads(this.cache);
      downloads.push(kept);
      this.report(`getting ${what} from ${origin.name}`);
      const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'sr-agent-build-'));
      try {
        const files = await get(origin, scratch, kept);
        const hash = hashFiles(files);
        if (hash !== pin) throw new Error(`the contents have the hash ${hash}, not ${pin}`);
        this.cache.write(entry, JSON.stringify(files));
        for (const each of downloads) each.discard();
        return files;
      } catch (error) {
        // A wrong file, such as a proxy's login page, must not spoil the next try.
        if (!(error instanceof NotDownloaded)) kept.discard();
        failures.push(`  from ${origin.name}: ${messageOf(error).trim()}`);
      } finally {
        fs.rmSync(scratch, { recursive: true, force: true });
      }
    }
    const advice = 'SR_AGENT_SOURCES can name a folder that holds the sources; see docs/building.md.';
    throw new InputError([`cannot get ${what}`, ...failures, advice].join('\n'));
  }
}
