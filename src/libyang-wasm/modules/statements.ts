/** The statements of a YANG text (RFC 7950 §6), with their places. Whether it is well formed is for libyang to say. */

/** RFC 7950 §6.1: a comment, or else a token. An unclosed comment or string runs to the end. */
export const TOKEN = /\/\/.*|\/\*[^]*?(?:\*\/|$)|("(?:[^"\\]+|\\[^])*"?|'[^']*'?|[;{}]|(?:[^\s;{}"'/]|\/(?![/*]))+)/g;

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', '"': '"', '\\': '\\' };

export interface Statement {
  readonly keyword: string;
  readonly argument: string;
  readonly parent: Statement | undefined;
  readonly start: number;
  /** Where its `;` or `{` is. */
  readonly opening: number;
  /** These two are whole once the statement has been read to its end. */
  end: number;
  readonly children: Statement[];
}

/** Puts `text` in the place of what lies from `start` to `end`. */
export interface Replacement {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

function unquoted(token: string): string {
  if (token.startsWith("'")) return token.slice(1).replace(/'$/, '');
  if (!token.startsWith('"')) return token;
  return token.slice(1, -1).replace(/\\([^])/g, (escape, letter: string) => ESCAPES[letter] ?? escape);
}

/** In the order of the text, each before its children. */
export function* statementsOf(text: string): Generator<Statement, undefined> {
  let parent: Statement | undefined;
  let words: string[] = [];
  let start = 0;
  for (const { 1: token, index } of text.matchAll(TOKEN)) {
    if (token === undefined || token === '+') continue;
    if (token === '}') {
      if (parent) parent.end = index + 1;
      parent = parent?.parent;
    } else if (token !== ';' && token !== '{') {
      if (words.push(unquoted(token)) === 1) start = index;
    } else {
      const [keyword = '', ...parts] = words;
      const place = { start, opening: index, end: index + 1 };
      const statement: Statement = { keyword, argument: parts.join(''), parent, ...place, children: [] };
      parent?.children.push(statement);
      yield statement;
      words = [];
      if (token === '{') parent = statement;
    }
  }
}

/** Those directly in the module or the submodule. */
export const bodyOf = (text: string): readonly Statement[] => [...statementsOf(text)][0]?.children ?? [];

export const childrenNamed = (statements: readonly Statement[], keyword: string): Statement[] =>
  statements.filter((statement) => statement.keyword === keyword);

/** The name of the module that each prefix stands for. `own` is that of the text's module. */
export function prefixesOf(body: readonly Statement[], own: string): Map<string, string> {
  const pairs = body.flatMap((statement): [string, string][] => {
    if (statement.keyword === 'prefix') return [[statement.argument, own]];
    if (statement.keyword !== 'import' && statement.keyword !== 'belongs-to') return [];
    return childrenNamed(statement.children, 'prefix').map(({ argument }) => [argument, statement.argument]);
  });
  return new Map(pairs);
}

export function withArgument({ keyword, start, opening }: Statement, argument: string): Replacement {
  return { start, end: opening, text: `${keyword} "${argument.replace(/["\\]/g, '\\$&')}"` };
}

/** Every line keeps its number. The replacements are in order, and do not overlap. */
export function replaced(text: string, replacements: readonly Replacement[]): string {
  let [result, at] = ['', 0];
  for (const { start, end, text: part } of replacements) {
    result += text.slice(at, start) + part + text.slice(start, end).replace(/[^\n]/g, '');
    at = end;
  }
  return result + text.slice(at);
}

/** Whether two texts differ in no more than their layout and their words for people. */
export function meanTheSame(one: string, other: string): boolean {
  const meaningOf = (statements: readonly Statement[]): unknown[] =>
    statements
      .filter(({ keyword }) => !/^(description|reference|contact|organization)$/.test(keyword))
      .map(({ keyword, argument, children }) => [keyword, argument.replace(/\s*\n\s*/g, ' '), meaningOf(children)]);
  if (one === other) return true;
  const [first, second] = [one, other].map((text) => JSON.stringify(meaningOf(bodyOf(text))));
  return first === second;
}
