/** Copies of RFC 7951 data that differ from it in one node. */
import { isLeaf, isStructural } from '#dist/yang/index.js';

/** Other values of the same type and, as far as can be told from the value, of the same form. */
export function othersThan(value, node, schema) {
  if (typeof value === 'boolean') return [!value];
  if (typeof value === 'number') return [value + 1, value - 1, value + 1000];
  if (node.type === 'empty') return [];
  if (node.type === 'enumeration') return Object.keys(node.enums).filter((name) => name !== value);
  // A user's module may derive an identity that ours lack.
  if (node.type === 'identityref') return [...siblingsOf(value, schema), 'other:identity'];
  const digits = [...value.matchAll(/\d/g)].map(
    ({ 0: digit, index }) => value.slice(0, index) + (digit === '1' ? '2' : '1') + value.slice(index + 1),
  );
  return [...digits.reverse(), `${value}x`];
}

/** The other identities that have the same base. */
function siblingsOf(identity, schema) {
  const families = schema.modules.flatMap(({ derived }) => Object.values(derived));
  return families.flatMap((family) => (family.includes(identity) ? family.filter((each) => each !== identity) : []));
}

/** Yields `[node that differs, copy]` for a container or a list entry. A leaf is left out only if it has no default. */
export function* mutationsOf(instance, node, schema) {
  for (const [member, content] of Object.entries(instance)) {
    const child = node.members.get(member);
    const having = (other) => ({ ...instance, [member]: other });
    if (child.kind === 'container') {
      for (const [changed, other] of mutationsOf(content, child, schema)) yield [changed, having(other)];
    } else if (child.kind === 'list' || child.kind === 'leaf-list') {
      for (const [at, entry] of content.entries()) {
        const others = isLeaf(child)
          ? othersThan(entry, child, schema).map((other) => [child, other])
          : mutationsOf(entry, child, schema);
        for (const [changed, other] of others) yield [changed, having(content.with(at, other))];
      }
    } else {
      for (const other of othersThan(content, child, schema)) yield [child, having(other)];
    }
    if (child.isKey || child.kind === 'list' || child.defaults.length > 0 || isStructural(child)) continue;
    yield [child, Object.fromEntries(Object.entries(instance).filter(([name]) => name !== member))];
  }
}
