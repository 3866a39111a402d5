/** What the types need to know of a compiled schema, in a form in which two model sets can be compared. */
import { BASE_TYPES, Libyang, type BaseType, type ModuleSelection } from '../libyang-wasm/index.js';
import { isLeaf, isStructural, Schema, type SchemaNode } from '../yang/index.js';

export interface Outline {
  readonly kind: SchemaNode['kind'];
  /** Its name in RFC 7951 JSON. */
  readonly member: string;
  readonly config: boolean;
  readonly isKey: boolean;
  /** Valid data that has its defaults holds this node wherever it holds the parent. */
  readonly certain: boolean;
  /** The TypeScript types that a leaf's value may have. */
  readonly values: readonly string[];
  /** Data nodes, then operations and notifications. An operation has its input and its `output`. */
  readonly children: readonly Outline[];
}

/** RFC 7951 §6. All else is a string, 64-bit numbers and decimals too. */
const JSON_TYPES: Partial<Record<BaseType, string>> = {
  int8: 'number',
  int16: 'number',
  int32: 'number',
  uint8: 'number',
  uint16: 'number',
  uint32: 'number',
  boolean: 'boolean',
  empty: 'readonly [null]',
};

export function outlineOf(selection: ModuleSelection): Outline {
  const libyang = new Libyang(selection);
  const valuesOf = (leaf: SchemaNode): string[] =>
    libyang.values.describeType(leaf.id).flatMap(({ type, names = [] }) => {
      const base = BASE_TYPES[type]!;
      if (base === 'enumeration' || base === 'identityref') return names.map((name) => JSON.stringify(name));
      return JSON_TYPES[base] ?? 'string';
    });
  const outline = (node: SchemaNode): Outline => ({
    kind: node.kind,
    member: node.member,
    config: node.config,
    isKey: node.isKey,
    certain: isCertain(node),
    // The tree holds the content of anydata as text.
    values: isLeaf(node) ? valuesOf(node) : node.kind === 'anydata' ? ['string'] : [],
    children: [...node.children, ...node.events].map(outline),
  });
  return outline(new Schema(libyang.modules.description).root);
}

function isCertain(node: SchemaNode): boolean {
  if (node.isKey) return true;
  if (node.conditional || node.cases.length > 0) return false;
  if (isStructural(node)) return node.children.some((child) => child.config === node.config && isCertain(child));
  return node.mandatory || node.defaults.length > 0;
}

/** The nodes that both have. A leaf may have the values of either. */
export function inCommon(one: Outline, other: Outline): Outline {
  const children = one.children.flatMap((child) => {
    const twin = other.children.find(({ member }) => member === child.member);
    return twin?.kind === child.kind && keyNames(twin) === keyNames(child) ? inCommon(child, twin) : [];
  });
  return {
    ...one,
    config: one.config && other.config,
    certain: one.certain && other.certain,
    values: [...one.values, ...other.values],
    children,
  };
}

const keyNames = ({ children }: Outline): string =>
  children.flatMap(({ isKey, member }) => (isKey ? member : [])).join();
