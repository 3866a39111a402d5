/** The parameters of a standard operation, in any order. Each getter refuses a bad value with the right error. */
import { NETCONF } from '../../common/namespaces.js';
import { refuseElement, type Filter } from '../../management/index.js';
import { RpcError, type ErrorTag } from '../../yang/index.js';
import { NMDA, WITH_DEFAULTS, YANG_PUSH } from '../namespaces.js';
import { attributeOf, childOf, takeContent, childrenOf, type XmlElement } from '../xml/tree.js';

/** Clients often leave a parameter in no namespace or in the base one. The others augment standard operations. */
const ALWAYS_ACCEPTED = ['', NETCONF, WITH_DEFAULTS, NMDA, YANG_PUSH];

const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;
const LARGEST_UINT32 = 2 ** 32 - 1;

function refuseAttribute(tag: ErrorTag, element: string, name: string, message: string): RpcError {
  const info = [
    { name: 'bad-attribute', value: name },
    { name: 'bad-element', value: element },
  ];
  return new RpcError({ type: 'protocol', tag, message, info });
}

export class RpcParameters {
  /** Refuses a child that is not among `names`, or that repeats although its name there has no `*` at the end. */
  constructor(
    readonly element: XmlElement,
    names: readonly string[],
    namespace = element.namespace,
  ) {
    if (element.text.trim() !== '') {
      throw refuseElement('bad-element', element.name, `<${element.name}> takes elements, not text`);
    }
    for (const child of element.children) {
      const repeats = names.includes(`${child.name}*`);
      if (!repeats && !names.includes(child.name)) throw unknownElement(child, element, names);
      if (child.namespace !== namespace && !ALWAYS_ACCEPTED.includes(child.namespace)) throw unknownNamespace(child);
      if (!repeats && childOf(element, child.name) !== child) {
        throw refuseElement('bad-element', child.name, `<${child.name}> is given more than once`);
      }
    }
  }

  has(name: string): boolean {
    return childOf(this.element, name) !== undefined;
  }

  /** For a mandatory parameter: `parameters.uint32('id') ?? parameters.missing('id')`. */
  missing(name: string): never {
    throw refuseElement('missing-element', name, `<${this.element.name}> needs <${name}>`);
  }

  /** The one of a choice's cases that is given. */
  oneOf<Name extends string>(...names: Name[]): Name | undefined {
    const [first, second] = names.filter((name) => this.has(name));
    if (second) throw refuseElement('bad-element', second, `<${first}> and <${second}> exclude each other`);
    return first;
  }

  container(name: string, names: readonly string[]): RpcParameters | undefined {
    const child = childOf(this.element, name);
    return child && new RpcParameters(child, names, child.namespace || this.element.namespace);
  }

  /** A leaf of type empty. */
  flag(name: string): boolean {
    return this.parse(name, 'nothing', (text) => text === '' || undefined) ?? false;
  }

  /** With its blank space. */
  string(name: string): string | undefined {
    const child = childOf(this.element, name);
    return child && textOf(child);
  }

  token(name: string): string | undefined {
    return this.string(name)?.trim();
  }

  enumeration<Value extends string>(name: string, values: readonly Value[]): Value | undefined {
    return this.parse(name, `one of ${values.join(', ')}`, (text) => values.find((value) => value === text));
  }

  /** Of a leaf-list. */
  enumerations<Value extends string>(name: string, values: readonly Value[]): Value[] {
    return childrenOf(this.element, name).map(({ text }) => {
      const value = values.find((each) => each === text.trim());
      if (value) return value;
      throw refuseElement('invalid-value', name, `<${name}> takes one of ${values.join(', ')}`);
    });
  }

  boolean(name: string): boolean | undefined {
    const value = this.enumeration(name, ['true', 'false']);
    return value && value === 'true';
  }

  uint32(name: string, least = 0, most = LARGEST_UINT32): number | undefined {
    return this.parse(name, `a number in ${least}..${most}`, (text) =>
      /^\+?\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined,
    );
  }

  /** Milliseconds since 1970. */
  time(name: string): number | undefined {
    return this.parse(name, 'a date and time such as 2026-01-31T12:00:00Z', parseTime);
  }

  /** The name of an identity of the module with this namespace. Its prefix may be left out. */
  identity<Value extends string>(name: string, namespace: string, values: readonly Value[]): Value | undefined {
    return this.identities(name, namespace, values)[0];
  }

  /** Of a leaf-list. */
  identities<Value extends string>(name: string, namespace: string, values: readonly Value[]): Value[] {
    return childrenOf(this.element, name).map((child) => {
      const text = textOf(child).trim();
      const [, prefix, identity] = /^(?:([^:]+):)?(.*)$/s.exec(text) ?? [];
      // ncclient drops declarations that no element uses, so a prefix that is not declared is given the benefit.
      const declared = prefix !== undefined && Object.hasOwn(child.namespaces, prefix);
      const value = values.find((each) => each === identity);
      if (value && (!declared || child.namespaces[prefix] === namespace)) return value;
      throw invalidValue(name, text, `one of the identities ${values.join(', ')} of ${namespace}`);
    });
  }

  /** An anydata parameter, as text. Ask for it once. */
  payload(name: string): { xml: string; namespaces: XmlElement['namespaces']; disposable: true } | undefined {
    const child = childOf(this.element, name);
    return child && { xml: takeContent(child), namespaces: child.namespaces, disposable: true };
  }

  /** RFC 6241's `<filter type="..." select="...">`. */
  filter(): Filter | undefined {
    const filter = childOf(this.element, 'filter');
    if (!filter) return undefined;
    const { namespaces } = filter;
    const select = attributeOf(filter, 'select');
    const type = attributeOf(filter, 'type')?.trim() ?? (select === undefined ? 'subtree' : 'xpath');
    if (type !== 'subtree' && type !== 'xpath') {
      throw refuseAttribute(
        'bad-attribute',
        'filter',
        'type',
        `the type of a filter is subtree or xpath, not "${type}"`,
      );
    }
    if (type === 'subtree' && select === undefined) return { type, xml: filter.source?.inner ?? '', namespaces };
    if (type === 'xpath' && select !== undefined) return { type, text: select, namespaces };
    throw type === 'xpath'
      ? refuseAttribute('missing-attribute', 'filter', 'select', 'an XPath filter needs the attribute select')
      : refuseAttribute('bad-attribute', 'filter', 'select', 'select belongs to a filter of type xpath');
  }

  /** The choice of later RFCs between `<PREFIXsubtree-filter>` and `<PREFIXxpath-filter>`. */
  filterSpec(prefix = ''): Filter | undefined {
    const name = this.oneOf(`${prefix}subtree-filter`, `${prefix}xpath-filter`);
    const filter = name && childOf(this.element, name);
    if (!filter) return undefined;
    const { namespaces, source } = filter;
    return source
      ? { type: 'subtree', xml: source.inner, namespaces }
      : { type: 'xpath', text: textOf(filter), namespaces };
  }

  private parse<Value>(name: string, expected: string, read: (text: string) => Value | undefined): Value | undefined {
    const text = this.token(name);
    const value = text === undefined ? undefined : read(text);
    if (text !== undefined && value === undefined) throw invalidValue(name, text, expected);
    return value;
  }
}

function textOf(leaf: XmlElement): string {
  if (leaf.children.length > 0) throw refuseElement('bad-element', leaf.name, `<${leaf.name}> takes no elements`);
  return leaf.text;
}

function parseTime(text: string): number | undefined {
  const [, date, , second] = DATE_AND_TIME.exec(text) ?? [];
  // Date knows no leap seconds, and takes 31 February for a day in March.
  const time = second === '60' ? Date.parse(text.replace(':60', ':59')) + 1000 : Date.parse(text);
  if (date === undefined || Number.isNaN(time)) return undefined;
  return new Date(date).toISOString().startsWith(date) ? time : undefined;
}

function invalidValue(name: string, text: string, expected: string): RpcError {
  return refuseElement('invalid-value', name, `<${name}> holds "${text.slice(0, 200)}", but takes ${expected}`);
}

function unknownElement(child: XmlElement, parent: XmlElement, names: readonly string[]): RpcError {
  if (child.name === 'url') {
    return new RpcError({
      type: 'protocol',
      tag: 'operation-not-supported',
      message: 'the :url capability is not offered',
    });
  }
  const allowed = names.map((name) => `<${name.replace('*', '')}>`).join(', ') || 'nothing';
  return refuseElement('unknown-element', child.name, `<${parent.name}> takes ${allowed}, not <${child.name}>`);
}

function unknownNamespace({ name, namespace }: XmlElement): RpcError {
  const info = [
    { name: 'bad-element', value: name },
    { name: 'bad-namespace', value: namespace },
  ];
  const message = `the parameter <${name}> is not in the namespace ${namespace}`;
  return new RpcError({ type: 'protocol', tag: 'unknown-namespace', message, info });
}
