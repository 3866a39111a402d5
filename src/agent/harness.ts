/** What a test or a plugin has added to a node. It is no part of the node, so it outlives a restart. */
export class Harness {
  /** Of an `Agent`, and of a `LabNode`. */
  readonly methods = {};
}
