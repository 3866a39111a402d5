/** Reads the small pieces of XML that the read side gets: subtree filters, and notifications to be filtered. */
import { SaxesParser } from 'saxes';

import { messageOf } from '../../common/errors.js';
import type { Namespaces } from '../../common/namespaces.js';
import { RpcError } from '../rpc-error.js';

export interface Element {
  readonly name: string;
  readonly namespace: string;
  /** The declarations in scope. */
  readonly namespaces: Namespaces;
  readonly hasAttributes: boolean;
  readonly children: Element[];
  text: string;
}

const XMLNS = 'http://www.w3.org/2000/xmlns/';

/** A tree takes many times the memory of its text, and each element with attributes copies the declarations in scope. */
const MOST_NODES = 1_000_000;

/** Gives an element without a name, which holds those of the text. */
export function parseElements(xml: string, namespaces: Namespaces = {}): Element {
  const top: Element = { name: '', namespace: '', namespaces, hasAttributes: false, children: [], text: '' };
  const open = [top];
  let nodes = 0;
  const resolvePrefix = (prefix: string): string | undefined =>
    Object.hasOwn(namespaces, prefix) ? namespaces[prefix] : undefined;
  const parser = new SaxesParser({ xmlns: true, fragment: true, resolvePrefix });
  parser.on('opentag', ({ local, uri, ns, attributes }) => {
    const parent = open.at(-1)!;
    const all = Object.values(attributes);
    const scope = all.length > 0 ? { ...parent.namespaces, ...ns } : parent.namespaces;
    nodes += 1 + (scope === parent.namespaces ? 0 : Object.keys(scope).length);
    if (nodes > MOST_NODES) {
      const message = `the filter has over ${MOST_NODES} elements and namespace declarations, inherited ones included`;
      throw new RpcError({ type: 'protocol', tag: 'too-big', message });
    }
    const element = {
      name: local,
      namespace: uri,
      namespaces: scope,
      hasAttributes: all.some((attribute) => attribute.uri !== XMLNS),
      children: [],
      text: '',
    };
    parent.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  for (const event of ['text', 'cdata'] as const) parser.on(event, (text: string) => (open.at(-1)!.text += text));
  try {
    parser.write(xml).close();
  } catch (error) {
    if (error instanceof RpcError) throw error;
    throw new RpcError({ tag: 'invalid-value', message: `the filter is not well-formed XML: ${messageOf(error)}` });
  }
  return top;
}
