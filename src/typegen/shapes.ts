/** The declarations that the paths refer to. Nodes of the same shape share one, which keeps the compiler fast. */
import type { Outline } from './outline.js';

/**
 * `Config` and `Input` have been validated and have their defaults, so what is certain is required. The others are
 * put together from parts, so only keys are. `State` has the configuration too, as operational does.
 */
export type ShapeView = 'Config' | 'Input' | 'State' | 'Output' | 'Event';

const DATA_KINDS: readonly Outline['kind'][] = ['container', 'list', 'leaf', 'leaf-list', 'anydata'];
const MOST_VALUES_INLINE = 4;

export class TypeShapes {
  /** With `{}`, the compiler would take any member. */
  readonly declarations = [
    'declare const none: unique symbol;\nexport interface Empty {\n  readonly [none]?: never;\n}',
  ];
  private readonly names = new Map<string, string>([['{\n}', 'Empty']]);
  private readonly uses = new Map<string, number>();

  /** The name of the type of a container, of a list's entry, or of an operation's or notification's content. */
  of(node: Outline, view: ShapeView): string {
    const members = node.children
      .filter(({ kind, config }) => DATA_KINDS.includes(kind) && (config || view !== 'Config'))
      .map((child) => {
        const required = view === 'Config' || view === 'Input' ? child.certain : child.isKey;
        return `  readonly ${JSON.stringify(child.member)}${required ? '' : '?'}: ${this.member(child, view)};\n`;
      });
    const body = `{\n${members.join('')}}`;
    return this.declare(node, view, body, (name) => `export interface ${name} ${body}`);
  }

  /** A key is the canonical text of its value. */
  keys(leaves: readonly Outline[]): string {
    // A label may not be a reserved word, such as `interface`.
    const elements = leaves.map((leaf) => {
      const named = leaf.values.every((value) => value.startsWith('"'));
      return `$${wordsOf(leaf).join('_')}: ${named ? this.value(leaf) : 'string'}`;
    });
    return `readonly [${elements.join(', ')}]`;
  }

  private member(node: Outline, view: ShapeView): string {
    if (node.kind === 'container') return this.of(node, view);
    if (node.kind === 'list') return `readonly ${this.of(node, view)}[]`;
    return node.kind === 'leaf-list' ? `readonly (${this.value(node)})[]` : this.value(node);
  }

  private value(leaf: Outline): string {
    const values = [...new Set(leaf.values)];
    const union = values.join(' | ') || 'never';
    if (values.length <= MOST_VALUES_INLINE) return union;
    return this.declare(leaf, 'Value', union, (name) => `export type ${name} = ${union};`);
  }

  /** The name shows in the compiler's errors. It is that of the first node with this body. */
  private declare(node: Outline, suffix: string, body: string, declaration: (name: string) => string): string {
    let name = this.names.get(body);
    if (name !== undefined) return name;
    const words = wordsOf(node).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
    const stem = `${words.join('').replace(RegExp(`${suffix}$`), '') || 'Own'}${suffix}`;
    const count = (this.uses.get(stem) ?? 0) + 1;
    name = count === 1 ? stem : `${stem}${count}`;
    this.uses.set(stem, count);
    this.names.set(body, name);
    this.declarations.push(declaration(name));
    return name;
  }
}

const wordsOf = ({ member }: Outline): string[] => member.replace(/.*:/, '').split(/[-._]/);
