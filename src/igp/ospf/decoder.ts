/** Keeps track of which routers and LANs of an area have changed, and puts those together again. */
import type { Decodings } from '../decodings.js';
import { inherit, listOf, type Omissions } from '../ignored.js';
import type { LearnedRouter } from '../learned-routers.js';
import { outsiderId } from './assembly.js';
import { LargeRouter, type Sharding } from './large-router.js';
import { describeLsa, type FloodingScope, type Lsa, type LsaFaults, type LsaName } from './lsa.js';
import type { DecoderConfig, RouterDecoder } from './version.js';

type Change = [id: string, router: LearnedRouter | undefined];

/** How a version's LSAs make routers and LANs. `lsas` are all of one owner's, and none is flushed. */
export interface LsaAssembly<Content extends LsaFaults> extends Sharding<Content> {
  /** Differs between two that could put the same LSAs together in two ways. */
  readonly name: string;
  ownerOf(name: LsaName): string;
  scopeOf(lsType: number): FloodingScope;
  /** The AS boundary router of another area to which the LSA leads, if it is of that kind. */
  boundaryRouterOf(lsa: Lsa<Content>): string | undefined;
  isInArea(routerId: string, lsas: readonly Lsa<Content>[]): boolean;
  routerOf(routerId: string, lsas: readonly Lsa<Content>[], codePoint: number | undefined): LearnedRouter;
  /** By their ids. */
  lansOf(owner: string, lsas: readonly Lsa<Content>[]): [id: string, lan: LearnedRouter][];
}

/** A router with more LSAs than this is not put together whole at each change. */
const MANY_LSAS = 500;

/** One that we refused is there only so that its router can be said to have it. */
const counts = ({ flushed, content }: Lsa): boolean => !flushed && !content.unparsable;

export class AreaDecoder<Content extends LsaFaults> implements RouterDecoder<Content> {
  private readonly changedOwners = new Set<string>();
  /** For each AS boundary router of another area, the border routers that lead to it, by the keys of their LSAs. */
  private readonly borders = new Map<string, Map<string, string>>();
  /** Where each of those LSAs leads. In version 3 its next instance may lead elsewhere. */
  private readonly leads = new Map<string, string>();
  /** The routers that have a router-LSA here though a summary leads to them, and whether only the summary does. */
  private readonly stranded = new Map<string, boolean>();
  /** The ids of the LANs that each owner had. */
  private readonly lans = new Map<string, readonly string[]>();
  private readonly large = new Map<string, LargeRouter<Content>>();

  constructor(
    private readonly assembly: LsaAssembly<Content>,
    private readonly lsasOf: (owner: string) => Lsa<Content>[],
    private readonly decodings?: Decodings,
  ) {}

  note(lsa: Lsa<Content>): void {
    this.mark(lsa, lsa.flushed);
  }

  forget(lsa: Lsa<Content>): void {
    this.mark(lsa, true);
  }

  *changes({ routerId, multiTopologyCodePoint }: DecoderConfig): Iterable<Change | undefined> {
    for (const owner of [...this.changedOwners]) {
      this.changedOwners.delete(owner);
      if (owner !== routerId) yield* this.decode(owner, multiTopologyCodePoint);
      else yield* this.decodeLans(owner, this.lsasOf(owner).filter(counts));
    }
  }

  remnantOf(routerId: string): LearnedRouter {
    const lsas = this.lsasOf(routerId).filter((lsa) => counts(lsa) && !this.assembly.isInArea(routerId, [lsa]));
    return this.assembly.routerOf(routerId, lsas, undefined);
  }

  *ownRouter({ routerId, multiTopologyCodePoint }: DecoderConfig): Generator<undefined, LearnedRouter | undefined> {
    const counted = this.lsasOf(routerId).filter(counts);
    const large = this.largeRouterOf(routerId, counted.length);
    const lsas = large ? yield* large.take(counted) : counted;
    if (!this.assembly.isInArea(routerId, lsas)) return undefined;
    const core = this.assembly.routerOf(routerId, lsas, multiTopologyCodePoint);
    return large ? yield* large.complete(core, true) : core;
  }

  review(reaches: (routerId: string) => boolean): boolean {
    const turned = [...this.stranded].filter(([owner, isStranded]) => isStranded === reaches(owner));
    for (const [owner, wasStranded] of turned) {
      this.stranded.set(owner, !wasStranded);
      this.changedOwners.add(owner);
    }
    return turned.length > 0;
  }

  private mark(lsa: Lsa<Content>, isGone: boolean): void {
    const { key, header } = lsa;
    this.changedOwners.add(this.assembly.ownerOf(header));
    if (lsa.content.unparsable) return;
    const before = this.leads.get(key);
    const now = isGone ? undefined : this.assembly.boundaryRouterOf(lsa);
    if (before !== undefined) {
      const borders = this.borders.get(before)!;
      if (borders.delete(key) && borders.size === 0) this.borders.delete(before);
      this.leads.delete(key);
      this.changedOwners.add(before);
    }
    if (now === undefined) return;
    this.borders.set(now, (this.borders.get(now) ?? new Map<string, string>()).set(key, header.router));
    this.leads.set(key, now);
    this.changedOwners.add(now);
  }

  private *decode(owner: string, codePoint: number | undefined): Iterable<Change | undefined> {
    const [all, omissions]: [Lsa<Content>[], Omissions] = [this.lsasOf(owner), {}];
    for (const { flushed, content, header } of all)
      if (content.ignored && !flushed) inherit(omissions, content, () => describeLsa(header));
    const counted = all.filter(counts);
    const large = this.largeRouterOf(owner, counted.length);
    const lsas = large ? yield* large.take(counted) : counted;
    const lans = this.decodeLans(owner, lsas);
    // Without links it cannot be reached, but those next to it make us blind.
    const unread = omissions.ignored && { links: [], prefixes: [], sids: [], ignored: listOf(omissions) };
    if (owner.startsWith('lan:')) return yield* lans.some(([, lan]) => lan) ? lans : [[owner, unread] as Change];
    const [inArea, borders] = [this.assembly.isInArea(owner, lsas), this.borders.get(owner)];
    const assemble = (): LearnedRouter => this.assembly.routerOf(owner, lsas, codePoint);
    const parts = () =>
      [lsas[0]?.content, this.assembly.name, codePoint, ...lsas.map(({ content }) => content)] as const;
    const core = inArea || borders ? (this.decodings?.ofParts(parts(), assemble) ?? assemble()) : undefined;
    const read = core && large ? yield* large.complete(core, inArea) : core;
    const router = read && unread ? { ...read, ignored: listOf(omissions, read.ignored) } : read;
    if (inArea && borders) this.stranded.set(owner, this.stranded.get(owner) ?? false);
    else this.stranded.delete(owner);
    const outsider = inArea ? this.strandedRouter(owner, counted, codePoint) : router;
    // We see none of an outsider's links, so it is a leaf behind its border routers, which no path may cross.
    const links = [...new Set(borders?.values())].map((to) => ({ to, metric: 0 }));
    yield [owner, inArea ? router : unread];
    yield [outsiderId(owner), outsider && { ...outsider, links, overload: true, beyondArea: true }];
    yield* lans;
  }

  private largeRouterOf(owner: string, lsas: number): LargeRouter<Content> | undefined {
    if (lsas <= MANY_LSAS) this.large.delete(owner);
    else if (!this.large.has(owner)) this.large.set(owner, new LargeRouter(this.assembly));
    return this.large.get(owner);
  }

  /** A router that has lost its last link in the area cannot flush its LSAs there, and they stay for up to an hour. */
  private strandedRouter(
    owner: string,
    lsas: Lsa<Content>[],
    codePoint: number | undefined,
  ): LearnedRouter | undefined {
    if (!this.stranded.get(owner)) return undefined;
    const ofAs = lsas.filter(({ header }) => this.assembly.scopeOf(header.type) === 'as');
    return this.assembly.routerOf(owner, ofAs, codePoint);
  }

  private decodeLans(owner: string, lsas: readonly Lsa<Content>[]): Change[] {
    const lans = this.assembly.lansOf(owner, lsas);
    const ids = lans.map(([id]) => id);
    const gone = (this.lans.get(owner) ?? []).filter((id) => !ids.includes(id));
    if (ids.length > 0) this.lans.set(owner, ids);
    else this.lans.delete(owner);
    return [...lans, ...gone.map((id): Change => [id, undefined])];
  }
}
