/** The state of ietf-interfaces and ietf-ip: beside the configuration (RFC 8343), and in the tree of RFC 7223. */
import { familyOf, type Family } from '../../common/address.js';
import { dateAndTime } from '../../common/yang-types.js';
import type { LinkCounters, LinkReport } from '../../dataplane/links/messages.js';
import { both, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import type { InterfaceRecord, Interfaces } from '../../engine/interfaces/index.js';
import type { DataAt, State } from '../../yang/index.js';
import { rowsOf } from '../rows.js';
import { identityOfIfType, INTERFACE } from './config.js';

const LEGACY_INTERFACE = '/ietf-interfaces:interfaces-state/interface';

const counter32 = (count: number): number => count % 2 ** 32;

/** An interface in either tree. */
type Either = State<typeof INTERFACE.path> | State<typeof LEGACY_INTERFACE>;
type Address = Pick<DataAt<Either, 'ietf-ip:ipv4/address' | 'ietf-ip:ipv6/address'>, 'ip' | 'prefix-length' | 'origin'>;
type Neighbor = DataAt<State<typeof INTERFACE.path>, 'sr-agent-links:link/neighbor'>;
type Common = Pick<Either, 'name' | 'oper-status' | 'last-change' | 'phys-address' | 'statistics'>;

function statisticsOf(created: number, counters: LinkCounters | undefined): DataAt<Either, 'statistics'> {
  if (!counters) return { 'discontinuity-time': dateAndTime(created) };
  return {
    'discontinuity-time': dateAndTime(created),
    'in-octets': String(counters.inOctets),
    'in-unicast-pkts': String(counters.inPackets),
    'in-discards': counter32(counters.inDiscards),
    'in-errors': counter32(counters.inErrors),
    'out-octets': String(counters.outOctets),
    'out-unicast-pkts': String(counters.outPackets),
    'out-discards': counter32(counters.outDiscards),
    'out-errors': counter32(counters.outErrors),
  };
}

function ipStateOf({ addresses, config }: InterfaceRecord, family: Family): { address: Address[] } | undefined {
  const byIp = new Map<string, Address>();
  for (const address of addresses.filter((candidate) => familyOf(candidate) === family)) {
    const [ip, length] = address.split('/') as [string, string];
    const origin = config.addresses.includes(address) ? 'static' : 'other';
    if (!byIp.has(ip)) byIp.set(ip, { ip, 'prefix-length': Number(length), origin });
  }
  return byIp.size > 0 ? { address: [...byIp.values()] } : undefined;
}

function commonStateOf(record: InterfaceRecord, report: LinkReport | undefined): Common {
  return {
    name: record.name,
    'oper-status': record.operStatus,
    'last-change': dateAndTime(record.lastChange),
    'phys-address': record.host?.mac,
    statistics: statisticsOf(record.created, report?.counters),
  };
}

function linkStateOf(
  { fault }: InterfaceRecord,
  report: LinkReport | undefined,
): State<typeof INTERFACE.path>['sr-agent-links:link'] {
  if (!report?.neighbors.length) return fault === undefined ? undefined : { fault };
  return { fault, neighbor: report.neighbors.map(({ address, mac }): Neighbor => ({ address, mac })) };
}

/** One interface or all, each with the report of its link. */
async function select(
  interfaces: Interfaces,
  wanted: string | undefined,
): Promise<[InterfaceRecord, LinkReport | undefined][]> {
  const reports = new Map((await interfaces.plane.links(wanted)).map((report) => [report.name, report]));
  const records = wanted === undefined ? [...interfaces.all()] : [interfaces.get(wanted) ?? []].flat();
  return records.map((record) => [record, reports.get(record.name)]);
}

export function interfaceState(interfaces: Interfaces, reporter: ModelReporter): StateProvider[] {
  interfaces.changed.on((name) => {
    reporter.stateChanged(INTERFACE.path, [name]);
    reporter.stateChanged(LEGACY_INTERFACE, [name]);
  });
  const current = both.state(INTERFACE.path, 'all', async ({ keys: [name] }) =>
    rowsOf(await select(interfaces, name), ([record, report]) => ({
      keys: [record.name],
      value: {
        ...commonStateOf(record, report),
        'ietf-ip:ipv4': ipStateOf(record, 4),
        'ietf-ip:ipv6': ipStateOf(record, 6),
        'sr-agent-links:link': linkStateOf(record, report),
      },
    })),
  );
  const legacy = both.state(LEGACY_INTERFACE, 'all', async ({ keys: [name] }) =>
    rowsOf(await select(interfaces, name), ([record, report]) => ({
      keys: [record.name],
      value: {
        type: identityOfIfType(record.config.ifType),
        ...commonStateOf(record, report),
        'ietf-ip:ipv4': ipStateOf(record, 4),
        'ietf-ip:ipv6': ipStateOf(record, 6),
      },
    })),
  );
  return [current, legacy];
}
