/** Values of the types of RFC 6991. */

/** `time` is in milliseconds since 1970. */
export function dateAndTime(time: number): string;
export function dateAndTime(time: number | undefined): string | undefined;
export function dateAndTime(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString();
}

export function asCounter32<Name extends string>(counters: Readonly<Record<Name, number>>): Record<Name, number> {
  const wrapped: Record<Name, number> = { ...counters };
  for (const name in wrapped) wrapped[name] %= 2 ** 32;
  return wrapped;
}

/** Whether what was stored is milliseconds since 1970 that `dateAndTime` can write. */
export const isTime = (value: unknown): value is number => typeof value === 'number' && value >= 0 && value < 2 ** 47;
