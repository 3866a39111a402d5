/** Which providers of state a filter wakes, and what they are asked. */
import { stepsOf, type Steps } from '../../../common/steps.js';
import {
  isBound,
  isWithin,
  keyLeaves,
  leafOf,
  route,
  sharedPins,
  type Countable,
  type DataNode,
  type Deadline,
  type Need,
  type Pins,
  type Schema,
  type SchemaNode,
  type Selector,
} from '../../../yang/index.js';
import type { StateQuery } from '../../binding.js';
import type { Questions, SourceList } from '../protocol.js';

/** A StateProvider, as the datastore thread knows it. */
export interface DemandSource {
  readonly index: number;
  readonly node: SchemaNode;
  readonly members?: readonly string[];
  /** Its list may be printed as it comes. */
  readonly streams: boolean;
  /** The leaves of its counter, if it has one. */
  readonly countsBy: readonly string[] | undefined;
}

export interface Question {
  readonly source: DemandSource;
  readonly query: StateQuery;
  /** If it is for the counter: where the filter expects the answer. */
  readonly totals?: Map<DataNode, number>;
}

/** Past this many questions to one provider, it is asked once for what they have in common. */
const MOST_QUESTIONS = 256;
/** A provider with a counter is asked for so many counts, and so many questions that pin no key. Each may cost a search. */
const MOST_SEARCHES = 8;
const MANY_NEEDS = 100;

function serves({ node, members }: DemandSource, need: Need): boolean {
  if (node === need.node) return true;
  // A provider makes the ancestors of its instances, but an entry of configuration is there without it.
  if (isWithin(node, need.node)) return need.whole || !(need.node.config && need.node.kind === 'list');
  let child = need.node;
  while (child.parent && child.parent !== node) child = child.parent;
  return child.parent === node && (child.isKey || (members?.includes(child.member) ?? true));
}

/** The later of two wins. Throws if a streamed list would have to be merged with other data. */
export function sourcesOf(schema: Schema, list: SourceList): DemandSource[] {
  const supplied = list.filter(({ isSupplied }) => isSupplied).map(({ path }) => schema.node(path));
  const sources = list.map(({ path, members, streams, countsBy }, index): DemandSource => {
    const node = schema.node(path);
    // A list that a user adds to is held whole.
    const isAddedTo = (streams || countsBy) && supplied.some((other) => isWithin(other, node));
    return { index, members, node, streams: streams && !isAddedTo, countsBy: isAddedTo ? undefined : countsBy };
  });
  for (const source of sources.filter(({ streams, countsBy }) => streams || countsBy)) {
    const { node } = source;
    const isShared = sources.some((other) => other !== source && serves(other, { node, pins: new Map(), whole: true }));
    if (node.kind !== 'list' || node.config || isShared)
      throw new Error(`${node.path} is streamed or counted, so it must be a list of state with one provider`);
  }
  const rank = ({ index, node }: DemandSource): number => (list[index]!.isSupplied ? route(node).length : 0);
  return sources.sort((a, b) => rank(a) - rank(b));
}

export const numbered = (questions: readonly Question[]): Questions =>
  questions.map(({ source, query, totals }) => [source.index, query, totals !== undefined]);

/** One that covers them all. */
export function sharedQuery(queries: readonly StateQuery[]): StateQuery {
  return queries.reduce((a, b) => ({
    keys: a.keys.map((text, at) => (text === b.keys[at] ? text : undefined)),
    leaves: Object.fromEntries(Object.entries(a.leaves).filter(([name, text]) => text === b.leaves[name])),
    ...(a.bounds && b.bounds && { bounds: hullOf(a.bounds, b.bounds) }),
  }));
}

type Bounds = NonNullable<StateQuery['bounds']>;

function hullOf(a: Bounds, b: Bounds): Bounds {
  const hulls = Object.entries(a).map(
    ([name, { least = -Infinity, most = Infinity } = {}]): [string, Bounds[string]] => [
      name,
      { least: Math.min(least, b[name]?.least ?? -Infinity), most: Math.max(most, b[name]?.most ?? Infinity) },
    ],
  );
  return Object.fromEntries(hulls);
}

/** What a filter or a path asks of the providers. */
export interface Demand {
  readonly questions: readonly Question[];
  /** The providers among them whose entries it can take one at a time. */
  readonly streamable: readonly number[];
}

export type Demanding = Pick<Selector, 'needs' | 'isLocalTo'>;

/** Whether a user may read every instance of a node. */
export type Openness = (node: SchemaNode) => boolean;

/** Without `isOpen`, nothing is counted by its provider. */
export function* demandOf(
  selector: Demanding,
  sources: readonly DemandSource[],
  deadline: Deadline,
  isOpen?: Openness,
): Steps<Demand> {
  const all = yield* stepsOf(selector.needs(deadline, isOpen && countableIn(sources, isOpen)));
  const needs = all.filter(({ totals }) => !totals);
  const questions = all
    .filter(({ totals }) => totals)
    .map(({ node, pins, totals }): Question => ({
      source: sources.find((source) => source.node === node)!,
      query: queryOf(node, pins),
      totals,
    }));
  const streamable: number[] = [];
  for (const source of sources) {
    const queries = queriesFor(source, needs);
    if (needs.length > MANY_NEEDS) yield;
    if (queries.length === 0) continue;
    for (const query of queries) questions.push({ source, query });
    if (source.streams && (yield* stepsOf(selector.isLocalTo(source.node, deadline)))) streamable.push(source.index);
  }
  return { questions, streamable };
}

/** A provider knows nothing of what access control or with-defaults would hide. */
function countableIn(sources: readonly DemandSource[], isOpen: Openness): Countable {
  let left = MOST_SEARCHES;
  return (list, pins) => {
    const countsBy = sources.find(({ node }) => node === list)?.countsBy;
    const leaves = Array.from(pins.keys(), leafOf);
    return (
      countsBy !== undefined &&
      leaves.every(({ member, defaults }) => countsBy.includes(member) && defaults.length === 0) &&
      [list, ...list.keys, ...leaves].every(isOpen) &&
      left-- > 0
    );
  };
}

function queriesFor(source: DemandSource, needs: readonly Need[]): StateQuery[] {
  const { node } = source;
  const served = needs.filter((need) => serves(source, need));
  if (served.length === 0) return [];
  const concerns = (leaf: SchemaNode): boolean => leaf.parent === node || (leaf.isKey && isWithin(node, leaf.parent!));
  const wanted = served.map(
    ({ pins }): Pins =>
      new Map(
        [...pins].filter(([pinned]) =>
          isBound(pinned) ? source.countsBy && pinned.leaf.parent === node : concerns(pinned),
        ),
      ),
  );
  return fewest(source, wanted).map((pins) => queryOf(node, pins));
}

/** The answers may overlap, and the entries of a list without keys could then not be told apart. */
function fewest({ node, countsBy }: DemandSource, wanted: readonly Pins[]): Pins[] {
  const covers = (wide: Pins, narrow: Pins): boolean => [...wide].every(([leaf, text]) => narrow.get(leaf) === text);
  const most = node.kind === 'list' && node.keys.length === 0 ? 1 : MOST_QUESTIONS;
  const kept: Pins[] = [];
  for (const pins of wanted.toSorted((a, b) => a.size - b.size)) {
    if (!kept.some((wide) => covers(wide, pins))) kept.push(pins);
    if (kept.length > most) return [wanted.reduce(sharedPins)];
  }
  // A provider may well ignore all but its keys, and would then do the same work for each question.
  const byKey = kept.every((pins) => [...pins.keys()].some((pinned) => !isBound(pinned) && pinned.isKey));
  return byKey || kept.length <= (countsBy ? MOST_SEARCHES : 1) ? kept : [kept.reduce(sharedPins)];
}

function queryOf(node: SchemaNode, pins: Pins): StateQuery {
  const leaves: Record<string, string> = {};
  let bounds: Bounds | undefined;
  for (const [pinned, text] of pins) {
    const { member, isKey } = leafOf(pinned);
    if (isBound(pinned)) bounds = { ...bounds, [member]: { ...bounds?.[member], [pinned.end]: Number(text) } };
    else if (!isKey) leaves[member] = text;
  }
  return { keys: keyLeaves(node).map((key) => pins.get(key)), leaves, ...(bounds && { bounds }) };
}
