/** Reads a reply as it arrives, and hands on the entries of its long lists in batches, so that it is never whole. */
import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { createElement, type GrowingElement } from '../xml/tree.js';
import { NetconfError, ReplyData } from './messages.js';

const BATCH = 200;

/** The paths of the lists, as a tree of names. One that has no names below it is a list. */
type Steps = Map<string, Steps>;

interface Open {
  readonly element: GrowingElement;
  readonly steps: Steps | undefined;
}

export class BatchReader {
  private readonly parser = new SaxesParser({ xmlns: true, position: false });
  private readonly decoder = new StringDecoder();
  private readonly open: Open[] = [];
  private root: GrowingElement | undefined;
  /** The entries of this batch, by their parent. */
  private readonly entries = new Map<GrowingElement, Set<object>>();
  private count = 0;

  /** `lists` are paths of names below `data`. */
  constructor(
    lists: readonly string[],
    private readonly take: (batch: ReplyData) => void,
  ) {
    const top = stepsOf(lists);
    const addText = (text: string): void => {
      const element = this.open.at(-1)?.element;
      if (element && element.children.length === 0) element.text += text;
    };
    this.parser.on('text', addText);
    this.parser.on('cdata', addText);
    this.parser.on('opentag', ({ local, uri, attributes }) => {
      const parent = this.open.at(-1);
      const element = createElement(local, uri, Object.values(attributes), parent?.element.namespaces);
      this.root ??= element;
      parent?.element.children.push(element);
      this.open.push({ element, steps: parent ? parent.steps?.get(local) : top });
    });
    this.parser.on('closetag', () => this.closed());
  }

  write(bytes: Buffer): void {
    this.parser.write(this.decoder.write(bytes));
  }

  /** Hands on the last batch, and returns what is outside the lists. Throws a NetconfError if the request failed. */
  end(): ReplyData {
    this.parser.write(this.decoder.end()).close();
    const error = NetconfError.among(this.root!);
    if (error) throw error;
    if (this.count > 0) this.flush();
    return new ReplyData(this.root);
  }

  private closed(): void {
    const { element, steps } = this.open.pop()!;
    const parent = this.open.at(-1)?.element;
    if (!parent || steps?.size !== 0) return;
    this.entries.set(parent, (this.entries.get(parent) ?? new Set()).add(element));
    if (++this.count >= BATCH) this.flush();
  }

  private flush(): void {
    this.take(new ReplyData(this.root));
    for (const [{ children }, taken] of this.entries) {
      const kept = children.filter((child) => !taken.has(child));
      children.length = 0;
      for (const child of kept) children.push(child);
    }
    this.entries.clear();
    this.count = 0;
  }
}

function stepsOf(lists: readonly string[]): Steps {
  const top: Steps = new Map();
  for (const list of lists) {
    let steps = top;
    for (const name of ['data', ...list.split('/').filter((each) => each !== '')]) {
      if (!steps.has(name)) steps.set(name, new Map());
      steps = steps.get(name)!;
    }
  }
  return top;
}
