/** Reads an RFC 7951 payload. */
import { messageOf } from '../../../common/errors.js';
import type { JsonType } from '../../../libyang-wasm/index.js';
import { escapeXml, isLeaf, type SchemaNode } from '../../../yang/index.js';
import { badElement, quoted, type EditNode, type EditFault } from './edit.js';
import { JsonText } from './json-text.js';
import { checkKeys, findMember, isFreeName, type Reading } from './reading.js';
import { invalidValue, NOT_A_CHARACTER } from './values.js';

const WRAPPER = /^((ietf-restconf|ietf-netconf|ietf-netconf-nmda):)?(data|config)$/;
/** RFC 7952 annotations that come with saved replies, and ask for nothing. */
const HARMLESS = /^(ietf-origin:origin|ietf-netconf-with-defaults:default)$/;
const EMPTY_VALUE = /^\[\s*null\s*\]$/;
const XML_NAME = /^[A-Za-z_][\w.-]*$/;

export function readJson(reading: Reading, root: EditNode, text: string): void {
  const json = new JsonText(text, reading.limits);
  new JsonReader(reading, json).members(root);
  json.end();
}

/** Reads data as the value of one node. An entry's keys are left for the caller to check. */
export function readData(reading: Reading, node: EditNode, data: unknown): void {
  let text: string | undefined;
  try {
    text = JSON.stringify(data);
  } catch (error) {
    return reading.faults.drop(node, { tag: 'invalid-value', message: `The value is not JSON: ${messageOf(error)}` });
  }
  const json = new JsonText(text ?? 'null', reading.limits);
  json.line = node.line ?? 1;
  new JsonReader(reading, json).content(node);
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
      const found = findMember(this.reading, parent.schema, name);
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

  private instance(node: EditNode): void {
    const isObject = this.json.peek() === '{';
    this.content(node);
    if (isObject) checkKeys(this.reading, node);
  }

  content(node: EditNode): void {
    if (isLeaf(node.schema)) return this.value(node);
    if (node.schema.kind === 'anydata') return void (node.value = this.anydata(node));
    if (this.json.peek() !== '{') return this.misshapen(node, 'an object');
    this.members(node);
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
      return type === 'null' ? '' : ['stored', 'output'].includes(this.reading.content) ? text : escapeXml(text);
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

  private refuse(parent: EditNode, fault: EditFault): void {
    this.reading.faults.add(parent, fault);
    this.json.skip();
  }
}
