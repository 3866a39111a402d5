/** The nodes, links and LANs that a lab has: those of its file, less what the library removed, and what it added. */
import { isPresent, lanNameOf, pairOf } from './ledger.js';
import type { LanEntry, Ledger, LedgerEntry, Likeness, LinkEntry, MemberEntry, NodeEntry } from './ledger.js';
import { fieldOf, type Field } from './yaml.js';

/** Where it is described, and its entry in the ledger. */
export interface Part<Entry> {
  readonly field: Field;
  readonly entry: Entry;
}

export interface Parts {
  readonly nodes: readonly Part<NodeEntry>[];
  readonly links: readonly Part<LinkEntry>[];
  readonly lans: readonly Part<LanEntry>[];
}

type Listed = Readonly<{ nodes: Field; links?: Field | undefined; lans?: Field | undefined }>;

/** Gives each of `found` the entry that it had, if there is one. `among` loses those. */
type Matcher<Entry> = (found: Entry[], among: Set<Entry>, pair: (fresh: Entry, known: Entry) => void) => void;

/** Brings the ledger up to date with the file. Mistakes in the file are left for the planning to name. */
export function partsOf(file: Listed, ledger: Ledger): Parts {
  const before = ledger.nodes.map((entry) => ({ ...entry }));
  const nodes = follow(namedNodes(file.nodes), ledger.nodes, [alike(({ name }) => name)], ({ name, settings }) =>
    fieldOf(settings, name, `the added node ${name}`),
  );
  const present = new Set(nodes.filter(({ entry }) => isPresent(entry)).map(({ entry }) => entry.name));
  const gone = before.filter(({ name }) => !present.has(name));
  // The file must not name a node that it has dropped, but what the library added just goes with the node.
  const hasGone = (name: string, { standing }: LedgerEntry): boolean =>
    gone.some((node) => node.name === name && (standing === 'added' || !isPresent(node)));
  for (const { name, number } of gone) if (number !== undefined) ledger.former.push([name, number]);

  const links = follow<LinkEntry>(
    (file.links?.items() ?? []).map((field) => ({ field, entry: { standing: 'file', ...likenessOf(field) } })),
    ledger.links,
    [
      alike(({ name, between }) => name && `${pairOf(between)} ${name}`),
      alike(({ written }) => written),
      alike(({ name, between }) => (name === undefined ? pairOf(between) : undefined)),
    ],
    ({ between, settings }) => fieldOf({ ...settings, between }, 'links', `the added link ${between.join(' - ')}`),
  );
  for (const part of links) if (part.entry.between.some((name) => hasGone(name, part.entry))) drop(part);

  const lans = follow<LanEntry>(
    (file.lans?.items() ?? []).map((field) => ({
      field,
      entry: { standing: 'file', ...likenessOf(field), members: [] },
    })),
    ledger.lans,
    [alike(({ name }) => name), alike(({ written }) => written), alike(usualName), overlapping],
    ({ between, settings }) => fieldOf({ ...settings, between }, 'lans', `the added LAN of ${between.join(', ')}`),
  );
  for (const part of lans) {
    const { entry } = part;
    const listed = entry.between.map((name): Part<MemberEntry> => ({ ...part, entry: { standing: 'file', name } }));
    const members = follow(listed, entry.members, [alike(({ name }) => name)], () => part.field);
    for (const member of members)
      if (hasGone(member.entry.name, entry) || hasGone(member.entry.name, member.entry)) drop(member);
    const remaining = settle(members, (entries) => (entry.members = entries));
    if (remaining.length < 2 && remaining.length < members.length) drop(part);
  }

  if (present.size === 0) file.nodes.fail('a lab needs at least one node');
  return {
    nodes: settle(nodes, (entries) => (ledger.nodes = entries)),
    links: settle(links, (entries) => (ledger.links = entries)),
    lans: settle(lans, (entries) => (ledger.lans = entries)),
  };
}

export function namesIn(field: Field): string[] {
  return field.isList ? field.items().map((item) => item.text()) : field.text().split(/\s+/);
}

interface Followed<Entry> extends Part<Entry> {
  /** It was added, and is to go. */
  isDropped?: boolean;
}

/** The file's parts, each with what its entry knew, and then the added ones that the file has not taken over. */
function follow<Entry extends LedgerEntry>(
  listed: readonly Part<Entry>[],
  entries: readonly Entry[],
  matchers: readonly Matcher<Entry>[],
  fieldFor: (added: Entry) => Field,
): Followed<Entry>[] {
  const standing = (wanted: LedgerEntry['standing']): Entry[] => entries.filter((each) => each.standing === wanted);
  const added = new Set(standing('added'));
  const known = new Map<Entry, Entry>();
  for (const among of [new Set([...standing('file'), ...standing('removed')]), added]) {
    for (const match of matchers) {
      const open = listed.map(({ entry }) => entry).filter((entry) => !known.has(entry));
      match(open, among, (fresh, old) => {
        known.set(fresh, old);
        among.delete(old);
      });
    }
  }
  const fromFile = listed.map(({ field, entry }): Part<Entry> => {
    const old = known.get(entry);
    if (!old) return { field, entry };
    if (!isPresent(old)) return { field, entry: { ...entry, standing: 'removed' } };
    const members = 'members' in old ? { members: old.members } : {};
    return { field, entry: { ...old, ...entry, ...members, settings: undefined } };
  });
  return [...fromFile, ...Array.from(added, (entry) => ({ field: fieldFor(entry), entry }))];
}

function drop(part: Followed<LedgerEntry>): void {
  part.isDropped = part.entry.standing === 'added';
  part.entry.standing = 'removed';
}

/** Hands over the entries to keep, and returns the parts that the lab has. */
function settle<Entry extends LedgerEntry>(parts: Followed<Entry>[], keep: (entries: Entry[]) => void): Part<Entry>[] {
  keep(parts.filter(({ isDropped }) => !isDropped).map(({ entry }) => entry));
  return parts.filter(({ entry }) => isPresent(entry));
}

/** Those with the same key, in their order. */
function alike<Entry>(keyOf: (entry: Entry) => string | undefined): Matcher<Entry> {
  return (found, among, pair) => {
    const byKey = new Map<string | undefined, Entry[]>();
    for (const entry of among) byKey.set(keyOf(entry), [...(byKey.get(keyOf(entry)) ?? []), entry]);
    byKey.delete(undefined);
    for (const fresh of found) {
      const known = byKey.get(keyOf(fresh))?.shift();
      if (known) pair(fresh, known);
    }
  };
}

/** The file may come to state the name that a LAN had anyway. */
const usualName = (lan: LanEntry): string | undefined => (lan.number === undefined ? lan.name : lanNameOf(lan));

/** A LAN without a name is the one with which it has the most nodes in common, if those are at least two. */
const overlapping: Matcher<LanEntry> = (found, among, pair) => {
  for (const fresh of found.filter(({ name }) => name === undefined)) {
    const shared = ({ name, between, members }: LanEntry): number => {
      const isOn = (node: string): boolean => between.includes(node) || members.some((each) => each.name === node);
      return name === undefined ? fresh.between.filter(isOn).length : 0;
    };
    const [best] = [...among].sort((a, b) => shared(b) - shared(a));
    if (best && shared(best) >= 2) pair(fresh, best);
  }
};

function namedNodes(nodes: Field): Part<NodeEntry>[] {
  return (nodes.isList ? nodes.items() : nodes.entries()).map((field) => ({
    field,
    entry: { standing: 'file', name: nodes.isList ? field.text() : field.name },
  }));
}

function likenessOf(field: Field): Likeness {
  const member = (key: string): Field | undefined => field.entries().find(({ name }) => name === key);
  const [between, name] = field.isMap ? [member('between'), member('name')] : [field];
  return { name: name?.text(), between: between ? namesIn(between) : [], written: JSON.stringify(field) };
}
