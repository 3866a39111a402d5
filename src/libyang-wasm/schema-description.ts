/** The compiled schema as plain data, as c/schema.c writes it. */

export interface SchemaDescription {
  readonly modules: readonly ModuleDescription[];
  /** The top-level nodes of every implemented module. */
  readonly nodes: readonly NodeDescription[];
}

export interface ModuleDescription {
  readonly name: string;
  readonly revision?: string;
  readonly namespace: string;
  readonly prefix: string;
  readonly yangVersion: '1' | '1.1';
  /** False if it is only imported. */
  readonly implemented: boolean;
  /** It is implemented only because it lies in a subfolder, and so must be in no one's way. */
  readonly optional?: true;
  /** Those that are on. */
  readonly features: readonly string[];
  /** Of a user's module, the others. */
  readonly featuresOff?: readonly string[];
  /** For each of its identities by name, those that derive directly from it, as `module:name`. */
  readonly derived: Readonly<Record<string, readonly string[]>>;
  /** The modules that deviate this one. */
  readonly deviations: readonly string[];
  /** Its own deviations that are `not-supported`. A target has this module's prefixes, and choices and cases. */
  readonly omissions: readonly { readonly target: string; readonly reason?: string }[];
  readonly submodules: readonly { readonly name: string; readonly revision?: string }[];
}

/** `anydata` stands for anyxml too. */
export type DataKind = 'container' | 'list' | 'leaf' | 'leaf-list' | 'anydata';
export type EventKind = 'rpc' | 'action' | 'output' | 'notification';

export interface NodeDescription {
  readonly id: number;
  readonly kind: DataKind | EventKind | 'choice' | 'case';
  readonly name: string;
  readonly module: string;
  readonly config?: true;
  readonly presence?: true;
  /** RFC 7950 §3. */
  readonly mandatory?: true;
  readonly isKey?: true;
  readonly userOrdered?: true;
  readonly extensions?: readonly string[];
  /** Given for configuration and for the input of operations. */
  readonly constraints?: readonly ConstraintDescription[];
  readonly minElements?: number;
  readonly maxElements?: number;
  readonly defaultCase?: number;
  /** An index into BASE_TYPES. A leafref has the type of its target. */
  readonly type?: number;
  readonly leafrefPath?: string;
  readonly leafrefTarget?: number;
  readonly enums?: Readonly<Record<string, number>>;
  readonly hasPrefixes?: true;
  readonly openUnion?: true;
  readonly defaults?: readonly (string | number | boolean)[];
  /** Those of an operation are its input nodes, and its `output`. */
  readonly children?: readonly NodeDescription[];
}

export interface ConstraintDescription {
  readonly kind: 'when' | 'must' | 'leafref' | 'instance-identifier' | 'unique';
  /** For `unique`, the name of the list. */
  readonly expression: string;
  /** The id of the XPath context node, unless it is the root. */
  readonly context?: number;
  /** The schema nodes that the expression visits. */
  readonly atoms: readonly { readonly id: number; readonly valueUsed?: true }[];
  /** It may read anything. */
  readonly unbounded?: true;
}

/** In the order of libyang's LY_DATA_TYPE. */
export const BASE_TYPES = [
  ...['unknown', 'binary', 'uint8', 'uint16', 'uint32', 'uint64', 'string', 'bits', 'boolean', 'decimal64', 'empty'],
  ...['enumeration', 'identityref', 'instance-identifier', 'leafref', 'union', 'int8', 'int16', 'int32', 'int64'],
] as const;

export type BaseType = (typeof BASE_TYPES)[number];

/** What a type accepts. Bounds are in units of the last fraction digit. */
export interface TypeDescription {
  readonly type: number;
  readonly typedef?: string;
  readonly range?: readonly (readonly [string, string])[];
  readonly length?: readonly (readonly [string, string])[];
  readonly fractionDigits?: number;
  /** Its enums, bits or identities. */
  readonly names?: readonly string[];
}
