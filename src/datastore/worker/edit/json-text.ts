/** JSON text as tokens with their lines. JSON.parse has no lines or depth limit, hides repeated members, and rounds. */
import { pastLimit, type Limits } from '../../../common/limits.js';
import { RpcError } from '../../../yang/index.js';
import { quoted } from './edit.js';

interface JsonScalar {
  readonly type: 'string' | 'number' | 'boolean' | 'null';
  /** A number keeps its digits. */
  readonly text: string;
}

const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const QUOTE_OR_ESCAPE = /"|\\./gs;

export class JsonText {
  line = 1;
  private at = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly limits: Limits,
  ) {}

  /** The next character that is not blank, or the empty string at the end. */
  peek(): string {
    for (; ; this.at++) {
      const character = this.text.charAt(this.at);
      if (character === '\n') this.line++;
      else if (character !== ' ' && character !== '\t' && character !== '\r' && character !== '\uFEFF')
        return character;
    }
  }

  /** How much has been read. */
  get position(): number {
    return this.at;
  }

  /** `member` must read or skip the member's value. */
  object(member: (name: string, line: number) => void): void {
    for (let more = this.begin('{', '}'); more; more = this.goOn('}')) member(...this.name());
  }

  array(item: () => void): void {
    for (let more = this.begin('[', ']'); more; more = this.goOn(']')) item();
  }

  /** Enters an object or an array. False if it is empty, and so has ended. */
  begin(open: '{' | '[', close: '}' | ']'): boolean {
    this.take(open);
    if (++this.depth > this.limits['nesting-depth']) {
      throw new RpcError({
        tag: 'too-big',
        message: pastLimit('The depth of the JSON', this.limits, 'nesting-depth'),
        line: this.line,
      });
    }
    return !this.ends(close);
  }

  /** Follows a member or an item. False if that was the last. */
  goOn(close: '}' | ']'): boolean {
    if (this.ends(close)) return false;
    this.take(',', `"," or "${close}"`);
    return true;
  }

  /** Reads a member up to its value. */
  name(): [name: string, line: number] {
    if (this.peek() !== '"') this.expected('the name of a member');
    const { line } = this;
    const name = this.string();
    this.take(':');
    return [name, line];
  }

  scalar(): JsonScalar {
    if (this.peek() === '"') return { type: 'string', text: this.string() };
    LITERAL.lastIndex = this.at;
    const text = LITERAL.exec(this.text)?.[0] ?? this.expected('a value');
    this.at += text.length;
    return { type: text === 'null' ? 'null' : text === 'true' || text === 'false' ? 'boolean' : 'number', text };
  }

  /** Passes over a value, and returns its text. */
  skip(): string {
    const next = this.peek();
    const start = this.at;
    if (next === '{') this.object(() => this.skip());
    else if (next === '[') this.array(() => this.skip());
    else this.scalar();
    return this.text.slice(start, this.at);
  }

  end(): void {
    if (this.peek() !== '') this.expected('the end of the text');
  }

  private ends(close: string): boolean {
    if (this.peek() !== close) return false;
    this.at++;
    this.depth--;
    return true;
  }

  private string(): string {
    QUOTE_OR_ESCAPE.lastIndex = this.at + 1;
    let match;
    do match = QUOTE_OR_ESCAPE.exec(this.text);
    while (match && match[0] !== '"');
    try {
      const value = JSON.parse(this.text.slice(this.at, (match?.index ?? this.at) + 1)) as string;
      this.at = QUOTE_OR_ESCAPE.lastIndex;
      return value;
    } catch {
      return this.expected('a string that ends on its line and has valid escapes');
    }
  }

  private take(character: string, name = `"${character}"`): void {
    if (this.peek() !== character) this.expected(name);
    this.at++;
  }

  private expected(what: string): never {
    const found =
      this.at < this.text.length ? quoted(this.text.slice(this.at, this.at + 20).split('\n')[0]!) : 'the end';
    const message = `The JSON is ill-formed at line ${this.line}: expected ${what}, but found ${found}`;
    throw new RpcError({ type: 'rpc', tag: 'malformed-message', message, line: this.line });
  }
}
