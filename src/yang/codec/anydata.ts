/** The content of anydata, which the tree holds as XML that declares its own namespaces. */
import type { Namespaces } from '../../common/namespaces.js';
import type { Schema } from '../schema/schema.js';
import { parseElements, type Element } from './elements.js';
import { declarationsXml, escapeXml } from './xml.js';

const PREFIX = /(?<![\w.-])([A-Za-z_][\w.-]*):(?!:)/g;

/** The same elements, without need of the declarations that were in scope around them. */
export function selfContained(xml: string, namespaces: Namespaces): string {
  return contentXml(parseElements(xml, namespaces));
}

export function contentXml(parent: Element): string {
  const print = ({ name, namespace, namespaces: declared, children, text }: Element, outer?: string): string => {
    const used = Array.from(text.matchAll(PREFIX), ([, prefix]) => prefix!)
      .filter((prefix) => Object.hasOwn(declared, prefix))
      .map((prefix): [string, string] => [prefix, declared[prefix]!]);
    const declarations = declarationsXml(Object.fromEntries(namespace === outer ? used : [['', namespace], ...used]));
    const content = children.length > 0 ? children.map((child) => print(child, namespace)).join('') : escapeXml(text);
    return `<${name}${declarations}>${content}</${name}>`;
  };
  return parent.children.map((child) => print(child)).join('');
}

/** RFC 7951 §5.5. No schema says what is in it, so every value is a string, and an array is a name that repeats. */
export function anydataJson(schema: Schema, xml: string): object {
  const membersOf = (parent: Element, outer: string | undefined): object => {
    const members = new Map<string, unknown[]>();
    for (const child of parent.children) {
      const module = schema.moduleOfNamespace(child.namespace)?.name ?? outer;
      const member = module === outer ? child.name : `${module}:${child.name}`;
      const value = withModuleNames(schema, child.text.trim(), child.namespaces) || membersOf(child, module);
      if (!members.get(member)?.push(value)) members.set(member, [value]);
    }
    return Object.fromEntries([...members].map(([member, values]) => [member, values.length > 1 ? values : values[0]]));
  };
  return membersOf(parseElements(xml), undefined);
}

/** JSON has the names of modules where XML has prefixes. */
export function withModuleNames(schema: Schema, text: string, namespaces: Namespaces): string {
  return text.replace(PREFIX, (written, prefix: string) => {
    const module = Object.hasOwn(namespaces, prefix) ? schema.moduleOfNamespace(namespaces[prefix]!) : undefined;
    return module ? `${module.name}:` : written;
  });
}
