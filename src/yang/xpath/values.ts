/** The four types of XPath 1.0, and their conversions (§4). */
import type { Deadline } from '../filter/deadline.js';
import { DataNode } from '../view/data-node.js';
import { XPathError } from './tokens.js';

/** In document order, without repeats. */
export type NodeSet = readonly DataNode[];
export type XPathValue = NodeSet | string | number | boolean;

export const isNodeSet = (value: XPathValue): value is NodeSet => typeof value === 'object';

/** The text in a leaf is a node of its own, which has the leaf's schema node. */
export const isText = (node: DataNode): boolean => node.parent?.schema === node.schema;

export function nodeSetOf(value: XPathValue | undefined, what: string): NodeSet {
  if (value === undefined || !isNodeSet(value)) throw new XPathError(`${what} needs nodes, not a ${typeof value}`);
  return value;
}

export function textIn(node: DataNode, deadline: Deadline): string {
  deadline.spend();
  if (!node.isInner) return node.text;
  let text = '';
  for (const child of node.view.children(node)) text += textIn(child, deadline);
  return text;
}

export function stringOf(value: XPathValue, deadline: Deadline): string {
  if (isNodeSet(value)) return value[0] instanceof DataNode ? textIn(value[0], deadline) : '';
  const text = String(value);
  if (typeof value !== 'number' || !text.includes('e')) return text;
  // XPath writes no exponents.
  const [, sign = '', digits = '', exponent = ''] = /^(-?)([\d.]+)e(.*)$/.exec(text) ?? [];
  const [figures, point] = [digits.replace('.', ''), Number(exponent) + 1];
  return sign + (point > 0 ? figures.padEnd(point, '0') : `0.${'0'.repeat(-point)}${figures}`);
}

export function numberOf(value: XPathValue, deadline: Deadline): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  const text = stringOf(value, deadline);
  return /^[ \t\r\n]*-?(\d+(\.\d*)?|\.\d+)[ \t\r\n]*$/.test(text) ? Number(text) : NaN;
}

export function booleanOf(value: XPathValue): boolean {
  return isNodeSet(value) ? value.length > 0 : Boolean(value);
}
