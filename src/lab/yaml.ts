/** Reads values out of a YAML file, so that each mistake is reported with its line. */
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, type Document, type Node } from 'yaml';
import { InputError, messageOf } from '../common/errors.js';
import { refuseMarkdownFence } from '../common/text-file.js';
import { invisibleIn, visible } from '../common/text.js';

const BETWEEN_WORDS = /(?<=[\p{L}\p{N}])\p{Zs}(?=[\p{L}\p{N}])/gu;

interface Source {
  readonly name: string;
  readonly text: string;
  readonly document: Document;
  /** A program's value has none. */
  readonly lines?: LineCounter;
}

/**
 * YAML takes an invisible character for a letter, so one beside a key or a value makes a mistake of what looks right,
 * often in another line. One in a comment or between words does not.
 */
function mistake({ name, text }: Pick<Source, 'name' | 'text'>, line: number, message: string): InputError {
  const found = text
    .split('\n')
    .map((each) => invisibleIn(each.replace(/(^|[ \t])#.*/, '').replace(BETWEEN_WORDS, '')));
  const at = found[line - 1] ? line - 1 : found.findIndex((each) => each);
  const note = at < 0 ? '' : `; line ${at + 1} has ${found[at]}, which YAML does not take for a space`;
  return new InputError(`${name}:${line}: ${visible(message)}${note}`);
}

export function parseYaml(text: string, name: string): Field {
  refuseMarkdownFence(name, text);
  if (/^\s*<[^<]/.test(text))
    throw new InputError(`${name}: this is XML, not a lab file; \`sr-agent serve --config\` takes a configuration`);
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    // The parser may point at the blank space before what it means.
    const start = error.pos[0] + Math.max(0, text.slice(error.pos[0]).search(/\S/));
    throw mistake({ name, text }, lines.linePos(start).line, error.message);
  }
  try {
    // The library refuses aliases that are undefined or multiply without end, and JSON those that hold themselves.
    JSON.stringify(document.toJS({ maxAliasCount: 10_000 }));
  } catch (cause) {
    throw new InputError(`${name}: an alias cannot be resolved: ${messageOf(cause).split('\n')[0]}`);
  }
  return new Field({ name, text, document, lines }, document.contents, 'the lab', 1);
}

/** JSON data from a program, to be read as a file's is. `origin` stands in for the file and the line. */
export function fieldOf(value: unknown, name: string, origin: string): Field {
  const document = parseDocument(JSON.stringify(value ?? null));
  return new Field({ name: origin, text: '', document }, document.contents, name, 1);
}

export class Field {
  private readonly node: Node | null | undefined;

  constructor(
    private readonly source: Source,
    node: unknown,
    /** Its key, or that of the list that holds it. */
    readonly name: string,
    readonly line: number,
  ) {
    this.node = isAlias(node) ? node.resolve(source.document) : (node as Node | null);
  }

  get isMap(): boolean {
    return isMap(this.node);
  }

  get isList(): boolean {
    return isSeq(this.node);
  }

  /** Undefined for a map or a list, and null where nothing is written. */
  get scalar(): unknown {
    return isScalar(this.node) ? this.node.value : this.node ? undefined : null;
  }

  fail(message: string): never {
    if (!this.source.lines) throw new InputError(visible(`${this.source.name}: ${message}`));
    throw mistake(this.source, this.line, message);
  }

  /** As it is written, so that a node may be called `007` or `true`. */
  text(): string {
    if (!isScalar(this.node) || this.scalar === null) this.fail(`${this.name} must be a word or a number`);
    return this.node.source ?? JSON.stringify(this.scalar);
  }

  integer(min: number, max: number): number {
    const value = typeof this.scalar === 'string' && /^\d+$/.test(this.scalar) ? Number(this.scalar) : this.scalar;
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
    this.fail(`${this.name} must be a whole number from ${min} to ${max}`);
  }

  boolean(): boolean {
    return typeof this.scalar === 'boolean' ? this.scalar : this.fail(`${this.name} must be true or false`);
  }

  oneOf<Choice extends string>(...choices: Choice[]): Choice {
    const choice = choices.find((each) => each === this.scalar);
    return choice ?? this.fail(`${this.name} must be one of ${choices.join(', ')}`);
  }

  items(): Field[] {
    if (this.scalar === null) return [];
    if (!isSeq(this.node)) this.fail(`${this.name} must be a list`);
    return this.node.items.map((item) => this.child(item, this.name, item));
  }

  /** A list's items, or else this one value. */
  oneOrMore(): Field[] {
    return this.isList ? this.items() : [this];
  }

  entries(): Field[] {
    if (this.scalar === null) return [];
    if (!isMap(this.node)) this.fail(`${this.name} must be a map of keys and values`);
    return this.node.items.map(({ key, value }) => this.child(value, this.child(key, 'a key', key).text(), key));
  }

  /** A map that has no keys but these. */
  members<Key extends string>(...keys: Key[]): Partial<Record<Key, Field>> {
    const members: Partial<Record<Key, Field>> = {};
    for (const entry of this.entries()) {
      const key = keys.find((each) => each === entry.name);
      if (!key) entry.fail(`${JSON.stringify(entry.name)} is not known in ${this.name}; use ${keys.join(', ')}`);
      members[key!] = entry;
    }
    return members;
  }

  /** The first key of this name at any depth, with or without a module's name before it, that `fits`. */
  find(name: string, fits: (field: Field) => boolean = () => true): Field | undefined {
    const children = this.isMap ? this.entries() : this.isList ? this.items() : [];
    const own = this.isMap
      ? children.find((child) => child.name.replace(/.*:/, '') === name && fits(child))
      : undefined;
    return own ?? children.map((child) => child.find(name, fits)).find((found) => found);
  }

  /** What it says, without its comments and its layout. */
  toJSON(): unknown {
    if (this.isMap) return this.entries().map((entry) => [entry.name, entry]);
    return this.isList ? this.items() : this.scalar;
  }

  private child(node: unknown, name: string, start: unknown): Field {
    const offset = (start as Node | null)?.range?.[0];
    return new Field(
      this.source,
      node,
      name,
      offset === undefined ? this.line : (this.source.lines?.linePos(offset).line ?? this.line),
    );
  }
}
