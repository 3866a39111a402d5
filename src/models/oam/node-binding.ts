/** The container /oam: the responder, the sessions of other nodes, and the code points. */
import type { Binding, Commit, Instance, StateProvider, StateQuery } from '../../datastore/index.js';
import { describeFec, type EgressSession } from '../../lsp-ping/index.js';
import { OAM, type OamConfig } from './config.js';
import { sessionData, wayBackData } from './data.js';
import type { OamNode } from './node.js';
import { settingsOf } from './settings.js';

const RESPONDER = `${OAM.path}/responder`;
const SESSION = `${OAM.path}/egress/session`;

const keysOf = ({ bootstrap }: EgressSession): string[] => [bootstrap.ingress, String(bootstrap.discriminator)];

export interface ResponderState {
  readonly problem: string | undefined;
  /** By the names of their leaves. */
  readonly counts: Readonly<Record<string, number>>;
}

/** Undefined until the node has had a use for the packet thread. */
export async function responderState(node: OamNode): Promise<ResponderState | undefined> {
  const { dataplane } = node.context;
  const report = node.running ? await dataplane.answerTo(node.channel.ask('responder')) : undefined;
  if (!report) return dataplane.fault === undefined ? undefined : { problem: dataplane.fault, counts: {} };
  const { fault, sourceNotAllowed, rateLimited, echoesReturned } = report;
  const { requests, malformed, sessionsRefused } = node.responder.counts;
  return {
    problem: node.sourceFor() === undefined ? 'this node has no address to send from; set /oam/source-address' : fault,
    counts: {
      requests,
      malformed,
      'source-not-allowed': sourceNotAllowed,
      'rate-limited': rateLimited,
      'sessions-refused': sessionsRefused,
      'echoes-returned': echoesReturned,
    },
  };
}

export class NodeBinding implements Binding {
  readonly watches = [OAM];
  readonly state: readonly StateProvider[] = [
    { path: RESPONDER, members: ['problem', 'statistics'], read: () => this.readResponder() },
    { path: SESSION, read: (query) => this.readSessions(query) },
  ];

  constructor(private readonly node: OamNode) {
    node.egressChanged.on((session) => node.context.reporter.stateChanged(SESSION, keysOf(session)));
  }

  prepare(commit: Commit): () => void {
    const settings = commit.changes<OamConfig>(OAM).map(({ value }) => settingsOf(value));
    return () => settings.forEach((each) => this.node.configure(each));
  }

  settle(): void {
    this.node.settle();
  }

  private async readResponder(): Promise<Instance[]> {
    const state = await responderState(this.node);
    if (!state) return [];
    const statistics = Object.fromEntries(Object.entries(state.counts).map(([name, count]) => [name, String(count)]));
    return [{ keys: [], value: { problem: state.problem, statistics } }];
  }

  private async readSessions({ keys: wanted }: StateQuery): Promise<Instance[]> {
    const sessions = [...this.node.egress.sessions()].filter((session) =>
      keysOf(session).every((key, at) => key === (wanted[at] ?? key)),
    );
    const reports = await this.node.reports(
      'egresses',
      sessions.map(({ id }) => id),
    );
    return sessions.map((session) => {
      const { id, bootstrap, wayBack } = session;
      return {
        keys: keysOf(session),
        value: {
          ingress: bootstrap.ingress,
          'ingress-discriminator': bootstrap.discriminator,
          fec: describeFec(bootstrap.fec),
          ...sessionData(reports.get(id)),
          problem: reports.get(id)?.fault,
          'reverse-path': wayBackData(wayBack.kind === 'ip' ? undefined : bootstrap.reversePath),
        },
      };
    });
  }
}
