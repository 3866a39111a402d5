/** Finds which of the modules of subfolders can be served beside the others. */
import type { SchemaDescription } from '../schema-description.js';
import type { Compilation, Compiler, CompileFailure } from './compiler.js';
import type { Wanted } from './features.js';
import { deviationOf, intrusionsInto } from './intrusions.js';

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
    // Such a deviation may break the base itself, and then no failure would point at it.
    for (const name of candidates.filter((each) => !this.base.has(each))) {
      const victim = this.compiler.repairs.deviatedBy(name).find((other) => this.base.has(other));
      if (victim) this.refused.set(name, deviationOf(victim, name).cause);
    }
    for (;;) {
      const names = candidates.filter((name) => !this.refused.has(name));
      const outcome = this.attempt(names);
      if (!Array.isArray(outcome)) return { ...outcome, modules: this.with(names) };
      for (const [name, cause] of this.culprits(names, outcome))
        if (!this.refused.has(name)) this.refused.set(name, cause);
    }
  }

  private with(names: readonly string[]): Wanted[] {
    return [...this.required, ...names.map((name) => this.compiler.features.wanted(name))];
  }

  private attempt(names: readonly string[]): Compilation | CompileFailure[] {
    const outcome = this.compiler.compile(this.with(names));
    if (Array.isArray(outcome) || names.length === 0) return outcome;
    const intrusions = [...intrusionsInto(this.base, JSON.parse(outcome.description) as SchemaDescription)];
    return intrusions.length > 0 ? intrusions : outcome;
  }

  private causeWith(names: readonly string[]): string | undefined {
    const outcome = this.attempt(names);
    return Array.isArray(outcome) ? outcome[0]!.cause : undefined;
  }

  /** At least one. To compile a large tree takes seconds, so those that the failure points at are tried alone first. */
  private culprits(names: readonly string[], failures: readonly CompileFailure[]): (readonly [string, string])[] {
    const certain = failures.flatMap(({ loading = '', culprit = loading, cause }) =>
      names.includes(culprit) ? [[culprit, cause] as const] : [],
    );
    if (certain.length > 0) return certain;
    const { named, cause } = failures[0]!;
    if (names.length === 0) throw new Error(`the modules no longer compile: ${cause}`);
    const { files } = this.compiler;
    const others = named.filter((name) => !this.base.has(name));
    const direct = others.filter((name) => names.includes(name));
    // One that was refused is compiled all the same for those that build on it.
    const builds = (name: string): boolean => others.some((other) => files.buildsOn(name, other));
    const builders = direct.length > 0 ? direct : names.filter(builds);
    const alone = this.failingAlone(builders, names);
    return alone.length > 0 ? alone : [this.firstToFail(names, cause, direct)];
  }

  /** Each is tried with what it imports, after those. */
  private failingAlone(suspects: readonly string[], names: readonly string[]): [string, string][] {
    const failing = new Map<string, string>();
    const closures = suspects.map((name) => [name, this.compiler.files.closureOf(name)] as const);
    for (const [name, closure] of closures.sort(([, a], [, b]) => a.size - b.size)) {
      const cause = this.causeWith(names.filter((each) => closure.has(each) && !failing.has(each)));
      if (cause !== undefined) failing.set(name, cause);
    }
    return [...failing];
  }

  /** The first that does not go with those before it. A bisection, which starts beside the suspects. */
  private firstToFail(
    names: readonly string[],
    causeWithAll: string,
    suspects: readonly string[],
  ): readonly [string, string] {
    let [good, bad, cause] = [0, names.length, causeWithAll];
    const guesses = suspects.flatMap((name) => [names.indexOf(name), names.indexOf(name) + 1]);
    while (bad - good > 1) {
      const middle = guesses.find((at) => good < at && at < bad) ?? (good + bad) >>> 1;
      const needed = new Set(names.slice(0, middle).flatMap((name) => [...this.compiler.files.closureOf(name)]));
      const found = this.causeWith(names.filter((name) => needed.has(name)));
      if (found === undefined) good = middle;
      else [bad, cause] = [middle, found];
    }
    // The fault may lie in one that it brought along.
    const closure = this.compiler.files.closureOf(names[bad - 1]!);
    return [suspects.find((name) => closure.has(name) && names.indexOf(name) >= bad) ?? names[bad - 1]!, cause];
  }
}
