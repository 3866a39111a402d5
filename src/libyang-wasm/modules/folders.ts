/** The YANG files in a directory and in the folders below it. */
import fs from 'node:fs';
import path from 'node:path';

import { codeOf, InputError, messageOf } from '../../common/errors.js';

/** A file or a folder that is not used. */
export interface PassedOver {
  readonly file: string;
  /** Then it is only the statement that starts there. */
  readonly line?: number;
  readonly cause: string;
}

const isListed = (name: string): boolean => !name.startsWith('.') && name !== 'node_modules';
const LOOKS_LIKE_MODULE = /\.(yang|yin)(\.txt)?$/i;

export class Folders {
  /** Those that lie in the directory itself. */
  readonly own: string[] = [];
  /** Those of its subfolders, the nearest first, and any that end in `.YANG`. */
  readonly below: string[] = [];
  readonly passedOver: PassedOver[] = [];

  /** Throws an InputError if the directory itself cannot be read. */
  constructor(directory: string, withSubfolders: boolean) {
    let subfolders: string[];
    try {
      subfolders = this.list(directory, this.own);
    } catch (error) {
      if (codeOf(error) === 'ENOTDIR') throw new InputError(`${directory} is a file; name the folder that holds it`);
      throw new InputError(`cannot read YANG modules: ${messageOf(error)}`);
    }
    if (withSubfolders) this.descend(fs.realpathSync(directory), subfolders);
  }

  /** A link to a folder is followed once, and never to one above the directory. */
  private descend(top: string, queue: string[]): void {
    const seen = new Set<string>();
    for (const folder of queue) {
      try {
        const real = path.join(fs.realpathSync(folder), path.sep);
        if (seen.has(real) || path.join(top, path.sep).startsWith(real)) continue;
        seen.add(real);
        queue.push(...this.list(folder, this.below));
      } catch (error) {
        this.passedOver.push({ file: folder, cause: messageOf(error) });
      }
    }
  }

  /** Returns its subfolders. */
  private list(folder: string, found: string[]): string[] {
    const subfolders = [];
    for (const name of fs.readdirSync(folder).filter(isListed).sort()) {
      const file = path.join(folder, name);
      const kind = kindOf(file);
      if (kind === 'folder') subfolders.push(file);
      else if (!LOOKS_LIKE_MODULE.test(name)) continue;
      else if (kind === 'special') this.passedOver.push({ file, cause: 'it is not a regular file' });
      else if (name.endsWith('.yang')) found.push(file);
      else if (/\.yang$/i.test(name)) this.below.push(file);
      else this.passedOver.push({ file, cause: 'only files whose names end in .yang are read' });
    }
    return subfolders;
  }
}

/** A link that leads nowhere counts as a file, so that reading it says what is wrong. */
function kindOf(file: string): 'file' | 'folder' | 'special' {
  try {
    const status = fs.statSync(file);
    return status.isDirectory() ? 'folder' : status.isFile() ? 'file' : 'special';
  } catch {
    return 'file';
  }
}
