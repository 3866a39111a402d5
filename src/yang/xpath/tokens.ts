/** The lexical structure of XPath 1.0 (§3.7). */

export class XPathError extends Error {
  override readonly name = 'XPathError';
}

export interface Token {
  /** A `name` may have a prefix, and may end in `*`. */
  readonly kind: 'number' | 'literal' | 'name' | 'symbol' | 'end';
  readonly text: string;
  readonly offset: number;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.\-·]*`;
const TOKEN = new RegExp(
  [
    String.raw`(?<number>\d+(?:\.\d*)?|\.\d+)`,
    `(?<literal>"[^"]*"|'[^']*')`,
    String.raw`(?<name>${NAME}(?::(?:${NAME}|\*))?|\*)`,
    String.raw`(?<symbol>\.\.|::|//|!=|<=|>=|[()[\].@,/|+\-=<>$])`,
  ].join('|'),
  'uy',
);
const KINDS = ['number', 'literal', 'name', 'symbol'] as const;

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; ; offset = TOKEN.lastIndex) {
    while (/[ \t\r\n]/.test(text.charAt(offset))) offset++;
    if (offset === text.length) return [...tokens, { kind: 'end', text: '', offset }];
    TOKEN.lastIndex = offset;
    const match = TOKEN.exec(text);
    const kind = KINDS.find((name) => match?.groups?.[name] !== undefined);
    if (match === null || kind === undefined) {
      const what = `"'`.includes(text.charAt(offset)) ? 'a string that does not end' : `unexpected "${text[offset]}"`;
      throw new XPathError(`${what} at character ${offset + 1}`);
    }
    tokens.push({ kind, text: match[0], offset });
  }
}
