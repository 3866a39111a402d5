/** The state in the container /oam: the responder, and the sessions of other nodes. */
import { both, type Instance, type ModelReporter, type StateProvider, type StateQuery } from '../../datastore/index.js';
import type { Oam } from '../../engine/oam/index.js';
import { describeFec, type EgressEntry } from '../../lsp-ping/index.js';
import type { DataAt, KeysOf, State } from '../../yang/index.js';
import { rowsOf } from '../rows.js';
import { OAM } from './watches.js';
import { sessionData, wayBackData } from './data.js';

const RESPONDER = both.path(OAM.path, 'responder');
const SESSION = both.path(OAM.path, 'egress/session');
const DISCRIMINATOR = both.path(OAM.path, 'sbfd-discriminator');

type Responder = State<typeof RESPONDER>;
type Discriminator = State<typeof DISCRIMINATOR>;
type SessionKeys = KeysOf<typeof SESSION>;
type SessionRow = Instance<State<typeof SESSION>, SessionKeys>;

const keysOf = ({ bootstrap }: EgressEntry): SessionKeys => [bootstrap.ingress, String(bootstrap.discriminator)];

async function readResponder({ node }: Oam): Promise<Instance<Responder, readonly []>[]> {
  const status = await node.responderStatus();
  if (!status) return [];
  const { problem, counts } = status;
  const statistics: DataAt<Responder, 'statistics'> | undefined = counts && {
    requests: String(counts.requests),
    malformed: String(counts.malformed),
    'source-not-allowed': String(counts.sourceNotAllowed),
    'rate-limited': String(counts.rateLimited),
    'sessions-refused': String(counts.sessionsRefused),
    'echoes-returned': String(counts.echoesReturned),
  };
  return [{ keys: [], value: { problem, statistics: statistics ?? {} } }];
}

async function readSessions({ node }: Oam, { keys: wanted }: StateQuery<SessionKeys>): Promise<Iterable<SessionRow>> {
  const { sessions } = node.egress;
  const found = [...sessions.all()].filter(({ admitted }) =>
    keysOf(admitted).every((key, at) => key === (wanted[at] ?? key)),
  );
  const reports = await sessions.reports(found);
  return rowsOf(found, ({ id, admitted }): SessionRow => {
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

function readDiscriminators(oam: Oam): Iterable<Instance<Discriminator, KeysOf<typeof DISCRIMINATOR>>> {
  return rowsOf([...oam.discriminators.list()], ([discriminator, routers]) => ({
    keys: [String(discriminator)] as const,
    value: {
      discriminator,
      shared: routers.length > 1,
      router: routers.map(({ id, name }): DataAt<Discriminator, 'router'> => ({ id, name })),
    },
  }));
}

export function nodeState(oam: Oam, reporter: ModelReporter): StateProvider[] {
  oam.node.egress.sessions.changed.on(({ admitted }) => reporter.stateChanged(SESSION, keysOf(admitted)));
  oam.discriminators.changed.on(() => reporter.stateChanged(DISCRIMINATOR));
  return [
    both.state(DISCRIMINATOR, 'all', () => readDiscriminators(oam)),
    both.state(RESPONDER, ['problem', 'statistics'], () => readResponder(oam)),
    both.state(SESSION, 'all', (query) => readSessions(oam, query)),
  ];
}
