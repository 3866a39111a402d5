/**
 * saxes, with a fast lane for what repeats. A large list has the same few tags over and over, with plain text between
 * them. A start tag that saxes has taken before, below the same start tags, means the same again, so it is only
 * compared. All else goes to saxes, which thus judges every spelling and words every error.
 */
import { SaxesParser, type SaxesOptions, type TagForOptions } from 'saxes';

/** A start tag in its place. Its repeats are the same object, so what follows from the tags alone can go in `note`. */
export interface StartTag<Tag, Note> {
  readonly tag: Tag;
  note: Note | undefined;
}

interface XmlListener<Tag, Note> {
  open(start: StartTag<Tag, Note>): void;
  close(): void;
  /** Character data or a CDATA section. */
  text(text: string): void;
  doctype?(): void;
}

/** What the parser itself refuses. Its `line` and `column` say where. */
export class IllFormedXml extends Error {}

/** A small message has too few repeats to be worth learning from. */
const UNLEARNED_LENGTH = 2048;
const MOST_KNOWN_TAGS = 2000;
/** Each of its characters is one column. */
const PLAIN_TAG = /^[\t -\uD7FF]*$/;

const [TAB, LINE_FEED, SPACE, AMPERSAND, SLASH, LESS, BRACKET] = [0x09, 0x0a, 0x20, 0x26, 0x2f, 0x3c, 0x5d];
const FIRST_SURROGATE = 0xd800;

class StrictSaxes<Options extends SaxesOptions> extends SaxesParser<Options> {
  override fail(cause: string): never {
    throw new IllFormedXml(cause);
  }
}

class KnownTag<Tag, Note> implements StartTag<Tag, Note> {
  note: Note | undefined = undefined;
  children: Map<string, KnownTag<Tag, Note>> | undefined = undefined;
  /** The first child and the next sibling, as they were last time. */
  first: KnownTag<Tag, Note> | undefined = undefined;
  next: KnownTag<Tag, Note> | undefined = undefined;

  constructor(
    readonly tag: Tag,
    readonly text: string,
    readonly endTag: string,
    readonly isEmpty: boolean,
  ) {}
}

export class XmlParser<Options extends SaxesOptions, Note = never, Tag = TagForOptions<Options>> {
  /** The line on which the last start tag began. */
  tagLine = 1;
  private readonly saxes: SaxesParser<Options>;
  /** The document, and then the open elements. saxes has seen the first `seen` of them. */
  private readonly stack = [new KnownTag<Tag, Note>(undefined as Tag, '', '', false)];
  private seen = 1;
  /** The element that has just ended in the innermost open one. */
  private previous: KnownTag<Tag, Note> | undefined;
  private knownTags = 0;
  private piece = '';
  /** The lengths of the pieces before this one, and of all that saxes was given. */
  private passed = 0;
  private given = 0;
  /** What turns a position of saxes into one of the whole text. */
  private skew = 0;
  private tagEnd = -1;
  private isCatchingUp = false;

  constructor(
    private readonly options: Options,
    private readonly listener: XmlListener<Tag, Note>,
  ) {
    const saxes = (this.saxes = new StrictSaxes(options));
    saxes.on('opentag', (tag) => this.isCatchingUp || this.opened(tag as Tag, tag.name, tag.isSelfClosing));
    saxes.on('closetag', () => this.closed());
    saxes.on('text', (text) => listener.text(text));
    saxes.on('cdata', (text) => listener.text(text));
    saxes.on('doctype', () => listener.doctype?.());
    saxes.on('opentagstart', () => (this.tagLine = saxes.line - Number(saxes.column === 0)));
  }

  get line(): number {
    return this.saxes.line;
  }

  get column(): number {
    return this.saxes.column;
  }

  /** Where the last tag ends in the whole text. */
  get position(): number {
    return this.tagEnd;
  }

  get encoding(): string | undefined {
    return this.saxes.xmlDecl.encoding;
  }

  /** Throws an IllFormedXml, or what the listener throws. After either it is spent. */
  write(piece: string): void {
    this.piece = piece;
    for (let at = 0; at < piece.length;) {
      if (this.passed + at === this.tagEnd) at = this.repeats(piece, at);
      if (at === piece.length) break;
      const end = piece.indexOf('>', Math.max(at, UNLEARNED_LENGTH - this.passed)) + 1 || piece.length;
      this.catchUp();
      this.skew = this.passed + at - this.given;
      this.give(piece.slice(at, end));
      at = end;
    }
    this.passed += piece.length;
  }

  end(): void {
    this.catchUp();
    this.saxes.close();
    // V8 keeps the subject of the last match, and with a slice the whole text.
    PLAIN_TAG.test('');
  }

  /** Reads plain text and a known tag for as long as those come. Returns where it stopped, which is after a tag. */
  private repeats(piece: string, start: number): number {
    const { saxes, stack, listener } = this;
    // What may stand outside the root is for saxes to say.
    const least = this.options.fragment ? 1 : 2;
    while (stack.length >= least) {
      let at = start;
      let { line, column } = saxes;
      for (; at < piece.length; at++) {
        const code = piece.charCodeAt(at);
        if (code === LESS) break;
        if (code === LINE_FEED) [line, column] = [line + 1, 0];
        else if (isPlain(code)) column++;
        else return start;
      }
      if (at + 1 >= piece.length) break;
      const parent = stack[stack.length - 1]!;
      const isEnd = piece.charCodeAt(at + 1) === SLASH;
      const child = isEnd ? undefined : this.childAt(parent, piece, at);
      if (!child && !(isEnd && stack.length > this.seen && isAt(piece, at, parent.endTag))) break;
      const { length } = child ? child.text : parent.endTag;
      saxes.line = line;
      saxes.column = column + length;
      this.tagEnd = this.passed + at + length;
      if (at > start) listener.text(piece.slice(start, at));
      start = at + length;
      if (child) {
        this.tagLine = line;
        this.enter(child);
      }
      if (!child || child.isEmpty) this.leave();
    }
    return start;
  }

  private childAt(parent: KnownTag<Tag, Note>, piece: string, at: number): KnownTag<Tag, Note> | undefined {
    const { previous } = this;
    const expected = previous ? previous.next : parent.first;
    if (expected && isAt(piece, at, expected.text)) return expected;
    const child = parent.children?.get(piece.slice(at, piece.indexOf('>', at) + 1));
    if (previous) previous.next = child;
    else parent.first = child;
    return child;
  }

  private enter(element: KnownTag<Tag, Note>): void {
    this.stack.push(element);
    this.previous = undefined;
    this.listener.open(element);
  }

  private leave(): void {
    this.previous = this.stack.pop();
    this.listener.close();
  }

  private opened(tag: Tag, name: string, isEmpty: boolean): void {
    this.tagEnd = this.saxes.position + this.skew;
    this.seen++;
    this.enter(this.learn(tag, name, isEmpty));
  }

  private closed(): void {
    this.tagEnd = this.saxes.position + this.skew;
    this.seen--;
    this.leave();
  }

  private learn(tag: Tag, name: string, isEmpty: boolean): KnownTag<Tag, Note> {
    const end = this.tagEnd - this.passed;
    // A tag holds no `<` but its first, which may have been in an earlier piece.
    const start = this.tagEnd > UNLEARNED_LENGTH ? this.piece.lastIndexOf('<', end - 1) : -1;
    const text = start < 0 ? '' : this.piece.slice(start, end);
    if (start < 0 || !PLAIN_TAG.test(text)) return new KnownTag(tag, '', '', isEmpty);
    if (++this.knownTags % MOST_KNOWN_TAGS === 0) this.forget();
    const children = (this.stack.at(-1)!.children ??= new Map<string, KnownTag<Tag, Note>>());
    if (!children.has(text)) children.set(text, new KnownTag(tag, text, `</${name}>`, isEmpty));
    return children.get(text)!;
  }

  /** Tags with attributes that differ each time would otherwise pile up. */
  private forget(): void {
    for (const element of this.stack) element.children = element.first = element.next = undefined;
  }

  /** Gives saxes the start tags of the elements that were opened without it. */
  private catchUp(): void {
    const { saxes, stack, tagLine } = this;
    if (this.seen === stack.length) return;
    const { line, column } = saxes;
    this.isCatchingUp = true;
    while (this.seen < stack.length) this.give(stack[this.seen++]!.text);
    this.isCatchingUp = false;
    [saxes.line, saxes.column, this.tagLine] = [line, column, tagLine];
  }

  private give(text: string): void {
    this.given += text.length;
    this.saxes.write(text);
  }
}

/** It needs no decoding, cannot be part of `]]>`, and is one column. */
function isPlain(code: number): boolean {
  return code >= SPACE ? code !== AMPERSAND && code !== BRACKET && code < FIRST_SURROGATE : code === TAB;
}

/** Several times as fast as `startsWith`, which compares one character at a time. */
const isAt = (piece: string, at: number, text: string): boolean => piece.slice(at, at + text.length) === text;
