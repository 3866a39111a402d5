import type { XmlElement } from '../../netconf/client/index.js';

/** An element of a reply, read by paths of names such as `state/oper-state`. */
export class Entry {
  constructor(private readonly element: XmlElement) {}

  /** What is inside a reply's `<data>`, or else inside the reply. */
  static of({ root }: { readonly root: XmlElement }): Entry {
    return new Entry(root).all('data')[0] ?? new Entry(root);
  }

  all(path: string): Entry[] {
    return this.elements(path).map((element) => new Entry(element));
  }

  texts(path: string): string[] {
    return this.elements(path).map(({ text }) => text);
  }

  text(path: string): string | undefined {
    return this.texts(path)[0];
  }

  numbers(path: string): number[] {
    return this.texts(path).map(Number);
  }

  number(path: string): number | undefined {
    return this.numbers(path)[0];
  }

  boolean(path: string): boolean {
    return this.text(path) === 'true';
  }

  /** An identity, without its prefix. */
  identity(path: string): string | undefined {
    return this.text(path)?.replace(/^.*:/, '');
  }

  private elements(path: string): XmlElement[] {
    const step = (parents: XmlElement[], name: string): XmlElement[] =>
      parents.flatMap(({ children }) => children.filter((child) => child.name === name));
    return path.split('/').reduce(step, [this.element]);
  }
}
