/** Compiles sets of modules, each in an instance of its own, and says why one does not compile. */
import { createHash } from 'node:crypto';

import { invisibleIn } from '../../common/text.js';
import { compileWasm, WasmInstance, isTrap, type YangError } from '../instance.js';
import { Features, type Wanted } from './features.js';
import { versionOf, type ModuleFile, type ModuleFiles } from './files.js';
import type { Images } from './images.js';
import { placeOfError, placeOfNeed } from './places.js';
import { ModuleRepairs } from './repairs.js';

export interface Compilation {
  readonly instance: WasmInstance;
  /** A SchemaDescription, as JSON text. */
  readonly description: string;
}

export interface CompileFailure {
  readonly cause: string;
  /** The module that did not load. There is none if all did, and they do not compile together. */
  readonly loading?: string;
  /** The modules that the cause is about, the likeliest first. */
  readonly named: readonly string[];
  /** The module at fault, where that is beyond doubt. */
  readonly culprit?: string;
}

/** Raise it when `compile` asks something else of libyang, or an image gets another form. */
const IMAGE_VERSION = 1;

const UNPARSED = /Parsing (?:sub)?module "([^"]*)" failed/g;
const PREFIX = /([A-Za-z_][\w.-]*):/g;
const AMENDING = /^\/([\w.-]+):\{(deviation|augment)='[^']*'\}$/;
const ONLY_IMPORTED = /identity found in non-implemented module "([^"]*)"/;

export class Compiler {
  readonly features: Features;
  readonly repairs: ModuleRepairs;
  private readonly wasm = compileWasm();

  constructor(
    readonly files: ModuleFiles,
    private readonly images: Images,
  ) {
    this.features = new Features(files);
    this.repairs = new ModuleRepairs(files);
  }

  /** A hash of all that goes into their compilation. */
  keyOf(modules: readonly Wanted[]): string {
    const hash = createHash('sha256').update(JSON.stringify([IMAGE_VERSION, this.wasm.digest, modules]));
    return this.files.feed(hash).digest('hex');
  }

  /** What `compile` would give, if there is an image of it. */
  restore(modules: readonly Wanted[]): Compilation | undefined {
    const image = this.images.find(this.keyOf(modules));
    if (!image) return undefined;
    const instance = new WasmInstance(
      this.wasm.module,
      (name, revision) => this.files.find(name, revision)?.text,
      image.memory,
    );
    return { instance, description: image.description };
  }

  /** Describing the schema also numbers its nodes, the same way in every instance. It gives at least one failure. */
  compile(modules: readonly Wanted[]): Compilation | CompileFailure[] {
    const outcome = this.attempt(this.features.satisfiable(modules));
    if (!Array.isArray(outcome)) return outcome;
    const { cause } = outcome[0]!;
    if (this.repairs.learn(cause, modules)) return this.compile(modules);
    // RFC 7950 §9.10.2: a default can name only an identity of a module that is implemented.
    const needed = ONLY_IMPORTED.exec(cause)?.[1];
    if (needed === undefined || modules.some(({ name }) => name === needed)) return outcome;
    return this.compile([...modules, this.features.wanted(needed)]);
  }

  private attempt(modules: readonly Wanted[]): Compilation | CompileFailure[] {
    const missing = new Map<string, string>();
    const textOf = this.repairs.textsFor(modules);
    const instance = new WasmInstance(this.wasm.module, (name, revision) => {
      const found = this.files.find(name, revision);
      if (!found) missing.set(name, this.lackOf(name, revision));
      return found && textOf(found);
    });
    const failures: CompileFailure[] = [];
    let loading: string | undefined;
    const fail = (): void => void failures.push(this.failureOf(instance.takeErrors(), loading, missing));
    try {
      if (!instance.glue('context_create')()) fail();
      // A failure unloads all before it, so the loads after one serve only to find more.
      for (const { name, features = [] } of modules) {
        loading = name;
        missing.clear();
        if (!instance.glue('context_load')(instance.argument([name, ...features].join(' ')))) fail();
      }
      loading = undefined;
      missing.clear();
      if (failures.length === 0 && !instance.glue('context_compile')()) fail();
      if (failures.length === 0) return { instance, description: instance.take(instance.glue('schema_describe')()) };
    } catch (error) {
      if (!isTrap(error)) throw error;
      if (failures.length === 0)
        failures.push({ cause: `libyang failed: ${(error as Error).message}`, loading, named: [] });
    }
    return failures;
  }

  private lackOf(name: string, revision: string | undefined): string {
    const others = this.files.named(name).map((file) => `${file.file} is ${versionOf(file)}`);
    return `No file holds ${versionOf({ name, revision })}${others.length > 0 ? `; ${others.join(', ')}` : ''}.`;
  }

  private failureOf(
    errors: readonly YangError[],
    loading: string | undefined,
    missing: ReadonlyMap<string, string>,
  ): CompileFailure {
    const causes = errors.map(
      ({ message, path, line }) =>
        message + (path && path !== '/' ? ` (${path})` : '') + (line ? ` (line ${line})` : ''),
    );
    const unparsed = errors.flatMap(({ message }) => Array.from(message.matchAll(UNPARSED), ([, name]) => name!));
    const onPaths = errors.flatMap(({ path = '' }) => Array.from(path.matchAll(PREFIX), ([, name]) => name!).reverse());
    const line = errors[0]?.line;
    const invisible =
      line && invisibleIn(this.files.find(unparsed[0] ?? loading ?? '')?.text.split('\n')[line - 1] ?? '');
    if (invisible) causes.push(`Line ${line} has ${invisible}, which YANG does not take for a space.`);
    const named = [...new Set([...unparsed, ...onPaths])];
    const suspects = [...named, loading ?? ''].flatMap((name) => [...this.files.closureOf(name)]);
    const files = [...new Set([...named, ...suspects])].filter((name) => this.files.isUsers(name));
    const place = placeOf(
      errors,
      [...missing.keys()],
      files.map((name) => this.files.find(name)!),
    );
    const cause = [...causes, ...missing.values(), ...(place ? [`See ${place}.`] : [])].join(' ');
    return { cause, loading, named, culprit: AMENDING.exec(errors[0]?.path ?? '')?.[1] };
  }
}

/** `files` are those that may be at fault, the likeliest first. */
function placeOf(
  [error]: readonly YangError[],
  [missing]: readonly string[],
  files: readonly ModuleFile[],
): string | undefined {
  if (!error || !files[0]) return undefined;
  if (missing !== undefined) return placeOfNeed(missing, files);
  return error.line ? `${files[0].file}:${error.line}` : placeOfError(error, files);
}
