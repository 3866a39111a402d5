/** Parses XPath 1.0 (§2 and §3) into a tree, with its abbreviations written out. */
import { tokenize, XPathError, type Token } from './tokens.js';

const AXES = [
  'ancestor',
  'ancestor-or-self',
  'attribute',
  'child',
  'descendant',
  'descendant-or-self',
  'following',
  'following-sibling',
  'namespace',
  'parent',
  'preceding',
  'preceding-sibling',
  'self',
] as const;
const NODE_TYPES = ['node', 'text', 'comment', 'processing-instruction'] as const;

/** From the loosest to the tightest. */
const OPERATORS = [['or'], ['and'], ['=', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', 'div', 'mod']] as const;

export type Axis = (typeof AXES)[number];
export type Operator = (typeof OPERATORS)[number][number] | '|';

export type NodeTest =
  /** What is undefined matches anything: a name without a prefix matches in every module. */
  | { readonly type: 'element'; readonly module: string | undefined; readonly name: string | undefined }
  | { readonly type: (typeof NODE_TYPES)[number] };

export interface LocationStep {
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Expression[];
}

export type Expression =
  | { readonly kind: 'constant'; readonly value: string | number }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: 'binary'; readonly operator: Operator; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'negate'; readonly operand: Expression }
  | { readonly kind: 'filter'; readonly operand: Expression; readonly predicates: readonly Expression[] }
  | { readonly kind: 'path'; readonly start: 'root' | 'context' | Expression; readonly steps: readonly LocationStep[] };

export interface Vocabulary {
  /** The module that a prefix stands for. Throws an XPathError if there is none. */
  moduleOf(prefix: string): string;
  /** Throws an XPathError unless the function exists and takes that many arguments. */
  checkCall(name: string, count: number): void;
  /** The value of `$name`. */
  readonly variables?: Readonly<Record<string, string>>;
}

/** Deeper nesting serves no purpose, and would exhaust the stack. */
const DEEPEST = 128;

const anyNode = (axis: Axis): LocationStep => ({ axis, test: { type: 'node' }, predicates: [] });

class Parser {
  private position = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly vocabulary: Vocabulary,
  ) {}

  whole(): Expression {
    const expression = this.expression();
    if (this.peek().kind !== 'end') this.fail('an operator or the end');
    return expression;
  }

  private expression(): Expression {
    if (++this.depth > DEEPEST) throw new XPathError(`it is nested more than ${DEEPEST} levels deep`);
    const expression = this.binary(0);
    this.depth--;
    return expression;
  }

  private binary(level: number): Expression {
    const operators: readonly Operator[] | undefined = OPERATORS[level];
    if (operators === undefined) return this.unary();
    let left = this.binary(level + 1);
    for (let operator; (operator = operators.find((text) => this.accept(text)));) {
      left = { kind: 'binary', operator, left, right: this.binary(level + 1) };
    }
    return left;
  }

  private unary(): Expression {
    let signs = 0;
    while (this.accept('-')) signs++;
    let left = this.path();
    while (this.accept('|')) left = { kind: 'binary', operator: '|', left, right: this.path() };
    if (signs === 0) return left;
    const negated: Expression = { kind: 'negate', operand: left };
    return signs % 2 === 1 ? negated : { kind: 'negate', operand: negated };
  }

  private path(): Expression {
    if (this.accept('/')) return { kind: 'path', start: 'root', steps: this.atStep() ? this.steps([this.step()]) : [] };
    if (this.peek().text === '//') return { kind: 'path', start: 'root', steps: this.steps([]) };
    if (this.atStep() && !this.atCall()) return { kind: 'path', start: 'context', steps: this.steps([this.step()]) };
    const operand = this.primary();
    const predicates = this.predicates();
    const start: Expression = predicates.length > 0 ? { kind: 'filter', operand, predicates } : operand;
    const steps = this.steps([]);
    return steps.length > 0 ? { kind: 'path', start, steps } : start;
  }

  private steps(steps: LocationStep[]): LocationStep[] {
    for (;;) {
      if (this.accept('//')) steps.push(anyNode('descendant-or-self'));
      else if (!this.accept('/')) return steps;
      steps.push(this.step());
    }
  }

  private step(): LocationStep {
    if (this.accept('.')) return anyNode('self');
    if (this.accept('..')) return anyNode('parent');
    return { axis: this.axis(), test: this.nodeTest(), predicates: this.predicates() };
  }

  private axis(): Axis {
    if (this.accept('@')) return 'attribute';
    if (this.peek(1).text !== '::') return 'child';
    const axis = AXES.find((name) => this.accept(name)) ?? this.fail('the name of an axis');
    this.expect('::');
    return axis;
  }

  private nodeTest(): NodeTest {
    if (this.peek().kind !== 'name') this.fail('a name');
    if (this.peek(1).text === '(') {
      const type = NODE_TYPES.find((name) => this.accept(name)) ?? this.fail('a name, node() or text()');
      this.expect('(');
      if (type === 'processing-instruction' && this.peek().kind === 'literal') this.next();
      this.expect(')');
      return { type };
    }
    const [name, prefix] = this.next().text.split(':').reverse();
    const module = prefix === undefined ? undefined : this.vocabulary.moduleOf(prefix);
    return { type: 'element', module, name: name === '*' ? undefined : name };
  }

  private predicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.accept('[')) {
      predicates.push(this.expression());
      this.expect(']');
    }
    return predicates;
  }

  private primary(): Expression {
    const { kind } = this.peek();
    if (kind === 'number') return { kind: 'constant', value: Number(this.next().text) };
    if (kind === 'literal') return { kind: 'constant', value: this.next().text.slice(1, -1) };
    if (kind === 'name') return this.call();
    if (this.accept('$')) return this.variable();
    if (!this.accept('(')) this.fail('a path, a string, a number or a function');
    const inner = this.expression();
    this.expect(')');
    return inner;
  }

  private variable(): Expression {
    const name = this.next().text;
    const value = Object.entries(this.vocabulary.variables ?? {}).find(([known]) => known === name)?.[1];
    if (value === undefined) throw new XPathError(`there is no variable $${name}`);
    return { kind: 'constant', value };
  }

  private call(): Expression {
    const name = this.next().text;
    const args: Expression[] = [];
    this.expect('(');
    if (!this.accept(')')) {
      do args.push(this.expression());
      while (this.accept(','));
      this.expect(')');
    }
    this.vocabulary.checkCall(name, args.length);
    return { kind: 'call', name, args };
  }

  private atStep(): boolean {
    return this.peek().kind === 'name' || ['.', '..', '@'].includes(this.peek().text);
  }

  private atCall(): boolean {
    const { kind, text } = this.peek();
    return kind === 'name' && this.peek(1).text === '(' && !NODE_TYPES.some((type) => type === text);
  }

  private peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)] as Token;
  }

  private next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  private accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.position++;
    return true;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  private fail(expected: string): never {
    const { kind, text, offset } = this.peek();
    throw new XPathError(
      `expected ${expected} at character ${offset + 1}, not ${kind === 'end' ? 'the end' : `"${text}"`}`,
    );
  }
}

export function parseXPath(text: string, vocabulary: Vocabulary): Expression {
  return new Parser(tokenize(text), vocabulary).whole();
}
