/** Leaf values as users write them. libyang judges them; this file adds tolerance, and says what would be right. */
import { BASE_TYPES, type Checked, type TypeDescription, type YangError } from '../../../libyang-wasm/index.js';
import type { SchemaNode } from '../../../yang/index.js';
import { alternatives, badElement, quoted, type EditFault } from './edit.js';
import { preferred, type Reading } from './reading.js';

/** By prefix. The default namespace has the empty prefix. */
export type ValueScope = ReadonlyMap<string, string>;

const PREFIX = /(?<![\w.-])[A-Za-z_][\w.-]*(?=:)/g;
const OUTER_SPACE = /^[ \t\r\n]|[ \t\r\n]$/;

/** RFC 7950 §9.4. */
export const NOT_A_CHARACTER = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** `loose` says that the element did not have its module's namespace, so an identity need not have its own. */
export function checkXmlValue(
  reading: Reading,
  leaf: SchemaNode,
  text: string,
  scope: ValueScope,
  loose: boolean,
): Checked {
  const prefixes = leaf.hasPrefixes ? prefixesIn(reading, leaf, text, scope, loose) : undefined;
  const checked = reading.judge.values.fromXml(leaf.id, text, prefixes);
  if (!checked.error || !OUTER_SPACE.test(text)) return checked;
  const trimmed = reading.judge.values.fromXml(leaf.id, text.trim(), prefixes);
  return !trimmed.error && trimmed.freeText ? checked : trimmed;
}

/** A prefix that nothing declares may be a module's name or its usual prefix. */
function prefixesIn(
  reading: Reading,
  leaf: SchemaNode,
  text: string,
  scope: ValueScope,
  loose: boolean,
): [string, string][] {
  const { schema } = reading;
  const used = [...new Set(text.match(PREFIX))];
  const pairs = used.flatMap((prefix): [string, string][] => {
    const uri =
      scope.get(prefix) ??
      (schema.module(prefix) ?? schema.modules.find((module) => module.prefix === prefix))?.namespace;
    return uri ? [[prefix, uri]] : [];
  });
  const unprefixed = loose ? (moduleOfIdentity(reading, leaf, text.trim()) ?? leaf.module.namespace) : scope.get('');
  return unprefixed ? [['', unprefixed], ...pairs] : pairs;
}

function moduleOfIdentity({ schema, judge: { values } }: Reading, leaf: SchemaNode, name: string): string | undefined {
  if (name.includes(':')) return undefined;
  const named = new Set(
    values.describeType(leaf.id).flatMap(({ names = [] }) => names.filter((each) => each.endsWith(`:${name}`))),
  );
  const [only, another] = preferred(
    Array.from(named, (each) => schema.module(each.split(':')[0]!)),
    (module) => module,
  );
  return another ? undefined : only?.namespace;
}

export function invalidValue(
  { judge: { values } }: Reading,
  leaf: SchemaNode,
  text: string,
  error: YangError,
): EditFault {
  const types = values.describeType(leaf.id);
  const expected = alternatives([...new Set(types.map(describe))]);
  // libyang's words add something where they are a pattern or the module's own error-message.
  const isRoutine = types.length > 1 || /^(Invalid|Unsatisfied (range|length)|Value ")/.test(error.message);
  const message = `${quoted(text)} is not valid; expected ${expected}${isRoutine ? '' : `. ${error.message.slice(0, 500)}`}`;
  return { tag: 'invalid-value', appTag: error.appTag, message, info: badElement(leaf.name) };
}

function describe({ type, typedef, range, length, fractionDigits = 0, names }: TypeDescription): string {
  const base = BASE_TYPES[type]!;
  const spans = (parts: NonNullable<typeof range>): string =>
    parts.map((bounds) => [...new Set(bounds)].map((bound) => scaled(bound, fractionDigits)).join('..')).join(' | ');
  if (names?.length === 0) return 'an identity, but no module that is served has one that fits';
  if (names) return base === 'bits' ? `any of the bits ${names.join(', ')}` : alternatives([...new Set(names)]);
  if (base === 'boolean') return 'true or false';
  if (base === 'empty') return 'no value';
  const bounds = range ?? integerRange(base);
  if (bounds) return `${base} in ${spans(bounds)}`;
  return `${typedef ?? base}${length ? ` of length ${spans(length)}` : ''}`;
}

function integerRange(base: string): [string, string][] | undefined {
  const [, unsigned, bits] = /^(u?)int(\d+)$/.exec(base) ?? [];
  if (!bits) return undefined;
  const least = unsigned ? 0n : -(2n ** BigInt(Number(bits) - 1));
  return [[String(least), String(least + 2n ** BigInt(bits) - 1n)]];
}

function scaled(bound: string, fractionDigits: number): string {
  if (fractionDigits === 0) return bound;
  const digits = bound.replace('-', '').padStart(fractionDigits + 1, '0');
  return `${bound.startsWith('-') ? '-' : ''}${digits.slice(0, -fractionDigits)}.${digits.slice(-fractionDigits)}`;
}

const NO_SCOPE: ValueScope = new Map();

/** A key in a path has the names of modules, as in JSON, and no type, as in XML. */
export function checkKeyText(reading: Reading, leaf: SchemaNode, text: string): Checked {
  const checked = checkXmlValue(reading, leaf, text, NO_SCOPE, true);
  return checked.error && leaf.hasPrefixes ? reading.judge.values.fromJson(leaf.id, text, 'string') : checked;
}
