/** How a node of the schema, and one of its instances, is named. */

/** `/module:top/child/other-module:child`: no keys, choices or cases, and a module name only where it changes. */
export type SchemaPath = string;

/** The canonical values of the keys of every list from the root down to a node, its own included. */
export type Keys = readonly string[];
