import { pastLimit, type Limits } from '../../common/limits.js';
import type { ConfiguredBinding } from '../../engine/sids/index.js';
import { roomAfter } from '../../sr/sids/binding.js';

const LAST_SID = 2 ** 32 - 1;

/** Why a binding cannot have its range, if it cannot. */
export function faultOfRange({ count, target, sid }: ConfiguredBinding, limits: Limits): string | undefined {
  if (count === 1) return undefined;
  if (count === 0) return 'a range of 0 binds nothing; it must be 1 or more';
  const room = roomAfter(target);
  if (count > room)
    return `a range of ${count} from ${target} runs past the end of the address space; at most ${room} fit`;
  if (sid + count - 1 > LAST_SID) return `a range of ${count} from SID ${sid} runs past the last SID, ${LAST_SID}`;
  return count > limits['mapping-range'] ? pastLimit(`a range of ${count}`, limits, 'mapping-range') : undefined;
}
