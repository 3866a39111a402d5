/** `show neighbors`. */
import type { Entry, NodeDataAt } from './entry.js';
import { INSTANCE, INSTANCE_COLUMNS, interfaceFaults, nameOf, type OfInstance } from './instances.js';
import { defineView, stateTone } from './view.js';

type BfdSession = Entry<NodeDataAt<'bfd/session'>>;

interface NeighborRow extends OfInstance {
  readonly interface: string | undefined;
  readonly id?: string;
  readonly name: string | undefined;
  readonly address: string | undefined;
  readonly state: string | undefined;
  /** In seconds. */
  readonly 'hold-time'?: number;
  readonly scopes?: readonly string[];
  readonly priority?: number;
  readonly role?: string;
  readonly restarting?: true;
}

function igpNeighbors(instance: Entry<NodeDataAt<typeof INSTANCE>>): NeighborRow[] {
  return [...instance.all('neighbors/neighbor'), ...instance.all('neighbors/lan-neighbor')].map((neighbor) => ({
    ...nameOf(instance),
    interface: neighbor.text('interface'),
    id: neighbor.text('id'),
    name: neighbor.text('hostname'),
    address: neighbor.text('address'),
    state: neighbor.text('state'),
    'hold-time': neighbor.number('hold-time'),
    scopes: neighbor.texts('scope'),
    priority: neighbor.number('priority'),
    role: neighbor.text('role'),
    restarting: neighbor.text('restarting') === undefined ? undefined : true,
  }));
}

/** A static neighbour is up while its interface is, and its BFD session, if there is one. A LAN has one for each. */
function staticNeighbors(data: Entry): NeighborRow[] {
  const interfaces = new Map(data.all('interfaces/interface').map((each) => [each.text('name'), each]));
  const sessions = new Map<string | undefined, BfdSession[]>();
  for (const each of data.all('bfd/session')) {
    const name = each.text('interface');
    if (!sessions.get(name)?.push(each)) sessions.set(name, [each]);
  }
  return data.all('topology/local-node/link').flatMap((link) => {
    const [name, neighbor] = [link.text('interface'), link.text('neighbor')];
    if (neighbor === undefined) return [];
    const carrier = interfaces.get(name);
    const address = carrier?.text('link/udp/remote-address') ?? carrier?.text('link/ethernet/neighbor-address');
    const guards = sessions.get(name) ?? [];
    const rowOf = (session: BfdSession | undefined): NeighborRow => ({
      protocol: 'static',
      interface: name,
      name: neighbor,
      address: address ?? session?.text('destination'),
      state: carrier?.text('oper-status') === 'up' ? (session?.text('state') ?? 'up') : 'down',
    });
    return address === undefined && guards.length > 0 ? guards.map(rowOf) : rowOf(guards.at(-1));
  });
}

export const neighbors = defineView<NeighborRow>({
  name: 'neighbors',
  none: 'No neighbours.',
  summary: 'IS-IS, OSPF and static neighbours',
  paths: [`${INSTANCE}/neighbors`, `${INSTANCE}/interfaces`, 'topology/local-node/link', 'interfaces', 'bfd/session'],
  notes: interfaceFaults,
  rows: (data) => [...data.all(INSTANCE).flatMap(igpNeighbors), ...staticNeighbors(data)],
  columns: [
    ...INSTANCE_COLUMNS,
    { heading: 'INTERFACE', cell: (row) => row.interface },
    { heading: 'ID', cell: (row) => row.id, optional: true },
    { heading: 'NAME', cell: (row) => row.name },
    { heading: 'ADDRESS', cell: (row) => row.address },
    { heading: 'SCOPE', cell: (row) => row.scopes?.join(' '), optional: true },
    { heading: 'STATE', cell: (row) => row.state, tone: (row) => stateTone(row.state) },
    { heading: 'HOLD S', cell: (row) => row['hold-time'], optional: true },
    { heading: 'PRIORITY', cell: (row) => row.priority, optional: true },
    { heading: 'ROLE', cell: (row) => row.role, optional: true },
    { heading: 'RESTARTING', cell: (row) => row.restarting, optional: true },
  ],
});
