/** Reads an instance identifier (RFC 7950 §9.13) in the form of RFC 7951 §6.11. */
import { visible } from '../../common/text.js';
import type { InstancePath } from '../names.js';
import { RpcError, type ErrorTag } from '../rpc-error.js';
import type { SchemaNode } from './node.js';
import type { Schema } from './schema.js';

const NAME = String.raw`[A-Za-z_][\w.-]*`;
const LITERAL = `'[^']*'|"[^"]*"`;
/** No instance identifier has it, but `printPath` needs it for a value with both kinds of quote. */
const CONCAT = String.raw`concat\((?:${LITERAL})(?:,\s*(?:${LITERAL}))+\)`;
export const STEP = new RegExp(`/(?:(${NAME}):)?(${NAME})`, 'y');
export const PREDICATE = new RegExp(String.raw`\[\s*(\.|${NAME})\s*=\s*(${LITERAL}|${CONCAT})\s*\]`, 'y');
const LITERALS = new RegExp(LITERAL, 'g');

/** The text that the right side of a predicate stands for. */
export const valueOf = (written: string): string =>
  Array.from(written.matchAll(LITERALS), ([literal]) => literal.slice(1, -1)).join('');

/** Throws an RpcError. The keys stay as they are written: the datastore checks them, and makes them canonical. */
export function parsePath(schema: Schema, text: string): InstancePath {
  return text === '/' ? { node: '', keys: [] } : new PathParser(text).from(schema.root);
}

class PathParser {
  private at = 0;
  private readonly keys: string[] = [];

  constructor(private readonly text: string) {}

  from(parent: SchemaNode): InstancePath {
    const [, module = parent.module.name, name = ''] =
      this.take(STEP) ?? this.refuse('invalid-value', `expected /name or [key='value'] at character ${this.at + 1}`);
    const member = module === parent.module.name ? name : `${module}:${name}`;
    const advice = module === '' ? "; the first step needs its module's name" : '';
    const node =
      parent.members.get(member) ??
      this.refuse('unknown-element', `there is no node ${parent.path}/${member}${advice}`, name);
    this.predicates(node);
    return this.atEnd ? { node: node.path, keys: this.keys } : this.from(node);
  }

  private get atEnd(): boolean {
    return this.at === this.text.length;
  }

  private predicates(node: SchemaNode): void {
    const names = node.kind === 'leaf-list' ? ['.'] : node.keys.map(({ name }) => name);
    const given = new Map<string, string>();
    for (let match; (match = this.take(PREDICATE));) {
      const [, name = '', value = ''] = match;
      if (!names.includes(name)) this.refuse('bad-element', `${name} is not a key of ${node.name}`, node.name);
      if (given.has(name)) this.refuse('bad-element', `the key ${name} is given twice`, node.name);
      given.set(name, valueOf(value));
    }
    // What is no predicate fails as the next step.
    if (this.text[this.at] === '[' || (given.size === 0 && (this.atEnd || node.kind === 'leaf-list'))) return;
    for (const name of names)
      this.keys.push(given.get(name) ?? this.refuse('missing-element', `${node.name} lacks its key ${name}`, name));
  }

  private take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match ?? undefined;
  }

  private refuse(tag: ErrorTag, reason: string, element?: string): never {
    const info = element === undefined ? undefined : [{ name: 'bad-element', value: element }];
    throw new RpcError({ tag, info, message: `the path "${visible(this.text.slice(0, 200))}" is at fault: ${reason}` });
  }
}
