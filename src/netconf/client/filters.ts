/** A filter, as each family of operations writes it. */
import type { Namespaces } from '../../common/namespaces.js';
import { declarations, element, leaf, type XmlAttributes } from '../xml/print.js';

/** XML is a subtree filter, and any other string an XPath. */
export type ClientFilter = string | { readonly xpath: string; readonly namespaces?: Namespaces };

export const isXml = (text: string): boolean => /^\s*(<|$)/.test(text);

export function filterElement(filter: ClientFilter | undefined): string {
  if (filter === undefined) return '';
  if (typeof filter !== 'string') {
    return element('filter', '', { type: 'xpath', select: filter.xpath, ...declarations(filter.namespaces ?? {}) });
  }
  return isXml(filter) ? element('filter', filter, { type: 'subtree' }) : filterElement({ xpath: filter });
}

/** RFC 8526's, or with `start` before their names, RFC 8641's. */
export function nmdaFilterElement(filter: ClientFilter | undefined, start = '', own: XmlAttributes = {}): string {
  if (filter === undefined) return '';
  if (typeof filter === 'string' && isXml(filter)) return element(`${start}subtree-filter`, filter, own);
  const { xpath, namespaces = {} } = typeof filter === 'string' ? { xpath: filter } : filter;
  return leaf(`${start}xpath-filter`, xpath, { ...declarations(namespaces), ...own });
}
