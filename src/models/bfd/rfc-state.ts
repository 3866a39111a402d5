/** The state and the notifications of ietf-bfd, ietf-bfd-ip-sh and ietf-bfd-ip-mh. */
import { ECHO_PORT, MULTIHOP_PORT, SBFD_PORT, SINGLE_HOP_PORT, type BfdPath } from '../../bfd/index.js';
import type { BfdReport, BfdTransition } from '../../dataplane/bfd/messages.js';
import { rfc, type Instance, type ModelReporter, type StateProvider, type StateQuery } from '../../datastore/index.js';
import type { Bfd, IpSession, SessionCategory } from '../../engine/bfd/index.js';
import type { DataAt, KeysOf, State } from '../../yang/index.js';
import { rowsOf } from '../rows.js';
import { ALL_SESSION, allSession, notificationParms, summaryOf } from './all-session.js';
import { healthOf } from './own-state.js';
import { BFD, instanceKeys, IP_MH, IP_SH, keysOfEntry, MULTIHOP, pathOfEntry, SINGLE_HOP } from './paths.js';

const PORTS = {
  'single-hop': SINGLE_HOP_PORT,
  multihop: MULTIHOP_PORT,
  'unaffiliated-echo': ECHO_PORT,
  sbfd: SBFD_PORT,
};
const PATH_TYPES = { 'single-hop': 'path-ip-sh', multihop: 'path-ip-mh' } as const;
const LISTS = { 'single-hop': SINGLE_HOP, multihop: MULTIHOP } as const;
const SUMMARIES = { 'single-hop': `${IP_SH}/summary`, multihop: `${IP_MH}/summary` } as const;
const TOTAL_SUMMARY = rfc.path(BFD, 'summary');
/** The path types of RFC 9314. The monitors of tunnels and policies are not among them. */
const IN_TOTAL: readonly SessionCategory[] = ['single-hop', 'multihop', 'lsp-ingress', 'lsp-egress'];

type EntryKeys = KeysOf<typeof SINGLE_HOP>;
type Summary = Instance<State<typeof TOTAL_SUMMARY>, KeysOf<typeof TOTAL_SUMMARY>>;

interface Entry {
  readonly keys: EntryKeys;
  readonly session: IpSession;
  readonly report: BfdReport | undefined;
}

export class RfcState {
  readonly providers: readonly StateProvider[] = [
    rfc.state(TOTAL_SUMMARY, 'all', () => this.summary(IN_TOTAL)),
    rfc.state(SUMMARIES['single-hop'], 'all', () => this.summary(['single-hop'])),
    rfc.state(SUMMARIES.multihop, 'all', () => this.summary(['multihop'])),
    rfc.state(SINGLE_HOP, ['source-addr', ...ALL_SESSION, 'sr-agent-bfd-ip:health'], async (query) =>
      rowsOf(await this.entries('single-hop', query), (entry) => {
        const { keys, session } = entry;
        // Where the configuration leaves the source open, show the one that was chosen.
        const source = session.settings && session.path.source !== undefined ? undefined : session.source;
        return {
          keys,
          value: { interface: keys[2], 'dest-addr': keys[3], 'source-addr': source, ...this.stateOf(entry) },
        };
      }),
    ),
    rfc.state(MULTIHOP, ['sessions'], async (query) =>
      rowsOf(await this.entries('multihop', query), (entry) => {
        const { keys } = entry;
        return { keys, value: { 'source-addr': keys[2], 'dest-addr': keys[3], sessions: [this.stateOf(entry)] } };
      }),
    ),
  ];

  constructor(
    private readonly bfd: Bfd,
    private readonly reporter: ModelReporter,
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

  notify(session: IpSession, transition: BfdTransition): void {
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

  private summary(categories: readonly SessionCategory[]): Summary[] {
    const { instance, manager } = this.bfd;
    const counts = manager.count(categories);
    const inUse =
      instance !== undefined || counts.some(Boolean) || manager.count(['single-hop', 'multihop']).some(Boolean);
    return inUse ? [{ keys: instanceKeys(instance), value: summaryOf(counts) }] : [];
  }

  /** The keys of the session's list entries. Only on an MPLS-in-UDP link can it have several. */
  private entriesOf(session: IpSession): EntryKeys[] {
    if (!session.settings) return this.lists(session) ? [keysOfEntry(this.bfd.instance, session.path)] : [];
    return session.requests.flatMap(({ settings, path }) => (settings ? [keysOfEntry(settings.instance, path)] : []));
  }

  private candidates(type: BfdPath['type'], [, , first, destination]: StateQuery<EntryKeys>['keys']): IpSession[] {
    if (first === undefined || destination === undefined) {
      return [...this.bfd.ip.sessions.all()].filter(({ category }) => category === type);
    }
    const session = this.bfd.ip.onPath(pathOfEntry(type, first, destination));
    return session ? [session] : [];
  }

  private async entries(type: BfdPath['type'], query: StateQuery<EntryKeys>): Promise<Entry[]> {
    const entries = this.candidates(type, query.keys).flatMap((session) =>
      this.entriesOf(session)
        .filter((keys) => keys.every((key, i) => key === (query.keys[i] ?? key)))
        .map((keys) => ({ session, keys })),
    );
    const reports = await this.bfd.ip.sessions.reports(entries.map(({ session }) => session));
    return entries.map(({ session, keys }) => ({ keys, session, report: reports.get(session.id) }));
  }

  private stateOf({ session, report }: Entry): DataAt<State<typeof MULTIHOP>, 'sessions'> {
    const { id: index, type, path } = session;
    const ports = type === 'link' ? undefined : { source: report?.sourcePort, destination: PORTS[type] };
    return {
      ...allSession({ index, pathType: PATH_TYPES[path.type], ports }, report?.status),
      'sr-agent-bfd-ip:health': healthOf(this.bfd, session, report),
    };
  }
}
