/** Reads an RFC 7951 payload. A member may lack its module's name where its own is unique. */
import type { JsonType } from '../../../libyang-wasm/index.js';
import { escapeXml, isLeaf, type SchemaNode } from '../../../yang/index.js';
import { badElement, quoted, type EditNode, type Fault } from './edit.js';
import { JsonText } from './json-text.js';
import { checkKeys, choose, isFreeName, membersNamed, type Reading } from './reading.js';
import { invalidValue } from './values.js';

const WRAPPER = /^((ietf-restconf|ietf-netconf|ietf-netconf-nmda):)?(data|config)$/;
/** RFC 7952 annotations that come with saved replies, and ask for nothing. */
const HARMLESS = /^(ietf-origin:origin|ietf-netconf-with-defaults:default)$/;
const EMPTY_VALUE = /^\[\s*null\s*\]$/;
const XML_NAME = /^[A-Za-z_][\w.-]*$/;
/** RFC 7950 §9.4. */
const NOT_A_CHARACTER = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

export function readJson(reading: Reading, root: EditNode, text: string): void {
  const json = new JsonText(text, reading.limits);
  new JsonReader(reading, json).members(root);
  json.end();
}

class JsonReader {
  constructor(
    private readonly reading: Reading,
    private readonly json: JsonText,
  ) {}

  members(parent: EditNode): void {
    const seen = new Set<SchemaNode>();
    this.json.object((name, line) => {
      if (name.startsWith('@')) return this.annotations(parent);
      const found = this.find(parent.schema, name);
      if (!parent.parent && WRAPPER.test(name) && ('tag' in found || isFreeName(parent.schema, name)))
        return this.members(parent);
      if ('tag' in found) return this.refuse(parent, { ...found, line });
      if (seen.has(found))
        return this.refuse(parent, {
          tag: 'bad-element',
          info: badElement(found.name),
          message: `${name} is given twice`,
          line,
        });
      seen.add(found);
      if (found.kind !== 'list' && found.kind !== 'leaf-list') return this.instance(parent.add(found, line));
      if (this.json.peek() !== '[') return this.misshapen(parent.add(found, line), 'an array');
      this.json.array(() => {
        this.json.peek();
        this.instance(parent.add(found, this.json.line));
      });
    });
  }

  private find(parent: SchemaNode, member: string): SchemaNode | Fault {
    const exact = parent.members.get(member);
    if (exact) return choose(this.reading, parent, exact.name, [exact]);
    const colon = member.indexOf(':');
    const [module, name] = [colon < 0 ? undefined : member.slice(0, colon), member.slice(colon + 1)];
    const named = membersNamed(parent, name).filter((node) => module === undefined || node.module.name === module);
    return choose(this.reading, parent, name, named, module && quoted(module));
  }

  private instance(node: EditNode): void {
    if (isLeaf(node.schema)) return this.value(node);
    if (node.schema.kind === 'anydata') return void (node.value = this.anydata(node));
    if (this.json.peek() !== '{') return this.misshapen(node, 'an object');
    this.members(node);
    checkKeys(this.reading, node);
  }

  private value(node: EditNode): void {
    const isScalar = !['{', '['].includes(this.json.peek());
    const { type, text } = isScalar ? this.json.scalar() : { type: 'object', text: this.json.skip() };
    if (type === 'null' || (type === 'object' && !EMPTY_VALUE.test(text)))
      return this.invalid(node, `Expected a value here, not ${quoted(text)}`);
    if (NOT_A_CHARACTER.test(text))
      return this.invalid(node, `${quoted(text)} holds a character that YANG does not allow`);
    const { values, faults } = this.reading;
    const check = (as: string): ReturnType<typeof values.fromJson> =>
      values.fromJson(node.schema.id, isScalar ? text : '', as as JsonType);
    const checked = check(type);
    if (!checked.error) return void (node.value = checked.value);
    const right = isScalar && ['string', 'number', 'boolean'].find((other) => !check(other).error);
    if (right)
      return this.invalid(
        node,
        `${quoted(text)} must be written as a JSON ${right} here, not as a ${type} (RFC 7951 section 6)`,
      );
    faults.drop(node, invalidValue(this.reading, node.schema, text, checked.error));
  }

  /** anydata is kept as XML, so its members must have names and modules that XML can express. */
  private anydata(node: EditNode): string {
    const { json } = this;
    if (json.peek() !== '{' && json.peek() !== '[') {
      const { type, text } = json.scalar();
      return type === 'null' ? '' : this.reading.content === 'stored' ? text : escapeXml(text);
    }
    let xml = '';
    if (json.peek() === '[') this.misshapen(node, 'an object or a value');
    else
      json.object((member) => {
        const [name, module] = member.split(':').reverse() as [string, string?];
        const namespace = module && this.reading.schema.module(module)?.namespace;
        if (!XML_NAME.test(name) || (module && !namespace))
          this.invalid(node, `${quoted(member)} is not the name of a node of a known module`);
        const add = (): void =>
          void (xml += `<${name}${namespace ? ` xmlns="${escapeXml(namespace)}"` : ''}>${this.anydata(node)}</${name}>`);
        if (json.peek() === '[') json.array(add);
        else add();
      });
    return xml;
  }

  private annotations(node: EditNode): void {
    const { json } = this;
    if (json.peek() === '[') return json.array(() => this.annotations(node));
    if (json.peek() !== '{') return void json.skip();
    json.object((name, line) => {
      if (HARMLESS.test(name)) json.skip();
      else
        this.refuse(node, {
          tag: 'unknown-attribute',
          message: `The annotation ${quoted(name)} means nothing here`,
          line,
        });
    });
  }

  private invalid(node: EditNode, message: string): void {
    this.reading.faults.drop(node, { tag: 'invalid-value', info: badElement(node.schema.name), message });
  }

  private misshapen(node: EditNode, shape: string): void {
    this.invalid(node, `Expected ${shape} here, not ${quoted(this.json.skip())}`);
  }

  private refuse(parent: EditNode, fault: Fault): void {
    this.reading.faults.add(parent, fault);
    this.json.skip();
  }
}
