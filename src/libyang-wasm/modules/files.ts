/** Finds modules and submodules by the name and the revision in their text, whatever their files are called. */
import type { Hash } from 'node:crypto';
import path from 'node:path';

import { InputError } from '../../common/errors.js';
import { readTextFile } from '../../common/text-file.js';
import type { ModuleDescription } from '../schema-description.js';
import { FileFilter, isFilePattern } from './file-filter.js';
import { Folders, type PassedOver } from './folders.js';
import { headerOf, type ModuleHeader } from './header.js';
import { bodyOf, childrenNamed, prefixesOf, statementsOf } from './statements.js';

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

/** IANA's registry only grows, and the agent takes any type of interface. */
const LATEST_WINS = 'iana-if-type';

/** The user's copy of a module of ours, at another revision. */
interface Rival {
  readonly file: ModuleFile;
  /** The typedefs, groupings and extensions that ours lacks. */
  readonly only: ReadonlySet<string>;
}

export class ModuleFiles {
  /** In the order of their directories, with those of subfolders last. */
  readonly all: ModuleFile[] = [];
  /** What could not be read. */
  readonly unread: PassedOver[] = [];
  /** The preferred one comes first: that of the first directory, and in it the latest revision. */
  private readonly byName = new Map<string, ModuleFile[]>();
  private readonly rivals = new Map<string, Rival | undefined>();
  private readonly targets = new Map<ModuleFile, ReadonlySet<string>>();

  /**
   * Throws an InputError for a directory, or a file directly in one, that cannot be read. The user's files that
   * `leftOut` names are as good as absent. For `isPlain`, see ModuleSelection.
   */
  constructor(
    directories: readonly string[],
    userDirectories: readonly string[],
    leftOut: readonly string[] = [],
    readonly isPlain = false,
  ) {
    for (const directory of directories) this.add(this.read(new Folders(directory, false).own, 'shipped'));
    const trees = userDirectories.map((directory) => {
      const tree = new Folders(directory, !isPlain);
      if (tree.own.length + tree.below.length === 0) throw new InputError(`${directory} holds no .yang files`);
      return { ...tree, directory };
    });
    const filter = new FileFilter(leftOut.filter(isFilePattern));
    const take = (directory: string, paths: readonly string[], origin: ModuleOrigin): void => {
      const files = this.read(
        paths.filter((file) => filter.keepsPath(directory, file)),
        origin,
      );
      this.add(files.filter((file) => filter.keepsVersion(versionOf(file))));
    };
    for (const { directory, own } of trees) take(directory, own, 'given');
    for (const { directory, below, passedOver } of trees) {
      if (!isPlain) take(directory, below, 'subfolder');
      this.unread.push(...passedOver.filter(({ file }) => filter.keepsPath(directory, file)));
    }
    filter.confirm();
    const [ours, ...copies] = this.named(LATEST_WINS);
    const [latest] = copies.sort(latestFirst);
    if (isPlain || !ours?.revision || !latest?.revision || latest.revision <= ours.revision) return;
    // Vendors cut it down to the types that they have.
    const theirs = new Set(identitiesOf(latest));
    if (identitiesOf(ours).every((name) => theirs.has(name))) this.prefer(latest);
  }

  prefer(file: ModuleFile): void {
    this.byName.set(file.name, [file, ...this.named(file.name).filter((other) => other !== file)]);
  }

  isUsers(name: string): boolean {
    return (this.find(name)?.origin ?? 'shipped') !== 'shipped';
  }

  /** The file of a module, and those of its submodules. */
  partsOf(name: string): ModuleFile[] {
    const parts = new Set(this.named(name).slice(0, 1));
    for (const part of parts)
      for (const need of part.needs) {
        const copies = this.named(need).filter(({ belongsTo }) => belongsTo === name);
        const dated = copies.length > 1 ? copies.find((copy) => includes(part, copy)) : undefined;
        if (copies.length > 0) parts.add(dated ?? copies[0]!);
      }
    return [...parts];
  }

  /** Whether one module augments, deviates or refers to the nodes of another. */
  buildsOn(name: string, other: string): boolean {
    return this.partsOf(name).some((file) => file.needs.includes(other) && this.targetsOf(file).has(other));
  }

  rivalOf(name: string): Rival | undefined {
    if (!this.rivals.has(name)) {
      const [ours, ...copies] = this.named(name);
      const others = copies.filter(
        ({ origin, revision }) => origin !== 'shipped' && revision && revision !== ours!.revision,
      );
      const [file] = ours?.origin === 'shipped' ? others.sort(latestFirst) : [];
      const known = file && definitionsIn(ours!);
      this.rivals.set(
        name,
        file && { file, only: new Set(definitionsIn(file).filter((each) => !known!.includes(each))) },
      );
    }
    return this.rivals.get(name);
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

  private targetsOf(file: ModuleFile): ReadonlySet<string> {
    if (!this.targets.has(file)) {
      const statements = [...statementsOf(file.text)];
      const prefixes = prefixesOf(statements[0]?.children ?? [], file.name);
      const paths = statements.filter(({ keyword }) => /^(augment|deviation|path)$/.test(keyword));
      const used = paths.flatMap(({ argument }) => argument.match(/[\w.-]+(?=:)/g) ?? []);
      this.targets.set(file, new Set(used.flatMap((prefix) => prefixes.get(prefix) ?? [])));
    }
    return this.targets.get(file)!;
  }

  private read(paths: readonly string[], origin: ModuleOrigin): ModuleFile[] {
    return paths.flatMap((file) => this.readOne(file, origin) ?? []);
  }

  private add(files: ModuleFile[]): void {
    this.all.push(...files);
    for (const file of files.sort(this.isPlain ? latestNameFirst : latestFirst))
      this.byName.set(file.name, [...this.named(file.name), file]);
  }

  private readOne(file: string, origin: ModuleOrigin): ModuleFile | undefined {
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

function definitionsIn({ text }: ModuleFile): string[] {
  return bodyOf(text).flatMap(({ keyword, argument }) =>
    /^(typedef|grouping|extension)$/.test(keyword) ? argument : [],
  );
}

const identitiesOf = ({ text }: ModuleFile): string[] =>
  childrenNamed(bodyOf(text), 'identity').map(({ argument }) => argument);

function includes({ text }: ModuleFile, { name, revision }: ModuleFile): boolean {
  for (const { keyword, argument, parent } of statementsOf(text))
    if (keyword === 'revision-date' && parent?.argument === name) return argument === revision;
  return false;
}

const byRevision = ({ revision: x = '' }: ModuleHeader, { revision: y = '' }: ModuleHeader): number =>
  Number(x < y) - Number(x > y);

const latestNameFirst = (a: ModuleFile, b: ModuleFile): number =>
  byRevision(headerFromName(a.file), headerFromName(b.file));

/** Where the texts have the same revision or none, the dates in the names of the files decide. */
const latestFirst = (a: ModuleFile, b: ModuleFile): number => byRevision(a, b) || latestNameFirst(a, b);

/** For a text that has no header (RFC 7950 §5.2). libyang says what is wrong with it, if it is needed. */
function headerFromName(file: string): ModuleHeader {
  const [name = '', revision] = path.parse(file).name.split('@');
  return { name: name.replaceAll(' ', '-'), revision, isSubmodule: false, needs: [] };
}
