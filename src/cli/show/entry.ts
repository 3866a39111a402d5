import type { XmlElement } from '../../netconf/client/index.js';
import type { DataAt, Descendant, Operational } from '../../yang/index.js';

/** YANG data with its members named as XML's elements are, without their modules. */
type Elements<Data> = Data extends readonly [null]
  ? Data
  : Data extends readonly (infer Item)[]
    ? readonly Elements<Item>[]
    : Data extends object
      ? {
          readonly [Name in keyof Data as Name extends `${string}:${infer Local}` ? Local : Name]: Elements<Data[Name]>;
        }
      : Data;

/** All that a node may report, in either model set. */
export type NodeData = Elements<Operational<'rfc' | 'draft'>>;

/** A container, or an entry of a list, in a node's data. */
export type NodeDataAt<Path extends Descendant<NodeData>> = DataAt<NodeData, Path>;

/** An element of a reply, read by paths of names such as `state/oper-state`. `Shape` says which there are. */
export class Entry<Shape = NodeData> {
  /** For the compiler only. */
  declare readonly shape: Shape;

  constructor(private readonly element: XmlElement) {}

  /** What is inside a reply's `<data>`, or else inside the reply. */
  static of<Data>({ root }: { readonly root: XmlElement }): Entry<Data> {
    return new Entry(root.children.find(({ name }) => name === 'data') ?? root);
  }

  all<Data, Path extends Descendant<Data>>(this: Entry<Data>, path: Path): Entry<DataAt<Data, Path>>[] {
    return this.elements(path).map((element) => new Entry(element));
  }

  texts<Data>(this: Entry<Data>, path: NoInfer<Descendant<Data>>): string[] {
    return this.elements(path).map(({ text }) => text);
  }

  text<Data>(this: Entry<Data>, path: NoInfer<Descendant<Data>>): string | undefined {
    return this.texts(path)[0];
  }

  numbers<Data>(this: Entry<Data>, path: NoInfer<Descendant<Data>>): number[] {
    return this.texts(path).map(Number);
  }

  number<Data>(this: Entry<Data>, path: NoInfer<Descendant<Data>>): number | undefined {
    return this.numbers(path)[0];
  }

  boolean<Data>(this: Entry<Data>, path: NoInfer<Descendant<Data>>): boolean {
    return this.text(path) === 'true';
  }

  /** The leaves directly inside it. The values of a leaf-list are joined by spaces. */
  leaves(): Record<string, string> {
    const found = new Map<string, string>();
    for (const { name, text, children } of this.element.children)
      if (children.length === 0) found.set(name, found.has(name) ? `${found.get(name)} ${text}` : text);
    return Object.fromEntries(found);
  }

  private elements(path: string): XmlElement[] {
    const step = (parents: XmlElement[], name: string): XmlElement[] =>
      parents.flatMap(({ children }) => children.filter((child) => child.name === name));
    return path.split('/').reduce(step, [this.element]);
  }
}
