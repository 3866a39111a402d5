/** What the operator's log says of BFD. */
import type { Timer } from '../../common/clock.js';
import { seconds } from '../../common/units.js';
import type { AreaContext } from '../area.js';
import { DIAGNOSTICS, STATES } from './all-session.js';
import { identityOf } from './own-state.js';
import type { Sessions } from './sessions.js';
import type { SharedSession } from './shared-session.js';

/** A new session has a fault until the host's interfaces are known, which is not worth a warning. */
const FAULT_GRACE = seconds(1);

/** Returns the function that stops it. */
export function logSessions({ clock, log }: AreaContext, sessions: Sessions): () => void {
  const suspects = new Set<SharedSession>();
  let timer: Timer | undefined;
  const warn = (): void => {
    for (const session of suspects) {
      const cause = sessions.faultOf(session);
      if (cause === undefined || !session.runningAs) continue;
      log.warn({ ...identityOf(session), cause }, 'BFD session cannot run');
    }
    suspects.clear();
  };
  const stopListening = sessions.faultChanged.on((session) => {
    if (suspects.size === 0) timer = clock.after(FAULT_GRACE, warn);
    suspects.add(session);
  });
  sessions.stateChanged.on(({ session, transition: { state, diagnostic } }) => {
    const fields = { ...identityOf(session), state: STATES[state], diagnostic: DIAGNOSTICS[diagnostic] };
    log[fields.state === 'init' ? 'debug' : 'info'](fields, 'BFD session changed state');
  });
  return () => {
    stopListening();
    timer?.cancel();
  };
}
