import fs from 'node:fs';
import path from 'node:path';

import { InputError, messageOf } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';

/** Finds the text of modules in directories of `NAME.yang` and `NAME@REVISION.yang`. The first directory wins. */
export class ModuleFiles {
  private readonly listings: readonly (readonly [directory: string, files: readonly string[]])[];
  /** By file. Texts are kept so that a new instance gets the same modules, whatever has happened to the files. */
  readonly texts = new Map<string, string>();

  constructor(directories: readonly string[]) {
    this.listings = directories.map((directory) => [directory, reading(() => fs.readdirSync(directory)).sort()]);
  }

  find(name: string, revision?: string): string | undefined {
    const file =
      this.locate((file) => file === `${name}@${revision}.yang`) ??
      this.locate((file) => file === `${name}.yang` || (file.startsWith(`${name}@`) && file.endsWith('.yang')));
    if (file === undefined) return undefined;
    const text = this.texts.get(file) ?? readTextFile(file);
    this.texts.set(file, text);
    return text;
  }

  private locate(matches: (file: string) => boolean): string | undefined {
    for (const [directory, files] of this.listings) {
      const latest = files.findLast(matches);
      if (latest) return path.join(directory, latest);
    }
    return undefined;
  }
}

function reading<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new InputError(`cannot read YANG modules: ${messageOf(error)}`);
  }
}

const SUBMODULE = /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*submodule\s/;

/** The names of the modules in a directory. Submodules come with their modules. */
export function modulesIn(directory: string): string[] {
  const files = reading(() => fs.readdirSync(directory)).filter(
    (file) => file.endsWith('.yang') && !file.startsWith('.'),
  );
  if (files.length === 0) throw new InputError(`${directory} holds no .yang files`);
  const modules = files.sort().filter((file) => !SUBMODULE.test(readTextFile(path.join(directory, file))));
  return modules.map((file) => file.replace(/(@.*)?\.yang$/, ''));
}
