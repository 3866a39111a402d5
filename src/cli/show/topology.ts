/** `show topology`: the network as one node knows it. */
import { inNaturalOrder } from '../../common/natural-order.js';
import type { Entry } from './entry.js';
import { linkTeIn, teCell, type LinkTe } from './link-te.js';
import { defineView } from './view.js';

interface NetworkLink {
  /** The id of the node at the other end. */
  readonly neighbor: string;
  readonly interface?: string;
  readonly metric?: number;
  readonly te?: LinkTe;
  readonly adjacencySids: readonly number[];
}

export interface NetworkNode {
  readonly id: string;
  readonly name: string;
  readonly local: boolean;
  readonly pseudonode: boolean;
  readonly nodeSid?: number;
  readonly srgb: readonly string[];
  readonly distance?: number;
  readonly links: readonly NetworkLink[];
}

const byName = (a: { name: string }, b: { name: string }): number => inNaturalOrder(a.name, b.name);

export function nodesIn(data: Entry): NetworkNode[] {
  const nodes = data.all('topology/database/node').map((node) => ({
    id: node.text('id')!,
    name: node.text('name') ?? node.text('id')!,
    local: node.boolean('local'),
    pseudonode: node.boolean('pseudonode'),
    nodeSid: node.number('node-sid'),
    srgb: node.texts('srgb'),
    distance: node.number('distance'),
    links: node.all('link').map((link) => ({
      neighbor: link.text('neighbor-id')!,
      interface: link.text('interface'),
      metric: link.number('metric'),
      te: linkTeIn(link),
      adjacencySids: link.numbers('adjacency-sid/label'),
    })),
  }));
  return nodes.sort(byName);
}

export const topology = defineView({
  name: 'topology',
  summary: 'the nodes and links that this node knows of, as a table or a picture',
  none: 'No topology.',
  paths: ['topology/database'],
  lists: ['topology/database/node'],
  rows(data) {
    return nodesIn(data).map(({ nodeSid, links, ...node }) => ({
      ...node,
      'node-sid': nodeSid,
      links: links.map(({ adjacencySids, ...link }) => ({
        ...link,
        'neighbor-name': link.neighbor,
        'adjacency-sids': adjacencySids,
      })),
    }));
  },
  order: byName,
  *complete(rows) {
    const names = new Map<string, string>();
    for (const { id, name } of rows) names.set(id, name);
    for (const row of rows) {
      const links = row.links.map((link) => ({ ...link, 'neighbor-name': names.get(link.neighbor) ?? link.neighbor }));
      yield { ...row, links };
    }
  },
  columns: [
    { heading: 'NODE', cell: (row) => (row.local ? `${row.name} (this)` : row.name) },
    { heading: 'ID', cell: (row) => row.id },
    { heading: 'SID', cell: (row) => row['node-sid'] },
    { heading: 'SRGB', cell: (row) => row.srgb },
    { heading: 'DISTANCE', cell: (row) => row.distance },
    { heading: 'NEIGHBOR', cell: (row) => row.links.map((link) => link['neighbor-name']) },
    { heading: 'INTERFACE', cell: (row) => row.links.map((link) => link.interface), optional: true },
    { heading: 'METRIC', cell: (row) => row.links.map((link) => link.metric) },
    { heading: 'ADJ-SIDS', cell: (row) => row.links.map((link) => link['adjacency-sids'].join(' ')), optional: true },
    { heading: 'TE-METRIC', cell: (row) => row.links.map(({ te }) => teCell(te, 'te-metric')), optional: true },
    { heading: 'DELAY', cell: (row) => row.links.map(({ te }) => teCell(te, 'delay')), optional: true },
    { heading: 'AFFINITIES', cell: (row) => row.links.map(({ te }) => teCell(te, 'affinities')), optional: true },
    { heading: 'SRLGS', cell: (row) => row.links.map(({ te }) => teCell(te, 'srlgs')), optional: true },
  ],
});
