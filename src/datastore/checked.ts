/**
 * The parts of a binding, checked against the agent's own modules when the source is compiled. `rfc` and `draft` know
 * the nodes of a model set, and `both` those that the two share. At run time they only put their arguments together:
 * the types hold because the datastore compiles the same modules, and validates all that it delivers.
 */
import type {
  Config,
  ConfigPath,
  DataPath,
  Descendant,
  EventData,
  EventPath,
  Exact,
  Input,
  Keys,
  KeysOf,
  MemberName,
  NotificationPath,
  OperationPath,
  Output,
  SchemaName,
  State,
  Without,
} from '../yang/index.js';
import type {
  CheckedPath,
  Instance,
  Instances,
  Mention,
  Mentioned,
  Operation,
  StateProvider,
  StateQuery,
  Watch,
} from './binding.js';

type Eventually<Value> = Value | Promise<Value>;

/** The first keys of a tuple, or all. */
type Leading<Tuple> = Tuple extends readonly [...infer Rest, string] ? Tuple | Leading<Readonly<Rest>> : Tuple;

type AnyTexts<Tuple> = { readonly [At in keyof Tuple]?: string };

interface Checked<Name extends SchemaName> {
  /** See `Watch`. */
  watch<Path extends ConfigPath<Name>, Except extends Descendant<Config<Path, Name>> = never>(
    path: Path,
    except?: readonly Except[],
  ): Watch<Without<Config<Path, Name>, Except>, KeysOf<Path, Name>> & { readonly path: Path };

  /** See `StateProvider`. A value may leave out its keys. */
  state<Path extends DataPath<Name>, const Given extends Instance<Partial<State<Path, Name>>, KeysOf<Path, Name>>>(
    path: Path,
    members: readonly MemberName<State<Path, Name>>[] | 'all',
    read: ((query: StateQuery<KeysOf<Path, Name>, MemberName<State<Path, Name>>>) => Eventually<Instances<Given>>) &
      Exact<Given['value'], State<Path, Name>>,
  ): StateProvider;

  /** See `Operation`. */
  operation<Path extends OperationPath<Name>, const Value extends Output<Path, Name> | void>(
    path: Path,
    invoke: ((input: Input<Path, Name>, keys: KeysOf<Path, Name>, signal: AbortSignal) => Eventually<Value>) &
      Exact<Value, Output<Path, Name>>,
  ): Operation;

  /** See `Mention`. */
  mention<Path extends EventPath<Name>>(
    path: Path,
    instances: (leaves: { readonly [Leaf in Descendant<EventData<Path, Name>>]?: string }) => readonly Mentioned[],
  ): Mention;

  /** See `Mentioned`. */
  mentioned<Path extends DataPath<Name>>(path: Path, keys: AnyTexts<KeysOf<Path, Name>>): Mentioned;

  /** The schema path of a container or a list, or of any node below one. */
  path<Path extends DataPath<Name>>(path: Path): Path;
  path<Path extends DataPath<Name>, Below extends Descendant<State<Path, Name>>>(
    path: Path,
    descendant: Below,
  ): `${Path}/${Below}`;
}

/** A `Reporter`, as the bindings of the agent's own modules see it. */
export interface ModelReporter {
  notify<Path extends NotificationPath, Value extends EventData<Path>>(
    path: Path,
    value: Value & Exact<Value, EventData<Path>>,
    keys?: KeysOf<Path>,
  ): void;
  stateChanged<Path extends DataPath>(path: Path, keys?: Leading<KeysOf<Path>>): void;
  /** For the path of a provider. */
  stateChanged(path: CheckedPath, keys?: Keys): void;
}

/**
 * For a list of state that can be too long to hold. Past `held-list-entries`, a read drops what it has of it, and asks
 * again for each parent when the reply gets there. It prints the entries as they come and cannot merge them, so no other
 * provider may supply the list, and one answer must have no key twice, whatever changes meanwhile.
 * `parents` gives the keys of the lists above, for each parent that may have entries.
 */
export function streamed(provider: StateProvider, parents: () => readonly Keys[] = () => [[]]): StateProvider {
  return { ...provider, parents };
}

const unchecked = {
  watch: (path: string, except?: readonly string[]) => (except ? { path, except } : { path }),
  state: (path: string, members: readonly string[] | 'all', read: unknown) =>
    members === 'all' ? { path, read } : { path, members, read },
  operation: (path: string, invoke: unknown) => ({ path, invoke }),
  mention: (path: string, instances: unknown) => ({ path, instances }),
  mentioned: (path: string, keys: unknown) => ({ path, keys }),
  path: (path: string, descendant?: string) => (descendant === undefined ? path : `${path}/${descendant}`),
} satisfies Record<keyof Checked<'both'>, unknown>;

export const rfc = unchecked as Checked<'rfc'>;
export const draft = unchecked as Checked<'draft'>;
export const both = unchecked as Checked<'both'>;
