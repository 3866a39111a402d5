/** From directories to a compiled set of modules, and to the files that had no part in it. See docs/models.md. */
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';

import { InputError } from '../../common/errors.js';
import { packageFile } from '../../common/package-file.js';
import type { WasmInstance } from '../instance.js';
import type { ModuleDescription, SchemaDescription } from '../schema-description.js';
import { Compiler, type Compilation, type CompileFailure, type Wanted } from './compiler.js';
import { ModuleFiles, versionOf, type ModuleFile } from './files.js';
import type { PassedOver } from './folders.js';
import { Images, type Image } from './images.js';
import { OptionalModules } from './optional.js';

export interface ModuleSelection {
  /** One that is named twice has the features of both. */
  readonly modules: readonly Wanted[];
  /** Where these modules and their imports are. The first directory that has one wins. */
  readonly directories: readonly string[];
  /** All the modules in these are served too, with all their features. Those of their subfolders are, if they can be. */
  readonly userDirectories?: readonly string[];
  /** The directory of `keepImages`, if not the package's own. */
  readonly images?: string;
}

const imagesIn = (directory = fileURLToPath(packageFile('dist/images'))): Images => new Images(directory);

const modulesOf = (description: string): readonly ModuleDescription[] =>
  (JSON.parse(description) as SchemaDescription).modules;

export class ModuleSet {
  /** A SchemaDescription, as JSON text. */
  readonly description: string;
  /** It changes with the text of any module, and with the features that are on. */
  readonly fingerprint: string;
  /** The user's files that are not served. */
  readonly passedOver: readonly PassedOver[];
  private readonly files: ModuleFiles;
  private readonly compiler: Compiler;
  private readonly wanted: readonly Wanted[];
  private first: WasmInstance | undefined;

  /** Throws an InputError if a module is missing or does not compile, unless it is one of a subfolder. */
  constructor({ modules, directories, userDirectories = [], images }: ModuleSelection) {
    const files = (this.files = new ModuleFiles(directories, userDirectories));
    this.compiler = new Compiler(files, imagesIn(images));
    const given = files.modulesFrom('given').filter((name) => !modules.some((module) => module.name === name));
    this.wanted = [...merged(modules), ...given.map((name) => ({ name, features: ['*'] }))];
    ({ instance: this.first, description: this.description } = this.compile());

    const candidates = files.modulesFrom('subfolder');
    let refused: ReadonlyMap<string, string> = new Map();
    if (candidates.length > 0) {
      const base = new Set(modulesOf(this.description).flatMap(({ name, implemented }) => (implemented ? name : [])));
      const optional = new OptionalModules(this.compiler, this.wanted, base);
      // A module of a subfolder that a given one augments is in the base already, but without its features.
      const admitted = optional.admit(
        candidates.filter((name) => !base.has(name) || files.find(name)!.origin === 'subfolder'),
      );
      [this.first, this.wanted, refused] = [admitted.instance, admitted.modules, optional.refused];
      this.description = withOptional(admitted.description, base);
    }

    const used = files.usedBy(modulesOf(this.description));
    const hash = createHash('sha256').update(JSON.stringify(this.wanted));
    for (const { text } of used) hash.update(text);
    this.fingerprint = hash.digest('base64url');
    const unused = files.all.flatMap((file) => {
      const cause = file.origin === 'shipped' ? undefined : whyUnused(file, used, refused);
      return cause === undefined ? [] : { file: file.file, cause };
    });
    this.passedOver = [...files.unread, ...unused];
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

  private explain({ cause, loading, named }: CompileFailure): string {
    const { files } = this;
    const blamed = [...named, loading ?? '']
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
    return `${blamed ? `${blamed.file}: ` : ''}cannot ${what}: ${cause}${hidden.join('')}`;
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

function withOptional(description: string, base: ReadonlySet<string>): string {
  const { modules, nodes } = JSON.parse(description) as SchemaDescription;
  const marked = modules.map((module) =>
    module.implemented && !base.has(module.name) ? { ...module, optional: true } : module,
  );
  return JSON.stringify({ modules: marked, nodes });
}

/** Undefined if it is used, or if a file with the same text is. */
function whyUnused(
  file: ModuleFile,
  used: readonly ModuleFile[],
  refused: ReadonlyMap<string, string>,
): string | undefined {
  const cause = refused.get(file.name);
  if (cause !== undefined) return cause;
  const rivals = used.filter(({ name }) => name === file.name);
  if (rivals.some(({ text }) => text === file.text)) return undefined;
  const rival = rivals.find(({ revision }) => revision === file.revision) ?? rivals[0];
  if (!rival) return `no module that is served includes the submodule ${file.name}`;
  const source = rival.origin === 'shipped' ? "the agent's own copy" : rival.file;
  const version = rival.revision === file.revision ? '' : `, which holds ${versionOf(rival)}`;
  return `in place of its ${versionOf(file)}, ${source} is used${version}`;
}
