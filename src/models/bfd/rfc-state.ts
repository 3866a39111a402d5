/** The state and the notifications of ietf-bfd, ietf-bfd-ip-sh and ietf-bfd-ip-mh. */
import { ECHO_PORT, MULTIHOP_PORT, SINGLE_HOP_PORT, type Path } from '../../bfd/index.js';
import type { Report, Transition } from '../../dataplane/bfd/messages.js';
import type { Instance, Keys, Reporter, StateProvider, StateQuery } from '../../datastore/index.js';
import type { Bfd, IpSession, SessionCategory } from '../../engine/bfd/index.js';
import { allSession, notificationParms, summaryOf } from './all-session.js';
import { healthOf } from './own-state.js';
import { BFD, instanceKeys, IP_MH, IP_SH, keysOfEntry, MULTIHOP, pathOfEntry, SINGLE_HOP } from './paths.js';

const PORTS = { 'single-hop': SINGLE_HOP_PORT, multihop: MULTIHOP_PORT, 'unaffiliated-echo': ECHO_PORT };
const PATH_TYPES = { 'single-hop': 'path-ip-sh', multihop: 'path-ip-mh' } as const;
const LISTS = { 'single-hop': SINGLE_HOP, multihop: MULTIHOP };
const SUMMARIES = { 'single-hop': `${IP_SH}/summary`, multihop: `${IP_MH}/summary` };
const TOTAL_SUMMARY = `${BFD}/summary`;
/** The path types of RFC 9314. The monitors of tunnels and policies are not among them. */
const IN_TOTAL: readonly SessionCategory[] = ['single-hop', 'multihop', 'lsp-ingress', 'lsp-egress'];

const SINGLE_HOP_MEMBERS = [
  'source-addr',
  'path-type',
  'ip-encapsulation',
  'local-discriminator',
  'remote-discriminator',
  'remote-multiplier',
  'demand-capability',
  'source-port',
  'dest-port',
  'session-running',
  'session-statistics',
  'sr-agent-bfd-ip:health',
];

export class RfcState {
  readonly providers: readonly StateProvider[] = [
    { path: TOTAL_SUMMARY, read: () => this.summary(IN_TOTAL) },
    { path: SUMMARIES['single-hop'], read: () => this.summary(['single-hop']) },
    { path: SUMMARIES.multihop, read: () => this.summary(['multihop']) },
    { path: SINGLE_HOP, members: SINGLE_HOP_MEMBERS, read: (query) => this.read('single-hop', query) },
    { path: MULTIHOP, members: ['sessions'], read: (query) => this.read('multihop', query) },
  ];

  constructor(
    private readonly bfd: Bfd,
    private readonly reporter: Reporter,
  ) {
    bfd.ip.sessions.changed.on((session) => {
      const { type } = session.path;
      for (const keys of this.entriesOf(session)) reporter.stateChanged(LISTS[type], keys);
      reporter.stateChanged(SUMMARIES[type]);
    });
    // A session that ends may have become `unaddressed` by losing its configuration.
    bfd.manager.changed.on(({ category }) => category === 'monitor' || reporter.stateChanged(TOTAL_SUMMARY));
    bfd.instanceChanged.on(() => this.providers.forEach(({ path }) => reporter.stateChanged(path)));
  }

  /** A session that only clients ask for is listed too, if it runs over IP. */
  lists({ category }: IpSession): boolean {
    return category !== 'unaddressed';
  }

  notify(session: IpSession, transition: Transition): void {
    const { path, settings } = session;
    const destination = settings ? session.requests[0]!.path.destination : session.destination;
    const parms = notificationParms(transition, PATH_TYPES[path.type], { source: session.source, destination });
    if (path.type === 'multihop') return this.reporter.notify('/ietf-bfd-ip-mh:multihop-notification', parms);
    this.reporter.notify('/ietf-bfd-ip-sh:singlehop-notification', {
      ...parms,
      interface: path.interface,
      'echo-enabled': Boolean(settings?.unaffiliated || settings?.parameters.desiredMinEchoTx),
    });
  }

  private summary(categories: readonly SessionCategory[]): Instance[] {
    const { instance, manager } = this.bfd;
    const counts = manager.count(categories);
    const inUse =
      instance !== undefined || counts.some(Boolean) || manager.count(['single-hop', 'multihop']).some(Boolean);
    return inUse ? [{ keys: instanceKeys(instance), value: summaryOf(counts) }] : [];
  }

  /** The keys of the session's list entries. Only on an MPLS-in-UDP link can it have several. */
  private entriesOf(session: IpSession): Keys[] {
    if (!session.settings) return this.lists(session) ? [keysOfEntry(this.bfd.instance, session.path)] : [];
    return session.requests.flatMap(({ settings, path }) => (settings ? [keysOfEntry(settings.instance, path)] : []));
  }

  private candidates(type: Path['type'], [, , first, destination]: StateQuery['keys']): IpSession[] {
    if (first === undefined || destination === undefined) {
      return [...this.bfd.ip.sessions.all()].filter(({ category }) => category === type);
    }
    const session = this.bfd.ip.onPath(pathOfEntry(type, first, destination));
    return session ? [session] : [];
  }

  private async read(type: Path['type'], query: StateQuery): Promise<Instance[]> {
    const entries = this.candidates(type, query.keys).flatMap((session) =>
      this.entriesOf(session)
        .filter((keys) => keys.every((key, i) => key === (query.keys[i] ?? key)))
        .map((keys) => ({ session, keys })),
    );
    const reports = await this.bfd.ip.sessions.reports(entries.map(({ session }) => session));
    return entries.map(({ session, keys }) => {
      const state = this.stateOf(session, reports.get(session.id));
      const [, , first, destination] = keys;
      if (type === 'multihop')
        return { keys, value: { 'source-addr': first, 'dest-addr': destination, sessions: [state] } };
      // Where the configuration leaves the source open, show the one that was chosen.
      const source = session.settings && session.path.source !== undefined ? undefined : session.source;
      return { keys, value: { interface: first, 'dest-addr': destination, 'source-addr': source, ...state } };
    });
  }

  private stateOf(session: IpSession, report: Report | undefined): object {
    const { id: index, type, path } = session;
    const ports = type === 'link' ? undefined : { source: report?.sourcePort, destination: PORTS[type] };
    return {
      ...allSession({ index, pathType: PATH_TYPES[path.type], ports }, report?.status),
      'sr-agent-bfd-ip:health': healthOf(this.bfd, session, report),
    };
  }
}
