/** Finds modules and submodules by the name and the revision in their text, whatever their files are called. */
import type { Hash } from 'node:crypto';
import path from 'node:path';

import { InputError } from '../../common/errors.js';
import { readTextFile } from '../../common/text-file.js';
import type { ModuleDescription } from '../schema-description.js';
import { Folders, type PassedOver } from './folders.js';
import { headerOf, type ModuleHeader } from './header.js';

/** Ours, from one of the user's directories, or from a folder below one. */
export type ModuleOrigin = 'shipped' | 'given' | 'subfolder';

export interface ModuleFile extends ModuleHeader {
  readonly file: string;
  readonly origin: ModuleOrigin;
  /** It is kept so that a new instance gets the same modules, whatever has happened to the files. */
  readonly text: string;
}

export const versionOf = ({ name, revision }: Pick<ModuleHeader, 'name' | 'revision'>): string =>
  revision ? `${name}@${revision}` : name;

export class ModuleFiles {
  /** In the order of their directories, with those of subfolders last. */
  readonly all: ModuleFile[] = [];
  /** What could not be read. */
  readonly unread: PassedOver[] = [];
  /** The preferred one comes first: that of the first directory, and in it the latest revision. */
  private readonly byName = new Map<string, ModuleFile[]>();

  /** Throws an InputError for a directory, or a file directly in one, that cannot be read. */
  constructor(directories: readonly string[], userDirectories: readonly string[]) {
    for (const directory of directories) this.add(new Folders(directory, false).own, 'shipped');
    const trees = userDirectories.map((directory) => {
      const tree = new Folders(directory, true);
      if (tree.own.length + tree.below.length === 0) throw new InputError(`${directory} holds no .yang files`);
      return tree;
    });
    for (const { own } of trees) this.add(own, 'given');
    for (const { below, passedOver } of trees) {
      this.add(below, 'subfolder');
      this.unread.push(...passedOver);
    }
  }

  named(name: string): readonly ModuleFile[] {
    return this.byName.get(name) ?? [];
  }

  find(name: string, revision?: string): ModuleFile | undefined {
    return this.named(name).find((file) => revision === undefined || file.revision === revision);
  }

  /** Gives the hash all that decides what `find` answers. */
  feed(hash: Hash): Hash {
    for (const files of this.byName.values())
      for (const { name, revision, text } of files)
        hash.update(JSON.stringify([name, revision, text.length])).update(text);
    return hash;
  }

  /** The files of these modules and of their submodules. */
  usedBy(modules: readonly ModuleDescription[]): ModuleFile[] {
    const versions = modules.flatMap((module) => [module, ...module.submodules]);
    return versions.flatMap(({ name, revision }) => this.named(name).find((file) => file.revision === revision) ?? []);
  }

  /** The names of the user's modules. Submodules come with their modules. */
  modulesFrom(origin: ModuleOrigin): string[] {
    return [...new Set(this.all.filter((file) => file.origin === origin && !file.isSubmodule).map(({ name }) => name))];
  }

  /** Its name, and those of all that it imports and includes at any remove. */
  closureOf(name: string): Set<string> {
    const names = new Set([name]);
    for (const each of names) for (const file of this.named(each)) for (const next of file.needs) names.add(next);
    return names;
  }

  private add(paths: readonly string[], origin: ModuleOrigin): void {
    const files = paths.flatMap((file) => this.read(file, origin) ?? []);
    this.all.push(...files);
    for (const file of files.sort(latestFirst)) this.byName.set(file.name, [...this.named(file.name), file]);
  }

  private read(file: string, origin: ModuleOrigin): ModuleFile | undefined {
    try {
      const text = readTextFile(file);
      return { ...(headerOf(text) ?? headerFromName(file)), file, origin, text };
    } catch (error) {
      if (origin !== 'subfolder' || !(error instanceof InputError)) throw error;
      return void this.unread.push({
        file,
        cause: error.message
          .slice(file.length)
          .replace(/^:(\d)/, 'line $1')
          .replace(/^: /, ''),
      });
    }
  }
}

/** Where the texts have the same revision or none, the dates in the names of the files decide. */
function latestFirst(a: ModuleFile, b: ModuleFile): number {
  const compare = ({ revision: x = '' }: ModuleHeader, { revision: y = '' }: ModuleHeader): number =>
    Number(x < y) - Number(x > y);
  return compare(a, b) || compare(headerFromName(a.file), headerFromName(b.file));
}

/** For a text that has no header (RFC 7950 §5.2). libyang says what is wrong with it, if it is needed. */
function headerFromName(file: string): ModuleHeader {
  const [name = '', revision] = path.parse(file).name.split('@');
  return { name: name.replaceAll(' ', '-'), revision, isSubmodule: false, needs: [] };
}
