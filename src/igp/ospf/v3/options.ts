/** The options field of OSPFv3 (RFC 5340 A.2, RFC 5838 §2.2, RFC 5613 §2.1, RFC 7166 §2.1). */
import type { Family } from '../../../common/address.js';
import { flag } from '../../../common/bytes.js';
import type { AreaType } from '../config.js';
import type { OptionRules } from '../version.js';

export const OPTION = { V6: 0x01, E: 0x02, N: 0x08, R: 0x10, DC: 0x20, AF: 0x100, L: 0x200, AT: 0x400 };

/** The E and N bits, on which neighbours must agree. */
const OF_AREA: Record<AreaType, number> = { normal: OPTION.E, stub: 0, nssa: OPTION.N };

/** What our packets and our LSAs say. The AT bit is the packet's own affair. */
export const optionsOf = (family: Family, area: AreaType): number =>
  OF_AREA[area] | OPTION.R | OPTION.AF | flag(OPTION.V6, family === 6);

export const optionRules = (family: Family): OptionRules => ({
  inHello: (area) => optionsOf(family, area),
  inDescription: (area) => optionsOf(family, area),
  agree: (options, area) => (options & (OPTION.E | OPTION.N)) === OF_AREA[area],
  // RFC 5340 §2.9: every router takes LSAs of any type.
  understand: () => true,
});
