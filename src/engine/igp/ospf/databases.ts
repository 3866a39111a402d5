/** The LSAs of a process, by how far they are flooded. */
import { describeLsa, LS_TYPE, type Lsa, type OspfProcess } from '../../../igp/index.js';
import type { FloodingScope, OspfDatabaseView } from '../status.js';

function kindOf({ header: { type } }: Lsa): FloodingScope['kind'] {
  if (type === LS_TYPE.linkOpaque) return 'link';
  return type === LS_TYPE.external || type === LS_TYPE.asOpaque ? 'as' : 'area';
}

export function databasesOf({ area, config: { areaId }, interfaces, environment }: OspfProcess): OspfDatabaseView[] {
  const links = Array.from(interfaces.keys(), (interfaceName) => ({ kind: 'link', areaId, interfaceName }) as const);
  const scopes: FloodingScope[] = [{ kind: 'as' }, { kind: 'area', areaId }, ...links];
  return scopes.map((scope) => {
    const all = (): Lsa[] =>
      area.database
        .all()
        .filter((lsa) => kindOf(lsa) === scope.kind && (scope.kind !== 'link' || lsa.link === scope.interfaceName));
    return {
      scope,
      totals: () => totalsOf(all()),
      *lsas(isWanted) {
        for (const lsa of all()) if (isWanted(lsa.header)) yield describeLsa(lsa, environment.clock.now());
      },
    };
  });
}

function totalsOf(lsas: readonly Lsa[]): ReturnType<OspfDatabaseView['totals']> {
  const totals: ReturnType<OspfDatabaseView['totals']> = new Map();
  for (const { header } of lsas) {
    const { count = 0, checksums = 0 } = totals.get(header.type) ?? {};
    totals.set(header.type, { count: count + 1, checksums: checksums + header.checksum });
  }
  return totals;
}
