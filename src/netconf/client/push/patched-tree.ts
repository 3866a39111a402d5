/**
 * Data as XML, changed by the edits of a YANG Patch (RFC 8072 §2.5). It has no schema, and needs none: the keys of an
 * entry come first in it, in the order in which a target names them (RFC 7950 §7.8.5).
 */
import { childOf, createElement, type GrowingElement, type XmlElement } from '../../xml/tree.js';

/** One of RFC 8040 §3.5.3. */
interface Step {
  readonly name: string;
  readonly namespace: string;
  /** Undefined for a container, a leaf, or all entries of a list. */
  readonly keys: readonly string[] | undefined;
}

const idOf = (keys: readonly string[]): string => JSON.stringify(keys);
const isAt = ({ name, namespace }: XmlElement, step: Step): boolean =>
  name === step.name && namespace === step.namespace;

export class PatchedTree {
  /** The entries of each list that a target has named, by parent, list and keys. */
  private readonly lists = new WeakMap<XmlElement, Map<string, Map<string, XmlElement>>>();
  private readonly modules: ReadonlyMap<string, string>;

  /** It changes `root` in place. `namespaces` are by the names of their modules. */
  constructor(
    readonly root: XmlElement,
    private readonly namespaces: ReadonlyMap<string, string>,
  ) {
    this.modules = new Map([...namespaces].map(([module, namespace]) => [namespace, module]));
  }

  /** Throws if the edit does not fit. */
  apply(edit: XmlElement): void {
    const text = (name: string): string | undefined => childOf(edit, name)?.text.trim();
    const [operation, target = ''] = [text('operation'), text('target')];
    const steps = this.stepsOf(target);
    const last = steps.pop();
    const isDeletion = operation === 'delete' || operation === 'remove';
    if (!last) return void childrenIn(this.root).splice(0, Infinity, ...(childOf(edit, 'value')?.children ?? []));
    const parent = this.descend(steps, !isDeletion);
    // RFC 8641 §3.3: what came and went between two updates is reported as deleted.
    if (!parent && isDeletion) return;
    if (!parent) throw new Error(`an entry above ${target} is missing`);
    const former = this.find(parent, last);
    if (isDeletion) return void this.remove(parent, last, former);
    const values = operation === 'move' ? former : (childOf(edit, 'value')?.children ?? []);
    if (operation === 'merge' || values.length === 0 || !values.every((value) => isAt(value, last)))
      throw new Error(`the ${operation} of ${target} cannot be followed`);
    const vacated = this.remove(parent, last, former);
    const where = text('where') ?? (operation === 'insert' || operation === 'move' ? 'last' : undefined);
    const at = where === undefined && vacated >= 0 ? vacated : this.placeOf(parent, last, where, text('point'));
    const children = childrenIn(parent);
    const later = children.splice(at);
    for (const child of [...values, ...later]) children.push(child);
    if (last.keys) this.index(this.entriesOf(parent, last), values, last.keys.length);
  }

  private stepsOf(target: string): Step[] {
    let namespace: string | undefined;
    const texts = target.split('/').filter((text) => text !== '');
    return texts.map((text) => {
      const [, module, name, keys] = /^(?:([^:=]*):)?([^=]*)(?:=(.*))?$/s.exec(text)!;
      if (module !== undefined) namespace = this.namespaces.get(module);
      if (namespace === undefined) throw new Error(`the server's YANG library has no module for ${target}`);
      return { name: name!, namespace, keys: keys?.split(',').map(decodeURIComponent) };
    });
  }

  /** A container without presence comes into being with its first child. */
  private descend(steps: readonly Step[], creates: boolean): XmlElement | undefined {
    let parent = this.root;
    for (const step of steps) {
      let [child] = this.find(parent, step);
      if (!child && (step.keys || !creates)) return undefined;
      if (!child) childrenIn(parent).push((child = createElement(step.name, step.namespace, [])));
      parent = child;
    }
    return parent;
  }

  private find(parent: XmlElement, step: Step): XmlElement[] {
    if (!step.keys) return parent.children.filter((child) => isAt(child, step));
    const entry = this.entriesOf(parent, step).get(idOf(step.keys));
    return entry ? [entry] : [];
  }

  /** Returns where the first of them was, or -1. */
  private remove(parent: XmlElement, step: Step, elements: readonly XmlElement[]): number {
    const children = childrenIn(parent);
    const at = elements[0] ? children.indexOf(elements[0]) : -1;
    for (const each of elements.toReversed()) children.splice(children.lastIndexOf(each), 1);
    if (!step.keys) this.lists.get(parent)?.delete(listOf(step));
    else for (const id of this.idsOf(elements[0], step.keys.length)) this.entriesOf(parent, step).delete(id);
    // It may have been indented.
    (parent as GrowingElement).text = '';
    return at;
  }

  private placeOf(parent: XmlElement, step: Step, where = 'last', point = ''): number {
    const { children } = parent;
    if (where === 'before' || where === 'after') {
      const [neighbor] = this.find(parent, this.stepsOf(point).at(-1) ?? step);
      if (!neighbor) throw new Error(`the entry ${point} is missing`);
      return children.indexOf(neighbor) + Number(where === 'after');
    }
    const isSibling = (child: XmlElement): boolean => isAt(child, step);
    const at = where === 'first' ? children.findIndex(isSibling) : children.findLastIndex(isSibling);
    return at < 0 ? children.length : at + Number(where !== 'first');
  }

  private entriesOf(parent: XmlElement, step: Step): Map<string, XmlElement> {
    let lists = this.lists.get(parent);
    if (!lists) this.lists.set(parent, (lists = new Map<string, Map<string, XmlElement>>()));
    let entries = lists.get(listOf(step));
    if (entries) return entries;
    lists.set(listOf(step), (entries = new Map<string, XmlElement>()));
    this.index(entries, this.find(parent, { ...step, keys: undefined }), step.keys!.length);
    return entries;
  }

  private index(entries: Map<string, XmlElement>, elements: readonly XmlElement[], keys: number): void {
    for (const element of elements) for (const id of this.idsOf(element, keys)) entries.set(id, element);
  }

  /** Without the key's type, one cannot tell a string from an identity, which a target names as JSON does. */
  private idsOf(entry: XmlElement | undefined, keys: number): string[] {
    if (!entry) return [];
    const leaves = entry.children.length > 0 ? entry.children.slice(0, keys) : [entry];
    const written = leaves.map(({ text }) => text);
    if (!written.some((text) => text.includes(':'))) return [idOf(written)];
    return [written, ...[true, false].map((full) => leaves.map((leaf) => this.asJson(leaf, full)))].map(idOf);
  }

  /** RFC 7951 §6.8 and §6.11. Unless `full`, an identity of the leaf's own module has no prefix. */
  private asJson({ text, namespace, namespaces }: XmlElement, full: boolean): string {
    const isPath = text.startsWith('/');
    let current = isPath || full ? undefined : namespace;
    const prefixes = isPath ? /'[^']*'|"[^"]*"|([A-Za-z_][\w.-]*):/g : /^([A-Za-z_][\w.-]*):(?=[\w.-]+$)/;
    return text.replace(prefixes, (whole, prefix: string | undefined) => {
      const uri = prefix !== undefined && Object.hasOwn(namespaces, prefix) ? namespaces[prefix] : undefined;
      if (uri === undefined || !this.modules.has(uri)) return whole;
      return uri === current ? '' : `${this.modules.get((current = uri))}:`;
    });
  }
}

const listOf = ({ namespace, name }: Step): string => `${namespace} ${name}`;
const childrenIn = (parent: XmlElement): XmlElement[] => (parent as GrowingElement).children;
