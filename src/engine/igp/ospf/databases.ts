/** The LSAs of a process, by how far they are flooded. */
import type { Lsa, LsaFaults, OspfProcess } from '../../../igp/index.js';
import type { AnyLsaDescription, DatabaseScope, OspfDatabaseView } from '../status.js';

export function databasesOf<Content extends LsaFaults>(
  { asScope, areas, interfaces, environment }: OspfProcess<Content>,
  describe: (lsa: Lsa<Content>, now: number) => AnyLsaDescription,
): OspfDatabaseView[] {
  const viewOf = (scope: DatabaseScope, { database }: typeof asScope): OspfDatabaseView => ({
    scope,
    totals: () => totalsOf(database.all()),
    *lsas(isWanted) {
      for (const lsa of database.all()) if (isWanted(lsa.header)) yield describe(lsa, environment.clock.now());
    },
  });
  return [
    viewOf({ kind: 'as' }, asScope),
    ...Array.from(areas.values(), ({ id, scope }) => viewOf({ kind: 'area', areaId: id }, scope)),
    ...Array.from(interfaces.values(), ({ area, name, linkScope }) =>
      viewOf({ kind: 'link', areaId: area.id, interfaceName: name }, linkScope),
    ),
  ];
}

function totalsOf(lsas: readonly Lsa[]): ReturnType<OspfDatabaseView['totals']> {
  const totals: ReturnType<OspfDatabaseView['totals']> = new Map();
  for (const { header } of lsas) {
    const { count = 0, checksums = 0 } = totals.get(header.type) ?? {};
    totals.set(header.type, { count: count + 1, checksums: checksums + header.checksum });
  }
  return totals;
}
