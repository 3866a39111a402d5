/** Reads an RFC 7951 payload. */
import { messageOf } from '../../../common/errors.js';
import type { Steps } from '../../../common/steps.js';
import type { JsonType } from '../../../libyang-wasm/index.js';
import { escapeXml, isLeaf, type SchemaNode } from '../../../yang/index.js';
import { badElement, quoted, type EditNode, type EditFault } from './edit.js';
import { JsonText } from './json-text.js';
import { pack } from './pack.js';
import { checkKeys, findMember, isFreeName, STEP_LENGTH, type Reading } from './reading.js';
import { invalidValue, NOT_A_CHARACTER } from './values.js';

const WRAPPER = /^((ietf-restconf|ietf-netconf|ietf-netconf-nmda):)?(data|config)$/;
/** RFC 7952 annotations that come with saved replies, and ask for nothing. */
const HARMLESS = /^(ietf-origin:origin|ietf-netconf-with-defaults:default)$/;
const EMPTY_VALUE = /^\[\s*null\s*\]$/;
const XML_NAME = /^[A-Za-z_][\w.-]*$/;

export function* readJson(reading: Reading, root: EditNode, text: string): Steps {
  const json = new JsonText(text, reading.limits);
  yield* new JsonReader(reading, json).members(root);
  json.end();
}

/** Reads data as the value of one node. An entry's keys are left for the caller to check. */
export function* readData(reading: Reading, node: EditNode, data: unknown): Steps {
  let text: string | undefined;
  try {
    text = JSON.stringify(data);
  } catch (error) {
    return reading.faults.drop(node, { tag: 'invalid-value', message: `The value is not JSON: ${messageOf(error)}` });
  }
  yield* readText(reading, node, text ?? 'null');
}

/** The same from text. */
export function* readText(reading: Reading, node: EditNode, text: string): Steps {
  const json = new JsonText(text, reading.limits);
  json.line = node.line ?? 1;
  yield* new JsonReader(reading, json).content(node);
}

class JsonReader {
  private stepEnd = STEP_LENGTH;

  constructor(
    private readonly reading: Reading,
    private readonly json: JsonText,
  ) {}

  *members(parent: EditNode): Steps {
    const { json } = this;
    const seen = new Set<SchemaNode>();
    for (let more = json.begin('{', '}'); more; more = json.goOn('}')) {
      const [name, line] = json.name();
      const found = name.startsWith('@') ? undefined : findMember(this.reading, parent.schema, name);
      if (!found) this.annotations(parent);
      else if (!parent.parent && WRAPPER.test(name) && ('tag' in found || isFreeName(parent.schema, name)))
        yield* this.members(parent);
      else if ('tag' in found) this.refuse(parent, { ...found, line });
      else if (seen.has(found))
        this.refuse(parent, {
          tag: 'bad-element',
          info: badElement(found.name),
          message: `${name} is given twice`,
          line,
        });
      else {
        seen.add(found);
        if (found.kind === 'leaf') this.value(parent.add(found, line));
        else if (found.kind !== 'list' && found.kind !== 'leaf-list') yield* this.content(parent.add(found, line));
        else if (json.peek() === '[') yield* this.instances(parent, found);
        else this.misshapen(parent.add(found, line), 'an array');
      }
    }
  }

  private *instances(parent: EditNode, list: SchemaNode): Steps {
    const { json } = this;
    for (let more = json.begin('[', ']'); more; more = json.goOn(']')) {
      const isObject = json.peek() === '{';
      const node = parent.add(list, json.line);
      yield* this.content(node);
      if (isObject && list.kind === 'list') {
        checkKeys(this.reading, node);
        pack(this.reading, node);
      }
      if (json.position < this.stepEnd) continue;
      this.stepEnd = json.position + STEP_LENGTH;
      yield;
    }
  }

  *content(node: EditNode): Steps {
    if (isLeaf(node.schema)) this.value(node);
    else if (node.schema.kind === 'anydata') node.value = this.anydata(node);
    else if (this.json.peek() === '{') yield* this.members(node);
    else this.misshapen(node, 'an object');
  }

  private value(node: EditNode): void {
    const isScalar = !['{', '['].includes(this.json.peek());
    const { type, text } = isScalar ? this.json.scalar() : { type: 'object', text: this.json.skip() };
    if (type === 'null' || (type === 'object' && !EMPTY_VALUE.test(text)))
      return this.invalid(node, `Expected a value here, not ${quoted(text)}`);
    if (NOT_A_CHARACTER.test(text))
      return this.invalid(node, `${quoted(text)} holds a character that YANG does not allow`);
    const { judge, faults } = this.reading;
    const { values } = judge;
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
