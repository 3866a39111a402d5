/** What RFC 6241 §7.2 and RFC 7950 §7 allow an edit to do with one node. A node that breaks a rule is dropped. */
import {
  entryId,
  isStructural,
  perNode,
  rivalsOf,
  textOf,
  type Branch,
  type Scalar,
  type SchemaNode,
  type SequenceDraft,
  type Value,
} from '../../../yang/index.js';
import { badElement, quoted, type EditNode, type Faults } from './edit.js';

const rivals = perNode(rivalsOf);

/** Whether the operation suits a node that exists or does not. */
export function admits(faults: Faults, edit: EditNode, exists: boolean): boolean {
  const { operation, schema } = edit;
  if (operation === 'create' && exists) {
    faults.drop(edit, {
      tag: 'data-exists',
      message: `This ${schema.name} exists already; merge or replace it instead`,
    });
  } else if (operation === 'delete' && !exists) {
    faults.drop(edit, { tag: 'data-missing', message: `There is no such ${schema.name} to delete` });
  } else if (operation === 'none' && !exists && !schema.type && !isStructural(schema)) {
    faults.drop(edit, {
      tag: 'data-missing',
      message: `There is no such ${schema.name}, and default-operation none creates nothing`,
    });
  }
  return !edit.dropped;
}

export function leafValue(
  faults: Faults,
  current: Scalar | undefined,
  replaced: Value | undefined,
  edit: EditNode,
  parent: Branch,
): Scalar | undefined {
  const { schema, value } = edit;
  if (edit.operation === 'none' && !schema.isKey) return current;
  // XML does not say which member of a union is meant, so 9 names the entry "9".
  if (schema.isKey && current !== undefined && textOf(current) === textOf(value!)) return current;
  const isRepeated =
    current !== undefined && current !== value && (schema.isKey || (!edit.deletes && isSetTwice(edit, parent)));
  if (isRepeated) {
    const message = `${schema.name} is given twice, as ${quoted(textOf(current))} and as ${quoted(textOf(value!))}`;
    faults.drop(edit, { tag: 'bad-element', info: badElement(schema.name), message });
    return current;
  }
  if (schema.isKey) return value;
  if (!admits(faults, edit, (current ?? replaced) !== undefined)) return current;
  return edit.deletes || edit.toDefault ? undefined : value;
}

/** An edit may come back to an entry, but content that is stated whole may not. */
export function isDuplicate(faults: Faults, edit: EditNode, exists: boolean): boolean {
  if (!exists || !isWithinNew(edit)) return false;
  faults.drop(edit, {
    tag: 'bad-element',
    info: badElement(edit.schema.name),
    message: `This ${edit.schema.name} is given twice`,
  });
  return true;
}

/** RFC 7950 §15.7. */
export function canPlace(faults: Faults, edit: EditNode, order: SequenceDraft<unknown> | undefined): boolean {
  const anchor = edit.insertion?.anchor;
  if (!anchor || edit.deletes || order?.slot(entryId(anchor))) return true;
  const { name, kind } = edit.schema;
  const info = [{ name: 'bad-attribute', value: kind === 'list' ? 'key' : 'value' }, ...badElement(name)!];
  const message = `There is no ${name} ${quoted(anchor.map(textOf).join(' '))} to insert ${edit.insertion!.where}`;
  faults.drop(edit, { tag: 'bad-attribute', appTag: 'missing-instance', info, message });
  return false;
}

/** RFC 7950 §7.9 and §8.3.1. */
export function chooseCases(faults: Faults, current: Branch, values: (Value | undefined)[], edit: EditNode): void {
  const written = new Set<SchemaNode>();
  for (const child of edit.children) {
    const { schema } = child;
    const isUntouched = child.operation === 'none' && values[schema.index] === current.get(schema);
    if (child.dropped || child.deletes || isUntouched || values[schema.index] === undefined || written.has(schema))
      continue;
    const rival = rivals(schema).find(
      (other) => written.has(other) || (isWithinNew(child) && current.get(other) !== undefined),
    );
    if (rival) {
      const { choice } = schema.cases.find((own) => own.choice.members.includes(rival) && !rival.cases.includes(own))!;
      const message = `${schema.name} and ${rival.name} are different cases of the choice ${choice.name}; give only one`;
      faults.drop(child, { tag: 'bad-element', info: badElement(schema.name), message });
      values[schema.index] = current.get(schema);
    } else written.add(schema);
  }
  for (const schema of written) for (const rival of rivals(schema)) values[rival.index] = undefined;
}

/** Its parent's content is built from nothing, so whatever exists there came from this payload. */
export function isWithinNew({ operation, parent }: EditNode): boolean {
  return operation === parent!.operation && (operation === 'replace' || operation === 'create');
}

/** Whether this payload wrote the leaf's present value. An error may quote that, but never a stored one (RFC 8341 §3.2.5). */
function isSetTwice(edit: EditNode, parent: Branch): boolean {
  if (isWithinNew(edit) && parent.get(edit.schema) !== undefined) return true;
  const writes = (other: EditNode): boolean => other.operation !== 'none' && !other.deletes && !other.dropped;
  return edit.parent!.children.find((other) => other.schema === edit.schema && writes(other)) !== edit;
}
