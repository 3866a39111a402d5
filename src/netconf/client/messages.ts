/** What a server sends: replies, errors and notifications. Each is parsed only when it is looked into. */
import { childOf, childrenOf, type XmlElement } from '../xml/tree.js';
import { parseXml, toPlain, type Plain } from './parse.js';

/** The content of a reply. */
export class ReplyData {
  constructor(protected parsed?: XmlElement) {}

  get root(): XmlElement {
    return this.parsed!;
  }

  /** What is inside `<data>`, or else inside the reply, as plain objects. */
  get data(): Plain {
    return toPlain(this.content);
  }

  /** Every element at a path of names below `data`, such as `routing/segment-routing/sid-db/sid`, through lists. */
  all(path: string): Plain[] {
    return this.elementsAt(path).map(toPlain);
  }

  /** The text of the first leaf at a path. */
  text(path: string): string | undefined {
    return this.elementsAt(path)[0]?.text;
  }

  /** The text of every leaf at a path. */
  texts(path: string): string[] {
    return this.elementsAt(path).map((element) => element.text);
  }

  private get content(): XmlElement {
    return childOf(this.root, 'data') ?? this.root;
  }

  private elementsAt(path: string): XmlElement[] {
    const names = path.split('/').filter((name) => name !== '');
    return names.reduce((parents, name) => parents.flatMap((parent) => childrenOf(parent, name)), [this.content]);
  }
}

export class Reply extends ReplyData {
  /** `xml` is the whole message, as it was received. */
  constructor(readonly xml: string) {
    super();
  }

  override get root(): XmlElement {
    return (this.parsed ??= parseXml(this.xml));
  }

  /** What is inside `<data>`, as it was received. */
  get dataXml(): string {
    return /<((?:[\w.-]+:)?data)(?:\s[^>]*)?(?<!\/)>(.*)<\/\1>/s.exec(this.xml)?.[2] ?? '';
  }
}

export class Notification {
  private parsed: XmlElement | undefined;

  /** `xml` is the whole message, as it was received. */
  constructor(readonly xml: string) {}

  get root(): XmlElement {
    return (this.parsed ??= parseXml(this.xml));
  }

  /** The name of the event's top element. */
  get name(): string {
    return this.event.name;
  }

  get eventTime(): string {
    return childOf(this.root, 'eventTime')?.text ?? '';
  }

  /** What is inside the event's top element, as plain objects. */
  get data(): Plain {
    return toPlain(this.event);
  }

  get event(): XmlElement {
    return this.root.children.find((child) => child.name !== 'eventTime') ?? this.root;
  }
}

export interface ReceivedError {
  readonly type: string | undefined;
  readonly tag: string | undefined;
  readonly appTag: string | undefined;
  readonly path: string | undefined;
  readonly message: string | undefined;
  readonly info: Plain;
}

/** A reply with `<rpc-error>`. Its members are those of the first error. */
export class NetconfError extends Error {
  override readonly name = 'NetconfError';
  readonly type: string | undefined;
  readonly tag: string | undefined;
  readonly appTag: string | undefined;
  readonly path: string | undefined;
  readonly info: Plain;

  private constructor(
    first: ReceivedError,
    readonly errors: readonly ReceivedError[],
    /** The whole reply. Empty if that was read in batches. */
    readonly xml: string,
  ) {
    super(first.message ?? first.tag);
    this.type = first.type;
    this.tag = first.tag;
    this.appTag = first.appTag;
    this.path = first.path;
    this.info = first.info;
  }

  static in(reply: Reply): NetconfError | undefined {
    return /[<:]rpc-error[\s>]/.test(reply.xml) ? NetconfError.among(reply.root, reply.xml) : undefined;
  }

  static among(root: XmlElement, xml = ''): NetconfError | undefined {
    const errors = childrenOf(root, 'rpc-error')
      .filter((error) => childOf(error, 'error-severity')?.text.trim() !== 'warning')
      .map(readError);
    return errors[0] && new NetconfError(errors[0], errors, xml);
  }
}

function readError(error: XmlElement): ReceivedError {
  const text = (name: string): string | undefined => childOf(error, name)?.text.trim();
  const info = childOf(error, 'error-info');
  return {
    type: text('error-type'),
    tag: text('error-tag'),
    appTag: text('error-app-tag'),
    path: text('error-path'),
    message: text('error-message'),
    info: info ? toPlain(info) : {},
  };
}
