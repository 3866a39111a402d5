/** Subtree filters (RFC 6241 §6). */
import { parseElements, type Element } from '../codec/elements.js';
import type { Namespaces } from '../../common/namespaces.js';
import { atOnce, type Steps } from '../../common/steps.js';
import { RpcError } from '../rpc-error.js';
import type { SchemaNode } from '../schema/node.js';
import type { Schema } from '../schema/schema.js';
import type { DataNode } from '../view/data-node.js';
import { joinPins, NO_PINS, type Pins } from '../view/pins.js';
import type { Deadline } from './deadline.js';
import { FilterNames, type Values } from './names.js';
import type { Need, Selector } from './selector.js';

/** A content match node. Without a namespace, it can stand for several leaves, of which one must match. */
type ContentMatch = readonly (readonly [leaf: SchemaNode, text: string])[];

/** An element of the filter, for one of the schema nodes that it names. */
interface Pattern {
  readonly node: SchemaNode;
  readonly matches: readonly ContentMatch[];
  readonly pins: Pins;
  /** Undefined if it selects whole instances: it has no children, or content match nodes alone. */
  readonly nested: readonly Pattern[] | undefined;
}

/** An element that declares no namespace has none, or inherits NETCONF's or that of the operation's module. */
const NO_NAMESPACE = ['', 'urn:ietf:params:xml:ns:netconf:base:1.0'];
const OPERATION_MODULES = ['ietf-netconf-nmda', 'notifications', 'ietf-subscribed-notifications', 'ietf-yang-push'];

const isContentMatch = (element: Element): boolean => element.children.length === 0 && element.text.trim() !== '';

export class SubtreeFilter implements Selector {
  private readonly pattern: Pattern | undefined;
  private readonly wildcards: readonly string[];

  constructor(
    private readonly schema: Schema,
    xml: string,
    namespaces: Namespaces,
    private readonly values?: Values,
  ) {
    const top = parseElements(xml, namespaces);
    if (top.text.trim() !== '') {
      const message = 'a subtree filter holds elements, not text; an XPath needs a filter of type xpath';
      throw new RpcError({ type: 'protocol', tag: 'invalid-value', message });
    }
    const inherited = schema.moduleOfNamespace(namespaces[''] ?? '');
    const ofOperation = inherited && OPERATION_MODULES.includes(inherited.name);
    this.wildcards = ofOperation ? [...NO_NAMESPACE, inherited.namespace] : NO_NAMESPACE;
    const pattern = this.compile(top, schema.root);
    this.pattern = pattern && { ...pattern, nested: pattern.nested ?? [] };
  }

  needs(): Need[] {
    return this.pattern ? [...needsOf(this.pattern, NO_PINS)] : [];
  }

  isLocalTo(): boolean {
    return true;
  }

  *select(root: DataNode, deadline: Deadline): Steps {
    if (this.pattern) yield* apply(this.pattern, root, deadline);
  }

  matches(root: DataNode, deadline: Deadline, everyMatch: boolean): boolean {
    if (everyMatch) return this.pattern?.nested?.some((pattern) => holdsIn(pattern, root, deadline)) ?? false;
    atOnce(this.select(root, deadline));
    return root.marked !== undefined;
  }

  /** Undefined if it can match nothing. */
  private compile(element: Element, node: SchemaNode): Pattern | undefined {
    if (node.kind === 'anydata') return { node, matches: [], pins: NO_PINS, nested: undefined };
    if (node.type && element.children.length > 0) return undefined;
    const matches = element.children.filter(isContentMatch).map((child) => this.contentMatch(child, node));
    if (matches.some((match) => match.length === 0)) return undefined;
    const pins = new Map(matches.flatMap((match) => (match.length === 1 && match[0]![0].kind === 'leaf' ? match : [])));
    const others = element.children.filter((child) => !isContentMatch(child));
    const nested = others.flatMap((child) =>
      this.named(child, node).flatMap((each) => this.compile(child, each) ?? []),
    );
    return { node, matches, pins, nested: others.length > 0 ? nested : undefined };
  }

  private contentMatch(element: Element, parent: SchemaNode): ContentMatch {
    const names = new FilterNames(this.schema, element.namespaces, this.values);
    return this.named(element, parent).flatMap((leaf) => {
      const text = leaf.type && names.canonical(leaf, element.text.trim());
      return text === undefined ? [] : [[leaf, text] as const];
    });
  }

  /** §6.2.2: an attribute must match too, and no data node has one. */
  private named({ name, namespace, hasAttributes }: Element, parent: SchemaNode): SchemaNode[] {
    if (hasAttributes) return [];
    const anyModule = this.wildcards.includes(namespace);
    const fits = (node: SchemaNode): boolean =>
      node.name === name && (anyModule || node.module.namespace === namespace);
    return [...parent.children.filter(fits), ...parent.events.filter(fits)];
  }
}

function* needsOf({ node, matches, nested, pins: own }: Pattern, above: Pins): Generator<Need> {
  const pins = joinPins(above, own);
  if (!nested) yield { node, pins, whole: true };
  for (const [leaf] of nested ? matches.flat() : []) {
    // The keys of configuration are there without any provider, and what is selected beside them wakes its own.
    if (!(leaf.isKey && leaf.config)) yield { node: leaf, pins, whole: true };
  }
  for (const pattern of nested ?? []) yield* needsOf(pattern, pins);
}

function instances({ node, pins }: Pattern, parent: DataNode, deadline: Deadline): readonly DataNode[] {
  const found = parent.view.members(parent.schema).includes(node) ? parent.childrenWith(node, pins) : [];
  // Pins that are not all of the keys may have been tried on every entry.
  const searched = node.keys.every((key) => pins.has(key)) ? 0 : (parent.view.entries(parent, node)?.size ?? 0);
  deadline.spend(1 + found.length + searched);
  return found;
}

/** The leaves that match, or undefined unless every content match node has one. */
function matchingLeaves({ matches }: Pattern, node: DataNode): DataNode[] | undefined {
  const leaves = [];
  for (const match of matches) {
    const found = match.flatMap(([leaf, text]) => node.children(leaf).filter((each) => each.text === text));
    if (found.length === 0) return undefined;
    leaves.push(...found);
  }
  return leaves;
}

function* apply(pattern: Pattern, node: DataNode, deadline: Deadline): Steps {
  if (deadline.pauses()) yield;
  const leaves = matchingLeaves(pattern, node);
  if (!leaves) return;
  if (!pattern.nested) return node.select();
  for (const leaf of leaves) leaf.select();
  for (const nested of pattern.nested) {
    node.awaited?.find(({ list }) => list === nested.node)?.rules.push((entry) => apply(nested, entry, deadline));
    for (const child of instances(nested, node, deadline)) yield* apply(nested, child, deadline);
  }
}

/** RFC 5277 §5.1: the tests within one element must all hold. Repeats of an element are alternatives. */
function holdsIn(pattern: Pattern, parent: DataNode, deadline: Deadline): boolean {
  const nested = pattern.nested ?? [];
  const tests = nested.filter((each) => each.matches.length > 0 || each.nested);
  return instances(pattern, parent, deadline).some((node) => {
    const holds = (each: Pattern): boolean => holdsIn(each, node, deadline);
    if (!matchingLeaves(pattern, node)) return false;
    if (tests.length > 0) return tests.every((test) => tests.some((each) => each.node === test.node && holds(each)));
    return !pattern.nested || pattern.matches.length > 0 || nested.some(holds);
  });
}
