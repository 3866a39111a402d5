/** Which features of the user's modules are on. */
import { InputError } from '../../common/errors.js';
import type { ModuleDescription } from '../schema-description.js';
import type { ModuleFiles } from './files.js';
import { existing, isGlob, matcherOf } from './names.js';
import { bodyOf, childrenNamed, prefixesOf } from './statements.js';

export interface Wanted {
  readonly name: string;
  /** `*` turns on all of them that can be on. */
  readonly features?: readonly string[];
}

interface Feature {
  /** Its `if-feature` expressions, in which every feature is `module:name`. */
  readonly conditions: readonly string[];
}

const ALL = '*';
const nameIn = (item: string): string => item.replace(/^-/, '');

export class Features {
  private readonly declared = new Map<string, ReadonlyMap<string, Feature>>();
  private readonly chosen = new Map<string, readonly string[]>();
  /** By module: those that the user named for it, and which so must be on. */
  private readonly demanded = new Map<string, readonly string[]>();

  constructor(private readonly files: ModuleFiles) {}

  /** `names` are the user's modules, and `fixed` the agent's. A module's own entry wins over a pattern, a later pattern over an earlier. */
  choose(
    choice: Readonly<Record<string, readonly string[]>>,
    names: readonly string[],
    fixed: readonly string[],
  ): void {
    const entries = Object.entries(choice).sort(([a], [b]) => Number(isGlob(b)) - Number(isGlob(a)));
    for (const [pattern, items] of entries) {
      if (fixed.includes(pattern))
        throw new InputError(`--features: ${pattern} is a module of the agent, whose features cannot be chosen`);
      const modules = names.filter(matcherOf(pattern));
      if (modules.length === 0)
        throw new InputError(
          `--features: ${JSON.stringify(pattern)} is no module that is served from --yang-dir; ${existing(names, pattern)}`,
        );
      const known = modules.flatMap((module) => this.namesIn(module));
      const unknown = items.map(nameIn).find((name) => name !== ALL && !known.includes(name));
      if (unknown !== undefined)
        throw new InputError(
          `--features: ${pattern} has no feature ${JSON.stringify(unknown)}; ${existing(known, unknown)}`,
        );
      const takesAll = items.includes(ALL) || (items.length > 0 && items.every((item) => item.startsWith('-')));
      for (const module of modules) {
        const on = this.namesIn(module).filter(
          (name) => (takesAll || items.includes(name)) && !items.includes(`-${name}`),
        );
        const named = on.filter((name) => items.includes(name));
        this.chosen.set(module, on);
        if (!isGlob(pattern) || named.length > 0) this.demanded.set(module, named);
      }
    }
  }

  wanted(name: string): Wanted {
    return { name, features: this.chosen.get(name) ?? [ALL] };
  }

  /** Of the user's modules, a feature whose `if-feature` is false is off (RFC 7950 §7.20.1). libyang would refuse it. */
  satisfiable(modules: readonly Wanted[]): Wanted[] {
    const asked = new Map(modules.map(({ name, features = [] }) => [name, features]));
    const verdicts = new Map<string, boolean>();
    const isOn = (qualified: string): boolean => {
      const [module = '', name = ''] = qualified.split(':');
      if (!asked.get(module)?.some((each) => each === ALL || each === name)) return false;
      if (!verdicts.has(qualified)) {
        // libyang names a circle.
        verdicts.set(qualified, true);
        const conditions = this.of(module).get(name)?.conditions ?? [];
        verdicts.set(
          qualified,
          conditions.every((condition) => holds(condition, isOn)),
        );
      }
      return verdicts.get(qualified)!;
    };
    return modules.map((module) => {
      const { name, features = [] } = module;
      const isOurs = !features.includes(ALL) && !this.chosen.has(name);
      const all = isOurs ? [] : features.includes(ALL) ? this.namesIn(name) : features;
      const on = all.filter((feature) => isOn(`${name}:${feature}`));
      return on.length === all.length ? module : { name, features: on };
    });
  }

  /** Throws an InputError unless all that the user named is as they said. `refused` has causes by module. */
  confirm(modules: readonly ModuleDescription[], refused: ReadonlyMap<string, string>): void {
    for (const [module, names] of this.demanded) {
      if (refused.has(module)) throw new InputError(`--features: ${module} cannot be served: ${refused.get(module)}`);
      const on = modules.find(({ name, implemented }) => implemented && name === module)?.features ?? [];
      const off = names.find((name) => !on.includes(name));
      if (off === undefined) continue;
      const conditions = this.of(module).get(off)!.conditions.join(', and ');
      throw new InputError(`--features: ${module}:${off} cannot be on, as it needs ${conditions}`);
    }
  }

  namesIn(module: string): string[] {
    return [...this.of(module).keys()];
  }

  private of(module: string): ReadonlyMap<string, Feature> {
    if (!this.declared.has(module)) {
      const parts = this.files.partsOf(module).filter(({ text }) => /(?<!-)feature\s+\S+\s*[{;]/.test(text));
      const features = parts.flatMap(({ text }) => {
        const body = bodyOf(text);
        const prefixes = prefixesOf(body, module);
        return childrenNamed(body, 'feature').map(({ argument, children }): [string, Feature] => {
          const conditions = childrenNamed(children, 'if-feature').map((each) =>
            qualified(each.argument, prefixes, module),
          );
          return [argument, { conditions }];
        });
      });
      this.declared.set(module, new Map(features));
    }
    return this.declared.get(module)!;
  }
}

/** An `if-feature` expression of the module `own`, with every feature as `module:name`. */
export function qualified(expression: string, prefixes: ReadonlyMap<string, string>, own: string): string {
  return expression.replace(/(?:([\w.-]+):)?([\w.-]+)/g, (word, prefix: string | undefined, name: string) =>
    /^(and|or|not)$/.test(word) ? word : `${prefixes.get(prefix ?? '') ?? prefix ?? own}:${name}`,
  );
}

/** Where `modules` are `satisfiable`. */
export function holdsAmong(modules: readonly Wanted[], expression: string): boolean {
  return holds(expression, (feature) => {
    const [module, name] = feature.split(':');
    return modules.find((each) => each.name === module)?.features?.some((on) => on === ALL || on === name) ?? false;
  });
}

/** RFC 7950 §7.20.2. */
function holds(expression: string, isOn: (feature: string) => boolean): boolean {
  const words = expression.match(/[()]|[^\s()]+/g) ?? [];
  const joined = (operator: string, operand: () => boolean): boolean[] => {
    const values = [operand()];
    while (words[0] === operator && words.shift()) values.push(operand());
    return values;
  };
  const sum = (): boolean => joined('or', () => joined('and', factor).every(Boolean)).some(Boolean);
  const factor = (): boolean => {
    const word = words.shift() ?? '';
    if (word === 'not') return !factor();
    if (word !== '(') return isOn(word);
    const value = sum();
    words.shift();
    return value;
  };
  return sum();
}
