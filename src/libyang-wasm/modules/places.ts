/** libyang gives the line of a fault of syntax, but only a schema path for the others. This finds their lines. */
import type { YangError } from '../instance.js';
import type { ModuleFile } from './files.js';
import { statementsOf, type Statement } from './statements.js';

/** A node, or a statement such as `{uses='name'}`. */
const STEP = /\{[\w-]+='([^']*)'\}|([\w.-]+)(?=\/|$)/g;
const NAMES_A_STEP =
  /^(container|list|leaf|leaf-list|choice|case|anydata|anyxml|rpc|action|notification|uses|grouping|augment|deviation|refine|identity|feature|extension)$/;

const bare = (argument: string): string => argument.replace(/[\w.-]+:|\s/g, '');

const placeOf = ({ file, text }: ModuleFile, { start }: Statement): string =>
  `${file}:${text.slice(0, start).split('\n').length}`;

/** `FILE:LINE` of the statement that fits the error best. Among equals, that of the first file. */
export function placeOfError({ path = '', message }: YangError, files: readonly ModuleFile[]): string | undefined {
  const steps = Array.from(path.matchAll(STEP), ([, argument, name]) => bare(argument ?? name!)).reverse();
  const quoted = Array.from(message.matchAll(/"([^"]+)"/g), ([, word]) => word!);
  if (steps.length === 0) return placeOfWord(quoted[0], files[0]);
  const last = steps[0]!.split('/').at(-1)!;
  let best: { score: number; file: ModuleFile; statement: Statement } | undefined;
  for (const file of files) {
    if (!file.text.includes(last)) continue;
    for (const statement of [...statementsOf(file.text)]) {
      if (!NAMES_A_STEP.test(statement.keyword) || bare(statement.argument) !== steps[0]) continue;
      const cited = citedIn(statement, quoted, 3);
      let score = cited ? steps.length : 0;
      for (let above = statement.parent; above; above = above.parent) score += Number(steps.includes(above.argument));
      if (!best || score > best.score) best = { score, file, statement: cited ?? statement };
    }
  }
  return best && placeOf(best.file, best.statement);
}

/** Without a path: that of the first statement that has the word for its argument, or for the prefix of its keyword. */
function placeOfWord(word: string | undefined, file: ModuleFile | undefined): string | undefined {
  for (const statement of statementsOf(file?.text ?? ''))
    if (statement.argument === word || statement.keyword.startsWith(`${word}:`)) return placeOf(file!, statement);
  return undefined;
}

function citedIn({ children }: Statement, quoted: readonly string[], depth: number): Statement | undefined {
  if (depth === 0) return undefined;
  const own = children.find(({ argument }) => quoted.includes(argument));
  return own ?? children.map((child) => citedIn(child, quoted, depth - 1)).find((found) => found);
}

/** That of the first import or include of `name`. */
export function placeOfNeed(name: string, files: readonly ModuleFile[]): string | undefined {
  const file = files.find(({ needs }) => needs.includes(name));
  for (const statement of statementsOf(file?.text ?? ''))
    if (/^(import|include)$/.test(statement.keyword) && statement.argument === name) return placeOf(file!, statement);
  return undefined;
}
