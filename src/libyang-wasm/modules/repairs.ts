/**
 * The texts that libyang gets. Published modules lean on what other compilers and devices allow, so the user's are
 * reworded where libyang would refuse or misread them. Lines keep their numbers, and clients get the originals.
 */
import type { ModuleFile, ModuleFiles } from './files.js';
import { MAY_NEED_RESPELLING, respelled } from './patterns.js';
import { bodyOf, childrenNamed, prefixesOf, replaced, statementsOf, TOKEN, withArgument } from './statements.js';
import type { Replacement, Statement } from './statements.js';

const IS_YANG_1_1 = /yang-version\s+["']?1\.1/;
const OTHER_DEFAULT =
  /deleting "default" property "((?:[\w.-]+:)?([\w.-]+))" which does not match the target's property value "((?:[\w.-]+:)?\2)"\. \(\/([\w.-]+):/;

const FAULTY_LEAFREF = /^(?:Invalid leafref path|Not found node) .*?\. \((\/[\w.:/-]+)\)/s;

interface Deviation {
  readonly statement: Statement;
  /** With module names for prefixes. */
  readonly target: string;
  readonly isOmission: boolean;
  /** Those of its file. */
  readonly prefixes: ReadonlyMap<string, string>;
}

export class Repairs {
  private readonly texts = new Map<ModuleFile, string>();
  private readonly deviations = new Map<ModuleFile, readonly Deviation[]>();
  /** By `module default`: how the node that loses this default spells it. */
  private readonly defaults = new Map<string, string>();
  /** The leafrefs below each omission that libyang finds fault with, as that omission would name them. */
  private readonly leafrefs = new Map<Deviation, readonly string[]>();

  constructor(private readonly files: ModuleFiles) {}

  /** For a compilation in which these modules are implemented. */
  textsFor(modules: readonly string[]): (file: ModuleFile) => string {
    const omissions = this.omissionsOf(modules);
    return (file) => {
      const changes = this.deviationsOf(file).flatMap((deviation) => {
        const { start, end } = deviation.statement;
        // libyang refuses any other deviation of a node that is not supported.
        const isMoot = (omissions.get(deviation.target) ?? deviation) !== deviation;
        if (isMoot) return { start, end, text: '' };
        const retyped = this.leafrefs
          .get(deviation)
          ?.map((path) => ` deviation ${path} { deviate replace { type string; } }`);
        return retyped ? { start: end, end, text: retyped.join('') } : this.deletedDefaults(file, deviation);
      });
      return replaced(this.textOf(file), changes);
    };
  }

  /** The modules whose trees its deviations reach into. */
  deviatedBy(module: string): string[] {
    const deviations = this.files.partsOf(module).flatMap((file) => this.deviationsOf(file));
    return deviations.map(({ target }) => target.slice(1, target.indexOf(':')));
  }

  /** True if it can mend the cause of a failure from now on. */
  learn(cause: string, modules: readonly string[]): boolean {
    return this.learnDefault(cause) || this.learnLeafref(cause, modules);
  }

  /** By target. */
  private omissionsOf(modules: readonly string[]): Map<string, Deviation> {
    const all = modules.flatMap((name) => this.files.partsOf(name)).flatMap((file) => this.deviationsOf(file));
    return new Map(all.filter(({ isOmission }) => isOmission).map((each) => [each.target, each]));
  }

  /** libyang follows a leafref even where it is not supported, so one that leads nowhere is made a string. */
  private learnLeafref(cause: string, modules: readonly string[]): boolean {
    let module = '';
    const path = FAULTY_LEAFREF.exec(cause)?.[1]?.replace(
      /\/(?:([\w.-]+):)?/g,
      (_, name?: string) => `/${(module = name ?? module)}:`,
    );
    const omission = [...this.omissionsOf(modules).values()].find(({ target }) => path?.startsWith(`${target}/`));
    if (!omission) return false;
    const prefixes = new Map([...omission.prefixes].map(([prefix, name]) => [name, prefix]));
    if (!path!.match(/[\w.-]+(?=:)/g)!.every((name) => prefixes.has(name))) return false;
    const written = path!.replace(/[\w.-]+(?=:)/g, (name) => prefixes.get(name)!);
    const known = this.leafrefs.get(omission) ?? [];
    if (known.includes(written)) return false;
    this.leafrefs.set(omission, [...known, written]);
    return true;
  }

  /** libyang compares a deleted default letter by letter, prefix included. */
  private learnDefault(cause: string): boolean {
    const [, written, , spelling, module] = OTHER_DEFAULT.exec(cause) ?? [];
    if (!spelling || this.defaults.has(`${module} ${written}`)) return false;
    this.defaults.set(`${module} ${written}`, spelling);
    return true;
  }

  private deletedDefaults({ name, belongsTo = name }: ModuleFile, { statement }: Deviation): Replacement[] {
    const deletions = childrenNamed(statement.children, 'deviate').filter(({ argument }) => argument === 'delete');
    return deletions
      .flatMap(({ children }) => childrenNamed(children, 'default'))
      .flatMap((each) => {
        const spelling = this.defaults.get(`${belongsTo} ${each.argument}`);
        return spelling === undefined ? [] : withArgument(each, spelling);
      });
  }

  private textOf(file: ModuleFile): string {
    if (file.origin === 'shipped') return file.text;
    if (!this.texts.has(file))
      this.texts.set(file, this.withImports(file, withPatterns(file, withPrefixedPaths(file, withEscapes(file.text)))));
    return this.texts.get(file)!;
  }

  private deviationsOf(file: ModuleFile): readonly Deviation[] {
    if (file.origin === 'shipped') return [];
    if (!this.deviations.has(file)) {
      const body = /deviation\s+["']?\s*\//.test(file.text) ? bodyOf(this.textOf(file)) : [];
      const own = file.belongsTo ?? file.name;
      const prefixes = prefixesOf(body, own);
      const found = childrenNamed(body, 'deviation').map((statement) => ({
        statement,
        prefixes,
        target: statement.argument
          .replace(/\s/g, '')
          .replace(/\/(?:([\w.-]+):)?/g, (_, prefix: string) => `/${prefixes.get(prefix) ?? prefix ?? own}:`),
        isOmission: childrenNamed(statement.children, 'deviate').some(({ argument }) => argument === 'not-supported'),
      }));
      this.deviations.set(file, found);
    }
    return this.deviations.get(file)!;
  }

  /** An import without a date gets the agent's revision, unless it needs what only the user's other one defines. */
  private withImports({ needs }: ModuleFile, text: string): string {
    const rivals = needs.flatMap((name) => this.files.rivalOf(name) ?? []).filter(({ only }) => only.size > 0);
    if (rivals.length === 0) return text;
    const statements = [...statementsOf(text)];
    const used = new Set(statements.flatMap(({ keyword, argument }) => [keyword, argument]));
    const dated = childrenNamed(statements, 'import').flatMap(({ argument, children, opening }) => {
      const rival = rivals.find(({ file }) => file.name === argument);
      const prefix = childrenNamed(children, 'prefix')[0]?.argument;
      if (!rival || childrenNamed(children, 'revision-date').length > 0) return [];
      if (![...rival.only].some((name) => used.has(`${prefix}:${name}`))) return [];
      return { start: opening, end: opening + 1, text: `{ revision-date ${rival.file.revision};` };
    });
    return replaced(text, dated);
  }
}

/** RFC 7950 §1.1: only YANG 1.1 forbids an unknown escape such as `"\d"`. Before, compilers kept the backslash. */
function withEscapes(text: string): string {
  if (IS_YANG_1_1.test(text) || !/\\[^nt"\\]/.test(text)) return text;
  return text.replace(TOKEN, (token) =>
    token.startsWith('"') ? token.replace(/\\[^]/g, (pair) => (/[nt"\\]/.test(pair[1]!) ? pair : `\\${pair}`)) : token,
  );
}

/**
 * In YANG 1 compilers took a typedef's absolute path without prefixes for one in the typedef's module. Only
 * RFC 7950 §6.4.1 says that it is one in the module of each leaf that has the type.
 */
function withPrefixedPaths({ name, belongsTo = name }: ModuleFile, text: string): string {
  if (IS_YANG_1_1.test(text) || !/\bpath\s+["']?\/[\w.-]+[/["';]/.test(text)) return text;
  const body = bodyOf(text);
  const [prefix] = [...prefixesOf(body, belongsTo)].find(([, module]) => module === belongsTo) ?? [];
  const pathsIn = (statement: Statement): Statement[] =>
    statement.keyword === 'path' ? [statement] : statement.children.flatMap(pathsIn);
  const changes = childrenNamed(body, 'typedef')
    .flatMap(pathsIn)
    .filter(({ argument }) => /^(\/[\w.-]+)+$/.test(argument))
    .map((path) => withArgument(path, path.argument.replaceAll('/', `/${prefix}:`)));
  return replaced(text, changes);
}

/** OpenConfig's modules had POSIX patterns before they had the extension that says so. */
function withPatterns({ name }: ModuleFile, text: string): string {
  const isPosix = name.startsWith('openconfig-') || /:regexp-posix\s*;/.test(text);
  if (!text.includes('pattern') || !(isPosix || MAY_NEED_RESPELLING.test(text))) return text;
  const changes = childrenNamed([...statementsOf(text)], 'pattern').flatMap((statement) => {
    const pattern = respelled(statement.argument, isPosix);
    // What a line break within quotes means depends on its column.
    return pattern === statement.argument || pattern.includes('\n') ? [] : withArgument(statement, pattern);
  });
  return replaced(text, changes);
}
