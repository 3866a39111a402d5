/**
 * An area border router (RFC 2328 §12.4.3, RFC 3101, RFC 3509, RFC 8665 §7). It follows the route feed, decides for each
 * prefix, router and range what each area and the AS are told, and hands the differences to their own LSAs.
 */
import { same } from '../../../common/same.js';
import type { RouterRoute } from '../../../sr/rib/best-route.js';
import type { RouterRoles } from '../../../sr/topology/types.js';
import type { LocalNode, SidChange } from '../../local-node.js';
import { RouteFeed, type FedRoute, type HeardSid, type RouteFollower } from '../../route-feed.js';
import { outsiderId } from '../assembly.js';
import { BACKBONE, type AreaConfig } from '../config.js';
import type { OspfContext } from '../context.js';
import type { PassedChange } from '../passed-on.js';
import type { SidPlacement } from '../sid-placement.js';
import { Attached } from './attached.js';
import { boundaryItemsFor, preferredRouteTo } from './boundary-routers.js';
import { rangeItemsFor, rangesAmong } from './mappings.js';
import { Networks } from './networks.js';
import { Outlet } from './outlet.js';
import { defaultPrefixOf, type BorderTerms } from './terms.js';
import { translatablePaths, translationOf, Translator } from './translator.js';

interface Scope {
  readonly own: { passOn(changes: readonly PassedChange[]): void };
}

interface BorderedProcess extends Pick<OspfContext, 'config' | 'environment' | 'overloaded' | 'changed'> {
  readonly version: Pick<OspfContext['version'], 'family'>;
  readonly areas: ReadonlyMap<string, { readonly scope: Scope }>;
  readonly asScope: Scope;
  readonly placement: SidPlacement;
}

/** One of our areas. */
interface Side {
  config: AreaConfig;
  readonly scope: Scope;
  readonly outlet: Outlet;
  /** Only in an NSSA. */
  readonly translator: Translator | undefined;
  /** The routers whose virtual links cross it. */
  readonly virtualLinkEnds: Set<string>;
}

const OUTSIDER = outsiderId('');

export class BorderRouter implements RouteFollower {
  readonly sides = new Map<string, Side>();
  /** Why it is no border router, though it is meant to be one. */
  fault: string | undefined;
  private terms: BorderTerms;
  /** Those with an interface that is up. */
  private attachedAreas = new Set<string>();
  private isAsBoundary = false;
  private readonly feed: RouteFeed;
  private readonly attached: Attached;
  private readonly networks: Networks;
  private readonly toAs: Outlet;
  /** The prefixes whose routes an NSSA asks to have translated. */
  private readonly translatable = new Set<string>();

  /** `retired` is called once it is no longer wanted, and has taken everything back. */
  constructor(
    private readonly process: BorderedProcess,
    private readonly retired: () => void,
  ) {
    const { family } = process.version;
    const touch = (prefix: string): void => this.feed.touch(prefix);
    this.terms = { isBorder: false, family, overloaded: false, segmentRouting: false, areas: [] };
    this.feed = new RouteFeed(process.environment, this);
    this.attached = new Attached(family, touch);
    this.networks = new Networks(touch);
    this.toAs = new Outlet((changes) => process.asScope.own.passOn(changes));
  }

  static isWanted({ borderRouter, areas }: BorderedProcess['config']): boolean {
    return borderRouter !== undefined && areas.length > 1;
  }

  get isBorder(): boolean {
    return this.terms.isBorder;
  }

  get isBehind(): boolean {
    return this.feed.isBehind;
  }

  /** RFC 3101 §3.1: the border router of an NSSA has the E bit in all but stub areas, whether or not it translates. */
  rolesIn({ type }: AreaConfig): RouterRoles | undefined {
    return this.isBorder ? { areaBorder: true, asBoundary: this.isAsBoundary && type !== 'stub' } : undefined;
  }

  /** Call it whenever the configuration, an interface or the local node may have changed. */
  review(node: LocalNode, changes: readonly SidChange[] = []): void {
    const { config, overloaded, placement } = this.process;
    const before = this.terms;
    const hasNewSides = this.reviewSides();
    const isBorder = this.reviewStatus();
    const sr = { segmentRouting: node.sr !== undefined, participation: node.sr?.participation };
    this.terms = { ...before, isBorder, overloaded, ...sr, areas: config.areas };
    this.attached.update(config.interfaces, placement, node, changes);
    if (hasNewSides || !same(before, this.terms) || !BorderRouter.isWanted(config)) this.reconsider(before);
    if (!this.feed.isBehind) this.elect();
  }

  prefixChanged(prefix: string, learned: FedRoute | undefined): void {
    const { terms, networks } = this;
    const own = this.attached.get(prefix);
    const route = networks.note(terms, prefix, learned, own);
    for (const { config, outlet, virtualLinkEnds } of this.sides.values()) {
      const items = networks.itemsFor(terms, config, virtualLinkEnds.size > 0, prefix, route);
      if (outlet.put(prefix, items)) this.feed.passingChanged(prefix);
    }

    const isTranslatable = !own && translatablePaths(learned).length > 0;
    this.translatable[isTranslatable ? 'add' : 'delete'](prefix);
    const translates = (id: string): boolean => terms.isBorder && this.sides.get(id)?.translator?.translates === true;
    const translation = isTranslatable ? translationOf(terms, prefix, learned!, translates) : [];
    if (this.toAs.put(prefix, translation)) this.feed.passingChanged(prefix);
  }

  passesOn(areaId: string, prefix: string): boolean {
    const side = this.sides.get(areaId);
    return side !== undefined && (side.outlet.has(prefix) || (side.config.type === 'normal' && this.toAs.has(prefix)));
  }

  routerChanged(id: string): void {
    const routerId = id.startsWith(OUTSIDER) ? id.slice(OUTSIDER.length) : id;
    const [routes, preferred] = [this.feed.routesToRouter(routerId), preferredRouteTo(routerId, this.terms, this.feed)];
    for (const side of this.sides.values()) {
      const within = routes.find(({ scope }) => scope === side.config.id);
      side.outlet.put(`router ${routerId}`, boundaryItemsFor(this.terms, side.config, routerId, preferred));
      side.translator?.noteRouter(routerId, within, preferred !== undefined);
      this.noteVirtualLinks(side, routerId, within);
    }
  }

  mappingsChanged(prefix: string, mappings: readonly HeardSid[]): void {
    const ranges = rangesAmong(mappings, this.attached);
    for (const { config, outlet } of this.sides.values())
      outlet.put(`range ${prefix}`, rangeItemsFor(this.terms, config, ranges));
  }

  stepEnded(): void {
    this.elect();
    for (const { outlet } of this.sides.values()) outlet.flush();
    this.toAs.flush();
    if (!this.feed.isBehind && !BorderRouter.isWanted(this.process.config)) this.retired();
  }

  close(): void {
    this.feed.close();
    for (const { translator } of this.sides.values()) translator?.close();
  }

  /** Returns whether there is a new one. An area that has changed its type is a new one. */
  private reviewSides(): boolean {
    const { areas, config, environment } = this.process;
    for (const [id, { scope, translator }] of this.sides) {
      if (areas.get(id)?.scope === scope) continue;
      translator?.close();
      this.sides.delete(id);
    }
    const known = this.sides.size;
    for (const area of config.areas) {
      const [side, { scope }] = [this.sides.get(area.id), areas.get(area.id)!];
      if (side) {
        side.config = area;
        continue;
      }
      const outlet = new Outlet((changes) => scope.own.passOn(changes));
      const translator =
        area.type === 'nssa' ? new Translator(environment.clock, config.routerId, () => this.retranslate()) : undefined;
      this.sides.set(area.id, { config: area, scope, outlet, translator, virtualLinkEnds: new Set() });
    }
    return this.sides.size > known;
  }

  /** Returns whether we are a border router now. */
  private reviewStatus(): boolean {
    const { config, environment } = this.process;
    const attached = (this.attachedAreas = new Set(config.interfaces.flatMap(({ up, areaId }) => (up ? areaId : []))));
    const isWanted = BorderRouter.isWanted(config);
    const isBorder = isWanted && attached.size > 1 && attached.has(BACKBONE);
    const isAsBoundary = isBorder && config.areas.some(({ id, type }) => type === 'nssa' && attached.has(id));
    if (isBorder !== this.isBorder || isAsBoundary !== this.isAsBoundary) this.process.changed();
    this.isAsBoundary = isAsBoundary;
    const lack = this.sides.has(BACKBONE)
      ? 'none of its interfaces in the backbone is up'
      : 'it is not in the backbone';
    const fault =
      isWanted && !attached.has(BACKBONE)
        ? `it is no border router, and passes nothing on: ${lack} (area ${BACKBONE})`
        : undefined;
    if (fault === this.fault) return isBorder;
    this.fault = fault;
    environment.report({ type: 'diagnosis' });
    return isBorder;
  }

  /** Has everything looked at again, also what only the former terms had a summary for. */
  private reconsider(former: BorderTerms): void {
    const { feed, terms } = this;
    const ranges = [...former.areas, ...terms.areas].flatMap(({ ranges = [] }) => ranges.map(({ prefix }) => prefix));
    feed.touchAll([...ranges, defaultPrefixOf(terms)]);
    feed.touchAll(this.attached.prefixes());
    feed.retell();
  }

  /** RFC 2328 §16.1 (2): TransitCapability. It matters only to the ranges of the backbone. */
  private noteVirtualLinks({ virtualLinkEnds: ends }: Side, routerId: string, route: RouterRoute | undefined): void {
    const wasTransit = ends.size > 0;
    ends[route?.roles?.virtualLinkEnd ? 'add' : 'delete'](routerId);
    if (wasTransit !== ends.size > 0 && this.sides.get(BACKBONE)?.config.ranges?.length) this.reconsider(this.terms);
  }

  private elect(): void {
    for (const [area, { translator }] of this.sides) {
      if (translator?.elect(this.isBorder && this.attachedAreas.has(area)))
        this.process.environment.report({ type: 'translator', area, state: translator.state });
    }
  }

  private retranslate(): void {
    if (this.translatable.size > 0) this.feed.touchAll(this.translatable);
  }
}
