/** From directories to a compiled set of modules, and to the files that had no part in it. See docs/models.md. */
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';

import { InputError } from '../../common/errors.js';
import { packageFile } from '../../common/package-file.js';
import type { WasmInstance } from '../instance.js';
import type { ModuleDescription, SchemaDescription } from '../schema-description.js';
import { ModuleChoice } from './choice.js';
import { Compiler, type Compilation, type CompileFailure } from './compiler.js';
import type { Wanted } from './features.js';
import { ModuleFiles, versionOf, type ModuleFile } from './files.js';
import type { PassedOver } from './folders.js';
import { Images, type Image } from './images.js';
import { OptionalModules } from './optional.js';
import type { Rewrites } from './rewrites.js';
import { meanTheSame } from './statements.js';

/** Modules besides the agent's own. In a name or a path, `*` stands for any text. */
export interface YangOptions {
  /** Directories of more modules, with their subfolders. A module in a subfolder is served if it can be. */
  readonly yangDirs?: readonly string[];
  /** Serve only these of them, and what they import. `NAME@REVISION` also picks the revision. */
  readonly modules?: readonly string[];
  /** Modules not to serve, and revisions, files and folders not to read, such as `old/`. */
  readonly excludeModules?: readonly string[];
  /** By module, the features that are on; `-NAME` is one that is off. Any other module has all of its own. */
  readonly features?: Readonly<Record<string, readonly string[]>>;
}

export interface ModuleSelection {
  /** One that is named twice has the features of both. */
  readonly modules: readonly Wanted[];
  /** Where these modules and their imports are. The first directory that has one wins. */
  readonly directories: readonly string[];
  readonly user?: YangOptions;
  /**
   * Read the user's directories as the first release did: without subfolders, each text as it is written, the file with
   * the latest date in its name, and never one in the place of ours.
   */
  readonly isPlain?: boolean;
  /** The directory of `keepImages`, if not the package's own. */
  readonly images?: string;
}

const imagesIn = (directory = fileURLToPath(packageFile('dist/images'))): Images => new Images(directory);

/** The nodes follow the modules in a description, and may be tens of megabytes. */
const NODES = ',"nodes":[';

const modulesOf = (description: string): readonly ModuleDescription[] =>
  (JSON.parse(`${description.slice(0, description.indexOf(NODES))}}`) as SchemaDescription).modules;

const withModules = (description: string, modules: readonly ModuleDescription[]): string =>
  `{"modules":${JSON.stringify(modules)}${description.slice(description.indexOf(NODES))}`;

/** libyang has it in every context, and reads no file for it. */
const INTERNAL = 'yang';

export class ModuleSet {
  /** A SchemaDescription, as JSON text. */
  readonly description: string;
  /** It changes with the text of any module, with how it is read, and with the features that are on. */
  readonly fingerprint: string;
  /** The user's files that are not served. */
  readonly passedOver: readonly PassedOver[];
  readonly rewrites: readonly Rewrites[];
  private readonly files: ModuleFiles;
  private readonly compiler: Compiler;
  private readonly wanted: readonly Wanted[];
  private first: WasmInstance | undefined;

  /** Throws an InputError if a module is missing or does not compile, unless it is one of a subfolder. */
  constructor({ modules, directories, user = {}, isPlain, images }: ModuleSelection) {
    const { yangDirs = [], modules: chosen = [], excludeModules = [], features: asked = {} } = user;
    const files = (this.files = new ModuleFiles(directories, yangDirs, excludeModules, isPlain));
    const { features } = (this.compiler = new Compiler(files, imagesIn(images)));
    const fixed = modules.map(({ name }) => name);
    const choice = new ModuleChoice(files, fixed, chosen, excludeModules);
    features.choose(
      asked,
      [...choice.required, ...choice.optional].filter((name) => !fixed.includes(name)),
      fixed,
    );
    this.wanted = [...merged(modules), ...choice.required.map((name) => features.wanted(name))];
    ({ instance: this.first, description: this.description } = this.compile());

    const base = new Set(modulesOf(this.description).flatMap(({ name, implemented }) => (implemented ? name : [])));
    const optional = new OptionalModules(this.compiler, this.wanted, base);
    if (choice.optional.length > 0) {
      // A module of a subfolder that a given one augments is in the base already, but without its features.
      const admitted = optional.admit(
        choice.optional.filter((name) => !base.has(name) || files.find(name)!.origin === 'subfolder'),
      );
      [this.first, this.wanted, this.description] = [admitted.instance, admitted.modules, admitted.description];
    }
    const compiled = modulesOf(this.description);
    choice.confirm(compiled);
    features.confirm(compiled, optional.refused);
    if (yangDirs.length > 0)
      this.description = withModules(
        this.description,
        compiled.map((module) => this.marked(module, base)),
      );

    const used = files.usedBy(compiled);
    const hash = createHash('sha256').update(JSON.stringify(this.wanted));
    for (const { text } of used) hash.update(text);
    this.rewrites = this.compiler.repairs.rewritesIn(used);
    for (const { reading, count } of this.rewrites) hash.update(`${reading}${count}`);
    this.fingerprint = hash.digest('base64url');
    const unused = files.all.flatMap((file) => {
      const isMeant = file.origin === 'shipped' || choice.leavesOut(file) || file.name === INTERNAL;
      const cause = isMeant ? undefined : whyUnused(file, used, optional.refused);
      return cause === undefined ? [] : { file: file.file, cause };
    });
    this.passedOver = [...files.unread, ...unused, ...this.compiler.repairs.passedOverIn(used)];
  }

  textOf(name: string, revision: string | undefined): string | undefined {
    return this.files.find(name, revision)?.text;
  }

  /** An instance that has the modules, and that nobody else has. */
  instantiate(): WasmInstance {
    const instance = this.first ?? this.compile().instance;
    this.first = undefined;
    return instance;
  }

  private compile(): Compilation {
    const outcome = this.compiler.restore(this.wanted) ?? this.compiler.compile(this.wanted);
    if (Array.isArray(outcome)) throw new InputError(this.explain(outcome[0]!));
    return outcome;
  }

  private marked(module: ModuleDescription, base: ReadonlySet<string>): ModuleDescription {
    const { name, implemented, features } = module;
    if (!implemented) return module;
    const all = this.files.isUsers(name) ? this.compiler.features.namesIn(name) : [];
    const featuresOff = all.filter((feature) => !features.includes(feature));
    return { ...module, featuresOff, ...(!base.has(name) && { optional: true }) };
  }

  private explain({ cause, loading, named, culprit }: CompileFailure): string {
    const { files } = this;
    const blamed = [culprit ?? '', ...named, loading ?? '']
      .map((name) => files.find(name))
      .find((file) => file && file.origin !== 'shipped');
    const needed = [...(blamed ? files.closureOf(blamed.name) : [])].map((name) => files.named(name));
    const hidden = needed.flatMap(([ours, ...copies]) =>
      ours?.origin === 'shipped'
        ? copies
            .filter((copy) => copy.origin !== 'shipped' && copy.revision !== ours.revision)
            .map((copy) => ` ${copy.file} is passed over for the agent's own ${versionOf(ours)}.`)
        : [],
    );
    const what = loading ? `load module ${loading}` : 'compile the YANG modules';
    const advice = blamed ? ` --exclude-module ${loading ?? blamed.belongsTo ?? blamed.name} leaves it out.` : '';
    return `${blamed ? `${blamed.file}: ` : ''}cannot ${what}: ${cause}${hidden.join('')}${advice}`;
  }
}

/** Compiles these ahead of time, so that a ModuleSet of the very same modules need not. */
export function keepImages(
  selections: readonly Pick<ModuleSelection, 'modules' | 'directories'>[],
  directory?: string,
): void {
  const images = imagesIn(directory);
  const makers = selections.map(({ modules, directories }): [string, () => Image] => [
    new Compiler(new ModuleFiles(directories, []), images).keyOf(merged(modules)),
    () => {
      const set = new ModuleSet({ modules, directories, images: directory });
      return { description: set.description, memory: set.instantiate().snapshot() };
    },
  ]);
  images.keepOnly(new Map(makers));
}

function merged(modules: readonly Wanted[]): Wanted[] {
  const byName = new Map<string, string[]>();
  for (const { name, features = [] } of modules) byName.set(name, [...(byName.get(name) ?? []), ...features]);
  return Array.from(byName, ([name, features]) => ({ name, features: [...new Set(features)] }));
}

/** Undefined if it is used, if a file that means the same is, or if its module's cause says it all. */
function whyUnused(
  file: ModuleFile,
  used: readonly ModuleFile[],
  refused: ReadonlyMap<string, string>,
): string | undefined {
  const cause = refused.get(file.name);
  if (cause !== undefined) return cause;
  if (refused.has(file.belongsTo ?? '')) return undefined;
  const rivals = used.filter(({ name }) => name === file.name);
  if (rivals.some(({ text, revision }) => revision === file.revision && meanTheSame(text, file.text))) return undefined;
  const rival = rivals.find(({ revision }) => revision === file.revision) ?? rivals[0];
  if (!rival) return `no module that is served includes the submodule ${file.name}`;
  const source = rival.origin === 'shipped' ? "the agent's own copy" : rival.file;
  const version = rival.revision === file.revision ? '' : `, which holds ${versionOf(rival)}`;
  return `in place of its ${versionOf(file)}, ${source} is used${version}`;
}
