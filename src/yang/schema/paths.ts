/** Prints instance paths, in the form of RFC 7951 §6.11 and in XML's. */
import type { PartialKeys, SchemaPath } from '../names.js';
import { keyLeaves, route, type Module, type SchemaNode } from './node.js';
import type { Schema } from './schema.js';

/** XPath 1.0 has no escapes, so a text with both kinds of quote has to be pieced together. */
function xpathLiteral(text: string): string {
  if (!text.includes("'")) return `'${text}'`;
  if (!text.includes('"')) return `"${text}"`;
  return `concat('${text.replaceAll("'", `', "'", '`)}')`;
}

/** For errors, which may know only some of the keys. It never names an item of a leaf-list. */
export function pathText(node: SchemaNode, keys: PartialKeys): string {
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

export const itemPredicate = (value: string): string => `[.=${xpathLiteral(value)}]`;

/** As an instance identifier. `qualifyPath` gives that its form in XML. */
export function printPath(schema: Schema, path: { node: SchemaPath; keys: PartialKeys }): string {
  const node = schema.node(path.node);
  const item = node.kind === 'leaf-list' ? path.keys[keyLeaves(node).length] : undefined;
  return pathText(node, path.keys) + (item === undefined ? '' : itemPredicate(item));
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
