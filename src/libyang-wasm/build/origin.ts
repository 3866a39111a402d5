import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';

import { download, type DownloadOptions } from './download.js';
import type { SourceLibrary, Standards } from './inputs.js';
import type { KeptDownloads } from './kept-downloads.js';

/** A place to get the inputs from. Each method gets an empty folder to work in. */
export interface PackageOrigin {
  readonly name: string;
  /** Returns the top folder of the unpacked source. */
  library(library: SourceLibrary, scratch: string, kept: KeptDownloads): Promise<string>;
  /** Returns a folder that holds `rfcNNNN.txt` or `rfcNNNN.txt.gz` for each RFC. */
  rfcs(standards: Standards, scratch: string, kept: KeptDownloads): Promise<string>;
}

export async function run(
  program: string,
  args: readonly string[],
  cwd?: string,
  env?: NodeJS.ProcessEnv,
): Promise<string> {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 });
  return stdout;
}

/** Unpacks an archive that has one top folder, and returns where that folder's contents are. */
export async function unpack(archive: string, scratch: string): Promise<string> {
  const top = fs.mkdtempSync(path.join(scratch, 'source-'));
  await run('tar', ['-xf', path.resolve(archive), '--strip-components=1'], top);
  return top;
}

export function readRfc(folder: string, rfc: string): string {
  const plain = path.join(folder, `rfc${rfc}.txt`);
  if (fs.existsSync(`${plain}.gz`)) return gunzipSync(fs.readFileSync(`${plain}.gz`)).toString();
  return fs.readFileSync(plain, 'utf8');
}

/** A folder that the user filled, for a build without a network. */
export function folderOrigin(folder: string): PackageOrigin {
  return {
    name: folder,
    async library({ name, version }, scratch) {
      const named = (entry: string): boolean => entry.replace('_', '-').startsWith(`${name}-${version}`);
      for (const entry of fs.readdirSync(folder).filter(named)) {
        const found = path.join(folder, entry);
        if (fs.statSync(found).isDirectory()) return found;
        if (/(\.orig|\d)\.tar\.\w+$/.test(entry) && !entry.includes('.debian.')) return unpack(found, scratch);
      }
      throw new Error(`it holds neither a folder ${name}-${version} nor an archive ${name}-${version}.tar.gz`);
    },
    rfcs: () => Promise.resolve(folder),
  };
}

export function publisherOrigin(options: DownloadOptions): PackageOrigin {
  const save = (url: string, file: string, kept: KeptDownloads): Promise<void> =>
    kept.get(url, file, async () => fs.writeFileSync(file, await download(url, options)));
  return {
    name: 'the publisher',
    async library({ url }, scratch, kept) {
      const archive = path.join(scratch, 'source.tar.gz');
      await save(url, archive, kept);
      return unpack(archive, scratch);
    },
    async rfcs({ modules, url }, scratch, kept) {
      for (const name of Object.keys(modules).map((rfc) => `rfc${rfc}.txt`))
        await save(url + name, path.join(scratch, name), kept);
      return scratch;
    },
  };
}
