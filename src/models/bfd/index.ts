/**
 * BFD over IP and on links: ietf-bfd and its IP modules (RFC 9314), and sr-agent-bfd. The draft set has only the
 * latter, and so only the sessions that clients ask for.
 */
import type { Commit, Reporter, StateProvider, Watch } from '../../datastore/index.js';
import type { Bfd, BfdIntent } from '../../engine/bfd/index.js';
import type { ModelSet } from '../area.js';
import { readBfd, WATCHES } from './config.js';
import { OwnState } from './own-state.js';
import { RfcState } from './rfc-state.js';

interface BfdReader {
  readonly watches: readonly Watch[];
  read(commit: Commit): BfdIntent;
}

function rfcState(bfd: Bfd, reporter: Reporter): StateProvider[] {
  const [own, rfc] = [new OwnState(bfd, reporter), new RfcState(bfd, reporter)];
  bfd.ip.sessions.stateChanged.on(({ session, transition }) =>
    (rfc.lists(session) ? rfc : own).notify(session, transition),
  );
  return [...rfc.providers, ...own.providers];
}

function draftState(bfd: Bfd, reporter: Reporter): StateProvider[] {
  const own = new OwnState(bfd, reporter);
  bfd.ip.sessions.stateChanged.on(({ session, transition }) => own.notify(session, transition));
  return [...own.providers];
}

const SIDES = {
  rfc: { reader: { watches: Object.values(WATCHES), read: readBfd }, state: rfcState },
  draft: {
    reader: { watches: [], read: () => ({ instances: [], sessions: [], authentication: new Map() }) },
    state: draftState,
  },
};

export const bfdReader = (set: ModelSet): BfdReader => SIDES[set].reader;

export function bfdArea(
  bfd: Bfd,
  { set, reporter }: { readonly set: ModelSet; readonly reporter: Reporter },
): { state: StateProvider[] } {
  return { state: SIDES[set].state(bfd, reporter) };
}
