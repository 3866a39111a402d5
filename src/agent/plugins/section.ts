import type { Attachment } from './attachment.js';

/** Keeps what was given under one member of `Implementation`. */
export interface Section {
  /** At each start, before the datastore's own and before any `prepare` for it. */
  attach(attachment: Attachment): void;
  /** Changes nothing, and throws an InputError to refuse. The result takes what is given, by path, and must not fail. */
  prepare(plugin: string, given: readonly (readonly [string, unknown])[]): Adopter | Promise<Adopter>;
}

export type Adopter = () => void | Promise<void>;
