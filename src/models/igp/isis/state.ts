/** The state of IS-IS in RFC 9130's tree. */
import { familyOf } from '../../../common/address.js';
import { rfc, type Instance, type Keys, type StateProvider } from '../../../datastore/index.js';
import type { Igps, IsisInterfaceStatus, IsisNeighborStatus, IsisView } from '../../../engine/igp/index.js';
import type { IgpDropReason, Level, LspDescription } from '../../../igp/index.js';
import type { DataAt, KeysOf, State } from '../../../yang/index.js';
import { ISIS } from '../paths.js';
import { counter32, filled, matches, ownAdjacencySidData } from '../state-parts.js';
import { lspData } from './database.js';
import { levelName } from './levels.js';

const INTERFACE = `${ISIS}/interfaces/interface`;
const COUNTERS = `${ISIS}/system-counters/level`;
const HOSTNAMES = `${ISIS}/hostnames`;

/** Of a `timestamp`, in microseconds. */
const TICK = 10_000;

type InterfaceData = State<typeof INTERFACE>;
type AdjacencyData = DataAt<InterfaceData, 'adjacencies/adjacency'>;
type PacketsData = DataAt<InterfaceData, 'packet-counters/level'>;
type Wanted = readonly (string | undefined)[];

const REJECTS: readonly IgpDropReason[] = [
  'area-mismatch',
  'level-mismatch',
  'protocols-mismatch',
  'not-point-to-point',
  'network-type-mismatch',
  'too-many-neighbors',
  'duplicate-id',
];

const keysOf = ({ instance }: IsisView): KeysOf<typeof ISIS> => ['ietf-isis:isis', instance.name];

export function isisState(igps: Igps): StateProvider[] {
  const chosen = (wanted: Wanted): IsisView[] => igps.isis().filter((view) => matches(keysOf(view), wanted));
  return [
    rfc.state(`${ISIS}/database/levels/lsp`, 'all', function* (query) {
      for (const view of igps.isis()) yield* lspRows(view, keysOf(view), query.keys, lspData);
    }),
    rfc.state(HOSTNAMES, 'all', (query) =>
      chosen(query.keys).map((view) => ({ keys: keysOf(view), value: hostnamesData(view) })),
    ),
    rfc.state(COUNTERS, 'all', function* (query) {
      for (const view of chosen(query.keys)) {
        for (const level of view.levels)
          yield { keys: [...keysOf(view), String(level)] as const, value: countersData(view, level) };
      }
    }),
    rfc.state(INTERFACE, ['adjacencies', 'event-counters', 'packet-counters'], function* (query) {
      for (const view of chosen(query.keys)) {
        for (const iface of view.interfaces()) {
          const keys = [...keysOf(view), iface.name] as const;
          if (matches(keys, query.keys)) yield { keys, value: interfaceData(iface) };
        }
      }
    }),
  ];
}

/** `above` are the keys of the instance. */
export function* lspRows<Above extends Keys, Value>(
  view: IsisView,
  above: Above,
  wanted: Wanted,
  dataOf: (lsp: LspDescription) => Value,
): Iterable<Instance<Value, readonly [...Above, string, string]>> {
  for (const level of view.levels) {
    if (!matches([...above, String(level)], wanted)) continue;
    for (const lsp of view.lsps(level, wanted[above.length + 1]))
      yield { keys: [...above, String(level), lsp.id], value: dataOf(lsp) };
  }
}

function hostnamesData(view: IsisView): State<typeof HOSTNAMES> {
  type Entry = State<`${typeof HOSTNAMES}/hostname`>;
  return { hostname: Array.from(view.hostnames(), ([id, hostname]): Entry => ({ 'system-id': id, hostname })) };
}

function countersData(view: IsisView, level: Level): State<typeof COUNTERS> {
  const counters = view.counters(level);
  return {
    level,
    'authentication-type-fails': counter32(counters.wrongAuthenticationTypes),
    'authentication-fails': counter32(counters.authenticationFailures),
    'database-overload': counter32(counters.overflows),
    'own-lsp-purge': counter32(counters.ownPurges),
    'max-sequence': counter32(counters.sequenceWraps),
    'sequence-number-skipped': counter32(counters.sequenceSkips),
    'lsp-errors': counter32(counters.badLsps),
  };
}

function interfaceData(iface: IsisInterfaceStatus): InterfaceData {
  const { name, drops, packets, neighbors, adjacencyChanges, disChanges, portFailures } = iface;
  const sum = (...reasons: IgpDropReason[]): number =>
    counter32(reasons.reduce((total, each) => total + (drops.get(each) ?? 0), 0));
  const wrapped = (count: { in: number; out: number }): PacketsData['iih'] => {
    return { in: counter32(count.in), out: counter32(count.out) };
  };
  const levels = Array.from(packets, ([level, { iih, lsp, csnp, psnp }]): PacketsData => {
    const unknown = { in: sum('unknown-type') };
    return { level, iih: wrapped(iih), lsp: wrapped(lsp), csnp: wrapped(csnp), psnp: wrapped(psnp), unknown };
  });
  return {
    name,
    adjacencies: filled({ adjacency: neighbors.map(adjacencyData) }),
    'event-counters': {
      'adjacency-changes': counter32(adjacencyChanges),
      'adjacency-number': neighbors.filter(({ adjacent }) => adjacent).length,
      'init-fails': counter32(portFailures),
      'adjacency-rejects': sum(...REJECTS),
      'id-len-mismatch': sum('id-length-mismatch'),
      'max-area-addresses-mismatch': sum('max-area-addresses-mismatch'),
      'authentication-type-fails': sum('authentication-type'),
      'authentication-fails': sum('authentication-failure'),
      'lan-dis-changes': disChanges && counter32(disChanges),
    },
    'packet-counters': { level: levels },
  };
}

function adjacencyData(neighbor: IsisNeighborStatus): AdjacencyData {
  const family = `ipv${familyOf(neighbor.address ?? '')}` as const;
  return {
    'neighbor-sys-type': levelName(neighbor.offered),
    'neighbor-sysid': neighbor.id,
    'neighbor-extended-circuit-id': neighbor.circuitId,
    'neighbor-snpa': neighbor.snpa,
    usage: levelName(neighbor.levels),
    'hold-timer': neighbor.holdTime,
    'neighbor-priority': neighbor.priority,
    lastuptime: counter32(Math.ceil((neighbor.upAfter ?? 0) / TICK)),
    state: neighbor.state,
    'ietf-isis-sr-mpls:adjacency-sid': neighbor.adjacencySids.map(
      (sid): DataAt<AdjacencyData, 'ietf-isis-sr-mpls:adjacency-sid'> => ({
        ...ownAdjacencySidData(sid),
        'address-family': family,
      }),
    ),
  };
}
