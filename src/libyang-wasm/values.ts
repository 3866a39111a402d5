/** Checks single values against their types. */
import type { Glue, WasmInstance, Pointer, YangError } from './instance.js';
import type { TypeDescription } from './schema-description.js';

/** The value of a leaf of type `empty`. There is one such array, so values compare with `===`. */
export const EMPTY: readonly [null] = Object.freeze([null] as const);

/** A leaf's canonical value, as RFC 7951 has it. */
export type Scalar = string | number | boolean | typeof EMPTY;

export type Checked =
  | {
      readonly value: Scalar;
      /** It is a string without a pattern, so its blank space means something. */
      readonly freeText: boolean;
      /** What the first member of an open union makes of a text that is kept as written, as "09" is, for a later one. */
      readonly orElse?: Scalar;
      readonly error?: undefined;
    }
  | { readonly error: YangError };

/** As `enum kind` in c/value.c. */
const ValueKind = { invalid: 0, freeText: 1, string: 2, number: 3, boolean: 4, empty: 5 };

/** libyang's LYD_VALHINT_* flags for each type of JSON. A string may hold a 64-bit number. */
const HINTS = { string: 0x11, number: 0x02, boolean: 0x20, object: 0x40 };

/** LYD_HINT_DATA: the text may be of any type, as in XML. */
const ANY_TYPE = 0x3f3;

export type JsonType = keyof typeof HINTS;

export const hintsOf = (value: Scalar): number => HINTS[typeof value as JsonType];

/** `EMPTY` gives the empty string. */
export const textOf = (value: Scalar): string => (value === EMPTY ? '' : String(value));

export class ValueChecker {
  private readonly check: Glue;
  private readonly canonical: Glue;
  private readonly mayStay: Glue;

  constructor(private readonly instance: WasmInstance) {
    this.check = instance.glue('value_check');
    this.canonical = instance.glue('value_canonical');
    this.mayStay = instance.glue('value_may_stay');
  }

  /** `prefixes` pairs each prefix in the text with its namespace. The default namespace has the empty prefix. */
  fromXml(leafId: number, text: string, prefixes: readonly (readonly [string, string])[] = []): Checked {
    if (prefixes.length === 0) return this.run(leafId, text, text, 0);
    const declarations = prefixes.map(([prefix, uri]) => `${prefix}\n${uri.replaceAll('\n', ' ')}\n`).join('');
    return this.run(leafId, text, `${text}\0${declarations}`, 0);
  }

  fromJson(leafId: number, text: string, type: JsonType): Checked {
    return this.run(leafId, text, text, HINTS[type]);
  }

  /** The value that a text has at a node of a tree, where references must find their targets. Without a `type`, any counts. */
  resolve(tree: Pointer, node: Pointer, text: string, type?: JsonType): Scalar | undefined {
    const { instance } = this;
    const kind = instance.glue('value_resolve')(tree, node, instance.argument(text), type ? HINTS[type] : ANY_TYPE);
    return kind === ValueKind.invalid ? undefined : scalarOf(kind, instance.string(this.canonical()));
  }

  describeType(leafId: number): TypeDescription[] {
    return JSON.parse(this.instance.take(this.instance.glue('value_describe_type')(leafId))) as TypeDescription[];
  }

  private run(leafId: number, text: string, argument: string, hints: number): Checked {
    // libyang would take the text to end there.
    if (text.includes('\0')) return { error: { message: 'A value cannot hold a NUL character.' } };
    const given = this.instance.argument(argument);
    const kind = this.check(leafId, given, hints);
    if (kind === ValueKind.invalid)
      return { error: this.instance.takeErrors().at(-1) ?? { message: 'Invalid value.' } };
    const pointer = this.canonical();
    // A string is always copied, since `text` may be a slice that keeps a whole message alive.
    const isSame = kind >= ValueKind.number && this.instance.holds(pointer, text);
    const canonical = isSame ? text : this.instance.string(pointer);
    const value = scalarOf(kind, canonical);
    if (canonical !== text && hints !== HINTS.number && this.mayStay(leafId, given))
      return { value: text, freeText: true, orElse: value };
    return { value, freeText: kind === ValueKind.freeText };
  }
}

function scalarOf(kind: number, text: string): Scalar {
  if (kind === ValueKind.number) return Number(text);
  if (kind === ValueKind.boolean) return text === 'true';
  return kind === ValueKind.empty ? EMPTY : text;
}
