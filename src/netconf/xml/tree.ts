/** XML as a tree. */
import xml2js from 'xml2js';

/** Prefixes and their namespaces. The default namespace has the prefix ''. */
export type Namespaces = Readonly<Record<string, string>>;

export interface XmlAttribute {
  /** As written, with its prefix. */
  readonly name: string;
  readonly local: string;
  readonly uri: string;
  readonly value: string;
}

export interface XmlElement {
  /** Without its prefix. */
  readonly name: string;
  /** '' if it has none. */
  readonly namespace: string;
  /** The declarations in scope, its own included. */
  readonly namespaces: Namespaces;
  readonly attributes: readonly XmlAttribute[];
  readonly children: readonly XmlElement[];
  readonly text: string;
  /** Of an element whose content was cut out as text. It then has no children and no text. */
  readonly source?: Source;
}

/** An element as it was written. */
export interface Source {
  readonly outer: string;
  readonly inner: string;
}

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

const XMLNS = 'http://www.w3.org/2000/xmlns/';

/** An element that is still being read. */
export interface GrowingElement extends XmlElement {
  readonly children: XmlElement[];
  text: string;
  source?: Source;
}

export function createElement(
  name: string,
  namespace: string,
  attributes: readonly XmlAttribute[],
  inherited: Namespaces = {},
): GrowingElement {
  let namespaces = inherited;
  for (const attribute of attributes) {
    if (!isDeclaration(attribute)) continue;
    if (namespaces === inherited) namespaces = { ...inherited };
    Object.assign(namespaces, { [attribute.name === 'xmlns' ? '' : attribute.local]: attribute.value });
  }
  return { name, namespace, namespaces, attributes, children: [], text: '', source: undefined };
}

/** For what a server sent, or what has passed message-reader.ts: xml2js is lenient, and has no limits. */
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

export const isDeclaration = (attribute: XmlAttribute): boolean => attribute.uri === XMLNS;

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

export function childrenOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function attributeOf(element: XmlElement, name: string): string | undefined {
  return element.attributes.find((each) => each.local === name && !isDeclaration(each))?.value;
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
