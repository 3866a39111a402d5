/** The harder of YANG's functions (RFC 7950 §10). */
import { derivedFrom, FilterNames } from '../filter/names.js';
import type { DataNode } from '../view/data-node.js';
import type { Evaluation } from './context.js';
import { parseXPath } from './syntax.js';
import { XPathError } from './tokens.js';
import type { NodeSet } from './values.js';

export function isDerived(nodes: NodeSet, base: string, orSelf: boolean, names: FilterNames): boolean {
  const bases = names.identities(base);
  if (bases.length === 0) throw new XPathError(`there is no identity ${base}`);
  const isAmong = (identity: string): boolean =>
    bases.some((each) => (orSelf && identity === each) || derivedFrom(names.schema, each).has(identity));
  return nodes.some((node) => node.schema.hasPrefixes && isAmong(node.text));
}

/** What XML Schema's escapes mean, where JavaScript differs. All but the capitals also work inside brackets. */
const CLASSES: Readonly<Record<string, string>> = {
  d: String.raw`\p{Nd}`,
  D: String.raw`\P{Nd}`,
  w: String.raw`\p{L}\p{M}\p{N}\p{S}`,
  W: String.raw`\p{P}\p{Z}\p{C}`,
  s: String.raw` \t\r\n`,
  i: String.raw`\p{L}_:`,
  c: String.raw`\p{L}\p{M}\p{N}._:\-`,
};

/** The pattern is in the syntax of XML Schema: it is anchored, and `^` and `$` are ordinary characters. */
export function matchesPattern(text: string, pattern: string): boolean {
  let inBrackets = false;
  const source = pattern.replace(/\\.|[[\]^$]/gsu, (token) => {
    if (token === '[' || token === ']') inBrackets = token === '[';
    if (token.length === 1) return inBrackets || token === ']' ? token : `\\${token}`;
    const members = CLASSES[token.slice(1)] ?? (token === '\\-' ? token : undefined);
    if (members === undefined) return token;
    return inBrackets ? members : `[${members}]`;
  });
  try {
    return new RegExp(`^(?:${new RegExp(source, 'u').source})$`, 'u').test(text);
  } catch {
    throw new XPathError(`"${pattern}" is not a regular expression that re-match() supports`);
  }
}

/** The nodes that a leafref or an instance identifier refers to. */
export function dereference(node: DataNode | undefined, evaluator: Evaluation): NodeSet {
  const { leafref, type } = node?.schema ?? {};
  if (!node || (!leafref && type !== 'instance-identifier')) return [];
  const names = new FilterNames(evaluator.names.schema, {});
  // The prefixes of a leafref's path are those of its module's imports. Its target's id makes up for them.
  const text = leafref ? leafref.path.replace(/[\w.-]+:/g, '') : node.text;
  const path = parseXPath(text, { moduleOf: (prefix) => names.moduleOf(prefix) ?? '', checkCall: () => undefined });
  const found = evaluator.evaluateAt(path, node) as NodeSet;
  return leafref ? found.filter((each) => each.schema.id === leafref.target && each.text === node.text) : found;
}
