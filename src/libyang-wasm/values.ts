/** Checks single values against their types. */
import type { Glue, Instance, YangError } from './instance.js';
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
      readonly error?: undefined;
    }
  | { readonly error: YangError };

/** As `enum kind` in c/value.c. */
const ValueKind = { invalid: 0, freeText: 1, string: 2, number: 3, boolean: 4, empty: 5 };

/** libyang's LYD_VALHINT_* flags for each type of JSON. A string may hold a 64-bit number. */
const HINTS = { string: 0x11, number: 0x02, boolean: 0x20, object: 0x40 };

export type JsonType = keyof typeof HINTS;

export const hintsOf = (value: Scalar): number => HINTS[typeof value as JsonType];

/** `EMPTY` gives the empty string. */
export const textOf = (value: Scalar): string => (value === EMPTY ? '' : String(value));

export class ValueChecker {
  private readonly check: Glue;
  private readonly canonical: Glue;

  constructor(private readonly instance: Instance) {
    this.check = instance.glue('value_check');
    this.canonical = instance.glue('value_canonical');
  }

  /** `prefixes` pairs each prefix in the text with its namespace. The default namespace has the empty prefix. */
  fromXml(leafId: number, text: string, prefixes: readonly (readonly [string, string])[] = []): Checked {
    if (prefixes.length === 0) return this.run(leafId, text, `${text}\0`, 0);
    const declarations = prefixes.map(([prefix, uri]) => `${prefix}\n${uri.replaceAll('\n', ' ')}\n`).join('');
    return this.run(leafId, text, `${text}\0${declarations}`, 0);
  }

  fromJson(leafId: number, text: string, type: JsonType): Checked {
    return this.run(leafId, text, text, HINTS[type]);
  }

  describeType(leafId: number): TypeDescription[] {
    return JSON.parse(this.instance.take(this.instance.glue('value_describe_type')(leafId))) as TypeDescription[];
  }

  private run(leafId: number, text: string, argument: string, hints: number): Checked {
    // libyang would take the text to end there.
    if (text.includes('\0')) return { error: { message: 'A value cannot hold a NUL character.' } };
    const kind = this.check(leafId, this.instance.argument(argument), hints);
    if (kind === ValueKind.invalid)
      return { error: this.instance.takeErrors().at(-1) ?? { message: 'Invalid value.' } };
    return { value: scalarOf(kind, this.instance.string(this.canonical())), freeText: kind === ValueKind.freeText };
  }
}

function scalarOf(kind: number, text: string): Scalar {
  if (kind === ValueKind.number) return Number(text);
  if (kind === ValueKind.boolean) return text === 'true';
  return kind === ValueKind.empty ? EMPTY : text;
}
