/** `show neighbors`. */
import { bgpLsSessions, sessionFaults } from './bgp-ls.js';
import type { Entry, NodeDataAt } from './entry.js';
import { INSTANCE, INSTANCE_COLUMNS, interfaceFaults, nameOf, type OfInstance } from './instances.js';
import { defineView, stateTone } from './view.js';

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

/** A static neighbour is up while its interface is, and the BFD session to it, if there is one. */
function staticNeighbors(data: Entry): NeighborRow[] {
  const interfaces = new Map(data.all('interfaces/interface').map((each) => [each.text('name'), each]));
  const lans = new Map(data.all('topology/lan').map((each) => [each.text('name'), each]));
  const nodes = new Set(data.texts('topology/node/name'));
  const sessions = new Map<string | undefined, string | undefined>();
  for (const session of data.all('bfd/session')) {
    const name = session.text('interface');
    for (const key of [name, `${name} ${session.text('destination')}`]) sessions.set(key, session.text('state'));
  }
  return data.all('topology/local-node/link').flatMap((link) => {
    const [name, neighbor] = [link.text('interface'), link.text('neighbor')];
    if (neighbor === undefined) return [];
    const [carrier, lan] = [interfaces.get(name), lans.get(neighbor)];
    const row = (node: string | undefined, address: string | undefined, session: string | undefined): NeighborRow => {
      const state = carrier?.text('oper-status') === 'up' ? (sessions.get(session) ?? 'up') : 'down';
      return { protocol: 'static', interface: name, name: node, address, state };
    };
    if (!lan)
      return row(
        neighbor,
        carrier?.text('link/udp/remote-address') ?? carrier?.text('link/ethernet/neighbor-address'),
        name,
      );
    const farEnds = carrier?.all('link/udp-lan/far-end') ?? [];
    return lan.all('member').flatMap((member) => {
      const [node, address] = [member.text('node')!, member.text('address')!];
      const farEnd = farEnds.find((each) => each.texts('address').includes(address))?.text('remote-address');
      return nodes.has(node) ? row(node, address, `${name} ${farEnd ?? address}`) : [];
    });
  });
}

const bgpLsNeighbors = (data: Entry): NeighborRow[] =>
  bgpLsSessions(data).map(({ address, state, 'router-id': id }) => {
    return { protocol: 'bgp-ls', interface: undefined, id, name: undefined, address, state };
  });

export const neighbors = defineView<NeighborRow>({
  name: 'neighbors',
  none: 'No neighbours.',
  summary: 'IS-IS, OSPF, BGP-LS and static neighbours',
  paths: [
    `${INSTANCE}/neighbors`,
    `${INSTANCE}/interfaces`,
    'topology/local-node/link',
    'topology/lan',
    'topology/node/name',
    'interfaces',
    'bfd/session',
    'bgp-ls/neighbor',
  ],
  notes: (data) => [...interfaceFaults(data), ...sessionFaults(data)],
  rows: (data) => [...data.all(INSTANCE).flatMap(igpNeighbors), ...staticNeighbors(data), ...bgpLsNeighbors(data)],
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
