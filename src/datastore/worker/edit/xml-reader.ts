/** Reads an XML payload in one pass. It takes what real clients send: no namespace, the parent's, and wrappers. */
import { SaxesParser, type SaxesTagPlain } from 'saxes';

import { pastLimit } from '../../../common/limits.js';
import { NETCONF, YANG } from '../../../common/namespaces.js';
import type { Checked } from '../../../libyang-wasm/index.js';
import { declarationsXml, RpcError, type SchemaNode } from '../../../yang/index.js';
import type { XmlPayload } from '../../types.js';
import { readAttributes, type Attribute } from './attributes.js';
import { badElement, quoted, type EditNode, type EditFault } from './edit.js';
import { checkKeys, chooseCase, isFreeName, membersNamed, type Reading } from './reading.js';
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
const NO_ATTRIBUTES: readonly Attribute[] = [];

interface Frame {
  /** Undefined inside an element that is passed over. A wrapper has the root. */
  readonly node: EditNode | undefined;
  readonly uri: string;
  readonly scope: ValueScope;
  text: string;
}

export function readXml(reading: Reading, root: EditNode, payload: XmlPayload): void {
  new XmlReader(reading, root, payload).read();
}

class XmlReader {
  private readonly parser = new SaxesParser({ fragment: true, xmlns: false });
  private readonly xml: string;
  private readonly frames: Frame[];
  private readonly lastScopes = new Map<string, { outer: ValueScope; declared: string; scope: ValueScope }>();
  private readonly lastValues = new Map<SchemaNode, Frame & { checked: Checked }>();
  private top: Frame;
  private line = 1;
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
    this.top = { node: root, uri: '', scope, text: '' };
    this.frames = [];
  }

  read(): void {
    const { parser } = this;
    parser.on('error', ({ message }) => this.malformed(message.replace(/^\d+:\d+: /, '')));
    parser.on('opentagstart', () => (this.line = parser.line - Number(parser.column === 0)));
    parser.on('opentag', (tag) => this.open(tag));
    parser.on('closetag', () => this.close());
    parser.on('text', (text) => this.addText(text));
    parser.on('cdata', (text) => this.addText(text));
    parser.write(this.xml).close();
  }

  private malformed(cause: string): never {
    const { line, column } = this.parser;
    const message = `The XML is ill-formed at line ${line}, column ${column}: ${cause}`;
    throw new RpcError({ type: 'rpc', tag: 'malformed-message', message, line });
  }

  private open(tag: SaxesTagPlain): void {
    const { limits } = this.reading;
    if (this.frames.length >= limits['nesting-depth']) {
      throw new RpcError({
        tag: 'too-big',
        message: pastLimit('The depth of the XML', limits, 'nesting-depth'),
        line: this.line,
      });
    }
    const outer = this.top;
    let declared = '';
    let hasAttributes = false;
    for (const name in tag.attributes) {
      if (isDeclaration(name)) declared += `${name}\0${tag.attributes[name]}\0`;
      else hasAttributes = true;
    }
    const scope = declared ? this.scopeOf(tag, outer.scope, declared) : outer.scope;
    const colon = tag.name.indexOf(':');
    const uri = colon < 0 ? (scope.get('') ?? '') : this.resolve(scope, tag.name.slice(0, colon));
    const attributes = hasAttributes ? this.attributesOf(tag, scope) : NO_ATTRIBUTES;
    const node = outer.node && this.enter(outer.node, tag.name.slice(colon + 1), uri, attributes, scope);
    if (outer.node?.schema.kind === 'anydata') {
      const inherited = [...outer.scope].filter(
        ([prefix]) => prefix !== 'xml' && !((prefix ? `xmlns:${prefix}` : 'xmlns') in tag.attributes),
      );
      this.anydata!.tags.push([this.parser.position - (tag.isSelfClosing ? 2 : 1), new Map(inherited)]);
    }
    if (node?.schema.kind === 'anydata') this.anydata = { start: this.parser.position, tags: [] };
    this.frames.push(outer);
    this.top = { node, uri, scope, text: '' };
  }

  /** The entries of a list repeat their declarations, and so share one scope. */
  private scopeOf(tag: SaxesTagPlain, outer: ValueScope, declared: string): ValueScope {
    const last = this.lastScopes.get(tag.name);
    if (last?.outer === outer && last.declared === declared) return last.scope;
    const scope = new Map(outer);
    for (const [name, uri] of Object.entries(tag.attributes))
      if (isDeclaration(name)) scope.set(name.slice('xmlns:'.length), uri);
    this.lastScopes.set(tag.name, { outer, declared, scope });
    return scope;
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

  private enter(
    parent: EditNode,
    name: string,
    uri: string,
    attributes: readonly Attribute[],
    scope: ValueScope,
  ): EditNode | undefined {
    if (parent.schema.kind === 'anydata') return undefined;
    if (parent === this.root && this.isWrapper(name, uri)) {
      if (!attributes.some(({ local }) => local === 'operation')) return parent;
      const message = `<${name}> takes no operation; put it on the data, or use default-operation`;
      const info = [{ name: 'bad-attribute', value: 'operation' }, ...badElement(name)!];
      return void this.reading.faults.add(parent, { tag: 'unknown-attribute', message, info, line: this.line });
    }
    const found = this.find(parent.schema, name, uri);
    if ('tag' in found) return void this.reading.faults.add(parent, { ...found, line: this.line });
    const node = parent.add(found, this.line);
    if (attributes.length > 0) readAttributes(this.reading, node, attributes, scope);
    return node;
  }

  private isWrapper(name: string, uri: string): boolean {
    if (this.reading.content === 'operation' || !WRAPPERS.includes(name) || !ENVELOPES.includes(uri)) return false;
    return uri !== '' || isFreeName(this.root.schema, name);
  }

  private find(parent: SchemaNode, name: string, uri: string): SchemaNode | EditFault {
    const named = membersNamed(parent, name);
    if (named.length === 1 && named[0]!.module.namespace === uri) return chooseCase(this.reading, parent, name, named);
    const exact = named.filter(({ module }) => module.namespace === uri);
    if (exact.length > 0) return chooseCase(this.reading, parent, name, exact);
    if (ENVELOPES.includes(uri) || uri === this.top.uri) return chooseCase(this.reading, parent, name, named);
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
    const { node } = this.top;
    if (!node || node.schema.kind === 'anydata') return;
    if (node.schema.type) this.top.text += text;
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
    const frame = this.top;
    const { node } = frame;
    this.top = this.frames.pop()!;
    if (node?.schema.type) this.setValue(node, frame);
    else if (node?.schema.kind === 'list') checkKeys(this.reading, node);
    else if (node?.schema.kind === 'anydata') node.value = this.anydataXml();
  }

  /** A leaf often has the same value from one entry to the next. */
  private check(leaf: SchemaNode, { node, text, scope, uri }: Frame): Checked {
    const last = this.lastValues.get(leaf);
    if (last?.text === text && last.scope === scope && last.uri === uri) return last.checked;
    const checked = checkXmlValue(this.reading, leaf, text, scope, uri !== leaf.module.namespace);
    this.lastValues.set(leaf, { node, text, scope, uri, checked });
    return checked;
  }

  private setValue(node: EditNode, frame: Frame): void {
    const [leaf, text] = [node.schema, frame.text];
    if (node.deletes && leaf.kind === 'leaf' && !leaf.isKey) return;
    const checked = this.check(leaf, frame);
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
