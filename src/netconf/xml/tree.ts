/** XML as a tree. */
import type { Namespaces } from '../../common/namespaces.js';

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
  readonly source?: XmlSource;
}

/** An element as it was written. */
export interface XmlSource {
  readonly outer: string;
  readonly inner: string;
}

const XMLNS = 'http://www.w3.org/2000/xmlns/';

/** An element that is still being read. */
export interface GrowingElement extends XmlElement {
  readonly children: XmlElement[];
  text: string;
  source?: XmlSource;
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

const isDeclaration = (attribute: XmlAttribute): boolean => attribute.uri === XMLNS;

/** It can be taken once, so that the message does not keep a large text alive. */
export function takeContent(element: XmlElement): string {
  const inner = element.source?.inner ?? '';
  (element as GrowingElement).source = undefined;
  return inner;
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

export function childrenOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function attributeOf(element: XmlElement, name: string): string | undefined {
  return element.attributes.find((each) => each.local === name && !isDeclaration(each))?.value;
}
