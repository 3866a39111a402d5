/** What the library takes and gives for a lab that changes. All is plain JSON data. See docs/labs/changes.md. */

/** The keys and values that a lab's file has for a node, a link or a LAN. */
export type LabSettings = Readonly<Record<string, unknown>>;

/** A user's edit that a change of the lab ran into. */
export interface LabCollision {
  readonly path: string;
  /** The value that the user gave it, as RFC 7951 data. Undefined if they deleted it. */
  readonly edited?: unknown;
  /** The value that the lab now has for it. Undefined if it has none. */
  readonly planned?: unknown;
  readonly kept: 'edited' | 'planned';
  /** If the edit is dropped: a file with the `<config>` that makes it again, once what held it is back. */
  readonly file?: string;
}

export interface LabWarning {
  readonly kind:
    | 'srgb-mismatch'
    | 'srgb-agreed'
    | 'collision'
    | 'node-behind'
    | 'needs-restart'
    | 'data-set-aside'
    | 'port-not-kept'
    | 'differs-from-file';
  readonly nodes: readonly string[];
  /** It says all that the other members do. */
  readonly message: string;
  readonly collision?: LabCollision;
}

/** What a change has done. */
export interface LabChange {
  /** Each is like `node D`, `link C (to-D) - D (to-C)`, `LAN lan1` or `D on lan1`. */
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** The other nodes whose configuration it changes. One that is down gets its part at its next start. */
  readonly reconfigured: readonly string[];
  readonly warnings: readonly LabWarning[];
}

export interface ReloadOptions {
  /** The new text of the lab's file. Without it, the file is read again. */
  readonly yaml?: string;
  /** Also undoes what the other methods have added and removed, so that the lab is as its file says. */
  readonly reset?: boolean;
}

/** Changes run one at a time. One that is refused rejects with an InputError, and has changed nothing. */
export interface LabChanges {
  /** Resolves when the node takes sessions. */
  addNode(name: string, settings?: LabSettings): Promise<LabChange>;
  /** With its links. Its data directory is renamed, not deleted. */
  removeNode(name: string): Promise<LabChange>;
  /** If `b` is a LAN, `a` joins it. */
  addLink(a: string, b: string, settings?: LabSettings): Promise<LabChange>;
  /** `name` is the interface, for parallel links. If `b` is a LAN, `a` leaves it. */
  removeLink(a: string, b: string, name?: string): Promise<LabChange>;
  addLan(nodes: readonly string[], settings?: LabSettings): Promise<LabChange>;
  removeLan(name: string): Promise<LabChange>;
  /** Follows the lab's file as it is now, and keeps the users' edits. */
  reload(options?: ReloadOptions): Promise<LabChange>;
  /** What is amiss now, and what the changes since this start have run into. */
  warnings(): Promise<LabWarning[]>;
}
