/** What a YANG text says of itself before its body (RFC 7950 §7.1). Whether it is well formed is for libyang to say. */

export interface ModuleHeader {
  readonly name: string;
  /** The latest that it lists. */
  readonly revision?: string;
  readonly isSubmodule: boolean;
  /** The modules that it imports, and the submodules that it includes. */
  readonly needs: readonly string[];
}

/** RFC 7950 §6.1: a comment, or else a token. An unclosed comment or string runs to the end. */
const TOKEN = /\/\/.*|\/\*[^]*?(?:\*\/|$)|("(?:[^"\\]+|\\[^])*"?|'[^']*'?|[;{}]|(?:[^\s;{}"'/]|\/(?![/*]))+)/g;
const IDENTIFIER = /^[A-Za-z_][\w.-]*$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
/** With the extensions, which have a prefix and may stand anywhere. */
const BEFORE_BODY =
  /^(yang-version|namespace|prefix|belongs-to|import|include|organization|contact|description|reference|revision)$|:/;

interface Statement {
  readonly depth: number;
  readonly keyword: string;
  readonly argument: string;
}

function* statementsOf(text: string): Generator<Statement, undefined> {
  let depth = 0;
  let words: string[] = [];
  for (const [, token] of text.matchAll(TOKEN)) {
    if (token === undefined || token === '+') continue;
    if (token === '}') depth--;
    else if (token !== ';' && token !== '{') words.push(token.replace(/^["']|["']$/g, ''));
    else {
      yield { depth, keyword: words[0] ?? '', argument: words.slice(1).join('') };
      words = [];
      if (token === '{') depth++;
    }
  }
}

/** Undefined if the text does not start as a module or a submodule does. */
export function headerOf(text: string): ModuleHeader | undefined {
  const statements = statementsOf(text);
  const first = statements.next().value;
  if (!first || !/^(sub)?module$/.test(first.keyword) || !IDENTIFIER.test(first.argument)) return undefined;
  const [revisions, needs]: [string[], string[]] = [[], []];
  for (const { depth, keyword, argument } of statements) {
    if (depth !== 1) continue;
    if (!BEFORE_BODY.test(keyword)) break;
    if (keyword === 'revision' && DATE.test(argument)) revisions.push(argument);
    if (keyword === 'import' || keyword === 'include') needs.push(argument);
  }
  return { name: first.argument, revision: revisions.sort().at(-1), isSubmodule: first.keyword !== 'module', needs };
}
