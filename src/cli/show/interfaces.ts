/** `show interfaces`. */
import type { Entry, NodeDataAt } from './entry.js';
import { INSTANCE, INSTANCE_COLUMNS, interfaceFaults, nameOf, type OfInstance } from './instances.js';
import { defineView, stateTone } from './view.js';

interface InIgp extends OfInstance {
  readonly scopes?: readonly string[];
  /** `passive`, `point-to-point` or `broadcast`. */
  readonly 'network-type'?: string;
  readonly metric?: number;
  readonly priority?: number;
  readonly role?: string;
  readonly 'designated-router'?: string;
  readonly neighbors?: number;
  readonly drops?: number;
  readonly fault?: string;
}

interface InterfaceRow extends InIgp {
  readonly name: string | undefined;
  readonly state: string | undefined;
  readonly addresses: readonly string[];
}

/** By the interface's name. */
function inIgps(data: Entry): Map<string | undefined, InIgp[]> {
  const found = new Map<string | undefined, InIgp[]>();
  for (const instance of data.all(INSTANCE)) {
    const heard = [
      ...instance.texts('neighbors/neighbor/interface'),
      ...instance.texts('neighbors/lan-neighbor/interface'),
    ];
    for (const iface of instance.all('interfaces/interface')) {
      const [name, type] = [iface.text('name'), iface.text('network-type')];
      const row: InIgp = {
        ...nameOf(instance),
        scopes: iface.texts('scope'),
        'network-type': type ?? 'passive',
        metric: iface.number('metric'),
        priority: iface.number('priority'),
        role: iface.text('role'),
        'designated-router': iface.text('designated-router'),
        neighbors: type === undefined ? undefined : heard.filter((each) => each === name).length,
        drops: type === undefined ? undefined : iface.numbers('drop/count').reduce((sum, count) => sum + count, 0),
        fault: iface.text('fault'),
      };
      found.set(name, [...(found.get(name) ?? []), row]);
    }
  }
  return found;
}

function addressesOf(iface: Entry<NodeDataAt<'interfaces/interface'>>): string[] {
  return [
    ...iface.all('ipv4/address').map((address) => `${address.text('ip')}/${address.text('prefix-length')}`),
    ...iface.all('ipv6/address').map((address) => `${address.text('ip')}/${address.text('prefix-length')}`),
  ];
}

const linkFaults = (data: Entry): string[] =>
  data
    .all('interfaces/interface')
    .flatMap((iface) => iface.texts('link/fault').map((fault) => `${iface.text('name')}: ${fault}`));

export const interfaces = defineView<InterfaceRow>({
  name: 'interfaces',
  none: 'No interfaces.',
  summary: 'interfaces, with a row for each IGP that runs on one',
  paths: ['interfaces', `${INSTANCE}/interfaces`, `${INSTANCE}/neighbors`],
  notes: (data) => [...linkFaults(data), ...interfaceFaults(data)],
  rows(data) {
    const igps = inIgps(data);
    return data.all('interfaces/interface').flatMap((iface) => {
      const own = { name: iface.text('name'), state: iface.text('oper-status'), addresses: addressesOf(iface) };
      const uses = igps.get(own.name) ?? [{ protocol: undefined }];
      return uses.map((use) => ({ ...own, ...use, fault: iface.text('link/fault') ?? use.fault }));
    });
  },
  columns: [
    { heading: 'NAME', cell: (row) => row.name },
    { heading: 'STATE', cell: (row) => row.state, tone: (row) => stateTone(row.state) },
    { heading: 'ADDRESS', cell: (row) => row.addresses },
    ...INSTANCE_COLUMNS.map((column) => ({ ...column, optional: true })),
    { heading: 'SCOPE', cell: (row) => row.scopes, optional: true },
    { heading: 'TYPE', cell: (row) => row['network-type'], optional: true },
    { heading: 'METRIC', cell: (row) => row.metric, optional: true },
    { heading: 'PRIORITY', cell: (row) => row.priority, optional: true },
    { heading: 'ROLE', cell: (row) => row.role, optional: true },
    { heading: 'ELECTED', cell: (row) => row['designated-router'], optional: true },
    { heading: 'NEIGHBORS', cell: (row) => row.neighbors, optional: true },
    { heading: 'DROPS', cell: (row) => row.drops, optional: true },
  ],
});
