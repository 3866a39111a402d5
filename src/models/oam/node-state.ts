/** The state in the container /oam: the responder, and the sessions of other nodes. */
import type { Instance, Reporter, StateProvider, StateQuery } from '../../datastore/index.js';
import type { Oam } from '../../engine/oam/index.js';
import { describeFec, type EgressSession } from '../../lsp-ping/index.js';
import { OAM } from './config.js';
import { sessionData, wayBackData } from './data.js';

const RESPONDER = `${OAM.path}/responder`;
const SESSION = `${OAM.path}/egress/session`;

const keysOf = ({ bootstrap }: EgressSession): string[] => [bootstrap.ingress, String(bootstrap.discriminator)];

async function readResponder({ node }: Oam): Promise<Instance[]> {
  const status = await node.responderStatus();
  if (!status) return [];
  const { problem, counts } = status;
  const statistics = counts && {
    requests: String(counts.requests),
    malformed: String(counts.malformed),
    'source-not-allowed': String(counts.sourceNotAllowed),
    'rate-limited': String(counts.rateLimited),
    'sessions-refused': String(counts.sessionsRefused),
    'echoes-returned': String(counts.echoesReturned),
  };
  return [{ keys: [], value: { problem, statistics: statistics ?? {} } }];
}

async function readSessions({ node }: Oam, { keys: wanted }: StateQuery): Promise<Instance[]> {
  const { sessions } = node.egress;
  const found = [...sessions.all()].filter(({ admitted }) =>
    keysOf(admitted).every((key, at) => key === (wanted[at] ?? key)),
  );
  const reports = await sessions.reports(found);
  return found.map(({ id, admitted }) => {
    const { bootstrap, wayBack } = admitted;
    return {
      keys: keysOf(admitted),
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

export function nodeState(oam: Oam, reporter: Reporter): StateProvider[] {
  oam.node.egress.sessions.changed.on(({ admitted }) => reporter.stateChanged(SESSION, keysOf(admitted)));
  return [
    { path: RESPONDER, members: ['problem', 'statistics'], read: () => readResponder(oam) },
    { path: SESSION, read: (query) => readSessions(oam, query) },
  ];
}
