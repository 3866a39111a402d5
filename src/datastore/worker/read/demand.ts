/** Which providers of state a filter wakes, and what they are asked. */
import { stepsOf, type Steps } from '../../../common/steps.js';
import {
  isWithin,
  keyLeaves,
  sharedPins,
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
}

export interface Question {
  readonly source: DemandSource;
  readonly query: StateQuery;
}

/** Past this many questions to one provider, it is asked once for what they have in common. */
const MOST_QUESTIONS = 256;
const MANY_NEEDS = 100;

function serves({ node, members }: DemandSource, need: Need): boolean {
  if (node === need.node) return true;
  // A provider makes the ancestors of its instances, but an entry of configuration is there without it.
  if (isWithin(node, need.node)) return need.whole || !(need.node.config && need.node.kind === 'list');
  let child = need.node;
  while (child.parent && child.parent !== node) child = child.parent;
  return child.parent === node && (child.isKey || (members?.includes(child.member) ?? true));
}

/** Throws if a streamed list would have to be merged with other data. */
export function sourcesOf(schema: Schema, list: SourceList): DemandSource[] {
  const sources = list.map(({ path, members, streams }, index) => ({
    index,
    members,
    streams,
    node: schema.node(path),
  }));
  for (const source of sources.filter(({ streams }) => streams)) {
    const { node } = source;
    const isShared = sources.some((other) => other !== source && serves(other, { node, pins: new Map(), whole: true }));
    if (node.kind !== 'list' || node.config || isShared)
      throw new Error(`${node.path} is streamed, so it must be a list of state with one provider`);
  }
  return sources;
}

export const numbered = (questions: readonly Question[]): Questions =>
  questions.map(({ source, query }) => [source.index, query]);

/** One that covers them all. */
export function sharedQuery(queries: readonly StateQuery[]): StateQuery {
  return queries.reduce((a, b) => ({
    keys: a.keys.map((text, at) => (text === b.keys[at] ? text : undefined)),
    leaves: Object.fromEntries(Object.entries(a.leaves).filter(([name, text]) => text === b.leaves[name])),
  }));
}

/** What a filter or a path asks of the providers. */
export interface Demand {
  readonly questions: readonly Question[];
  /** The providers among them whose entries it can take one at a time. */
  readonly streamable: readonly number[];
}

export type Demanding = Pick<Selector, 'needs' | 'isLocalTo'>;

export function* demandOf(selector: Demanding, sources: readonly DemandSource[], deadline: Deadline): Steps<Demand> {
  const needs = yield* stepsOf(selector.needs(deadline));
  const questions: Question[] = [];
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

function queriesFor(source: DemandSource, needs: readonly Need[]): StateQuery[] {
  const { node } = source;
  const served = needs.filter((need) => serves(source, need));
  if (served.length === 0) return [];
  const concerns = (leaf: SchemaNode): boolean => leaf.parent === node || (leaf.isKey && isWithin(node, leaf.parent!));
  const wanted = served.map(({ pins }): Pins => new Map([...pins].filter(([leaf]) => concerns(leaf))));
  return fewest(node, wanted).map((pins) => queryOf(node, pins));
}

/** The answers may overlap, and the entries of a list without keys could then not be told apart. */
function fewest(node: SchemaNode, wanted: readonly Pins[]): Pins[] {
  const covers = (wide: Pins, narrow: Pins): boolean => [...wide].every(([leaf, text]) => narrow.get(leaf) === text);
  const most = node.kind === 'list' && node.keys.length === 0 ? 1 : MOST_QUESTIONS;
  const kept: Pins[] = [];
  for (const pins of wanted.toSorted((a, b) => a.size - b.size)) {
    if (!kept.some((wide) => covers(wide, pins))) kept.push(pins);
    if (kept.length > most) return [wanted.reduce(sharedPins)];
  }
  // A provider may well ignore all but its keys, and would then do the same work for each question.
  const byKey = kept.every((pins) => [...pins.keys()].some((leaf) => leaf.isKey));
  return byKey || kept.length < 2 ? kept : [kept.reduce(sharedPins)];
}

function queryOf(node: SchemaNode, pins: Pins): StateQuery {
  const leaves = [...pins].filter(([leaf]) => !leaf.isKey).map(([leaf, text]) => [leaf.member, text] as const);
  return { keys: keyLeaves(node).map((key) => pins.get(key)), leaves: Object.fromEntries(leaves) };
}
