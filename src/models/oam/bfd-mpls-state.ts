/** The state and the notification of ietf-bfd-mpls (RFC 9314 §2.9). */
import { SINGLE_HOP_PORT } from '../../bfd/index.js';
import type { OamReport } from '../../dataplane/oam/messages.js';
import { rfc, type Instance, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import type { Bfd, SessionCategory } from '../../engine/bfd/index.js';
import type { PathMonitor, Oam, PrefixGroup } from '../../engine/oam/index.js';
import type { DataAt, KeysOf, State } from '../../yang/index.js';
import { allSession, notificationParms, summaryOf } from '../bfd/all-session.js';
import { instanceKeys } from '../bfd/paths.js';
import { rowsOf } from '../rows.js';
import { GROUP, MPLS } from './bfd-mpls-config.js';

const SUMMARY = rfc.path(MPLS, 'summary');
const IN_SUMMARY: readonly SessionCategory[] = ['lsp-ingress', 'lsp-egress'];
/** Session indexes are unique among all path types, and those of the other types count from 1. */
const FIRST_INDEX = 2 ** 31;

type Group = State<typeof GROUP.path>;
type GroupRow = Instance<Group, KeysOf<typeof GROUP.path>>;

const keysOf = ({ intent, prefix }: PrefixGroup): GroupRow['keys'] => [...instanceKeys(intent.instance), prefix];

function readSummary(
  { prefixes }: Oam,
  { manager, instance }: Bfd,
): Instance<State<typeof SUMMARY>, KeysOf<typeof SUMMARY>>[] {
  const counts = manager.count(IN_SUMMARY);
  return counts.some(Boolean) || prefixes.hasEgress ? [{ keys: instanceKeys(instance), value: summaryOf(counts) }] : [];
}

function sessionData({ id, plan }: PathMonitor, report: OamReport | undefined): DataAt<Group, 'sessions'> {
  const ports = { source: report?.sourcePort, destination: SINGLE_HOP_PORT };
  return {
    ...allSession({ index: FIRST_INDEX + id, pathType: 'path-mpls-lsp', ports }, report?.status),
    'mpls-dest-address': plan.spec?.route?.destination,
  };
}

async function readGroups({ prefixes, monitors }: Oam, prefix: string | undefined): Promise<Iterable<GroupRow>> {
  const groups = prefixes.list(prefix);
  const reports = await monitors.sessions.reports(groups.flatMap(({ sessions }) => [...sessions.values()]));
  return rowsOf(groups, (group): GroupRow => {
    const sessions = Array.from(group.sessions.values(), (monitor) => sessionData(monitor, reports.get(monitor.id)));
    return { keys: keysOf(group), value: { 'mpls-fec': group.prefix, sessions } };
  });
}

export function bfdMplsState(oam: Oam, bfd: Bfd, reporter: ModelReporter): StateProvider[] {
  bfd.manager.changed.on(({ category }) => IN_SUMMARY.includes(category) && reporter.stateChanged(SUMMARY));
  oam.prefixes.changed.on((group) => reporter.stateChanged(GROUP.path, keysOf(group)));
  oam.prefixes.stateChanged.on(({ group, monitor: { id, plan }, transition }) => {
    const addresses = { source: plan.spec?.source, destination: group.prefix.split('/')[0] };
    reporter.notify('/ietf-bfd-mpls:mpls-notification', {
      ...notificationParms({ ...transition, index: FIRST_INDEX + id }, 'path-mpls-lsp', addresses),
      'mpls-dest-address': plan.spec?.route?.destination,
    });
  });
  return [
    rfc.state(SUMMARY, 'all', () => readSummary(oam, bfd)),
    rfc.state(GROUP.path, ['sessions'], ({ keys }) => readGroups(oam, keys[2])),
  ];
}
