/** The state of OSPF in RFC 9129's tree. */
import { ipv4ToNumber } from '../../../common/address.js';
import { rfc, type Instance, type Keys, type StateProvider } from '../../../datastore/index.js';
import type {
  AnyLsaDescription,
  ElectedRouters,
  Igps,
  OspfDatabaseView,
  OspfInterfaceStatus,
  OspfView,
} from '../../../engine/igp/index.js';
import type { LsaDescription, LsaName, Ospfv3LsaDescription } from '../../../igp/index.js';
import type { DataAt, KeysOf, State } from '../../../yang/index.js';
import { OSPF } from '../paths.js';
import { counter32, filled, matches, ownAdjacencySidData } from '../state-parts.js';
import { areaLsaData, asLsaData, linkLsaData } from './database.js';
import { v3AreaLsaData, v3AsLsaData, v3LinkLsaData } from './v3-database.js';

const AREA = `${OSPF}/areas/area`;
const INTERFACE = `${AREA}/interfaces/interface`;

const ELECTED = ['dr-router-id', 'dr-ip-addr', 'bdr-router-id', 'bdr-ip-addr'] as const;
/** The rest is about repairs. */
const INSTANCE_STATISTICS = [
  'originate-new-lsa-count',
  'rx-new-lsas-count',
  'as-scope-lsa-count',
  'as-scope-lsa-chksum-sum',
  'database',
] as const;

type InterfaceData = State<typeof INTERFACE>;
type NeighborData = DataAt<InterfaceData, 'neighbors/neighbor'>;
type TypeTotals = State<`${typeof OSPF}/statistics/database/as-scope-lsa-type`>;
type Wanted = readonly (string | undefined)[];

const keysOf = ({ instance }: OspfView): KeysOf<typeof OSPF> => [
  instance.protocol === 'ospfv3' ? 'ietf-ospf:ospfv3' : 'ietf-ospf:ospfv2',
  instance.name,
];

export function ospfState(igps: Igps): StateProvider[] {
  const chosen = (wanted: Wanted): OspfView[] => igps.ospf().filter((view) => matches(keysOf(view), wanted));
  const databases = (wanted: Wanted): (OspfDatabaseView & { view: OspfView })[] =>
    chosen(wanted).flatMap((view) => view.databases().map((database) => ({ ...database, view })));
  return [
    rfc.state(OSPF, ['router-id'], (query) =>
      chosen(query.keys).map((view) => ({ keys: keysOf(view), value: { 'router-id': view.routerId } })),
    ),
    rfc.state(`${OSPF}/statistics`, INSTANCE_STATISTICS, function* (query) {
      for (const each of databases(query.keys))
        if (each.scope.kind === 'as') yield { keys: keysOf(each.view), value: instanceStatistics(each.view, each) };
    }),
    rfc.state(`${AREA}/statistics`, 'all', function* (query) {
      for (const each of databases(query.keys)) {
        if (each.scope.kind !== 'area') continue;
        yield {
          keys: [...keysOf(each.view), each.scope.areaId] as const,
          value: areaStatistics(each.view, each.scope.areaId, each),
        };
      }
    }),
    rfc.state(
      INTERFACE,
      ['state', 'interface-id', 'hello-timer', 'wait-timer', ...ELECTED, 'neighbors'],
      function* (query) {
        for (const view of chosen(query.keys)) {
          for (const iface of view.interfaces())
            yield { keys: [...keysOf(view), iface.areaId, iface.name] as const, value: interfaceData(iface) };
        }
      },
    ),
    rfc.state(`${OSPF}/database/as-scope-lsa-type/as-scope-lsas/as-scope-lsa`, 'all', function* (query) {
      for (const each of databases(query.keys))
        if (each.scope.kind === 'as') yield* rowsOf(each, keysOf(each.view), query.keys, asLsaData, v3AsLsaData);
    }),
    rfc.state(`${AREA}/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa`, 'all', function* (query) {
      for (const each of databases(query.keys)) {
        if (each.scope.kind !== 'area') continue;
        yield* rowsOf(each, [...keysOf(each.view), each.scope.areaId] as const, query.keys, areaLsaData, v3AreaLsaData);
      }
    }),
    rfc.state(`${INTERFACE}/database/link-scope-lsa-type/link-scope-lsas/link-scope-lsa`, 'all', function* (query) {
      for (const each of databases(query.keys)) {
        if (each.scope.kind !== 'link') continue;
        const above = [...keysOf(each.view), each.scope.areaId, each.scope.interfaceName] as const;
        yield* rowsOf(each, above, query.keys, linkLsaData, v3LinkLsaData);
      }
    }),
  ];
}

function rowsOf<Above extends Keys, Value>(
  database: OspfDatabaseView & { view: OspfView },
  above: Above,
  wanted: Wanted,
  ofV2: (lsa: LsaDescription) => Value,
  ofV3: (lsa: Ospfv3LsaDescription) => NoInfer<Value>,
): ReturnType<typeof lsaRows<Above, Value>> {
  // In OSPFv3 a link state id is a number.
  const idOf = database.view.instance.protocol === 'ospfv3' ? (id: string) => String(ipv4ToNumber(id)) : undefined;
  return lsaRows(database, above, wanted, (lsa) => ('opaque' in lsa ? ofV2(lsa) : ofV3(lsa)), idOf);
}

/** `above` are the keys of what holds the database. */
export function* lsaRows<Above extends Keys, Value>(
  database: OspfDatabaseView,
  above: Above,
  wanted: Wanted,
  dataOf: (lsa: AnyLsaDescription) => Value,
  idOf = (id: string): string => id,
): Iterable<Instance<Value, readonly [...Above, string, string, string]>> {
  if (!matches(above, wanted)) return;
  const keysOf = ({ type, id, router }: LsaName): [...Above, string, string, string] => [
    ...above,
    String(type),
    idOf(id),
    router,
  ];
  for (const lsa of database.lsas((name) => matches(keysOf(name), wanted)))
    yield { keys: keysOf(lsa.header), value: dataOf(lsa) };
}

function totalsOf(database: OspfDatabaseView): { count: number; checksums: number; byType: TypeTotals[] } {
  const totals = [...database.totals()];
  return {
    count: totals.reduce((sum, [, { count }]) => sum + count, 0),
    checksums: counter32(totals.reduce((sum, [, { checksums }]) => sum + checksums, 0)),
    byType: totals.map(([type, { count, checksums }]): TypeTotals => {
      return { 'lsa-type': type, 'lsa-count': count, 'lsa-cksum-sum': counter32(checksums) };
    }),
  };
}

function instanceStatistics(view: OspfView, database: OspfDatabaseView): State<`${typeof OSPF}/statistics`> {
  const { originated, received } = view.counters();
  const { count, checksums, byType } = totalsOf(database);
  return {
    'originate-new-lsa-count': counter32(originated),
    'rx-new-lsas-count': counter32(received),
    'as-scope-lsa-count': count,
    'as-scope-lsa-chksum-sum': checksums,
    database: filled({ 'as-scope-lsa-type': byType }),
  };
}

function areaStatistics(
  view: OspfView,
  areaId: string,
  database: OspfDatabaseView,
): State<`${typeof AREA}/statistics`> {
  const { count, checksums, byType } = totalsOf(database);
  const { areaBorders, asBoundaries } = view.routerCounts(areaId);
  const { translator } = view.areas().find(({ id }) => id === areaId) ?? {};
  return {
    'abr-count': areaBorders,
    'asbr-count': asBoundaries,
    'ar-nssa-translator-event-count': translator && counter32(translator.events),
    'area-scope-lsa-count': count,
    'area-scope-lsa-cksum-sum': checksums,
    database: filled({ 'area-scope-lsa-type': byType }),
  };
}

function electedData({ dr, bdr }: ElectedRouters): Pick<InterfaceData, (typeof ELECTED)[number]> {
  return {
    'dr-router-id': dr?.routerId,
    'dr-ip-addr': dr?.address,
    'bdr-router-id': bdr?.routerId,
    'bdr-ip-addr': bdr?.address,
  };
}

function interfaceData({
  name,
  interfaceId,
  state,
  cost,
  helloTime,
  waitTime,
  elected,
  neighbors,
}: OspfInterfaceStatus): InterfaceData {
  const entries = neighbors.map((neighbor): NeighborData => {
    return {
      'neighbor-router-id': neighbor.id,
      address: neighbor.address,
      ...electedData(neighbor.elected),
      state: neighbor.state,
      cost,
      'dead-timer': neighbor.holdTime,
      statistics: { 'nbr-event-count': counter32(neighbor.events), 'nbr-retrans-qlen': neighbor.unacknowledged },
      'ietf-ospf-sr-mpls:adjacency-sid': neighbor.adjacencySids.map(ownAdjacencySidData),
    };
  });
  return {
    name,
    state,
    'interface-id': interfaceId,
    'hello-timer': helloTime,
    'wait-timer': waitTime,
    ...electedData(elected),
    neighbors: filled({ neighbor: entries }),
  };
}
