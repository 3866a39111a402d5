/** What the neighbours have announced: a bounded table for each, and the routers that all of it describes. */
import { Malformed, Reader, unlessMalformed } from '../common/bytes.js';
import { each, type Steps } from '../common/steps.js';
import type { Tlv } from '../common/tlv.js';
import { decodeTlvs, NLRI_TYPE } from './codes.js';
import { readAttribute, type ReceivedNlri, type LinkStateAttribute } from './listener/attribute.js';
import { ReceivedInstance } from './listener/instance.js';
import { readNlri, type Nlri, type UnreadNlri } from './nlri.js';
import type { LinkStateUpdate, LinkStateView, ReceivedTable, TableCounters, UpdateFault } from './types.js';

type Counters = { -readonly [Name in keyof TableCounters]: number };

interface Held extends ReceivedNlri {
  /** The attribute as it came, to tell a repetition. */
  readonly bytes: string | undefined;
}

class NeighborTable {
  /** As it was at the last UPDATE. */
  limit = 0;
  /** Of all that is held or unread. */
  bytes = 0;
  /** Both are by the bytes of the NLRI. What could not be read blinds until it is withdrawn. */
  readonly held = new Map<string, Held>();
  readonly unread = new Map<string, string>();
  readonly counters: Counters = {
    nodes: 0,
    links: 0,
    prefixes: 0,
    srv6Sids: 0,
    unknownNlri: 0,
    discardedNlri: 0,
    overLimit: 0,
    discardedAttributes: 0,
    unknownTlvs: 0,
  };
  /** The first few types and protocols that were passed over. */
  readonly unknown = new Set<string>();

  /** Counts one more NLRI of that size, if there is room. */
  takes(size: number): boolean {
    const isFull = this.held.size + this.unread.size >= this.limit;
    if (isFull || this.bytes + size > this.limit * MOST_BYTES.each + MOST_BYTES.more) return false;
    this.bytes += size;
    return true;
  }
}

const COUNTER_OF = { node: 'nodes', link: 'links', prefix: 'prefixes', 'srv6-sid': 'srv6Sids' } as const;
/** A table may have so many bytes for each NLRI of its limit, and some more. Few NLRI need a fifth of that. */
const MOST_BYTES = { each: 1024, more: 2 ** 20 };
const MOST_UNKNOWN_KINDS = 8;
const TOPOLOGY_TLV_BYTES = 6;
const SHORTENED = 'its reflector has dropped its topology, and kept the length';
const NONE = Buffer.alloc(0);

const keyOf = ({ type, value, isShortened }: Framed): string =>
  `${isShortened ? -type : type} ${value.toString('latin1')}`;
const nameOf = ({ protocol, identifier }: Nlri): string => `bgp-ls:${protocol}:${identifier}`;

export class LinkStateTable implements ReceivedTable {
  isBehind = false;
  private readonly neighbors = new Map<string, NeighborTable>();
  /** Those of sessions that have ended. `settle` takes their NLRI back. */
  private readonly dropped: [neighbor: string, NeighborTable][] = [];
  /** By neighbour: the routers that its last session took along. */
  private readonly lost = new Map<string, Nlri[]>();
  private readonly instances = new Map<string, ReceivedInstance>();
  private parts: unknown[] = [];
  private view: LinkStateView = { sources: [], blind: [], unseen: [] };

  constructor(
    /** The most NLRI that are held of a neighbour. */
    private readonly limitOf: (neighbor: string) => number,
  ) {}

  receive(neighbor: string, update: LinkStateUpdate): readonly UpdateFault[] {
    const [withdrawn, announced] = [split(update.withdrawn ?? NONE), split(update.announced ?? NONE)];
    if (!withdrawn || !announced) {
      const field = withdrawn ? 'MP_REACH_NLRI' : 'MP_UNREACH_NLRI';
      return [{ action: 'session-reset', detail: `an NLRI runs past the end of ${field}` }];
    }
    const table = this.neighbors.get(neighbor) ?? new NeighborTable();
    this.neighbors.set(neighbor, table);
    table.limit = this.limitOf(neighbor);
    const faults: UpdateFault[] = [];
    for (const nlri of update.treatAsWithdraw ? [...withdrawn, ...announced] : withdrawn) {
      if (this.withdraw(table, keyOf(nlri)) || nlri.isShortened) continue;
      const read = readFramed(nlri);
      if (read.kind === 'malformed') faults.push(discard(table, read));
    }
    if (!update.treatAsWithdraw && announced.length > 0) this.announce(table, announced, update.attribute, faults);
    return faults;
  }

  drop(neighbor: string): void {
    const table = this.neighbors.get(neighbor);
    if (!table) return;
    this.neighbors.delete(neighbor);
    this.dropped.push([neighbor, table]);
    this.isBehind = true;
  }

  lostWith(neighbor: string): number {
    return this.lost.get(neighbor)?.length ?? 0;
  }

  countersOf(neighbor: string): TableCounters {
    return { ...(this.neighbors.get(neighbor) ?? new NeighborTable()).counters };
  }

  *settle(): Steps<LinkStateView> {
    if (!this.isBehind) return this.view;
    this.isBehind = false;
    yield* this.forgetDropped();
    const views: LinkStateView[] = [];
    for (const name of [...this.instances.keys()].sort()) {
      const instance = this.instances.get(name)!;
      yield* instance.settle();
      if (instance.isEmpty) this.instances.delete(name);
      else views.push(instance.view);
    }
    const [blind, unseen] = [[...this.losses()], [...this.omissions()]];
    const parts = [...views, ...blind, ...unseen];
    if (parts.length === this.parts.length && parts.every((part, at) => part === this.parts[at])) return this.view;
    this.parts = parts;
    const sources = views.flatMap((view) => view.sources);
    // What is lost may have been of any scope.
    const inDoubt = sources.map((source) => ({
      ...source,
      scopes: source.scopes.map((scope) => ({ ...scope, partial: true })),
    }));
    return (this.view = {
      sources: blind.length > 0 ? inDoubt : sources,
      blind: [...blind, ...views.flatMap((view) => view.blind)],
      unseen: [...unseen, ...views.flatMap((view) => view.unseen)],
    });
  }

  private *forgetDropped(): Steps {
    for (const [neighbor, { held }] of this.dropped.splice(0)) {
      const routers = new Map<string, Nlri>();
      yield* each(held.values(), (route) => {
        const [{ nlri }, name] = [route, nameOf(route.nlri)];
        this.instances.get(name)!.delete(route);
        if (!nlri.node.pseudonode) routers.set(`${name} ${nlri.node.id}`, nlri);
      });
      this.lost.set(neighbor, [...routers.values()]);
    }
    for (const [neighbor, routers] of this.lost) {
      const left: Nlri[] = [];
      yield* each(routers, (nlri) => this.instances.get(nameOf(nlri))?.has(nlri.node.id) || left.push(nlri));
      if (left.length > 0) this.lost.set(neighbor, left);
      else this.lost.delete(neighbor);
    }
  }

  private announce(table: NeighborTable, all: readonly Framed[], raw: Buffer | undefined, faults: UpdateFault[]): void {
    const { counters } = table;
    const [attribute, bytes] = [attributeOf(table, raw, faults), raw?.toString('latin1')];
    for (const framed of all) {
      // Its node's envelope has it whole.
      if (framed.isShortened && attribute?.isEnclosed) continue;
      const key = keyOf(framed);
      if (table.held.has(key) && table.held.get(key)!.bytes === bytes) continue;
      const nlri = readFramed(framed);
      if (nlri.kind === 'unknown') {
        counters.unknownNlri++;
        if (table.unknown.size >= MOST_UNKNOWN_KINDS || table.unknown.has(nlri.detail)) continue;
        table.unknown.add(nlri.detail);
        this.isBehind = true;
        continue;
      }
      if (nlri.kind === 'malformed') faults.push(discard(table, nlri));
      else if (nlri.kind === 'unusable') counters.discardedNlri++;
      this.withdraw(table, key);
      this.isBehind = true;
      const size = key.length + ('detail' in nlri ? 0 : (bytes?.length ?? 0));
      if (!table.takes(size)) counters.overLimit++;
      else if ('detail' in nlri) table.unread.set(key, nlri.detail);
      else this.hold(table, key, { nlri, attribute, bytes });
    }
  }

  private hold(table: NeighborTable, key: string, route: Held): void {
    const { nlri } = route;
    const name = nameOf(nlri);
    if (!this.instances.has(name)) this.instances.set(name, new ReceivedInstance(name, nlri.protocol));
    this.instances.get(name)!.add(route);
    table.held.set(key, route);
    table.counters[COUNTER_OF[nlri.kind]]++;
    table.counters.unknownTlvs += nlri.unknownTlvs;
  }

  /** Returns whether there was one. */
  private withdraw(table: NeighborTable, key: string): boolean {
    const route = table.held.get(key);
    if (!table.held.delete(key) && !table.unread.delete(key)) return false;
    table.bytes -= key.length + (route?.bytes?.length ?? 0);
    if (route) {
      this.instances.get(nameOf(route.nlri))!.delete(route);
      table.counters[COUNTER_OF[route.nlri.kind]]--;
    }
    return (this.isBehind = true);
  }

  private *losses(): Iterable<string> {
    for (const [name, { unread, counters, limit }] of this.neighbors) {
      const [first] = unread.values();
      if (first)
        yield `BGP-LS neighbor ${name} has sent ${unread.size} NLRI that cannot be read; in the first, ${first}`;
      if (counters.overLimit > 0)
        yield `BGP-LS neighbor ${name} has sent more than the limit of ${limit} NLRI, or of 1 KiB for each, in this session`;
    }
  }

  private *omissions(): Iterable<string> {
    for (const [name, { unknown }] of this.neighbors)
      if (unknown.size > 0)
        yield `BGP-LS neighbor ${name} has sent NLRI of ${[...unknown].join(', ')}, which are not read`;
  }
}

interface Framed extends Tlv {
  readonly isShortened?: boolean;
}

/** Undefined if the lengths do not add up, so that it is not known where the NLRI are. */
function split(field: Buffer): Framed[] | undefined {
  return unlessMalformed(() => decodeTlvs(field)) ?? shortened(field);
}

/**
 * GoBGP 3.10 drops the MT-ID of a link or a prefix, and leaves the length as it was. The NLRI is the only one of its
 * UPDATE and its TLVs end with the field, so it can be skipped. A reset would bring it back with each new session.
 */
function shortened(field: Buffer): Framed[] | undefined {
  return unlessMalformed(() => {
    const reader = new Reader(field);
    const [type, length, value] = [reader.u16(), reader.u16(), reader.take()];
    const framed = { type, value, isShortened: true };
    const hasTopology = type >= NLRI_TYPE.link && type <= NLRI_TYPE.ipv6Prefix;
    const isWhole = hasTopology && length === value.length + TOPOLOGY_TLV_BYTES && !('detail' in readNlri(framed));
    return isWhole ? [framed] : undefined;
  });
}

const readFramed = (framed: Framed): Nlri | UnreadNlri =>
  framed.isShortened ? { kind: 'malformed', detail: SHORTENED } : readNlri(framed);

function discard({ counters }: NeighborTable, { detail }: UnreadNlri): UpdateFault {
  counters.discardedNlri++;
  return { action: 'nlri-discard', detail };
}

function attributeOf(
  table: NeighborTable,
  raw: Buffer | undefined,
  faults: UpdateFault[],
): LinkStateAttribute | undefined {
  if (!raw?.length) return undefined;
  try {
    const attribute = readAttribute(raw);
    table.counters.unknownTlvs += attribute.unknownTlvs;
    return attribute;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    table.counters.discardedAttributes++;
    faults.push({ action: 'attribute-discard', detail: error.message });
    return undefined;
  }
}
