/** Random edits of any schema, most of them small, and many of them invalid. */
import { leafXml, openTag } from '#dist/yang/index.js';

/** mulberry32. */
export function randomFrom(seed) {
  const next = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  return { chance: (odds) => next() < odds, pick: (items) => items[Math.floor(next() * items.length)] };
}

export class RandomEdits {
  /** `valuesOf` gives the values to try in a leaf. Nodes without any are left alone. */
  constructor(schema, valuesOf, seed) {
    Object.assign(this, { schema, valuesOf, random: randomFrom(seed), usable: new Map() });
  }

  /** The XML of an edit that mostly goes to what the tree has. */
  next(tree) {
    const { random } = this;
    let xml = '';
    do xml += this.#step(tree.schema, tree);
    while (random.chance(0.2));
    return xml;
  }

  #childrenOf(node) {
    const isUsable = (child) =>
      child.config && !child.isKey && (child.type ? this.valuesOf(child).length > 0 : this.#canWrite(child));
    if (!this.usable.has(node)) this.usable.set(node, node.children.filter(isUsable));
    return this.usable.get(node);
  }

  #canWrite(node) {
    return node.kind === 'list'
      ? node.keys.every((key) => this.valuesOf(key).length > 0)
      : this.#childrenOf(node).length > 0;
  }

  #step(parent, branch) {
    const { random } = this;
    const node = random.pick(this.#childrenOf(parent));
    if (!node) return '';
    const removes =
      branch?.get(node) !== undefined && random.chance(node.type ? 0.4 : node.kind === 'list' ? 0.2 : 0.04);
    let attributes = removes ? ' nc:operation="remove"' : random.chance(0.03) ? ' nc:operation="replace"' : '';
    if (node.userOrdered && random.chance(0.3)) attributes += ' yang:insert="first"';
    if (node.type) return leafXml(this.schema, node, random.pick(this.valuesOf(node)), attributes);

    const existing = node.kind === 'list' ? random.pick([...(branch?.entries(node) ?? [])]) : branch?.container(node);
    const below = node.kind === 'container' || removes || random.chance(0.6) ? existing : undefined;
    let inside = node.keys
      .map((key) => leafXml(this.schema, key, below?.get(key) ?? random.pick(this.valuesOf(key))))
      .join('');
    if (!removes) {
      do inside += this.#step(node, below);
      while (random.chance(below ? 0.1 : 0.45));
    }
    return `${openTag(node)}${attributes}>${inside}</${node.name}>`;
  }
}
