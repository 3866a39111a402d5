/** The repairs for which a file's own text is enough. */
import type { ModuleFile } from './files.js';
import { MAY_NEED_RESPELLING, readingOf, respelled } from './patterns.js';
import type { NoteRewrite } from './rewrites.js';
import { bodyOf, childrenNamed, prefixesOf, replaced, statementsOf, TOKEN, withArgument } from './statements.js';
import type { Statement } from './statements.js';

const IS_YANG_1_1 = /yang-version\s+["']?1\.1/;

export function reworded(file: ModuleFile, note: NoteRewrite): string {
  const text = withPrefixedPaths(file, withEscapes(file.text, note), note);
  return withoutAnnotations(withPatterns(file, text, note), note);
}

/** RFC 7950 §1.1: only YANG 1.1 forbids an unknown escape such as `"\d"`. Before, compilers kept the backslash. */
function withEscapes(text: string, note: NoteRewrite): string {
  if (IS_YANG_1_1.test(text) || !/\\[^nt"\\]/.test(text)) return text;
  return text.replace(TOKEN, (token, _, start: number) => {
    if (!token.startsWith('"')) return token;
    const escaped = token.replace(/\\[^]/g, (pair) => (/[nt"\\]/.test(pair[1]!) ? pair : `\\${pair}`));
    if (escaped !== token) note('escape', text, start);
    return escaped;
  });
}

/**
 * In YANG 1 compilers took a typedef's absolute path without prefixes for one in the typedef's module. Only
 * RFC 7950 §6.4.1 says that it is one in the module of each leaf that has the type.
 */
function withPrefixedPaths({ name, belongsTo = name }: ModuleFile, text: string, note: NoteRewrite): string {
  if (IS_YANG_1_1.test(text) || !/\bpath\s+["']?\/[\w.-]+[/["';]/.test(text)) return text;
  const body = bodyOf(text);
  const [prefix] = [...prefixesOf(body, belongsTo)].find(([, module]) => module === belongsTo) ?? [];
  const pathsIn = (statement: Statement): Statement[] =>
    statement.keyword === 'path' ? [statement] : statement.children.flatMap(pathsIn);
  const changes = childrenNamed(body, 'typedef')
    .flatMap(pathsIn)
    .filter(({ argument }) => /^(\/[\w.-]+)+$/.test(argument))
    .map((path) => withArgument(path, path.argument.replaceAll('/', `/${prefix}:`)));
  for (const { start } of changes) note('typedefPath', text, start);
  return replaced(text, changes);
}

/** OpenConfig's modules had POSIX patterns before they had the extension that says so. */
function withPatterns({ name }: ModuleFile, text: string, note: NoteRewrite): string {
  if (!text.includes('pattern')) return text;
  const isPosix =
    name.startsWith('openconfig-') ||
    (text.includes(':regexp-posix') && bodyOf(text).some(({ keyword }) => keyword.endsWith(':regexp-posix')));
  if (!isPosix && !MAY_NEED_RESPELLING.test(text)) return text;
  const changes = childrenNamed([...statementsOf(text)], 'pattern').flatMap((statement) => {
    const { argument, children, start } = statement;
    const pattern = respelled(argument, readingOf(argument, isPosix, childrenNamed(children, 'modifier').length > 0));
    // What a line break within quotes means depends on its column.
    if (pattern === argument || pattern.includes('\n')) return [];
    const standard = respelled(argument, 'letters');
    if (standard !== argument) note('patternSyntax', text, start);
    if (standard !== pattern) note(isPosix ? 'anchors' : 'optionalAnchors', text, start);
    return withArgument(statement, pattern);
  });
  return replaced(text, changes);
}

/** An `augment` that holds only remarks adds no node. Vendors aim such at leaves, which RFC 7950 §7.17 forbids. */
function withoutAnnotations(text: string, note: NoteRewrite): string {
  if (!/\baugment\s+["']?\//.test(text)) return text;
  const isRemark = ({ keyword }: Statement): boolean => /^(description|reference|status)$|:/.test(keyword);
  const annotations = childrenNamed(bodyOf(text), 'augment').filter(({ children }) => children.every(isRemark));
  for (const { start } of annotations) note('emptyAugment', text, start);
  return replaced(
    text,
    annotations.map(({ start, end }) => ({ start, end, text: '' })),
  );
}
