/** Finds which of the modules of subfolders can be served beside the others. */
import type { SchemaDescription } from '../schema-description.js';
import type { Compilation, Compiler, CompileFailure, Wanted } from './compiler.js';
import { intrusionInto } from './intrusions.js';

export class OptionalModules {
  /** The cause, by the name of the module. */
  readonly refused = new Map<string, string>();

  /** `required` compile, and then the modules of `base` are implemented. */
  constructor(
    private readonly compiler: Compiler,
    private readonly required: readonly Wanted[],
    private readonly base: ReadonlySet<string>,
  ) {}

  admit(candidates: readonly string[]): Compilation & { readonly modules: readonly Wanted[] } {
    for (;;) {
      const names = candidates.filter((name) => !this.refused.has(name));
      const outcome = this.attempt(names);
      if (!Array.isArray(outcome)) return { ...outcome, modules: this.with(names) };
      for (const [name, cause] of this.culprits(names, outcome)) this.refused.set(name, cause);
    }
  }

  private with(names: readonly string[]): Wanted[] {
    return [...this.required, ...names.map((name) => ({ name, features: ['*'] }))];
  }

  private attempt(names: readonly string[]): Compilation | CompileFailure[] {
    const outcome = this.compiler.compile(this.with(names));
    if (Array.isArray(outcome) || names.length === 0) return outcome;
    const intrusion = intrusionInto(this.base, JSON.parse(outcome.description) as SchemaDescription);
    return intrusion ? [intrusion] : outcome;
  }

  private causeWith(names: readonly string[]): string | undefined {
    const outcome = this.attempt(names);
    return Array.isArray(outcome) ? outcome[0]!.cause : undefined;
  }

  /** At least one. To compile a large tree takes seconds, so those that the failure points at are tried alone first. */
  private culprits(names: readonly string[], failures: readonly CompileFailure[]): (readonly [string, string])[] {
    const unloaded = failures.flatMap(({ loading = '', cause }) =>
      names.includes(loading) ? [[loading, cause] as const] : [],
    );
    if (unloaded.length > 0) return unloaded;
    const { named, cause } = failures[0]!;
    if (names.length === 0) throw new Error(`the modules no longer compile: ${cause}`);
    const others = named.filter((name) => !this.base.has(name));
    const direct = others.filter((name) => names.includes(name));
    const importing = (name: string): boolean => others.some((other) => this.compiler.files.closureOf(name).has(other));
    const alone = (direct.length > 0 ? direct : names.filter(importing)).flatMap((name) => {
      const own = this.causeWith([name]);
      return own === undefined ? [] : [[name, own] as const];
    });
    return alone.length > 0 ? alone : [this.firstToFail(names, cause)];
  }

  private firstToFail(names: readonly string[], causeWithAll: string): readonly [string, string] {
    let [good, bad, cause] = [0, names.length, causeWithAll];
    while (bad - good > 1) {
      const middle = (good + bad) >>> 1;
      const found = this.causeWith(names.slice(0, middle));
      if (found === undefined) good = middle;
      else [bad, cause] = [middle, found];
    }
    return [names[bad - 1]!, cause];
  }
}
