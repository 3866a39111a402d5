/** The state and the notifications of ietf-bfd, ietf-bfd-ip-sh and ietf-bfd-ip-mh. */
import { ECHO_PORT, MULTIHOP_PORT, SINGLE_HOP_PORT, type Path, type State } from '../../bfd/index.js';
import type { Report, Transition } from '../../dataplane/bfd/messages.js';
import type { Instance, Keys, Reporter, StateProvider, StateQuery } from '../../datastore/index.js';
import { allSession, notificationParms, summaryOf } from './all-session.js';
import type { BfdConfig } from './config.js';
import { BFD, IP_MH, IP_SH, keysOfEntry, MULTIHOP, pathOfEntry, SINGLE_HOP } from './paths.js';
import type { Sessions } from './sessions.js';
import type { SharedSession } from './shared-session.js';

const PORTS = { 'single-hop': SINGLE_HOP_PORT, multihop: MULTIHOP_PORT, 'unaffiliated-echo': ECHO_PORT };
const PATH_TYPES = { 'single-hop': 'path-ip-sh', multihop: 'path-ip-mh' } as const;
const LISTS = { 'single-hop': SINGLE_HOP, multihop: MULTIHOP };
const SUMMARIES = { 'single-hop': `${IP_SH}/summary`, multihop: `${IP_MH}/summary` };
export const TOTAL_SUMMARY = `${BFD}/summary`;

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

/** A session that only clients ask for is listed too, if it runs over IP. */
export const isListed = (session: SharedSession): boolean =>
  session.settings !== undefined || (!session.onLink && session.destination !== undefined);

export class RfcState {
  readonly providers: readonly StateProvider[];
  /** The states of sessions that other areas run, for the summary of all. */
  readonly others: (() => Iterable<State>)[] = [];

  constructor(
    private readonly sessions: Sessions,
    private readonly config: BfdConfig,
    private readonly reporter: Reporter,
    private readonly healthOf: (session: SharedSession, report: Report | undefined) => object,
  ) {
    const statesOf = (type?: Path['type']): State[] => this.listed(type).map(({ state }) => state);
    this.providers = [
      { path: TOTAL_SUMMARY, read: () => this.summary([statesOf(), ...this.others.map((more) => [...more()])].flat()) },
      { path: SUMMARIES['single-hop'], read: () => this.summary(statesOf('single-hop')) },
      { path: SUMMARIES.multihop, read: () => this.summary(statesOf('multihop')) },
      { path: SINGLE_HOP, members: SINGLE_HOP_MEMBERS, read: (query) => this.read('single-hop', query) },
      { path: MULTIHOP, members: ['sessions'], read: (query) => this.read('multihop', query) },
    ];
  }

  changed(session: SharedSession): void {
    const { type } = session.path;
    for (const keys of this.entriesOf(session)) this.reporter.stateChanged(LISTS[type], keys);
    this.reporter.stateChanged(SUMMARIES[type]);
    this.reporter.stateChanged(TOTAL_SUMMARY);
  }

  allChanged(): void {
    for (const { path } of this.providers) this.reporter.stateChanged(path);
  }

  notify(session: SharedSession, transition: Transition): void {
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

  private listed(type?: Path['type']): SharedSession[] {
    return [...this.sessions.all()].filter((session) => isListed(session) && (!type || session.path.type === type));
  }

  private summary(states: readonly State[]): Instance[] {
    const { exists, instance } = this.config;
    const inUse = exists || states.length > 0 || this.listed().length > 0;
    return inUse ? [{ keys: instance, value: summaryOf(states) }] : [];
  }

  /** The keys of the session's list entries. Only on an MPLS-in-UDP link can it have several. */
  private entriesOf(session: SharedSession): Keys[] {
    if (!session.settings) return isListed(session) ? [keysOfEntry(this.config.instance[1]!, session.path)] : [];
    return session.requests.flatMap(({ settings, path }) => (settings ? [keysOfEntry(settings.instance, path)] : []));
  }

  private candidates(type: Path['type'], [, , first, destination]: StateQuery['keys']): SharedSession[] {
    if (first === undefined || destination === undefined) return this.listed(type);
    const session = this.sessions.onPath(pathOfEntry(type, first, destination));
    return session ? [session] : [];
  }

  private async read(type: Path['type'], query: StateQuery): Promise<Instance[]> {
    const entries = this.candidates(type, query.keys).flatMap((session) =>
      this.entriesOf(session)
        .filter((keys) => keys.every((key, i) => key === (query.keys[i] ?? key)))
        .map((keys) => ({ session, keys })),
    );
    const reports = await this.sessions.reports(entries.map(({ session }) => session));
    return entries.map(({ session, keys }) => {
      const state = this.stateOf(session, reports.get(session.index));
      const [, , first, destination] = keys;
      if (type === 'multihop')
        return { keys, value: { 'source-addr': first, 'dest-addr': destination, sessions: [state] } };
      // Where the configuration leaves the source open, show the one that was chosen.
      const source = session.settings && session.path.source !== undefined ? undefined : session.source;
      return { keys, value: { interface: first, 'dest-addr': destination, 'source-addr': source, ...state } };
    });
  }

  private stateOf(session: SharedSession, report: Report | undefined): object {
    const { index, kind, path } = session;
    const ports = kind === 'link' ? undefined : { source: report?.sourcePort, destination: PORTS[kind] };
    return {
      ...allSession({ index, pathType: PATH_TYPES[path.type], ports }, report?.status),
      'sr-agent-bfd-ip:health': this.healthOf(session, report),
    };
  }
}
