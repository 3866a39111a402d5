/** How a node of the schema, and one of its instances, is named. */

/** `/module:top/child/other-module:child`: no keys, choices or cases, and a module name only where it changes. */
export type SchemaPath = string;

/** The canonical values of the keys of every list from the root down to a node, its own included. */
export type Keys = readonly string[];

/** Parallel to `Keys`; undefined where any value will do. */
export type PartialKeys = readonly (string | undefined)[];

/** One place in the data: what an edit changes, a read asks for, or an action is run on. It crosses threads. */
export interface InstancePath {
  /** Empty for the root. */
  readonly node: SchemaPath;
  /** An item of a leaf-list adds its value. Without its own keys or value, a list or a leaf-list is meant as a whole. */
  readonly keys: Keys;
}
