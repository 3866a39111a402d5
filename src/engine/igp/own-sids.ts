/** The SIDs that are configured on this node, as an IGP advertises them. Losers are advertised too: others must know. */
import { bitsOf, parsePrefix } from '../../common/address.js';
import { label } from '../../common/units.js';
import { isHost, type LocalMapping, type LocalPrefixSid, type LocalSegmentRouting } from '../../igp/index.js';
import { isPrefix, targetAt, type SidBinding } from '../../sr/sids/binding.js';
import { indexOf, type LabelBlock } from '../../sr/sids/label-block.js';
import type { Sids } from '../sids/index.js';
import type { BindingFlags, IgpIntent, SrIntent } from './intent.js';

const LONGEST_RANGE = 0xffff;

export class OwnSids {
  private readonly bindings = new Map<string, SidBinding>();
  /** By the key of the FEC mapping that gives them. */
  private readonly flags = new Map<string, BindingFlags>();

  constructor(
    private readonly sids: Sids,
    private readonly changed: () => void,
  ) {
    sids.ownChanged.on((changes) => {
      for (const { key, binding } of changes) {
        if (binding && isPrefix(binding.target)) this.bindings.set(key, binding);
        else this.bindings.delete(key);
      }
      changed();
    });
  }

  setFlags(changes: IgpIntent['bindingFlags']): void {
    for (const [key, flags] of changes) {
      if (flags) this.flags.set(key, flags);
      else if (!this.flags.delete(key)) continue;
      this.changed();
    }
  }

  advertised({ policies }: SrIntent): Pick<LocalSegmentRouting, 'hostPrefixes' | 'sidsOf' | 'mappings'> {
    const { srgb } = this.sids.database;
    const flags = new Map(Array.from(this.flags.values(), ({ prefix, letters }) => [prefix, letters]));
    const singles = new Map<string, SidBinding[]>();
    const ranges: SidBinding[] = [];
    const mappings: LocalMapping[] = [];
    for (const binding of this.bindings.values()) {
      if (binding.type === 'binding-tlv') {
        if (policies === true || (policies && policies.has(binding.policy!))) {
          mappings.push(...mappingsOf(binding, srgb, flags.get(binding.target)));
        }
      } else if (binding.count > 1) ranges.push(binding);
      else singles.set(binding.target, [...(singles.get(binding.target) ?? []), binding]);
    }
    const sidsOf = (prefix: string): LocalPrefixSid[] => {
      const sids = [...(singles.get(prefix) ?? []), ...ranges].flatMap((binding) => sidIn(binding, prefix, srgb) ?? []);
      // A prefix has one SID of each algorithm: with two, OSPF would ignore both (RFC 8665 §5).
      return [...new Map(sids.sort((a, b) => b.index - a.index).map((sid) => [sid.algorithm, sid])).values()];
    };
    return { hostPrefixes: [...singles.keys()].filter(isHost), sidsOf, mappings };
  }
}

/** Only indexes are advertised. A label outside our SRGB has none. */
function indexAt({ absolute, sid }: SidBinding, offset: number, srgb: LabelBlock): number | undefined {
  return absolute ? indexOf(srgb, label(sid + offset)) : sid + offset;
}

function sidIn(binding: SidBinding, prefix: string, srgb: LabelBlock): LocalPrefixSid | undefined {
  const [first, wanted] = [parsePrefix(binding.target), parsePrefix(prefix)];
  if (first.family !== wanted.family || first.length !== wanted.length) return undefined;
  const offset = Number((wanted.address - first.address) >> BigInt(bitsOf(first.family) - first.length));
  const index = offset >= 0 && offset < binding.count ? indexAt(binding, offset, srgb) : undefined;
  const { algorithm, lastHop, node, readvertised } = binding;
  return index === undefined ? undefined : { algorithm, index, lastHop, node, readvertised };
}

/** A range is cut where it is too long for the wire, and where its labels leave a range of the SRGB. */
function mappingsOf(binding: SidBinding, srgb: LabelBlock, flags: ReadonlySet<string> | undefined): LocalMapping[] {
  const { sid, count, algorithm } = binding;
  const stretches = binding.absolute
    ? srgb.map(({ first, size }) => [Math.max(0, first - sid), Math.min(count, first + size - sid)] as const)
    : [[0, count] as const];
  const mappings = [];
  for (const [start, end] of stretches) {
    for (let offset = start; offset < end; offset += LONGEST_RANGE) {
      const [prefix, index] = [targetAt(binding, offset), indexAt(binding, offset, srgb)!];
      mappings.push({ prefix, count: Math.min(LONGEST_RANGE, end - offset), algorithm, index, flags });
    }
  }
  return mappings;
}
