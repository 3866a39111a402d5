/** The SIDs that are configured on this node, as an IGP advertises them. Losers are advertised too: others must know. */
import { bitsOf, parsePrefix } from '../../common/address.js';
import { Signal } from '../../common/signal.js';
import { label } from '../../common/units.js';
import { isHost, type LocalMapping, type LocalPrefixSid } from '../../igp/index.js';
import { isFlexible, isPrefix, targetAt, targetsOf, type SidBinding } from '../../sr/sids/binding.js';
import { indexOf, type LabelBlock } from '../../sr/sids/label-block.js';
import type { Sids } from '../sids/index.js';
import type { BindingFlags, IgpIntent, SrIntent } from './intent.js';
import { RangeIndex } from './range-index.js';

const LONGEST_RANGE = 0xffff;

/** What may have to be advertised in another way. */
interface OwnChanges {
  /** Of mapping entries. */
  readonly keys: readonly string[];
  readonly hosts: Iterable<string>;
}

export class OwnSids {
  readonly changed = new Signal<OwnChanges>();
  private readonly mappings = new Map<string, SidBinding>();
  private readonly prefixSids = new Map<string, SidBinding>();
  /** The prefix SIDs for one prefix, by that prefix. */
  private readonly singles = new Map<string, readonly SidBinding[]>();
  private readonly ranges = new RangeIndex();
  /** By the key of the FEC mapping that gives them, and by their prefix. */
  private readonly flags = new Map<string, BindingFlags>();
  /** How many prefix SIDs each flexible algorithm has. */
  private readonly flexible = new Map<number, number>();
  private letters = new Map<string, ReadonlySet<string>>();

  constructor(private readonly sids: Sids) {
    sids.ownChanged.on((changes) => {
      const [keys, touched]: [string[], SidBinding[]] = [[], []];
      for (const { key, binding: given } of changes) {
        const binding = given && isPrefix(given.target) ? given : undefined;
        const isMapping = binding?.type === 'binding-tlv';
        if (isMapping) this.mappings.set(key, binding);
        if (isMapping || this.mappings.delete(key)) keys.push(key);
        this.setPrefixSid(key, isMapping ? undefined : binding, touched);
      }
      this.changed.emit({ keys, hosts: { [Symbol.iterator]: () => this.hostsIn(touched) } });
    });
  }

  setFlags(changes: IgpIntent['bindingFlags']): void {
    const prefixes = new Set<string>();
    for (const [key, flags] of changes) {
      for (const each of [this.flags.get(key), flags]) if (each) prefixes.add(each.prefix);
      if (flags) this.flags.set(key, flags);
      else this.flags.delete(key);
    }
    if (prefixes.size === 0) return;
    this.letters = new Map(Array.from(this.flags.values(), ({ prefix, letters }) => [prefix, letters]));
    const keys = [];
    for (const [key, { target }] of this.mappings) if (prefixes.has(target)) keys.push(key);
    this.changed.emit({ keys, hosts: [] });
  }

  mappingKeys(): Iterable<string> {
    return this.mappings.keys();
  }

  mappingsOf(key: string, policies: SrIntent['policies']): LocalMapping[] {
    const binding = this.mappings.get(key);
    const isChosen = binding && (policies === true || (policies && policies.has(binding.policy!)));
    return isChosen ? mappingsOf(binding, this.sids.database.srgb, this.letters.get(binding.target)) : [];
  }

  /** The host prefixes that have a SID of their own. */
  *hosts(): Iterable<string> {
    for (const prefix of this.singles.keys()) if (isHost(prefix)) yield prefix;
  }

  /** The flexible algorithms that have a SID. */
  flexAlgos(): number[] {
    return [...this.flexible].flatMap(([algorithm, count]) => (count > 0 ? algorithm : []));
  }

  hasSingle(prefix: string): boolean {
    return this.singles.has(prefix);
  }

  sidsOf(prefix: string): LocalPrefixSid[] {
    const bindings = [...(this.singles.get(prefix) ?? []), ...this.ranges.near(prefix)];
    const sids = bindings.flatMap((binding) => sidIn(binding, prefix, this.sids.database.srgb) ?? []);
    // A prefix has one SID of each algorithm: with two, OSPF would ignore both (RFC 8665 §5).
    return [...new Map(sids.sort((a, b) => b.index - a.index).map((sid) => [sid.algorithm, sid])).values()];
  }

  /** Adds what was and what is to `touched`. */
  private setPrefixSid(key: string, binding: SidBinding | undefined, touched: SidBinding[]): void {
    const old = this.prefixSids.get(key);
    this.count(old, -1);
    this.count(binding, 1);
    if (old) {
      touched.push(old);
      this.prefixSids.delete(key);
      const others = this.singles.get(old.target)?.filter((each) => each !== old) ?? [];
      if (old.count > 1) this.ranges.delete(old);
      else if (others.length > 0) this.singles.set(old.target, others);
      else this.singles.delete(old.target);
    }
    if (!binding) return;
    touched.push(binding);
    this.prefixSids.set(key, binding);
    if (binding.count > 1) this.ranges.add(binding);
    else this.singles.set(binding.target, [...(this.singles.get(binding.target) ?? []), binding]);
  }

  private count(binding: SidBinding | undefined, step: number): void {
    if (binding && isFlexible(binding.algorithm))
      this.flexible.set(binding.algorithm, (this.flexible.get(binding.algorithm) ?? 0) + step);
  }

  /** Ranges are walked only while that is less work than to name every host. */
  private *hostsIn(bindings: readonly SidBinding[]): Generator<string> {
    let steps = 0;
    for (const binding of bindings) {
      const { target, count } = binding;
      if (!isHost(target)) continue;
      if (count === 1) yield target;
      else if ((steps += count) > this.singles.size) continue;
      else for (const host of targetsOf({ binding, offset: 0, count })) if (this.singles.has(host)) yield host;
    }
    if (steps > this.singles.size) yield* this.hosts();
  }
}

/** Only indexes are advertised. A label outside our SRGB has none. */
function indexAt({ absolute, sid }: SidBinding, offset: number, srgb: LabelBlock): number | undefined {
  return absolute ? indexOf(srgb, label(sid + offset)) : sid + offset;
}

/** Negative for a prefix of another family or length. */
function offsetOf(prefix: string, start: string): number {
  if (prefix === start) return 0;
  const [first, wanted] = [parsePrefix(start), parsePrefix(prefix)];
  if (first.family !== wanted.family || first.length !== wanted.length) return -1;
  return Number((wanted.address - first.address) >> BigInt(bitsOf(first.family) - first.length));
}

function sidIn(binding: SidBinding, prefix: string, srgb: LabelBlock): LocalPrefixSid | undefined {
  const offset = offsetOf(prefix, binding.target);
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
