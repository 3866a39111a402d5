/** Reads an XML payload in one pass. It takes what real clients send: no namespace, the parent's, and wrappers. */
import type { SaxesTagPlain } from 'saxes';

import { pastLimit } from '../../../common/limits.js';
import { NETCONF, YANG } from '../../../common/namespaces.js';
import type { Steps } from '../../../common/steps.js';
import { IllFormedXml, XmlParser, type StartTag } from '../../../common/xml-parser.js';
import type { Checked } from '../../../libyang-wasm/index.js';
import { declarationsXml, RpcError, type SchemaNode } from '../../../yang/index.js';
import type { XmlPayload } from '../../types.js';
import { readAttributes, type Attribute } from './attributes.js';
import { badElement, quoted, type EditNode, type EditFault } from './edit.js';
import { pack } from './pack.js';
import { checkKeys, chooseCase, isFreeName, membersNamed, STEP_LENGTH, type Reading } from './reading.js';
import { checkXmlValue, invalidValue, type ValueScope } from './values.js';

const WRAPPERS = ['config', 'data', 'rpc-reply'];
/** Data that declares no namespace inherits one of these from the message around it. */
const ENVELOPES = [
  '',
  NETCONF,
  YANG,
  'urn:ietf:params:xml:ns:yang:ietf-netconf-nmda',
  'urn:ietf:params:xml:ns:yang:ietf-restconf',
  'http://tail-f.com/ns/config/1.0',
];
const DECLARATION = /^\uFEFF?\s*<\?xml\s[^>]*\?>/;
const END_OF_MESSAGE = ']]>]]>';
const NOT_BLANK = /[^ \t\r\n]/;
const PARSER_OPTIONS = { fragment: true, xmlns: false } as const;
const NO_ATTRIBUTES: readonly Attribute[] = [];

/** What follows from a start tag and those above it. It is worked out once for all the repeats of the tag. */
interface Meaning {
  readonly name: string;
  readonly uri: string;
  readonly scope: ValueScope;
  readonly attributes: readonly Attribute[];
  found: SchemaNode | EditFault | undefined;
  /** A leaf often has the same value from one entry to the next. */
  lastText: string | undefined;
  lastChecked: Checked | undefined;
}

const meaningOf = (name: string, uri: string, scope: ValueScope, attributes = NO_ATTRIBUTES): Meaning => ({
  name,
  uri,
  scope,
  attributes,
  found: undefined,
  lastText: undefined,
  lastChecked: undefined,
});

export function readXml(reading: Reading, root: EditNode, payload: XmlPayload): Steps {
  return new XmlReader(reading, root, payload).read();
}

class XmlReader {
  private readonly parser = new XmlParser<typeof PARSER_OPTIONS, Meaning>(PARSER_OPTIONS, {
    open: (start) => this.open(start),
    close: () => this.close(),
    text: (text) => this.addText(text),
  });
  private readonly xml: string;
  /** Of the payload and its open elements. An element that is passed over has no node, and a wrapper has the root. */
  private readonly nodes: (EditNode | undefined)[];
  private readonly meanings: Meaning[];
  /** Of the open leaf. */
  private value = '';
  /** Where the start tags of the outermost elements in an anydata node end. */
  private anydata: { readonly start: number; readonly tags: [end: number, ValueScope][] } | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly root: EditNode,
    { xml, namespaces = {} }: XmlPayload,
  ) {
    const trimmed = xml.trimEnd();
    const message = trimmed.endsWith(END_OF_MESSAGE) ? trimmed.slice(0, -END_OF_MESSAGE.length) : xml;
    this.xml = message.replace(DECLARATION, (declaration) => declaration.replace(/[^\n]/g, ' '));
    const scope = new Map([['xml', 'http://www.w3.org/XML/1998/namespace'], ...Object.entries(namespaces)]);
    this.nodes = [root];
    this.meanings = [meaningOf('', '', scope)];
  }

  *read(): Steps {
    try {
      for (let at = 0; at < this.xml.length; at += STEP_LENGTH) {
        if (at > 0) yield;
        this.parser.write(this.xml.slice(at, at + STEP_LENGTH));
      }
      this.parser.end();
    } catch (error) {
      if (error instanceof IllFormedXml) this.malformed(error.message);
      throw error;
    }
  }

  private get line(): number {
    return this.parser.tagLine;
  }

  private malformed(cause: string): never {
    const { line, column } = this.parser;
    const message = `The XML is ill-formed at line ${line}, column ${column}: ${cause}`;
    throw new RpcError({ type: 'rpc', tag: 'malformed-message', message, line });
  }

  private open(start: StartTag<SaxesTagPlain, Meaning>): void {
    const { limits } = this.reading;
    const depth = this.nodes.length - 1;
    if (depth >= limits['nesting-depth']) {
      throw new RpcError({
        tag: 'too-big',
        message: pastLimit('The depth of the XML', limits, 'nesting-depth'),
        line: this.line,
      });
    }
    const { tag } = start;
    const parent = this.nodes[depth];
    const outer = this.meanings[depth]!;
    const meaning = (start.note ??= this.understand(tag, outer.scope));
    const node = parent && this.enter(parent, meaning, outer);
    if (parent?.schema.kind === 'anydata') {
      const inherited = [...outer.scope].filter(
        ([prefix]) => prefix !== 'xml' && !((prefix ? `xmlns:${prefix}` : 'xmlns') in tag.attributes),
      );
      this.anydata!.tags.push([this.parser.position - (tag.isSelfClosing ? 2 : 1), new Map(inherited)]);
    }
    if (node?.schema.kind === 'anydata') this.anydata = { start: this.parser.position, tags: [] };
    if (node) this.value = '';
    this.nodes.push(node);
    this.meanings.push(meaning);
  }

  private understand(tag: SaxesTagPlain, outer: ValueScope): Meaning {
    let declared: Map<string, string> | undefined;
    let hasAttributes = false;
    for (const name in tag.attributes) {
      if (isDeclaration(name)) (declared ??= new Map(outer)).set(name.slice('xmlns:'.length), tag.attributes[name]!);
      else hasAttributes = true;
    }
    const scope = declared ?? outer;
    const colon = tag.name.indexOf(':');
    const uri = colon < 0 ? (scope.get('') ?? '') : this.resolve(scope, tag.name.slice(0, colon));
    return meaningOf(tag.name.slice(colon + 1), uri, scope, hasAttributes ? this.attributesOf(tag, scope) : undefined);
  }

  private resolve(scope: ValueScope, prefix: string): string {
    return scope.get(prefix) ?? this.malformed(`the prefix ${quoted(prefix)} is not declared`);
  }

  private attributesOf(tag: SaxesTagPlain, scope: ValueScope): Attribute[] {
    return Object.entries(tag.attributes).flatMap(([name, value]) => {
      if (isDeclaration(name)) return [];
      const colon = name.indexOf(':');
      return { local: name.slice(colon + 1), uri: colon < 0 ? '' : this.resolve(scope, name.slice(0, colon)), value };
    });
  }

  private enter(parent: EditNode, meaning: Meaning, outer: Meaning): EditNode | undefined {
    const { name, uri, attributes, scope } = meaning;
    if (parent.schema.kind === 'anydata') return undefined;
    if (parent === this.root && this.isWrapper(name, uri)) {
      if (!attributes.some(({ local }) => local === 'operation')) return parent;
      const message = `<${name}> takes no operation; put it on the data, or use default-operation`;
      const info = [{ name: 'bad-attribute', value: 'operation' }, ...badElement(name)!];
      return void this.reading.faults.add(parent, { tag: 'unknown-attribute', message, info, line: this.line });
    }
    const found = (meaning.found ??= this.find(parent.schema, meaning, outer));
    if ('tag' in found) return void this.reading.faults.add(parent, { ...found, line: this.line });
    const node = parent.add(found, this.line);
    if (attributes.length > 0) readAttributes(this.reading, node, attributes, scope);
    return node;
  }

  private isWrapper(name: string, uri: string): boolean {
    if (this.reading.content === 'operation' || !WRAPPERS.includes(name) || !ENVELOPES.includes(uri)) return false;
    return uri !== '' || isFreeName(this.root.schema, name);
  }

  private find(parent: SchemaNode, { name, uri }: Meaning, outer: Meaning): SchemaNode | EditFault {
    const named = membersNamed(parent, name);
    if (named.length === 1 && named[0]!.module.namespace === uri) return chooseCase(this.reading, parent, name, named);
    const exact = named.filter(({ module }) => module.namespace === uri);
    if (exact.length > 0) return chooseCase(this.reading, parent, name, exact);
    if (ENVELOPES.includes(uri) || uri === outer.uri) return chooseCase(this.reading, parent, name, named);
    const module = this.reading.schema.moduleOfNamespace(uri);
    if (module) return chooseCase(this.reading, parent, name, [], module.name);
    const advice =
      named.length > 0 ? `; ${name} is in ${named.map(({ module }) => module.namespace).join(' and ')}` : '';
    const info = [...badElement(name)!, { name: 'bad-namespace', value: uri }];
    return {
      tag: 'unknown-namespace',
      info,
      message: `No module has the namespace ${quoted(uri)} of <${name}>${advice}`,
    };
  }

  private addText(text: string): void {
    const node = this.nodes[this.nodes.length - 1];
    if (!node || node.schema.kind === 'anydata') return;
    if (node.schema.type) this.value += text;
    else if (NOT_BLANK.test(text)) {
      const start = text.slice(text.search(NOT_BLANK));
      const line = this.parser.line - (start.match(/\n/g)?.length ?? 0);
      const message = `Expected elements here, not the text ${quoted(start.trimEnd() || start.charAt(0))}`;
      this.reading.faults.add(node, {
        tag: 'bad-element',
        info: badElement(node.schema.name || 'config'),
        message,
        line,
      });
    }
  }

  private close(): void {
    const node = this.nodes.pop();
    const meaning = this.meanings.pop()!;
    if (node?.schema.type) this.setValue(node, meaning, this.value);
    else if (node?.schema.kind === 'list') {
      checkKeys(this.reading, node);
      pack(this.reading, node);
    } else if (node?.schema.kind === 'anydata') node.value = this.anydataXml();
  }

  private setValue(node: EditNode, meaning: Meaning, text: string): void {
    const leaf = node.schema;
    if (node.deletes && leaf.kind === 'leaf' && !leaf.isKey) return;
    if (text !== meaning.lastText) {
      meaning.lastChecked = checkXmlValue(
        this.reading,
        leaf,
        text,
        meaning.scope,
        meaning.uri !== leaf.module.namespace,
      );
      meaning.lastText = text;
    }
    const checked = meaning.lastChecked!;
    if (checked.error) return this.reading.faults.drop(node, invalidValue(this.reading, leaf, text, checked.error));
    node.value = checked.value;
    if (checked.orElse !== undefined) node.orElse = checked.orElse;
    if (node.toDefault && !leaf.defaults.includes(node.value)) {
      const message = `${quoted(text)} is marked as the default, but ${leaf.defaults.length > 0 ? `that is ${leaf.defaults.join(', ')}` : 'there is none'}`;
      this.reading.faults.drop(node, { tag: 'invalid-value', message, info: badElement(leaf.name) });
    }
  }

  /** The content as it was written, with the declarations that it inherited, so that it can stand anywhere. */
  private anydataXml(): string {
    let { start } = this.anydata!;
    let xml = '';
    for (const [end, inherited] of this.anydata!.tags) {
      xml += this.xml.slice(start, end) + declarationsXml(Object.fromEntries(inherited));
      start = end;
    }
    const endTag = this.xml.lastIndexOf('<', this.parser.position - 1);
    // The copy keeps the tree from holding on to the whole message.
    return Buffer.from(xml + this.xml.slice(start, Math.max(start, endTag))).toString();
  }
}

const isDeclaration = (name: string): boolean => name === 'xmlns' || name.startsWith('xmlns:');
