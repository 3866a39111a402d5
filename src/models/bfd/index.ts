/**
 * BFD over IP and on links. The configuration (RFC 9314) and the clients (RFC 5882) both make requests; `Sessions`
 * gives the requests for one path one session, which runs on the packet thread. The draft set has clients only.
 */
import { DROP_REASONS, State, type BfdClients } from '../../bfd/index.js';
import type { Sample } from '../../common/metrics.js';
import type { Binding, Keys } from '../../datastore/index.js';
import type { Area, AreaContext } from '../area.js';
import { STATES } from './all-session.js';
import { BfdConfig } from './config.js';
import { logSessions } from './log.js';
import { OwnState } from './own-state.js';
import { isListed, RfcState, TOTAL_SUMMARY } from './rfc-state.js';
import { Sessions, type Surroundings } from './sessions.js';

/** For an area that adds a path type to ietf-bfd. */
export interface BfdInstance {
  /** The keys of the one bfdv1 protocol instance: the configured one, or else the system's. */
  keys(): Keys;
  /** Counts more sessions in the summary of all. Returns the function to call when their states have changed. */
  summarize(states: () => Iterable<State>): () => void;
}

export interface BfdArea extends Area {
  readonly clients: BfdClients;
  /** Undefined in the draft set. */
  readonly instance: BfdInstance | undefined;
}

export function bindBfd(context: AreaContext & Surroundings): BfdArea {
  const { set, reporter } = context;
  const sessions = new Sessions(context);
  const own = new OwnState(sessions, reporter);
  const rfc = set === 'rfc' ? bindRfc(context, sessions, own) : undefined;
  const transitions = STATES.map(() => 0);

  sessions.changed.on((session) => own.changed(session));
  sessions.stateChanged.on(({ session, transition }) => {
    transitions[transition.state]!++;
    (rfc && isListed(session) ? rfc.state : own).notify(session, transition);
  });
  return {
    clients: sessions,
    instance: rfc?.instance,
    bindings: [...(rfc?.bindings ?? []), { state: own.providers }],
    metrics: () => samples(sessions, transitions),
    waitingFor: () => notUp(sessions),
    close: logSessions(context, sessions),
  };
}

function bindRfc(
  { keyChains, reporter }: AreaContext & Surroundings,
  sessions: Sessions,
  own: OwnState,
): { bindings: Binding[]; state: RfcState; instance: BfdInstance } {
  const config = new BfdConfig(sessions, keyChains, () => state.allChanged());
  const state: RfcState = new RfcState(sessions, config, reporter, (session, report) => own.healthOf(session, report));
  sessions.changed.on((session) => state.changed(session));
  const instance: BfdInstance = {
    keys: () => config.instance,
    summarize(states) {
      state.others.push(states);
      return () => reporter.stateChanged(TOTAL_SUMMARY);
    },
  };
  return { bindings: [config, { state: state.providers }], state, instance };
}

function* notUp(sessions: Sessions): Iterable<string> {
  for (const session of sessions.all()) {
    if (session.state === State.Up || session.settings?.parameters.adminDown) continue;
    const where = session.interface === undefined ? `to ${session.destination}` : `on ${session.interface}`;
    yield `the BFD session ${where}: ${sessions.faultOf(session) ?? STATES[session.state]}`;
  }
}

async function samples(sessions: Sessions, transitions: readonly number[]): Promise<Sample[]> {
  const all = [...sessions.all()];
  const drops = await sessions.drops();
  return [
    ...STATES.map((state, code) => ({
      name: 'bfd_sessions',
      help: 'BFD sessions over IP and on links',
      labels: { state },
      value: all.filter((session) => session.state === code).length,
    })),
    ...STATES.map((state, code) => ({
      name: 'bfd_transitions_total',
      help: 'Changes of state of those sessions, by the new state',
      labels: { state },
      value: transitions[code]!,
    })),
    ...DROP_REASONS.map((reason) => ({
      name: 'bfd_dropped_packets_total',
      help: 'Received BFD packets that were discarded',
      labels: { reason },
      value: drops[reason],
    })),
  ];
}
