/** A lab's nodes all get the same LSPs or LSAs. With this they decode each once, and hold one copy of the result. */

/** Far more than the nodes of a lab originate at a time. Whoever uses a result that is forgotten here keeps it. */
const MOST_REMEMBERED = 20_000;

export class Decodings {
  private readonly byContent = new Map<string, unknown>();
  private readonly byFirstPart = new WeakMap<object, { parts: readonly unknown[]; value: unknown }>();

  /** `content` holds all that the result depends on. */
  of<Value>(content: string, decode: () => Value): Value {
    let value = this.byContent.get(content) as Value | undefined;
    if (value !== undefined) return value;
    if (this.byContent.size >= MOST_REMEMBERED) this.byContent.clear();
    this.byContent.set(content, (value = decode()));
    return value;
  }

  /** For what is put together from results of `of`, and from plain values. */
  ofParts<Value>(parts: readonly [object | undefined, ...unknown[]], assemble: () => Value): Value {
    const [first] = parts;
    if (!first) return assemble();
    const known = this.byFirstPart.get(first);
    if (known?.parts.length === parts.length && known.parts.every((part, at) => part === parts[at]))
      return known.value as Value;
    const value = assemble();
    this.byFirstPart.set(first, { parts, value });
    return value;
  }
}
