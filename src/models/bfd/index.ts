/**
 * BFD over IP and on links: ietf-bfd and its IP modules (RFC 9314), and sr-agent-bfd. The draft set has only the
 * latter, and so only the sessions that clients ask for, and the S-BFD reflector.
 */
import type { Commit, ModelReporter, StateProvider } from '../../datastore/index.js';
import { NO_BFD_CHANGE, type Bfd, type BfdIntent } from '../../engine/bfd/index.js';
import type { ModelArea, AreaContext, IntentReader, ModelSet } from '../area.js';
import { readBfd, WATCHES } from './config.js';
import { OWN_MENTIONS, RFC_MENTIONS } from './mentions.js';
import { OwnState } from './own-state.js';
import { readReflector, REFLECTOR, reflectorState } from './reflector.js';
import { RfcState } from './rfc-state.js';

function rfcState(bfd: Bfd, reporter: ModelReporter): StateProvider[] {
  const [own, rfc] = [new OwnState(bfd, reporter), new RfcState(bfd, reporter)];
  bfd.ip.sessions.stateChanged.on(({ session, transition }) =>
    (rfc.lists(session) ? rfc : own).notify(session, transition),
  );
  return [...rfc.providers, ...own.providers];
}

function draftState(bfd: Bfd, reporter: ModelReporter): StateProvider[] {
  const own = new OwnState(bfd, reporter);
  bfd.ip.sessions.stateChanged.on(({ session, transition }) => own.notify(session, transition));
  return [...own.providers];
}

const SIDES = {
  rfc: {
    reader: { watches: Object.values(WATCHES), read: readBfd },
    state: rfcState,
    mentions: [...OWN_MENTIONS, ...RFC_MENTIONS],
  },
  draft: {
    reader: {
      watches: [REFLECTOR],
      read: (commit: Commit) => ({ ...NO_BFD_CHANGE, reflector: readReflector(commit) }),
    },
    state: draftState,
    mentions: OWN_MENTIONS,
  },
};

export const bfdReader = (set: ModelSet): IntentReader<BfdIntent> => SIDES[set].reader;

export function bfdArea(bfd: Bfd, { set, reporter }: AreaContext): ModelArea {
  const { state, mentions } = SIDES[set];
  return { state: [...state(bfd, reporter), reflectorState(bfd.reflector, reporter)], mentions };
}
