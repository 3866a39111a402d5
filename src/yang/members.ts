/** Types that look into RFC 7951 data of any schema. A descendant is named by its members, as in `link/udp/port`. */

/** Without `undefined`, and of a list or a leaf-list one entry. */
type One<Value> = Value extends readonly [null]
  ? Value
  : Value extends readonly (infer Entry)[]
    ? Entry
    : NonNullable<Value>;

/** Of a union, the members of any of its types. */
export type MemberName<Data> = Data extends readonly [null] | number | string
  ? never
  : Data extends object
    ? keyof Data & string
    : never;

/** Of a union, the members that all of its types have: what one function may read from several nodes. */
export type InAll<Data> = Pick<Data, keyof Data>;

/** The same members, with the values that all types take: what one function may write for several nodes. */
export type ForAll<Data> = (Data extends unknown ? (data: Data) => void : never) extends (data: infer All) => void
  ? Pick<All, keyof Data & keyof All>
  : never;

type Child<Data, Name> = Data extends object ? (Name extends keyof Data ? One<Data[Name]> : never) : never;

/** Every relative path below `Data`. */
export type Descendant<Data> = Opaque<PathsFrom<Data, MemberName<Data>>>;

type PathsFrom<Data, Name> = Name extends string ? Name | Joined<Name, Descendant<Child<Data, Name>>> : never;

type Joined<Name extends string, Rest> = Rest extends string ? `${Name}/${Rest}` : never;

/** While `Texts` is generic, the compiler sees only `string` here, and does not unfold it over the whole schema. */
type Opaque<Texts> = [Texts] extends [infer Known extends string] ? Known : never;

type Below<Data, Path> = Path extends `${infer Name}/${infer Rest}`
  ? Below<Child<Data, Name>, Rest>
  : Child<Data, Path>;

/** The type of a descendant: a leaf's value, a container, or one entry of a list or a leaf-list. */
export type DataAt<Data, Path extends Descendant<Data>> = Below<Data, Path>;

type Inside<Path, Name> = Path extends `${Name & string}/${infer Rest}` ? Rest : never;
type First<Path> = Path extends `${infer Name}/${string}` ? Name : never;
type Pruned<Value, Paths> = Value extends readonly (infer Entry)[]
  ? readonly Without<Entry, Paths>[]
  : Without<Value, Paths>;

/** `Data` without some descendants. What held one of them may then be empty, and so absent. */
export type Without<Data, Paths> = [Paths] extends [never]
  ? Data
  : Omit<Data, (Paths | First<Paths>) & string> & {
      readonly [Name in First<Paths> & keyof Data]?: Pruned<NonNullable<Data[Name]>, Inside<Paths, Name>>;
    };

/** `Data` as a client writes it: it may leave out what has a default, or is there already. */
export type Written<Data> = Data extends readonly [null]
  ? Data
  : Data extends readonly (infer Entry)[]
    ? readonly Written<Entry>[]
    : Data extends object
      ? { readonly [Name in keyof Data]?: Written<Data[Name]> }
      : Data;

/** The descendants of `Given` that `Data` lacks. */
type Excess<Given, Data, Name = MemberName<Given>> = Name extends string
  ? Name extends MemberName<Data>
    ? Joined<Name, Excess<Child<Given, Name>, Child<Data, Name>>>
    : Name
  : never;

/**
 * Intersected with a parameter, it refuses members that `Data` lacks, at any depth. The compiler looks for them only
 * in a literal that stands where its type is declared: not in a spread, nor in what a callback returns.
 */
export type Exact<Given, Data> = [Excess<Given, Data>] extends [never]
  ? unknown
  : { readonly notInTheSchema: Excess<Given, Data> };
