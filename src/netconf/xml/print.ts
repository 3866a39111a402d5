/** Writing XML, so that text stays text. */

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** XML 1.0 has no way to write the other control characters. */
const entityOf = (character: string): string => ENTITIES[character] ?? '\uFFFD';

const escapeText = (text: string): string => text.replace(/[&<>]|[^\t\n -\uFFFD]/g, entityOf);
export const escapeAttribute = (text: string): string => text.replace(/[&<>"]|[^ -\uFFFD]/g, entityOf);

export type XmlAttributes = Readonly<Record<string, string | undefined>>;

function printAttributes(attributes: XmlAttributes): string {
  let xml = '';
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) xml += ` ${name}="${escapeAttribute(value)}"`;
  }
  return xml;
}

/** The attributes that declare these prefixes. */
export function declarations(namespaces: Readonly<Record<string, string>>): XmlAttributes {
  return Object.fromEntries(Object.entries(namespaces).map(([prefix, uri]) => [`xmlns${prefix && ':'}${prefix}`, uri]));
}

/** `content` is XML already. */
export function element(name: string, content = '', attributes: XmlAttributes = {}): string {
  const start = `<${name}${printAttributes(attributes)}`;
  return content === '' ? `${start}/>` : `${start}>${content}</${name}>`;
}

/** Nothing if there is no value. */
export function leaf(name: string, value: string | number | boolean | undefined, attributes?: XmlAttributes): string {
  return value === undefined ? '' : element(name, escapeText(String(value)), attributes);
}
