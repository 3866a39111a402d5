import type { Liveness } from './client.js';
import { Diagnostic, SessionState } from './packet.js';

const { AdminDown, Down, Init, Up } = SessionState;

/** RFC 5880 §6.2: the next state, by our state (rows) and the state in a received packet (columns). */
// prettier-ignore
const TRANSITIONS = [
  //               AdminDown  Down       Init       Up
  /* AdminDown */ [AdminDown, AdminDown, AdminDown, AdminDown],
  /* Down      */ [Down,      Init,      Up,        Down],
  /* Init      */ [Down,      Init,      Up,        Up],
  /* Up        */ [Down,      Down,      Up,        Up],
] as const;

export const nextState = (local: SessionState, received: SessionState): SessionState => TRANSITIONS[local][received];

/** The reason for a failure stays through Init, so that the peer can still learn it. */
export function diagnosticOnReceipt(next: SessionState, previous: Diagnostic): Diagnostic {
  if (next === Down) return Diagnostic.NeighborDown;
  return next === Up ? Diagnostic.None : previous;
}

/** RFC 5882 §3: only the fall of a session that was Up is a failure of the path. */
export function livenessOnEntry(next: SessionState, previous: Liveness): Liveness {
  if (next === Up) return 'up';
  if (next === AdminDown) return 'unknown';
  return previous === 'up' ? 'failed' : previous;
}
