/** `show algorithms`. */
import { inNaturalOrder } from '../../common/natural-order.js';
import type { Entry, NodeDataAt } from './entry.js';
import { BLIND, blindness, byRouter, INSTANCE, INSTANCE_COLUMNS, nameOf } from './instances.js';
import { defineView, type ShowView } from './view.js';

const FLEX_ALGO = 'flex-algos/flex-algo';
const CONSTRAINTS = ['exclude-any', 'include-any', 'include-all', 'exclude-srlg'] as const;
/** More would not fit a cell. */
const NAMED_ROUTERS = 5;

interface Definition extends Record<(typeof CONSTRAINTS)[number], number[]> {
  readonly router: string | undefined;
  readonly hostname: string | undefined;
  readonly priority: number | undefined;
  readonly 'metric-type': string | undefined;
  readonly 'prefix-metric': boolean;
}

function definitionOf(entry: Entry<NodeDataAt<`${typeof INSTANCE}/${typeof FLEX_ALGO}/definition`>>): Definition {
  return {
    router: entry.text('router'),
    hostname: entry.text('hostname'),
    priority: entry.number('priority'),
    'metric-type': entry.text('metric-type'),
    'exclude-any': entry.numbers('exclude-any'),
    'include-any': entry.numbers('include-any'),
    'include-all': entry.numbers('include-all'),
    'exclude-srlg': entry.numbers('exclude-srlg'),
    'prefix-metric': entry.boolean('prefix-metric'),
  };
}

const constraintsOf = (definition: Definition): string[] => [
  ...CONSTRAINTS.flatMap((name) => (definition[name].length > 0 ? `${name} ${definition[name].join(' ')}` : [])),
  ...(definition['prefix-metric'] ? ['prefix-metric'] : []),
];

function faults(data: Entry): string[] {
  return data.all(INSTANCE).flatMap((instance) =>
    instance.all(FLEX_ALGO).flatMap((each) => {
      const place = `${instance.text('protocol')} instance ${instance.text('name')}, ${each.text('scope')}`;
      const details = each.text('reason') === 'not-configured' ? [] : each.texts('detail');
      return details.map((detail) => `${place}: out of algorithm ${each.text('algorithm')}: ${detail}`);
    }),
  );
}

/** Those rows of a view that have this `algorithm`. It says where the node is out of that. */
export function inAlgorithm(view: ShowView, algorithm: number): ShowView {
  const isOfIt = (each: Entry<NodeDataAt<`${typeof INSTANCE}/${typeof FLEX_ALGO}`>>): boolean =>
    each.number('algorithm') === algorithm;
  const absences = (data: Entry): string[] =>
    data.all(`${INSTANCE}/${FLEX_ALGO}`).some((each) => isOfIt(each) && each.boolean('participating'))
      ? []
      : [`this node does not take part in algorithm ${algorithm}; see \`show algorithms\``];
  return {
    ...view,
    paths: [...view.paths, `${INSTANCE}/${FLEX_ALGO}/participating`, `${INSTANCE}/${FLEX_ALGO}/algorithm`],
    rows: (data) => view.rows(data).filter((row) => (row as { algorithm?: number }).algorithm === algorithm),
    notes: (data) => [...(view.notes?.(data) ?? []), ...absences(data)],
  };
}

export const algorithms = defineView({
  name: 'algorithms',
  none: 'No flexible algorithms.',
  summary: 'each flexible algorithm: whether the node takes part, the definition that wins, and who else takes part',
  paths: [`${INSTANCE}/flex-algos`, BLIND],
  caveats: blindness,
  notes: faults,
  rows: (data) =>
    data.all(INSTANCE).flatMap((instance) =>
      instance.all(FLEX_ALGO).map((each) => ({
        ...nameOf(instance),
        scope: each.text('scope'),
        algorithm: each.number('algorithm')!,
        participating: each.boolean('participating'),
        reason: each.text('reason'),
        detail: each.text('detail'),
        definition: each.all('definition').map(definitionOf)[0],
        participants: each
          .all('participant')
          .map((router) => router.text('hostname') ?? router.text('id'))
          .sort(inNaturalOrder),
      })),
    ),
  order: (a, b) => byRouter({ ...a, router: undefined }, { ...b, router: undefined }) || a.algorithm - b.algorithm,
  columns: [
    ...INSTANCE_COLUMNS,
    { heading: 'SCOPE', cell: (row) => row.scope },
    { heading: 'ALGO', cell: (row) => row.algorithm },
    {
      heading: 'STATE',
      cell: (row) => (row.participating ? 'in' : 'out'),
      tone: (row) => (row.participating ? 'good' : row.reason === 'not-configured' ? undefined : 'bad'),
    },
    { heading: 'REASON', cell: (row) => row.reason, optional: true },
    { heading: 'METRIC', cell: (row) => row.definition?.['metric-type'] },
    { heading: 'CONSTRAINTS', cell: (row) => row.definition && constraintsOf(row.definition) },
    { heading: 'FROM', cell: (row) => row.definition?.hostname ?? row.definition?.router },
    { heading: 'PRIORITY', cell: (row) => row.definition?.priority },
    {
      heading: 'ROUTERS',
      cell: ({ participants: all }) =>
        all.length > NAMED_ROUTERS ? `${all.length} routers` : all.join(' ') || undefined,
    },
  ],
});
