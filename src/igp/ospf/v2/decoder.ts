/** Keeps track of which routers and LANs of an area have changed, and puts those together again. */
import type { Decodings } from '../../decodings.js';
import type { LearnedRouter } from '../../learned-routers.js';
import type { OspfConfig } from '../config.js';
import type { RouterDecoder } from '../version.js';
import { LS_TYPE } from './codes.js';
import type { LsaContent } from './lsa-content.js';
import { ownerOf, type Ospfv2Lsa } from './lsas.js';
import { isInArea, lanOf, outsiderId, routerOf } from './router.js';

type Change = [id: string, router: LearnedRouter | undefined];

export class Ospfv2Decoder implements RouterDecoder<LsaContent> {
  private readonly changedOwners = new Set<string>();
  /** For each AS boundary router of another area, the border routers that lead to it. */
  private readonly borders = new Map<string, Set<string>>();

  constructor(
    private readonly lsasOf: (owner: string) => Ospfv2Lsa[],
    private readonly decodings?: Decodings,
  ) {}

  note(lsa: Ospfv2Lsa): void {
    this.mark(lsa, lsa.flushed);
  }

  forget(lsa: Ospfv2Lsa): void {
    this.mark(lsa, true);
  }

  *changes({ routerId, multiTopologyCodePoint }: OspfConfig): Iterable<Change> {
    for (const owner of [...this.changedOwners]) {
      this.changedOwners.delete(owner);
      if (owner !== routerId) yield* this.decode(owner, multiTopologyCodePoint);
    }
  }

  private mark({ header }: Ospfv2Lsa, isGone: boolean): void {
    this.changedOwners.add(ownerOf(header));
    if (header.type !== LS_TYPE.asbrSummary) return;
    const { id, router } = header;
    const borders = this.borders.get(id) ?? new Set();
    if (isGone) borders.delete(router);
    else borders.add(router);
    if (borders.size > 0) this.borders.set(id, borders);
    else this.borders.delete(id);
    this.changedOwners.add(id);
  }

  private decode(owner: string, codePoint: number | undefined): Change[] {
    const lsas = this.lsasOf(owner).filter(({ flushed }) => !flushed);
    if (owner.startsWith('lan:')) return [[owner, lanOf(lsas)]];
    const [inArea, borders] = [isInArea(owner, lsas), this.borders.get(owner)];
    const assemble = (): LearnedRouter => routerOf(owner, lsas, codePoint);
    const parts = [lsas[0]?.content, codePoint, ...lsas.map(({ content }) => content)] as const;
    const router = inArea || borders ? (this.decodings?.ofParts(parts, assemble) ?? assemble()) : undefined;
    // We see none of an outsider's links, so it is a leaf behind its border routers, which no path may cross.
    const links = [...(borders ?? [])].map((to) => ({ to, metric: 0 }));
    return [
      [owner, inArea ? router : undefined],
      [outsiderId(owner), router && !inArea ? { ...router, links, overload: true } : undefined],
    ];
  }
}
