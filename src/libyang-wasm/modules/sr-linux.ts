/** The conditions of Nokia's SR Linux mean something else to its devices than they do in XPath. */
import { qualified } from './features.js';
import type { ModuleFile } from './files.js';
import type { NoteRewrite, RewriteKind } from './rewrites.js';
import { childrenNamed, prefixesOf, replaced, statementsOf, withArgument, type Replacement } from './statements.js';

const EXTENSIONS = 'srl_nokia-extensions';
/** What follows a path, and not the call of a function. */
const WITH_TRUTH = /(?<=[\w.\]]|current\(\))(?=\s*!?=\s*(?:true|false)\(\))/g;
const WITH_WORD = /(?<=^|[\s(])((?:current\(\)|[\w.:/])[\w.:/-]*)\s*(!?=)\s*'([\w.-]+)'/g;

export const isOfSrLinux = ({ name, needs }: ModuleFile): boolean =>
  [name, ...needs].some((each) => each.startsWith('srl_nokia-'));

interface Dialect {
  /** Of any module, without prefixes. */
  readonly identities: ReadonlySet<string>;
  /** Of an `if-feature` expression, in which every feature is `module:name`. */
  holds(expression: string): boolean;
}

export function inStandardXPath(
  { name, belongsTo = name }: ModuleFile,
  text: string,
  dialect: Dialect,
  note: NoteRewrite,
): string {
  if (!/\b(must|when)\s+["']/.test(text)) return text;
  const statements = [...statementsOf(text)];
  const prefixes = prefixesOf(statements[0]?.children ?? [], belongsTo);
  const own = new Set(childrenNamed(statements, 'identity').map(({ argument }) => argument));
  const changes = statements.flatMap((statement): Replacement | [] => {
    const { keyword, argument, children, start, end } = statement;
    if (keyword !== 'must' && keyword !== 'when') return [];
    // Their extension limits a `must` to the platforms that have a feature.
    const limits = children.filter((child) => {
      const [prefix = '', extension] = child.keyword.split(':');
      return extension === 'if-feature' && prefixes.get(prefix) === EXTENSIONS;
    });
    if (keyword === 'must' && !limits.every((limit) => dialect.holds(qualified(limit.argument, prefixes, belongsTo)))) {
      note('limitedMust', text, start);
      return { start, end, text: '' };
    }
    let standard = argument;
    const reword = (kind: RewriteKind, next: string): void => {
      if (next !== standard) note(kind, text, start);
      standard = next;
    };
    // XPath compares `true()` with whether the leaf exists, and they compare it with its value.
    reword('truth', standard.replace(WITH_TRUTH, " = 'true'"));
    // They know the identity of any module by its name alone.
    reword(
      'identity',
      standard.replace(WITH_WORD, (comparison, path: string, operator: string, word: string) =>
        dialect.identities.has(word) && !own.has(word)
          ? `(${comparison} ${operator === '=' ? 'or' : 'and'} substring-after(${path}, ':') ${operator} '${word}')`
          : comparison,
      ),
    );
    // In XPath a leaf that is absent differs from nothing, and for them from everything.
    reword('inequality', standard.replace(/!=(\s*'[^']+')/g, '=$1 = false()'));
    return standard === argument ? [] : withArgument(statement, standard.replace(/\s*\n\s*/g, ' '));
  });
  return replaced(text, changes);
}
