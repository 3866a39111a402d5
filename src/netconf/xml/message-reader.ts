/**
 * The strict pass over one message from a client, made while it arrives. It refuses what is ill-formed or past a
 * limit, and cuts the payloads out: they go to libyang as text, and only the envelope becomes a tree.
 */
import type { SaxesTagNS } from 'saxes';
import { messageOf } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import { XmlParser } from '../../common/xml-parser.js';
import { RpcError } from '../../yang/index.js';
import { createElement, type GrowingElement, type XmlSource, type XmlAttribute, type XmlElement } from './tree.js';
import { Utf8Decoder } from './utf8.js';

/** Says whether an element's content is a payload. `root` is the name of the element at depth 1. */
export type PayloadTest = (name: string, namespace: string, depth: number, root: string) => boolean;

/** A tree takes many times the memory of its text, so it is bounded, far above any real envelope. */
const ENVELOPE_NODES = 5000;

const PARSER_OPTIONS = { xmlns: true, defaultXMLVersion: '1.0', forceXMLVersion: true } as const;

/** A payload's place: where its element's start tag and end tag end. */
interface Cut {
  readonly element: GrowingElement;
  readonly startTagEnd: number;
  end: number;
}

export class MessageReader {
  private readonly parser = new XmlParser(PARSER_OPTIONS, {
    open: ({ tag }) => this.open(tag),
    close: () => this.close(),
    text: (text) => this.addText(text),
    doctype: () => (this.hasDoctype = true),
  });
  private readonly decoder = new Utf8Decoder();
  private readonly cuts: Cut[] = [];
  private openCut: Cut | undefined;
  /** The open elements of the envelope. */
  private readonly ancestors: GrowingElement[] = [];
  private root: XmlElement | undefined;
  private text = '';
  private bytes = 0;
  private depth = 0;
  private nodes = 0;
  private hasDoctype = false;

  constructor(
    private readonly limits: Limits,
    private readonly isPayload: PayloadTest,
  ) {}

  /** Known as soon as the root's start tag is, so that even a refusal can carry the message-id. */
  get rootAttributes(): readonly XmlAttribute[] | undefined {
    return this.root?.attributes;
  }

  /** `promised` is how many more bytes the framing has announced. Throws an RpcError, after which it is spent. */
  write(piece: Buffer, promised = 0): void {
    const { text, valid } = this.decoder.decode(piece);
    // Clients put a line feed or a byte order mark before the XML declaration, where XML allows nothing.
    const kept = this.text === '' ? text.replace(/^[\uFEFF \t\r\n]+/, '') : text;
    this.text += kept;
    this.bytes += piece.length;
    this.parse(kept);
    if (!valid) throw this.malformed('the bytes are not UTF-8');
    if (this.bytes + (this.rootAttributes ? promised : 0) > this.limits['message-bytes']) {
      throw tooBig(pastLimit('the message', this.limits, 'message-bytes'));
    }
  }

  /** The message's root element. Throws an RpcError. */
  end(): XmlElement {
    if (this.decoder.incomplete) throw this.malformed('the message ends inside a UTF-8 character');
    const { encoding = 'UTF-8' } = this.parser;
    if (!/^utf-?8$/i.test(encoding) && /[^ -~\t\r\n]/.test(this.text)) {
      throw this.malformed(`it declares the encoding ${encoding}, but NETCONF is always UTF-8`);
    }
    this.parse(null);
    for (const cut of this.cuts) cut.element.source = this.sourceOf(cut);
    // The parser has refused a message without one.
    return this.root as XmlElement;
  }

  /** Null ends the message. */
  private parse(text: string | null): void {
    try {
      if (text === null) this.parser.end();
      else this.parser.write(text);
    } catch (error) {
      throw error instanceof RpcError ? error : this.malformed(messageOf(error).replace(/\.$/, ''));
    }
  }

  private open(tag: SaxesTagNS): void {
    if (++this.depth > this.limits['nesting-depth']) {
      throw tooBig(pastLimit(`the nesting at ${this.position}`, this.limits, 'nesting-depth'));
    }
    if (this.openCut) return;
    const parent = this.ancestors.at(-1);
    const element = createElement(tag.local, tag.uri, Object.values(tag.attributes), parent?.namespaces);
    this.root ??= element;
    parent?.children.push(element);
    this.ancestors.push(element);
    if (this.hasDoctype) throw this.malformed('a DOCTYPE is not allowed (RFC 6241 section 3.2)');
    if ((this.nodes += 1 + element.attributes.length) > ENVELOPE_NODES) {
      throw tooBig(
        `outside its configuration and filters, the message has over ${ENVELOPE_NODES} elements and attributes`,
      );
    }
    if (this.isPayload(tag.local, tag.uri, this.depth, this.root.name)) {
      this.openCut = { element, startTagEnd: this.parser.position, end: 0 };
      this.cuts.push(this.openCut);
    }
  }

  private addText(text: string): void {
    const element = this.openCut ? undefined : this.ancestors.at(-1);
    if (element) element.text += text;
  }

  private close(): void {
    if (this.depth-- > this.ancestors.length) return;
    this.ancestors.pop();
    if (this.openCut) this.openCut.end = this.parser.position;
    this.openCut = undefined;
  }

  private sourceOf({ startTagEnd, end }: Cut): XmlSource {
    const { text } = this;
    // A tag holds no `<` but its first.
    const start = text.lastIndexOf('<', startTagEnd - 1);
    const innerEnd = Math.max(startTagEnd, text.lastIndexOf('<', end - 1));
    return { outer: text.slice(start, end), inner: text.slice(startTagEnd, innerEnd) };
  }

  private get position(): string {
    return `line ${this.parser.line}, column ${this.parser.column}`;
  }

  private malformed(cause: string): RpcError {
    return new RpcError({
      type: 'rpc',
      tag: 'malformed-message',
      message: `ill-formed XML at ${this.position}: ${cause}`,
    });
  }
}

const tooBig = (message: string): RpcError => new RpcError({ type: 'rpc', tag: 'too-big', message });
