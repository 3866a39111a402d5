/** What the operator's log says of BFD. */
import type { Clock, Timer } from '../../../common/clock.js';
import type { Logger } from '../../../common/log.js';
import { seconds } from '../../../common/units.js';
import { DIAGNOSTIC_NAMES, STATE_NAMES } from '../names.js';
import type { IpSession } from './ip-session.js';
import type { IpSessions } from './ip-sessions.js';

/** A new session has a fault until the host's interfaces are known, which is not worth a warning. */
export const FAULT_GRACE = seconds(1);

function identityOf({ id, type, interface: name, source, destination }: IpSession): Record<string, unknown> {
  return { index: id, type, interface: name, source, destination };
}

/** Returns the function that stops it. */
export function logSessions({ clock, log }: { clock: Clock; log: Logger }, ip: IpSessions): () => void {
  const suspects = new Set<IpSession>();
  let timer: Timer | undefined;
  const warn = (): void => {
    for (const session of suspects) {
      const cause = ip.faultOf(session);
      if (cause === undefined || !session.running) continue;
      log.warn({ ...identityOf(session), cause }, 'BFD session cannot run');
    }
    suspects.clear();
  };
  const stopListening = ip.faultChanged.on((session) => {
    if (suspects.size === 0) timer = clock.after(FAULT_GRACE, warn);
    suspects.add(session);
  });
  ip.sessions.stateChanged.on(({ session, transition: { state, diagnostic } }) => {
    const fields = { ...identityOf(session), state: STATE_NAMES[state], diagnostic: DIAGNOSTIC_NAMES[diagnostic] };
    log[fields.state === 'init' ? 'debug' : 'info'](fields, 'BFD session changed state');
  });
  return () => {
    stopListening();
    timer?.cancel();
  };
}
