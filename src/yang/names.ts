/** How a node of the schema, and one of its instances, is named. */

/** `/module:top/child/other-module:child`: no keys, choices or cases, and a module name only where it changes. */
export type SchemaPath = string;

/** The canonical values of the keys of every list from the root down to a node, its own included. */
export type Keys = readonly string[];

/** Parallel to `Keys`; undefined where any value will do. */
export type PartialKeys = readonly (string | undefined)[];

/** The namespaces in scope, by prefix. The default namespace has the prefix ''. */
export type Namespaces = Readonly<Record<string, string>>;
