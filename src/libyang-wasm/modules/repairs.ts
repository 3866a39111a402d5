/**
 * The texts that libyang gets. Published modules lean on what other compilers and devices allow, so the user's are
 * reworded where libyang would refuse or misread them. Lines keep their numbers, and clients get the originals.
 */
import { holdsAmong, type Wanted } from './features.js';
import type { ModuleFile, ModuleFiles } from './files.js';
import type { PassedOver } from './folders.js';
import { reworded } from './rewording.js';
import { RewriteTally, type NoteRewrite, type RewriteKind, type Rewrites } from './rewrites.js';
import { inStandardXPath, isOfSrLinux } from './sr-linux.js';
import { bodyOf, childrenNamed, prefixesOf, replaced, statementsOf, withArgument } from './statements.js';
import type { Replacement, Statement } from './statements.js';

const OTHER_DEFAULT =
  /deleting "default" property "((?:[\w.-]+:)?([\w.-]+))" which does not match the target's property value "((?:[\w.-]+:)?\2)"\. \(\/([\w.-]+):/;

const FAULTY_LEAFREF = /^(?:Invalid leafref path|Not found node) .*?\. \((\/[\w.:/-]+)\)/s;

const OMITTED_TARGET = /^Not found node "([^"]+)" in path.*cannot be referenced because it is disabled/s;

interface Deviation {
  readonly file: ModuleFile;
  readonly statement: Statement;
  /** With module names for prefixes. */
  readonly target: string;
  readonly isOmission: boolean;
  /** Those of its file. */
  readonly prefixes: ReadonlyMap<string, string>;
}

export class ModuleRepairs {
  private readonly texts = new Map<ModuleFile, { readonly text: string; readonly tally: RewriteTally }>();
  /** What the last compilation that read a file did to it besides. */
  private readonly latest = new Map<ModuleFile, RewriteTally>();
  private readonly deviations = new Map<ModuleFile, readonly Deviation[]>();
  /** By `module default`: how the node that loses this default spells it. */
  private readonly defaults = new Map<string, string>();
  /** The leafrefs below each omission that libyang finds fault with, as that omission would name them. */
  private readonly leafrefs = new Map<Deviation, readonly string[]>();
  /** Omissions that do not apply, with the path of the leafref that needs their node. */
  private readonly overruled = new Map<Deviation, string>();
  private identities: ReadonlySet<string> | undefined;

  constructor(private readonly files: ModuleFiles) {}

  /** For a compilation in which these modules are implemented. */
  textsFor(modules: readonly Wanted[]): (file: ModuleFile) => string {
    const omissions = this.omissionsOf(modules);
    return (file) => {
      if (this.isAsWritten(file)) return file.text;
      const tally = new RewriteTally(file.file);
      this.latest.set(file, tally);
      const changes = this.deviationsOf(file).flatMap((deviation) => {
        const { start, end } = deviation.statement;
        // libyang refuses any other deviation of a node that is not supported.
        const isMoot = (omissions.get(deviation.target) ?? deviation) !== deviation;
        const note = (kind: RewriteKind): void => tally.note(kind, this.textOf(file), start);
        if (isMoot && !this.overruled.has(deviation)) note('mootDeviation');
        if (isMoot || this.overruled.has(deviation)) return { start, end, text: '' };
        const retyped = this.leafrefs
          .get(deviation)
          ?.map((path) => ` deviation ${path} { deviate replace { type string; } }`);
        const mended = retyped ? [{ start: end, end, text: retyped.join('') }] : this.deletedDefaults(file, deviation);
        if (mended.length > 0) note(retyped ? 'unsupportedLeafref' : 'deletedDefault');
        return mended;
      });
      const text = replaced(this.textOf(file), changes);
      if (!isOfSrLinux(file)) return text;
      const identities = (this.identities ??= identitiesIn(this.files.all));
      return inStandardXPath(
        file,
        text,
        { identities, holds: (expression) => holdsAmong(modules, expression) },
        tally.note,
      );
    };
  }

  /** What the last compilation did to these files. */
  rewritesIn(files: readonly ModuleFile[]): Rewrites[] {
    return RewriteTally.sum(
      files.flatMap((file) => [this.texts.get(file)?.tally ?? [], this.latest.get(file) ?? []].flat()),
    );
  }

  /** The statements of these files that do not apply, though they would have changed the schema. */
  passedOverIn(files: readonly ModuleFile[]): PassedOver[] {
    return [...this.overruled]
      .filter(([{ file }]) => files.includes(file))
      .map(([{ file, statement }, leafref]) => ({
        file: file.file,
        line: this.textOf(file).slice(0, statement.start).split('\n').length,
        cause: `this deviation would take away the target of the leafref ${leafref}`,
      }));
  }

  /** The modules whose trees its deviations reach into. */
  deviatedBy(module: string): string[] {
    const deviations = this.files.partsOf(module).flatMap((file) => this.deviationsOf(file));
    return deviations.map(({ target }) => target.slice(1, target.indexOf(':')));
  }

  /** True if it can mend the cause of a failure from now on. */
  learn(cause: string, modules: readonly Wanted[]): boolean {
    let module = '';
    const leafref = FAULTY_LEAFREF.exec(cause)?.[1];
    if (leafref === undefined) return this.learnDefault(cause);
    const path = leafref.replace(/\/(?:([\w.-]+):)?/g, (_, name?: string) => `/${(module = name ?? module)}:`);
    const omissions = [...this.omissionsOf(modules).values()];
    const above = omissions.find(({ target }) => path.startsWith(`${target}/`));
    if (above) return this.retype(above, path);
    // Vendors take away a node such as `state`, and overlook the key that refers into it.
    const lacking = OMITTED_TARGET.exec(cause)?.[1];
    const namesakes = omissions.filter(({ target }) => target.endsWith(`:${lacking}`));
    const beside = namesakes.filter(({ target }) => path.startsWith(target.replace(/[^/]*(\/[^/]*)?$/, '')));
    const [nearest] = namesakes.length === 1 ? namesakes : beside.sort((a, b) => b.target.length - a.target.length);
    if (lacking === undefined || !nearest) return false;
    this.overruled.set(nearest, leafref);
    return true;
  }

  /** By target. */
  private omissionsOf(modules: readonly Wanted[]): Map<string, Deviation> {
    const all = modules.flatMap(({ name }) => this.files.partsOf(name)).flatMap((file) => this.deviationsOf(file));
    return new Map(
      all.filter((each) => each.isOmission && !this.overruled.has(each)).map((each) => [each.target, each]),
    );
  }

  /** libyang follows a leafref even where it is not supported, so one that leads nowhere is made a string. */
  private retype(omission: Deviation, path: string): boolean {
    const prefixes = new Map([...omission.prefixes].map(([prefix, name]) => [name, prefix]));
    if (!path.match(/[\w.-]+(?=:)/g)!.every((name) => prefixes.has(name))) return false;
    const written = path.replace(/[\w.-]+(?=:)/g, (name) => prefixes.get(name)!);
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
    if (!this.texts.has(file)) {
      const tally = new RewriteTally(file.file);
      this.texts.set(file, { text: this.withImports(file, reworded(file, tally.note), tally.note), tally });
    }
    return this.texts.get(file)!.text;
  }

  private isAsWritten({ origin }: ModuleFile): boolean {
    return origin === 'shipped' || this.files.isPlain;
  }

  private deviationsOf(file: ModuleFile): readonly Deviation[] {
    if (this.isAsWritten(file)) return [];
    if (!this.deviations.has(file)) {
      const body = /deviation\s+["']?\s*\//.test(file.text) ? bodyOf(this.textOf(file)) : [];
      const own = file.belongsTo ?? file.name;
      const prefixes = prefixesOf(body, own);
      const found = childrenNamed(body, 'deviation').map((statement) => ({
        file,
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
  private withImports({ needs }: ModuleFile, text: string, note: NoteRewrite): string {
    const rivals = needs.flatMap((name) => this.files.rivalOf(name) ?? []).filter(({ only }) => only.size > 0);
    if (rivals.length === 0) return text;
    const statements = [...statementsOf(text)];
    const used = new Set(statements.flatMap(({ keyword, argument }) => [keyword, argument]));
    const dated = childrenNamed(statements, 'import').flatMap(({ argument, children, opening }) => {
      const rival = rivals.find(({ file }) => file.name === argument);
      const prefix = childrenNamed(children, 'prefix')[0]?.argument;
      if (!rival || childrenNamed(children, 'revision-date').length > 0) return [];
      if (![...rival.only].some((name) => used.has(`${prefix}:${name}`))) return [];
      note('datedImport', text, opening);
      return { start: opening, end: opening + 1, text: `{ revision-date ${rival.file.revision};` };
    });
    return replaced(text, dated);
  }
}

function identitiesIn(files: readonly ModuleFile[]): Set<string> {
  return new Set(files.flatMap(({ text }) => text.match(/(?<=\bidentity\s["']?)[\w.-]+/g) ?? []));
}
