/** `show database --detail`: all that the routers within reach advertise, with a row for each thing. */
import type { Entry, NodeDataAt } from './entry.js';
import { BLIND, blindness, byRouter, INSTANCE, INSTANCE_COLUMNS, nameOf } from './instances.js';
import { defineView, type ShowView } from './view.js';

const ROUTER = `${INSTANCE}/routers/router`;
const DETAILS_WIDTH = 70;

type RouterData = NodeDataAt<typeof ROUTER>;
type LinkData = NodeDataAt<`${typeof ROUTER}/link`>;
/** Named as the leaves of sr-agent-igp are. */
type Details = Readonly<Record<string, string | undefined>>;
type Leaves = Pick<Entry, 'leaves'>;

interface Item {
  readonly kind: string;
  readonly target: string | undefined;
  readonly details: Details;
}

/** Leaves out what the other columns say, and the flags that are clear. */
function item(kind: string, target: string | undefined, details: Details, ...shown: string[]): Item {
  const kept = Object.entries(details).filter(([name, value]) => value && value !== 'false' && !shown.includes(name));
  return { kind, target, details: Object.fromEntries(kept) };
}

/** A short list as one value, such as `16000-23999 30000-30999`. */
const compact = (entries: readonly Leaves[], between: string): string =>
  entries.map((entry) => Object.values(entry.leaves()).join(between)).join(' ');

function linkItems(link: Entry<LinkData>): Item[] {
  const to = link.text('to');
  const [te] = link.all('te');
  const attributes = { ...te?.leaves(), unreserved: compact(link.all('te/unreserved'), ':') };
  const lists = { msd: compact(link.all('msd'), ':'), 'flex-algo-metric': compact(link.all('flex-algo-metric'), ':') };
  return [
    item('link', to, { ...link.leaves(), ...attributes, ...lists }, 'to', 'adjacency-label'),
    ...link.all('adjacency-sid').map((sid) => item('adjacency-sid', to, sid.leaves())),
    ...link
      .all('srv6-sid')
      .map((sid) => item('srv6-sid', to, { ...sid.leaves(), structure: compact(sid.all('structure'), '/') })),
    ...link.all('application').map((each) => {
      const details = { for: each.text('name'), ...each.leaves(), unreserved: compact(each.all('unreserved'), ':') };
      return item('link-attributes', to, details, 'name');
    }),
  ];
}

function srv6Items(router: Entry<RouterData>): Item[] {
  return router.all('srv6/locator').flatMap((locator) => {
    const prefix = locator.text('prefix');
    const sids = locator.all('sid').map((sid) => ({ ...sid.leaves(), structure: compact(sid.all('structure'), '/') }));
    return [item('locator', prefix, locator.leaves(), 'prefix'), ...sids.map((sid) => item('srv6-sid', prefix, sid))];
  });
}

function ignoredItems(router: Entry<RouterData>): Item[] {
  const listed = router
    .all('ignored/entry')
    .map((each) => item('ignored', each.text('target'), each.leaves(), 'target'));
  const more = (router.number('ignored/total') ?? 0) - listed.length;
  return more > 0 ? [...listed, item('ignored', undefined, { 'not-listed': String(more) })] : listed;
}

function itemsOf(router: Entry<RouterData>): Item[] {
  const own = {
    ...router.leaves(),
    srgb: compact(router.all('srgb/range'), '-'),
    srlb: compact(router.all('srlb/range'), '-'),
    msd: compact(router.all('msd'), ':'),
    srv6: router.text('srv6/capable'),
    'srv6-oam': router.text('srv6/oam'),
  };
  return [
    item('router', router.text('id'), own, 'scope', 'id', 'hostname'),
    ...router.all('link').flatMap(linkItems),
    ...router.all('prefix').map((each) => {
      const details = { ...each.leaves(), 'flex-algo-metric': compact(each.all('flex-algo-metric'), ':') };
      return item('prefix', each.text('prefix'), details, 'prefix');
    }),
    ...router.all('sid').map((sid) => item(sid.text('type')!, sid.text('prefix'), sid.leaves(), 'type', 'prefix')),
    ...router.all('flex-algo').map((each) => {
      const details = { ...each.leaves(), 'unknown-sub-tlv': each.texts('unknown-sub-tlv/type').join(' ') };
      return item('flex-algo', each.text('algorithm'), details, 'algorithm');
    }),
    ...srv6Items(router),
    ...ignoredItems(router),
  ];
}

function linesOf(details: Details): string[] {
  const lines: string[] = [];
  for (const [name, value] of Object.entries(details)) {
    const [words, last] = [value === 'true' ? name : `${name} ${value}`, lines.at(-1)];
    if (last !== undefined && last.length + words.length < DETAILS_WIDTH) lines[lines.length - 1] = `${last}, ${words}`;
    else lines.push(...wrapped(words));
  }
  return lines;
}

/** A table cuts a long cell short, so a long list goes on in indented lines. */
function wrapped(text: string): string[] {
  const [first, ...words] = text.split(' ');
  const lines = [first!];
  for (const word of words) {
    if (lines.at(-1)!.length + word.length < DETAILS_WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(`  ${word}`);
  }
  return lines;
}

/** `wanted` is the id or the name of one router. */
export const advertisements = (wanted?: string): ShowView =>
  defineView({
    name: 'database',
    none: `No IGP reaches ${wanted === undefined ? 'another router' : 'another router with that name or id'}. What this node advertises is shown on its neighbours.`,
    summary: 'what the routers within reach advertise',
    paths: [`${INSTANCE}/routers`, BLIND],
    lists: [ROUTER],
    notes: blindness,
    rows: (data) =>
      data.all(INSTANCE).flatMap((instance) =>
        instance.all('routers/router').flatMap((router) => {
          const [id, name] = [router.text('id'), router.text('hostname')];
          if (wanted !== undefined && ![id, name, router.text('router-id')].includes(wanted)) return [];
          const place = { ...nameOf(instance), scope: router.text('scope'), router: id, name };
          return itemsOf(router).map((each) => ({ ...place, ...each }));
        }),
      ),
    order: byRouter,
    columns: [
      ...INSTANCE_COLUMNS,
      { heading: 'SCOPE', cell: (row) => row.scope },
      { heading: 'ROUTER', cell: (row) => row.name ?? row.router },
      { heading: 'KIND', cell: (row) => row.kind, tone: (row) => (row.kind === 'ignored' ? 'warning' : undefined) },
      { heading: 'TARGET', cell: (row) => row.target },
      { heading: 'DETAILS', cell: (row) => linesOf(row.details) },
    ],
  });
