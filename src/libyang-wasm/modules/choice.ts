/** Which of the user's modules are served. */
import { InputError } from '../../common/errors.js';
import type { ModuleDescription } from '../schema-description.js';
import { isFilePattern } from './file-filter.js';
import { versionOf, type ModuleFile, type ModuleFiles } from './files.js';
import { existing, isGlob, matcherOf } from './names.js';

export class ModuleChoice {
  /** Without one of these, the agent does not start. */
  readonly required: string[];
  /** These are served if they can be. */
  readonly optional: string[];
  private readonly excluded: ReadonlySet<string>;
  private readonly served: ReadonlySet<string>;

  /** `fixed` are the agent's own. Throws an InputError for a name that matches nothing. */
  constructor(
    private readonly files: ModuleFiles,
    fixed: readonly string[],
    chosen: readonly string[],
    leftOut: readonly string[],
  ) {
    const [given, below] = [files.modulesFrom('given'), files.modulesFrom('subfolder')];
    const names = [...new Set([...given, ...below])];
    const matching = (flag: string, pattern: string): string[] => {
      const found = names.filter(matcherOf(pattern));
      if (found.length > 0) return found;
      const owner = files.find(pattern)?.belongsTo;
      const fault = owner ? `is a submodule of ${owner}` : `is no module of --yang-dir; ${existing(names, pattern)}`;
      throw new InputError(`${flag}: ${JSON.stringify(pattern)} ${fault}`);
    };
    const excluding = leftOut.filter((pattern) => !isFilePattern(pattern));
    const own = excluding.find((name) => fixed.includes(name));
    if (own) throw new InputError(`--exclude-module: ${own} is a module of the agent, which cannot do without it`);
    const excluded = excluding.flatMap((pattern) => matching('--exclude-module', pattern));
    this.excluded = new Set(excluded.filter((name) => !fixed.includes(name)));

    const patterns = chosen.map((pattern) => this.prefer(pattern, fixed));
    const both = patterns.find((name) => this.excluded.has(name));
    if (both) throw new InputError(`${both} is both chosen by --module and left out by --exclude-module`);
    // The identities of a module that is only imported cannot be values.
    const withImports = (some: readonly string[]): string[] =>
      some
        .flatMap((pattern) => matching('--module', pattern))
        .filter((name) => !this.excluded.has(name))
        .flatMap((name) => [name, ...[...files.closureOf(name)].filter((each) => files.isUsers(each))]);
    const named = new Set(withImports(patterns.filter((pattern) => !isGlob(pattern))));
    const wanted = chosen.length > 0 ? new Set(withImports(patterns)) : undefined;
    const served = names.filter((name) => (wanted?.has(name) ?? true) && !this.excluded.has(name));
    this.served = new Set(served);
    this.required = served.filter((name) => (given.includes(name) || named.has(name)) && !fixed.includes(name));
    this.optional = below.filter((name) => this.served.has(name) && !named.has(name));
  }

  /** Then nobody needs to hear that the file is not used. */
  leavesOut({ name, belongsTo = name }: ModuleFile): boolean {
    return (
      this.files.named(belongsTo).some(({ origin, belongsTo }) => origin !== 'shipped' && !belongsTo) &&
      !this.served.has(belongsTo)
    );
  }

  /** libyang implements a module that another builds on. Throws an InputError if that is one to leave out. */
  confirm(modules: readonly ModuleDescription[]): void {
    const { files } = this;
    const kept = modules.find(({ name, implemented }) => implemented && this.excluded.has(name) && files.isUsers(name));
    if (!kept) return;
    const others = modules.flatMap(({ name, implemented }) => (implemented && name !== kept.name ? name : []));
    const builders = others.filter((name) => files.buildsOn(name, kept.name));
    const blamed = builders.length > 0 ? builders : others.filter((name) => files.closureOf(name).has(kept.name));
    throw new InputError(
      `--exclude-module: ${kept.name} cannot be left out without the modules that build on it: ${blamed.join(', ')}`,
    );
  }

  /** Takes the revision off `NAME@REVISION`, and has that one used. */
  private prefer(pattern: string, fixed: readonly string[]): string {
    const [name = '', revision] = pattern.split('@');
    const copies = this.files.named(name);
    if (revision === undefined) return name;
    const file = copies.find((copy) => copy.revision === revision);
    if (!file) throw new InputError(`--module: no file holds ${pattern}; ${existing(copies.map(versionOf), pattern)}`);
    if (
      copies[0]!.origin === 'shipped' &&
      copies[0] !== file &&
      fixed.some((each) => this.files.closureOf(each).has(name))
    )
      throw new InputError(`--module: ${pattern} cannot replace ${versionOf(copies[0]!)}, which the agent itself uses`);
    this.files.prefer(file);
    return name;
  }
}
