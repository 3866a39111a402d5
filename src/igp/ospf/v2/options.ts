/** The options field of OSPFv2 (RFC 2328 A.2, RFC 3101 §2.1, RFC 5250 §3.1). */
import type { AreaType } from '../config.js';
import type { OptionRules } from '../version.js';
import { isOpaque } from './codes.js';

export const OPTION = { E: 0x02, N: 0x08, P: 0x08, O: 0x40 };

/** The E and N bits, on which neighbours must agree. */
const OF_AREA: Record<AreaType, number> = { normal: OPTION.E, stub: 0, nssa: OPTION.N };

export const OPTIONS: OptionRules = {
  inHello: (area) => OF_AREA[area],
  inDescription: (area) => (OF_AREA[area] & OPTION.E) | OPTION.O,
  agree: (options, area) => (options & (OPTION.E | OPTION.N)) === OF_AREA[area],
  understand: (options, lsType) => !isOpaque(lsType) || (options & OPTION.O) !== 0,
};
