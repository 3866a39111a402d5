/** The functions of XPath 1.0 (§4) and of YANG (RFC 7950 §10). */
import type { DataNode } from '../view/data-node.js';
import type { Context, Evaluation } from './context.js';
import { booleanOf, isText, nodeSetOf, numberOf, stringOf, textIn, type NodeSet, type XPathValue } from './values.js';
import { dereference, isDerived, matchesPattern } from './yang.js';

interface XPathFunction {
  readonly gives: 'nodes' | 'number' | 'string' | 'boolean';
  readonly least: number;
  readonly most: number;
  /** Whether it reads what is inside the nodes that it is given. */
  readonly readsText: boolean;
  call(args: readonly XPathValue[], context: Context, evaluator: Evaluation): XPathValue;
}

/** The arguments of one call. One that is left out is the context node. */
class Arguments {
  constructor(
    private readonly name: string,
    readonly values: readonly XPathValue[],
    readonly context: Context,
    readonly evaluator: Evaluation,
  ) {}

  nodes(at = 0): NodeSet {
    return nodeSetOf(this.value(at), `${this.name}()`);
  }

  /** The first node, if it is an element. */
  element(): DataNode | undefined {
    const [node] = this.nodes();
    return node?.parent && !isText(node) ? node : undefined;
  }

  string(at = 0): string {
    const text = stringOf(this.value(at), this.evaluator.deadline);
    this.evaluator.deadline.spend(text.length);
    return text;
  }

  number(at = 0): number {
    return numberOf(this.value(at), this.evaluator.deadline);
  }

  boolean(): boolean {
    return booleanOf(this.value(0));
  }

  private value(at: number): XPathValue {
    return this.values[at] ?? [this.context.node];
  }
}

function substring(args: Arguments): string {
  const first = Math.round(args.number(1));
  const end = args.values.length > 2 ? first + Math.round(args.number(2)) : Infinity;
  return [...args.string()].filter((_, at) => at + 1 >= first && at + 1 < end).join('');
}

function around(args: Arguments, side: 'before' | 'after'): string {
  const [text, part] = [args.string(0), args.string(1)];
  const at = text.indexOf(part);
  if (at < 0) return '';
  return side === 'before' ? text.slice(0, at) : text.slice(at + part.length);
}

function translate(args: Arguments): string {
  const to = [...args.string(2)];
  const table = new Map([...args.string(1)].map((from, at) => [from, to[at] ?? ''] as const).reverse());
  return args.string().replace(/./gsu, (character) => table.get(character) ?? character);
}

function sum(args: Arguments): number {
  const { deadline } = args.evaluator;
  return args.nodes().reduce((total, node) => total + numberOf(textIn(node, deadline), deadline), 0);
}

function enumValue(args: Arguments): number {
  const node = args.element();
  return node?.schema.enums && Object.hasOwn(node.schema.enums, node.text) ? node.schema.enums[node.text]! : NaN;
}

function bitIsSet(args: Arguments): boolean {
  const node = args.element();
  return node?.schema.type === 'bits' && node.text.split(' ').includes(args.string(1));
}

function qualifiedName(args: Arguments): string {
  const schema = args.element()?.schema;
  return schema ? `${schema.module.name}:${schema.name}` : '';
}

const derivedFrom = (orSelf: boolean) => (args: Arguments) =>
  isDerived(args.nodes(), args.string(1), orSelf, args.evaluator.names);

type Row = readonly [XPathFunction['gives'], least: number, most: number, run: (args: Arguments) => XPathValue];

const OF_NODES: Readonly<Record<string, Row>> = {
  last: ['number', 0, 0, ({ context }) => context.size],
  position: ['number', 0, 0, ({ context }) => context.position],
  count: ['number', 1, 1, (args) => args.nodes().length],
  id: ['nodes', 1, 1, () => []],
  'local-name': ['string', 0, 1, (args) => args.element()?.schema.name ?? ''],
  'namespace-uri': ['string', 0, 1, (args) => args.element()?.schema.module.namespace ?? ''],
  name: ['string', 0, 1, qualifiedName],
  boolean: ['boolean', 1, 1, (args) => args.boolean()],
  not: ['boolean', 1, 1, (args) => !args.boolean()],
  true: ['boolean', 0, 0, () => true],
  false: ['boolean', 0, 0, () => false],
  lang: ['boolean', 1, 1, () => false],
  current: ['nodes', 0, 0, ({ context }) => [context.current]],
};

const OF_TEXT: Readonly<Record<string, Row>> = {
  string: ['string', 0, 1, (args) => args.string()],
  concat: ['string', 2, Infinity, (args) => args.values.map((_, at) => args.string(at)).join('')],
  'starts-with': ['boolean', 2, 2, (args) => args.string(0).startsWith(args.string(1))],
  contains: ['boolean', 2, 2, (args) => args.string(0).includes(args.string(1))],
  'substring-before': ['string', 2, 2, (args) => around(args, 'before')],
  'substring-after': ['string', 2, 2, (args) => around(args, 'after')],
  substring: ['string', 2, 3, substring],
  'string-length': ['number', 0, 1, (args) => [...args.string()].length],
  'normalize-space': ['string', 0, 1, (args) => (args.string().match(/[^ \t\r\n]+/g) ?? []).join(' ')],
  translate: ['string', 3, 3, translate],
  number: ['number', 0, 1, (args) => args.number()],
  sum: ['number', 1, 1, sum],
  floor: ['number', 1, 1, (args) => Math.floor(args.number())],
  ceiling: ['number', 1, 1, (args) => Math.ceil(args.number())],
  round: ['number', 1, 1, (args) => Math.round(args.number())],
  're-match': ['boolean', 2, 2, (args) => matchesPattern(args.string(0), args.string(1))],
  deref: ['nodes', 1, 1, (args) => dereference(args.element(), args.evaluator)],
  'derived-from': ['boolean', 2, 2, derivedFrom(false)],
  'derived-from-or-self': ['boolean', 2, 2, derivedFrom(true)],
  'enum-value': ['number', 1, 1, enumValue],
  'bit-is-set': ['boolean', 2, 2, bitIsSet],
};

export const FUNCTIONS: ReadonlyMap<string, XPathFunction> = new Map(
  Object.entries({ ...OF_NODES, ...OF_TEXT }).map(([name, [gives, least, most, run]]) => [
    name,
    { gives, least, most, readsText: name in OF_TEXT, call: (...call) => run(new Arguments(name, ...call)) },
  ]),
);
