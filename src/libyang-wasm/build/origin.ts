import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';

import type { Library, Standards } from './inputs.js';

/** A place to get the inputs from. Each method gets an empty folder to work in. */
export interface Origin {
  readonly name: string;
  /** Returns the top folder of the unpacked source. */
  library(library: Library, scratch: string): Promise<string>;
  /** Returns a folder that holds `rfcNNNN.txt` or `rfcNNNN.txt.gz` for each RFC. */
  rfcs(standards: Standards, scratch: string): Promise<string>;
}

export async function run(program: string, args: readonly string[], cwd?: string): Promise<string> {
  const { stdout } = await promisify(execFile)(program, args, { cwd, maxBuffer: 2 ** 26 });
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
export function folderOrigin(folder: string): Origin {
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

async function download(url: string, file: string): Promise<void> {
  const response = await fetch(url, { signal: AbortSignal.timeout(120_000) }).catch((error: Error) => {
    throw new Error(`${url}: ${(error.cause instanceof Error ? error.cause : error).message}`);
  });
  if (!response.ok) throw new Error(`${url}: HTTP status ${response.status}`);
  fs.writeFileSync(file, new Uint8Array(await response.arrayBuffer()));
}

export const publisherOrigin: Origin = {
  name: 'the publisher',
  async library({ url }, scratch) {
    const archive = path.join(scratch, 'source.tar.gz');
    await download(url, archive);
    return unpack(archive, scratch);
  },
  async rfcs({ modules, url }, scratch) {
    for (const rfc of Object.keys(modules)) await download(`${url}rfc${rfc}.txt`, path.join(scratch, `rfc${rfc}.txt`));
    return scratch;
  },
};
