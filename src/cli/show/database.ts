/** `show database`: the LSPs and LSAs that a node holds. */
import { BLIND, blindness, byRouter, INSTANCE, INSTANCE_COLUMNS, nameOf } from './instances.js';
import { defineView, type ShowView } from './view.js';

const hex = (value: number | undefined, digits: number): string => `0x${value?.toString(16).padStart(digits, '0')}`;

/** `wanted` is the id or the name of one router. */
export const database = (wanted?: string): ShowView =>
  defineView({
    name: 'database',
    none: wanted === undefined ? 'No LSPs or LSAs.' : 'No LSPs or LSAs of that router.',
    summary: 'the LSPs and LSAs of each IGP, or with --detail what they say',
    paths: [`${INSTANCE}/database`, BLIND],
    lists: [`${INSTANCE}/database/entry`],
    notes: blindness,
    rows: (data) =>
      data
        .all(INSTANCE)
        .flatMap((instance) =>
          instance.all('database/entry').map((entry) => ({
            ...nameOf(instance),
            scope: entry.text('scope'),
            type: entry.text('type'),
            id: entry.text('id'),
            router: entry.text('router'),
            name: entry.text('hostname'),
            sequence: entry.number('sequence'),
            checksum: entry.number('checksum'),
            lifetime: entry.number('lifetime'),
            length: entry.number('length'),
            fault: entry.text('fault'),
          })),
        )
        .filter(({ router, name }) => wanted === undefined || wanted === router || wanted === name),
    order: byRouter,
    columns: [
      ...INSTANCE_COLUMNS,
      { heading: 'SCOPE', cell: (row) => row.scope },
      { heading: 'TYPE', cell: (row) => row.type },
      { heading: 'ID', cell: (row) => row.id },
      { heading: 'ROUTER', cell: (row) => row.name ?? row.router },
      { heading: 'SEQUENCE', cell: (row) => hex(row.sequence, 8) },
      { heading: 'CHECKSUM', cell: (row) => hex(row.checksum, 4) },
      { heading: 'LIFE S', cell: (row) => row.lifetime },
      { heading: 'BYTES', cell: (row) => row.length },
      { heading: 'FAULT', cell: (row) => row.fault, tone: () => 'bad', optional: true },
    ],
  });
