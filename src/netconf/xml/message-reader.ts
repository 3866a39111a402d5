/**
 * The strict pass over one message from a client, made while it arrives. It refuses what is ill-formed or past a
 * limit, and cuts the payloads out: they go to libyang as text, and only the envelope becomes a tree.
 */
import { SaxesParser, type SaxesTagNS } from 'saxes';
import { messageOf } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import { RpcError } from '../../datastore/rpc-error.js';
import { parseXml, type Source, type XmlAttribute, type XmlElement } from './tree.js';
import { Utf8Decoder } from './utf8.js';

/** Says whether an element's content is a payload. `root` is the name of the element at depth 1. */
export type PayloadTest = (name: string, namespace: string, depth: number, root: string) => boolean;

/** xml2js runs in one go on the main thread, so what it gets is bounded, far above any real envelope. */
const ENVELOPE_NODES = 5000;
const ENVELOPE_CHARACTERS = 4 * 2 ** 20;

const PARSER_OPTIONS = { xmlns: true, defaultXMLVersion: '1.0', forceXMLVersion: true } as const;

/** A payload's place: its element's number in the envelope, and where its start tag and its end tag end. */
interface Cut {
  readonly ordinal: number;
  readonly depth: number;
  readonly startTagEnd: number;
  end: number;
}

export class MessageReader {
  /** Known as soon as the root's start tag is, so that even a refusal can carry the message-id. */
  rootAttributes: readonly XmlAttribute[] | undefined;
  private readonly parser = new SaxesParser(PARSER_OPTIONS);
  private readonly decoder = new Utf8Decoder();
  private readonly cuts: Cut[] = [];
  private openCut: Cut | undefined;
  private root: string | undefined;
  private text = '';
  private bytes = 0;
  private depth = 0;
  private elements = 0;
  private attributes = 0;
  private hasDoctype = false;
  private encoding = 'UTF-8';

  constructor(
    private readonly limits: Limits,
    private readonly isPayload: PayloadTest,
  ) {
    this.parser.on('opentag', (tag) => this.open(tag));
    this.parser.on('closetag', () => this.close());
    this.parser.on('doctype', () => (this.hasDoctype = true));
    this.parser.on('xmldecl', ({ encoding }) => (this.encoding = encoding ?? this.encoding));
    this.parser.on('error', (error) => {
      throw this.malformed(error.message.replace(/^\d+:\d+: |\.$/g, ''));
    });
  }

  /** `promised` is how many more bytes the framing has announced. Throws an RpcError, after which it is spent. */
  write(piece: Buffer, promised = 0): void {
    const { text, valid } = this.decoder.decode(piece);
    // Clients put a line feed or a byte order mark before the XML declaration, where XML allows nothing.
    const kept = this.text === '' ? text.replace(/^[\uFEFF \t\r\n]+/, '') : text;
    this.text += kept;
    this.bytes += piece.length;
    this.parser.write(kept);
    if (!valid) throw this.malformed('the bytes are not UTF-8');
    if (this.bytes + (this.rootAttributes ? promised : 0) > this.limits['message-bytes']) {
      throw tooBig(pastLimit('the message', this.limits, 'message-bytes'));
    }
  }

  /** The message's root element. Throws an RpcError. */
  end(): XmlElement {
    if (this.decoder.incomplete) throw this.malformed('the message ends inside a UTF-8 character');
    if (!/^utf-?8$/i.test(this.encoding) && /[^ -~\t\r\n]/.test(this.text)) {
      throw this.malformed(`it declares the encoding ${this.encoding}, but NETCONF is always UTF-8`);
    }
    this.parser.close();
    const { envelope, sources } = this.cutPayloads();
    if (envelope.length > ENVELOPE_CHARACTERS) throw envelopeTooBig(`${ENVELOPE_CHARACTERS} characters`);
    try {
      return parseXml(envelope, sources);
    } catch (error) {
      throw new RpcError({ type: 'rpc', tag: 'malformed-message', message: `ill-formed XML: ${messageOf(error)}` });
    }
  }

  private open(tag: SaxesTagNS): void {
    this.root ??= tag.local;
    this.rootAttributes ??= Object.values(tag.attributes);
    if (++this.depth > this.limits['nesting-depth']) {
      throw tooBig(pastLimit(`the nesting at ${this.position}`, this.limits, 'nesting-depth'));
    }
    if (this.openCut) return;
    if (this.hasDoctype) throw this.malformed('a DOCTYPE is not allowed (RFC 6241 section 3.2)');
    const ordinal = this.elements++;
    this.attributes += Object.keys(tag.attributes).length;
    if (this.elements + this.attributes > ENVELOPE_NODES) {
      throw envelopeTooBig(`${ENVELOPE_NODES} elements and attributes`);
    }
    if (this.isPayload(tag.local, tag.uri, this.depth, this.root)) {
      this.openCut = { ordinal, depth: this.depth, startTagEnd: this.parser.position, end: 0 };
      this.cuts.push(this.openCut);
    }
  }

  private close(): void {
    if (this.openCut?.depth === this.depth) {
      this.openCut.end = this.parser.position;
      this.openCut = undefined;
    }
    this.depth--;
  }

  private cutPayloads(): { envelope: string; sources: Source[] } {
    const { text } = this;
    const sources: Source[] = [];
    let envelope = '';
    let copied = 0;
    for (const { ordinal, startTagEnd, end } of this.cuts) {
      // A tag holds no `<` but its first.
      const start = text.lastIndexOf('<', startTagEnd - 1);
      const innerEnd = Math.max(startTagEnd, text.lastIndexOf('<', end - 1));
      sources[ordinal] = { outer: text.slice(start, end), inner: text.slice(startTagEnd, innerEnd) };
      envelope += text.slice(copied, startTagEnd);
      copied = innerEnd;
    }
    return { envelope: envelope + text.slice(copied), sources };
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

const envelopeTooBig = (limit: string): RpcError =>
  tooBig(`outside its configuration and filters, the message exceeds the fixed limit of ${limit}`);
