/** Files that hold secrets: only their owner can read them, and a crash leaves the old one or the new one. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from './errors.js';
import { attempt, flushDirectory, replaceFile } from './files.js';

export function readIfPresent(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** If it fails, the directories that it made go too. */
export function writePrivateFile(file: string, text: string, flush = true): void {
  const missing = missingDirectories(path.dirname(file));
  try {
    for (const directory of missing.toReversed()) {
      fs.mkdirSync(directory, { mode: 0o700, recursive: true });
      inheritOwner(directory);
    }
    replaceFile(file, text, { mode: 0o600, shared: true, flush, prepare: inheritOwner });
  } catch (error) {
    for (const directory of missing) attempt(() => fs.rmdirSync(directory));
    throw error;
  }
}

export function removeFile(file: string): void {
  fs.rmSync(file);
  flushDirectory(path.dirname(file));
}

/** The innermost first. */
function missingDirectories(directory: string): string[] {
  const parent = path.dirname(directory);
  return fs.existsSync(directory) || parent === directory ? [] : [directory, ...missingDirectories(parent)];
}

/** `sudo sr-agent user add` must leave a file that the service's own user can read. */
function inheritOwner(file: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = fs.statSync(path.dirname(file));
  if (uid !== 0 && uid !== fs.lstatSync(file).uid && !isUnmapped(uid)) fs.lchownSync(file, uid, gid);
}

/** In a user namespace, an owner from outside shows as `nobody`, to whom nothing can be given. */
const isUnmapped = (uid: number): boolean => uid === 65534;
