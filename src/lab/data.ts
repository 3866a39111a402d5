/** The shapes of what a lab writes. Each is checked against the YANG modules when the source is compiled. */
import type { Config, ConfigPath, Running, SchemaName, Written } from '../yang/index.js';

/** A whole edit. */
export type LabEdit<Name extends SchemaName> = Written<Running<Name>>;

/** A container or a list's entry in an edit. */
export type LabPart<Path extends ConfigPath<Name>, Name extends SchemaName = SchemaName> = Written<Config<Path, Name>>;
