/** `show routes`. */
import { addressToBigInt, familyOf } from '../../common/address.js';
import { addressOf, lengthOf } from '../../common/prefix.js';
import { BLIND, blindness } from './instances.js';
import { defineView, type ShowView } from './view.js';

/** IPv4 first, and a prefix before those inside it. */
function byPrefix({ prefix: a }: { prefix: string }, { prefix: b }: { prefix: string }): number {
  const [first, second] = [addressToBigInt(addressOf(a)), addressToBigInt(addressOf(b))];
  return familyOf(a) - familyOf(b) || Number(first - second) || lengthOf(a) - lengthOf(b);
}

const IMPLICIT_NULL = 3;
const distinct = <Item>(items: Item[]): Item[] => [...new Set(items)];

const routesIn = (list: `topology/routes/${'route' | 'flex-algo-route'}`): ShowView =>
  defineView({
    name: 'routes',
    none: 'No routes.',
    summary: 'the route to each prefix: its type, cost, next hops and labels',
    paths: [list, BLIND],
    lists: [list],
    caveats: blindness,
    rows: (data) =>
      data.all(list).map((route) => ({
        algorithm: route.number('algorithm'),
        prefix: route.text('prefix')!,
        cost: route.number('cost'),
        local: route.boolean('local'),
        index: route.number('index'),
        origins: route.all('origin').map((origin) => ({
          source: origin.text('source'),
          scope: origin.text('scope'),
          type: origin.text('type'),
          node: origin.text('node'),
        })),
        'next-hops': route.all('next-hop').map((hop) => ({
          interface: hop.text('interface'),
          address: hop.text('address'),
          neighbor: hop.text('neighbor'),
          label: hop.number('label'),
        })),
      })),
    order: byPrefix,
    columns: [
      { heading: 'PREFIX', cell: (row) => row.prefix },
      {
        heading: 'TYPE',
        cell: (row) => (row.local ? 'local' : distinct(row.origins.map(({ type }) => type ?? 'static'))),
      },
      {
        heading: 'AREA',
        cell: (row) =>
          distinct(row.origins.flatMap(({ scope }) => (scope?.startsWith('level') === false ? scope : []))),
        optional: true,
      },
      { heading: 'COST', cell: (row) => row.cost },
      { heading: 'FROM', cell: (row) => distinct(row.origins.map(({ node }) => node)) },
      { heading: 'SID', cell: (row) => row.index },
      { heading: 'INTERFACE', cell: (row) => row['next-hops'].map((hop) => hop.interface) },
      { heading: 'NEIGHBOR', cell: (row) => row['next-hops'].map((hop) => hop.neighbor) },
      { heading: 'NEXT HOP', cell: (row) => row['next-hops'].map((hop) => hop.address) },
      {
        heading: 'LABEL',
        cell: (row) => row['next-hops'].map(({ label }) => (label === IMPLICIT_NULL ? 'pop' : label)),
      },
    ],
  });

export const routes = routesIn('topology/routes/route');
export const flexAlgoRoutes = routesIn('topology/routes/flex-algo-route');
