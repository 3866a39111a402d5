import { State } from './packet.js';

const { AdminDown, Down, Init, Up } = State;

/** RFC 5880 §6.2: the next state, by our state (rows) and the state in a received packet (columns). */
// prettier-ignore
const TRANSITIONS = [
  //               AdminDown  Down       Init       Up
  /* AdminDown */ [AdminDown, AdminDown, AdminDown, AdminDown],
  /* Down      */ [Down,      Init,      Up,        Down],
  /* Init      */ [Down,      Init,      Up,        Up],
  /* Up        */ [Down,      Down,      Up,        Up],
] as const;

export const nextState = (local: State, received: State): State => TRANSITIONS[local][received];
