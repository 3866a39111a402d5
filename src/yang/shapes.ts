/**
 * The data at each path of the agent's own modules, as types. The build generates the tables from the compiled schema,
 * so a path or a member that the modules lack does not compile. Nothing here exists at run time.
 */
import type { Schemas } from './generated/schemas.js';
import type { Keys } from './names.js';

/** A model set, or `both` for the nodes that the two have in common. */
export type SchemaName = keyof Schemas;

type Table = Exclude<keyof Schemas[SchemaName], 'running' | 'operational'>;
type PathIn<Kind extends Table, Name extends SchemaName> = Name extends unknown
  ? keyof Schemas[Name][Kind] & string
  : never;

/** A container or a list of configuration. */
export type ConfigPath<Name extends SchemaName = SchemaName> = PathIn<'config', Name>;
/** A container or a list of configuration or state. */
export type DataPath<Name extends SchemaName = SchemaName> = PathIn<'state', Name>;
export type NotificationPath<Name extends SchemaName = SchemaName> = PathIn<'notifications', Name>;
/** A notification, or a list in one. */
export type EventPath<Name extends SchemaName = SchemaName> = PathIn<'notifications', Name> | PathIn<'entries', Name>;
/** An RPC or an action. */
export type OperationPath<Name extends SchemaName = SchemaName> = PathIn<'operations', Name>;

type Find<Rows, Path> = Path extends keyof Rows ? Rows[Path] : never;

/** Unless a schema is named, it is `both` if that has the path, and else the set that has it. */
type Row<Kind extends Table, Path, Name extends SchemaName> = SchemaName extends Name
  ? Path extends keyof Schemas['both'][Kind]
    ? Schemas['both'][Kind][Path]
    : Find<Schemas['rfc'][Kind], Path> | Find<Schemas['draft'][Kind], Path>
  : Find<Schemas[Name][Kind], Path>;

/** The brackets keep the compiler from trying every row of the table while the path is generic. */
type Column<Found, Name extends string, Bound = object> = [Found] extends [Record<Name, infer Value extends Bound>]
  ? Value
  : never;

/** A container or a list's entry as a commit delivers it: keys, mandatory leaves and sure defaults are there. */
export type Config<Path extends ConfigPath<Name>, Name extends SchemaName = SchemaName> = Column<
  Row<'config', Path, Name>,
  'value'
>;

/** A container or a list's entry in operational, configuration included. Only keys are sure to be there. */
export type State<Path extends DataPath<Name>, Name extends SchemaName = SchemaName> = Column<
  Row<'state', Path, Name>,
  'value'
>;

/** The top-level nodes of a whole configuration. */
export type Running<Name extends SchemaName> = Schemas[Name]['running'];

/** The top-level nodes of operational. */
export type Operational<Name extends SchemaName> = Schemas[Name]['operational'];

/** The content of a notification, or an entry of a list in one. */
export type EventData<Path extends EventPath<Name>, Name extends SchemaName = SchemaName> = Column<
  Row<'notifications', Path, Name> | Row<'entries', Path, Name>,
  'value'
>;

/** The input of an operation, validated and with its defaults. */
export type Input<Path extends OperationPath<Name>, Name extends SchemaName = SchemaName> = Column<
  Row<'operations', Path, Name>,
  'input'
>;

export type Output<Path extends OperationPath<Name>, Name extends SchemaName = SchemaName> = Column<
  Row<'operations', Path, Name>,
  'output'
>;

/** The keys of every list from the root down to a node, as a tuple of texts. */
export type KeysOf<
  Path extends ConfigPath<Name> | DataPath<Name> | NotificationPath<Name> | OperationPath<Name>,
  Name extends SchemaName = SchemaName,
> = Column<Row<'state', Path, Name> | Row<'notifications', Path, Name> | Row<'operations', Path, Name>, 'keys', Keys>;
