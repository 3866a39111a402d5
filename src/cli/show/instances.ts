/** What the tables that an IGP fills have in common. */
import { inNaturalOrder } from '../../common/natural-order.js';
import type { Column } from '../table.js';
import type { Entry, NodeDataAt } from './entry.js';

export const INSTANCE = 'igp/instances/instance';
export const BLIND = `${INSTANCE}/blind`;

export interface OfInstance {
  readonly protocol: string | undefined;
  readonly instance?: string;
}

export function nameOf(instance: Entry<NodeDataAt<typeof INSTANCE>>): OfInstance {
  return { protocol: instance.text('protocol'), instance: instance.text('name') };
}

export const INSTANCE_COLUMNS: readonly Column<OfInstance>[] = [
  { heading: 'PROTOCOL', cell: (row) => row.protocol },
  { heading: 'INSTANCE', cell: (row) => row.instance, optional: true },
];

type OfRouter = OfInstance & { readonly scope: string | undefined; readonly router: string | undefined };

export const byRouter = (a: OfRouter, b: OfRouter): number =>
  inNaturalOrder(a.protocol, b.protocol) ||
  inNaturalOrder(a.instance, b.instance) ||
  inNaturalOrder(a.scope, b.scope) ||
  inNaturalOrder(a.router, b.router);

export function blindness(data: Entry): string[] {
  return data.all(INSTANCE).flatMap((instance) => {
    const name = `${instance.text('protocol')} instance ${instance.text('name')}`;
    return instance.texts('blind').map((reason) => `${name} is blind: ${reason}`);
  });
}

/** They go below a table, since they are too long for a cell. */
export function interfaceFaults(data: Entry): string[] {
  return data.all(INSTANCE).flatMap((instance) =>
    instance.all('interfaces/interface').flatMap((iface) => {
      const place = `${instance.text('protocol')} instance ${instance.text('name')} on ${iface.text('name')}`;
      return iface.texts('fault').map((fault) => `${place}: ${fault}`);
    }),
  );
}
