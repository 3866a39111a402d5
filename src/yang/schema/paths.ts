/** Instance paths, in the form of RFC 7951 §6.11 and in XML's. */
import type { Keys } from '../names.js';
import { route, type Module, type SchemaNode } from './node.js';
import type { Schema } from './schema.js';

/** XPath 1.0 has no escapes, so a text with both kinds of quote has to be pieced together. */
export function xpathLiteral(text: string): string {
  if (!text.includes("'")) return `'${text}'`;
  if (!text.includes('"')) return `"${text}"`;
  return `concat('${text.replaceAll("'", `', "'", '`)}')`;
}

/** `keys` are those of the lists from the top down. Lists past their end get no predicates. */
export function instancePath(node: SchemaNode, keys: readonly (string | undefined)[] | Keys): string {
  let used = 0;
  const steps = route(node).map((step) => {
    const predicates = step.keys.map((key) => {
      const value = keys[used++];
      return value === undefined ? '' : `[${key.name}=${xpathLiteral(value)}]`;
    });
    return `/${step.member}${predicates.join('')}`;
  });
  return steps.join('') || '/';
}

/** A value or a path in XML, with the namespace of each prefix that it uses. */
export interface Qualified {
  readonly text: string;
  readonly namespaces: Readonly<Record<string, string>>;
}

const XPATH_TOKEN = /'[^']*'|"[^"]*"|[[\]]|(?:([A-Za-z_][\w.-]*):(?!:))?([A-Za-z_][\w.-]*)(\s*(?:\(|::))?/g;
const OPERATOR_NAMES = ['and', 'or', 'div', 'mod'];

/** Gives every name of a path or an XPath in JSON's form a prefix, as XML needs. The prefixes are module names. */
export function qualifyPath(schema: Schema, path: string): Qualified {
  const namespaces: Record<string, string> = {};
  const declare = (name: string | undefined): Module | undefined => {
    const module = name === undefined ? undefined : schema.module(name);
    if (module) namespaces[module.name] = module.namespace;
    return module;
  };
  const outer: (Module | undefined)[] = [];
  let current: Module | undefined;
  const qualify = (token: string, prefix?: string, name?: string, call?: string, offset = 0): string => {
    if (token === '[') outer.push(current);
    else if (token === ']') current = outer.pop();
    else if (name === undefined) declare(/^.([\w.-]+):[\w.-]+.$/.exec(token)?.[1]);
    else if (prefix !== undefined) current = declare(prefix);
    else if (!call && current && !(OPERATOR_NAMES.includes(name) && path[offset - 1] === ' '))
      return `${current.name}:${name}`;
    return token;
  };
  return { text: path.replace(XPATH_TOKEN, qualify), namespaces };
}
