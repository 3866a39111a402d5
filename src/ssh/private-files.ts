/** Files that hold secrets: only their owner can read them, and a crash leaves the old one or the new one. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../common/errors.js';
import { flushDirectory } from '../common/flush.js';

export function readIfPresent(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export function writePrivateFile(file: string, text: string): void {
  const directory = path.dirname(file);
  makePrivateDirectory(directory);
  const draft = `${file}.${process.pid}.new`;
  fs.rmSync(draft, { force: true });
  fs.writeFileSync(draft, text, { mode: 0o600, flag: 'wx', flush: true });
  inheritOwner(draft);
  fs.renameSync(draft, file);
  flushDirectory(directory);
}

export function removeFile(file: string): void {
  fs.rmSync(file);
  flushDirectory(path.dirname(file));
}

function makePrivateDirectory(directory: string): void {
  if (fs.existsSync(directory)) return;
  makePrivateDirectory(path.dirname(directory));
  fs.mkdirSync(directory, { mode: 0o700, recursive: true });
  inheritOwner(directory);
}

/** `sudo sr-agent user add` must leave a file that the service's own user can read. */
function inheritOwner(file: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = fs.statSync(path.dirname(file));
  if (uid !== 0 && uid !== fs.lstatSync(file).uid && !isUnmapped(uid)) fs.lchownSync(file, uid, gid);
}

/** In a user namespace, an owner from outside shows as `nobody`, to whom nothing can be given. */
const isUnmapped = (uid: number): boolean => uid === 65534;
