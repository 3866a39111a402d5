/** The state of ietf-interfaces and ietf-ip: beside the configuration (RFC 8343), and in the tree of RFC 7223. */
import { familyOf, type Family } from '../../common/address.js';
import type { LinkCounters, LinkReport } from '../../dataplane/links/messages.js';
import type { Instance, StateProvider, StateQuery } from '../../datastore/index.js';
import type { InterfaceRecord, Interfaces } from '../../engine/interfaces/index.js';
import { identityOfIfType, INTERFACE } from './config.js';

const LEGACY_INTERFACE = '/ietf-interfaces:interfaces-state/interface';

const timeOf = (milliseconds: number): string => new Date(milliseconds).toISOString();
const counter32 = (count: number): number => count % 2 ** 32;

function statisticsOf(counters: LinkCounters): object {
  return {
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

function ipStateOf({ addresses, config }: InterfaceRecord, family: Family): object | undefined {
  const byIp = new Map<string, object>();
  for (const address of addresses.filter((candidate) => familyOf(candidate) === family)) {
    const [ip, length] = address.split('/') as [string, string];
    const origin = config.addresses.includes(address) ? 'static' : 'other';
    if (!byIp.has(ip)) byIp.set(ip, { ip, 'prefix-length': Number(length), origin });
  }
  return byIp.size > 0 ? { address: [...byIp.values()] } : undefined;
}

function commonStateOf(record: InterfaceRecord, report: LinkReport | undefined): object {
  return {
    name: record.name,
    'oper-status': record.operStatus,
    'last-change': timeOf(record.lastChange),
    'phys-address': record.host?.mac,
    statistics: { 'discontinuity-time': timeOf(record.created), ...(report && statisticsOf(report.counters)) },
    'ietf-ip:ipv4': ipStateOf(record, 4),
    'ietf-ip:ipv6': ipStateOf(record, 6),
  };
}

function stateOf(record: InterfaceRecord, report: LinkReport | undefined): object {
  const neighbor = report?.neighbors.length ? report.neighbors : undefined;
  const link = record.fault !== undefined || neighbor ? { fault: record.fault, neighbor } : undefined;
  return { ...commonStateOf(record, report), 'sr-agent-links:link': link };
}

export function interfaceState(interfaces: Interfaces): StateProvider[] {
  const provider = (path: string, show: typeof stateOf): StateProvider => ({
    path,
    async read({ keys: [wanted] }: StateQuery): Promise<Instance[]> {
      const reports = new Map((await interfaces.plane.links(wanted)).map((report) => [report.name, report]));
      const records = wanted === undefined ? [...interfaces.all()] : [interfaces.get(wanted) ?? []].flat();
      return records.map((record) => ({ keys: [record.name], value: show(record, reports.get(record.name)) }));
    },
  });
  return [
    provider(INTERFACE.path, stateOf),
    provider(LEGACY_INTERFACE, (record, report) => ({
      type: identityOfIfType(record.config.ifType),
      ...commonStateOf(record, report),
    })),
  ];
}
