/** The rules for SRv6 locators and SIDs, which IS-IS (RFC 9352) and OSPFv3 (RFC 9513) share. */
import { parsePrefix, prefixContains } from '../../common/address.js';
import type { Reader } from '../../common/bytes.js';
import type { SidStructure, Srv6AdjacencySid, Srv6Locator, Srv6Sid } from '../../sr/topology/attributes.js';
import { groupBy } from '../../sr/topology/elements.js';
import { ignore, noteUnreadable, type IgnoreReason, type Omissions } from '../ignored.js';
import type { TeOnlyLink } from '../learned-routers.js';
import { orRejection } from '../rejection.js';
import { readExactly } from './te.js';

export const SRV6_CAPABILITY_FLAG = { O: 0x4000 };
export const END_X_FLAG = { B: 0x80, S: 0x40, P: 0x20 };
/** RFC 9352 §10. Behaviors that it does not name may stand in either place. */
const BEHAVIORS_OF = {
  locator: [1, 2, 3, 4, 18, 19, 20, 28, 29, 30, 31],
  link: [5, 6, 7, 8, 16, 17, 32, 33, 34, 35],
};

export const readSrv6Capability = (value: Reader): { oam: boolean } => ({
  oam: (value.u16() & SRV6_CAPABILITY_FLAG.O) !== 0,
});

export function adjacencyFlagsOf(flags: number): Pick<Srv6AdjacencySid, 'backup' | 'group' | 'persistent'> {
  const { B, S, P } = END_X_FLAG;
  return { backup: (flags & B) !== 0, group: (flags & S) !== 0, persistent: (flags & P) !== 0 };
}

interface SidContext {
  readonly omissions: Omissions;
  readonly place: keyof typeof BEHAVIORS_OF;
  /** The locator, or the far end of the link. */
  readonly target: string;
  readonly structureType: number;
}

/** Gives none for a SID that is to be ignored. A malformed one takes neither its link nor its locator with it. */
export function readSrv6Sid<Sid extends Srv6Sid>(
  context: SidContext,
  read: () => [sid: Sid, subTlvs: Iterable<[number, Reader]>],
): Sid[] {
  let sids: Sid[] = [];
  const rejection = orRejection(() => (sids = structured(...read(), context)));
  const { omissions, target } = context;
  if (rejection) noteUnreadable(omissions, `an SRv6 SID has ${rejection.message}`, { kind: 'srv6-sid', target });
  return sids;
}

/** RFC 9352 §9. */
function structured<Sid extends Srv6Sid>(
  sid: Sid,
  subTlvs: Iterable<[number, Reader]>,
  { omissions, place, target, structureType }: SidContext,
): Sid[] {
  const refuse = (reason: IgnoreReason, detail: string): Sid[] => {
    ignore(omissions, { kind: 'srv6-sid', target, value: sid.sid, reason, detail });
    return [];
  };
  const [structure, another] = [...subTlvs].flatMap(([type, value]) =>
    type === structureType ? readExactly(value, readStructure) : [],
  );
  const bits = structure ? structure.block + structure.node + structure.function + structure.argument : 0;
  if (another) return refuse('invalid-structure', 'it has several');
  if (bits > 128) return refuse('invalid-structure', `its parts have ${bits} bits`);
  if (BEHAVIORS_OF[place === 'link' ? 'locator' : 'link'].includes(sid.behavior))
    return refuse('misplaced', `behavior ${sid.behavior} is not for a ${place}`);
  return [structure ? { ...sid, structure } : sid];
}

export function readStructure(value: Reader): SidStructure {
  return { block: value.u8(), node: value.u8(), function: value.u8(), argument: value.u8() };
}

/** RFC 9352 §7.2: a locator may come several times, with one algorithm. Its SIDs must lie within it. */
export function locatorsOf(entries: readonly Srv6Locator[], omissions: Omissions): Srv6Locator[] {
  if (entries.length === 0) return [];
  const groups = groupBy(entries, ({ topology, prefix }) => `${topology} ${prefix}`);
  return [...groups.values()].flatMap((group) => {
    const first = group[0]!;
    if (group.some(({ algorithm }) => algorithm !== first.algorithm)) {
      for (const each of group) ignoreLocator(omissions, each, 'algorithm-mismatch');
      return [];
    }
    const range = parsePrefix(first.prefix);
    const behaviors = new Map<string, number>();
    const isFirst = ({ sid: value, behavior }: Srv6Sid): boolean => {
      const known = behaviors.get(value);
      if (known === undefined) behaviors.set(value, behavior);
      else if (known !== behavior) {
        const detail = `it has behavior ${known}, and then ${behavior}`;
        ignore(omissions, { kind: 'srv6-sid', target: first.prefix, value, reason: 'repeated', detail });
      }
      return known === undefined;
    };
    const sids = group
      .flatMap((each) => each.sids)
      .filter(isFirst)
      .filter(({ sid }) => prefixContains(range, sid) || outside(omissions, first.prefix, sid, first.algorithm));
    return { ...first, sids };
  });
}

/** RFC 9513 §7.1: in OSPFv3, only the first advertisement of a locator counts. */
export function firstLocators(entries: readonly Srv6Locator[], omissions: Omissions): Srv6Locator[] {
  const firsts = new Map<string, Srv6Locator>();
  for (const entry of entries) {
    if (firsts.has(entry.prefix)) ignoreLocator(omissions, entry, 'repeated');
    else firsts.set(entry.prefix, entry);
  }
  return locatorsOf([...firsts.values()], omissions);
}

function ignoreLocator(omissions: Omissions, locator: Srv6Locator, reason: IgnoreReason): void {
  const { prefix: target, algorithm, sids } = locator;
  ignore(omissions, { kind: 'locator', target, algorithm, reason });
  for (const { sid } of sids) ignore(omissions, { kind: 'srv6-sid', target, value: sid, algorithm, reason });
}

/** RFC 9352 §8: an End.X SID lies in a locator of its router that has its algorithm. `locators` are of its topology. */
export function withinLocators<Link extends TeOnlyLink>(
  links: readonly Link[],
  locators: readonly Srv6Locator[],
  omissions: Omissions,
): readonly Link[] {
  if (!links.some(({ attributes }) => attributes?.srv6Sids)) return links;
  const ranges = locators.map(({ prefix, algorithm }) => ({ range: parsePrefix(prefix), algorithm }));
  const isWithin = ({ sid, algorithm }: Srv6AdjacencySid): boolean =>
    ranges.some((each) => each.algorithm === algorithm && prefixContains(each.range, sid));
  return links.map((link) => {
    const srv6Sids = link.attributes?.srv6Sids?.filter(
      (each) => isWithin(each) || outside(omissions, link.to, each.sid, each.algorithm),
    );
    return srv6Sids ? { ...link, attributes: { ...link.attributes, srv6Sids } } : link;
  });
}

function outside(omissions: Omissions, target: string, value: string, algorithm: number): false {
  ignore(omissions, { kind: 'srv6-sid', target, value, algorithm, reason: 'outside-locator' });
  return false;
}
