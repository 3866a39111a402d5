/** Numbers that must not be mixed up. The brands exist for the compiler only. */

type Branded<Name extends string> = number & { readonly brand: Name };

export type Label = Branded<'Label'>;
export type SidIndex = Branded<'SidIndex'>;
export type Microseconds = Branded<'Microseconds'>;

export const label = (value: number): Label => value as Label;
export const sidIndex = (value: number): SidIndex => value as SidIndex;
export const microseconds = (value: number): Microseconds => value as Microseconds;
export const milliseconds = (value: number): Microseconds => microseconds(value * 1000);
export const seconds = (value: number): Microseconds => microseconds(value * 1_000_000);

/** RFC 3032 §2.1: labels have 20 bits, and 0 to 15 are reserved. */
export const FIRST_UNRESERVED_LABEL = label(16);
export const LAST_LABEL = label(0xfffff);
