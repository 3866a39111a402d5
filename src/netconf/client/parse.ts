/** Reads what a server sent. */
import xml2js from 'xml2js';
import type { Namespaces } from '../../common/namespaces.js';
import { createElement, type XmlAttribute, type XmlElement } from '../xml/tree.js';

interface Parsed {
  readonly $ns: { readonly uri: string; readonly local: string };
  readonly $?: Readonly<Record<string, XmlAttribute>>;
  readonly $$?: readonly Parsed[];
  readonly _?: string;
}

const OPTIONS: xml2js.ParserOptions = {
  xmlns: true,
  explicitRoot: false,
  explicitChildren: true,
  preserveChildrenOrder: true,
  // xml2js also files each child under its name, where `_` or `constructor` would do harm.
  tagNameProcessors: [() => 'child'],
};

/** Not for what a client sent: xml2js is lenient, and has no limits. */
export function parseXml(xml: string): XmlElement {
  let outcome: Parsed | Error | undefined;
  // Without the option `async`, the callback runs before parseString returns.
  new xml2js.Parser(OPTIONS).parseString(
    xml,
    (error, parsed: Parsed | null) => (outcome ??= error ?? parsed ?? undefined),
  );
  if (outcome === undefined) throw new Error('there is no root element');
  if (outcome instanceof Error) throw outcome;
  return toElement(outcome);
}

function toElement({ $ns, $ = {}, $$ = [], _ = '' }: Parsed, inherited?: Namespaces): XmlElement {
  const element = createElement($ns.local, $ns.uri, Object.values($), inherited);
  element.text = _;
  for (const child of $$) element.children.push(toElement(child, element.namespaces));
  return element;
}

/** Elements by their names without prefixes: text for a leaf, and an array where a name repeats. */
export interface Plain {
  [name: string]: string | Plain | (string | Plain)[] | undefined;
}

export function toPlain(parent: XmlElement): Plain {
  const members = new Map<string, (string | Plain)[]>();
  for (const child of parent.children) {
    const value = child.children.length > 0 ? toPlain(child) : child.text;
    const values = members.get(child.name);
    if (values) values.push(value);
    else members.set(child.name, [value]);
  }
  return Object.fromEntries([...members].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}
