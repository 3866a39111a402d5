/**
 * The local convergence delay of RFC 8333. When a protected adjacency of ours fails, we know before the other routers do,
 * and a neighbour that has yet to converge would send our new routes' packets back. So the adjacency stays in the
 * topology for a while, as one that is down, and its repairs go on carrying the traffic. All else is passed on at once,
 * so the repairs follow any further change, and the delay never has to be cut short.
 */
import type { Clock, Timer } from '../../common/clock.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import type { AdvertisedPrefix, RouterUpdate, TopologyLink, TopologySource } from './types.js';

interface LostLinksContext {
  readonly clock: Clock;
  /** As it was last passed on. */
  reported(id: string, scope: string): RouterUpdate | undefined;
  /** Zero if the interface is not protected there. */
  delayOn(interfaceName: string, scope: string): Microseconds;
  closed(): void;
}

type OthersLink = readonly [router: string, link: TopologyLink];

/** For a member's link to a LAN that it has left. It lets our own way across the LAN count, and draws no other path. */
const LAST_RESORT = 2 ** 24 - 1;

/** A link of ours that both ends report, or the way across our LAN to one `member`. */
interface Attachment {
  readonly own: TopologyLink;
  readonly delay: Microseconds;
  readonly member?: string;
  /** The links of others that it consists of. */
  readonly others: readonly OthersLink[];
  /** It may be ours, and is then withdrawn with the link. */
  readonly lan?: RouterUpdate;
  /** The ways across that LAN. */
  readonly members?: readonly Attachment[];
}

interface Held extends Attachment {
  readonly timer: Timer;
  readonly until: number;
}

const keyOf = ({ own, member }: Attachment): string =>
  `${own.interface}\0${own.to}${member === undefined ? '' : `\0${member}`}`;

export class LostLinks implements TopologySource {
  private readonly scopes = new Map<string, LostInScope>();

  constructor(
    private readonly source: TopologySource,
    private readonly context: LostLinksContext,
  ) {}

  get flexAlgos(): TopologySource['flexAlgos'] {
    return this.source.flexAlgos;
  }

  setRouter(id: string, router: RouterUpdate, scope = ''): void {
    if (!this.scopes.has(scope)) this.scopes.set(scope, new LostInScope(scope, this.source, this.context));
    this.scopes.get(scope)!.set(id, router);
  }

  setPrefix(id: string, prefix: string, advertised: AdvertisedPrefix | undefined, scope?: string): void {
    this.source.setPrefix(id, prefix, advertised, scope);
  }

  removeRouter(id: string, scope = ''): void {
    this.scopes.get(scope)?.set(id, undefined);
  }

  close(): void {
    this.stop();
    this.source.close();
    this.context.closed();
  }

  stop(): void {
    for (const scope of this.scopes.values()) scope.stop();
  }
}

const linkTo = (router: RouterUpdate | undefined, id: string | undefined): TopologyLink | undefined =>
  router?.links.find(({ to }) => to === id);

class LostInScope {
  private self: string | undefined;
  private readonly lost = new Map<string, Held>();
  /** What the source says of the routers that may be passed on as something else. Undefined if it has withdrawn one. */
  private readonly actual = new Map<string, RouterUpdate | undefined>();
  private ownLinks: readonly TopologyLink[] = [];

  constructor(
    private readonly scope: string,
    private readonly source: TopologySource,
    private readonly context: LostLinksContext,
  ) {}

  set(id: string, router: RouterUpdate | undefined): void {
    if (router?.local) this.self = id;
    const isNear = this.actual.has(id) || this.isNear(id);
    const before = isNear ? this.attachments() : undefined;
    if (id === this.self) this.ownLinks = router?.links ?? [];
    if (!before) return this.pass(id, router);
    this.actual.set(id, router);
    const after = this.attachments();
    for (const [key, attachment] of before) if (!after.has(key)) this.hold(attachment);
    for (const attachment of after.values()) if (attachment.lan) this.carryOver(attachment);
    for (const [key, attachment] of this.lost) if (after.has(key) || this.isMoot(attachment)) this.release(key);
    this.publish();
  }

  stop(): void {
    for (const key of this.lost.keys()) this.release(key);
  }

  private get(id: string): RouterUpdate | undefined {
    return this.actual.has(id) ? this.actual.get(id) : this.context.reported(id, this.scope);
  }

  private delayOn(link: TopologyLink): Microseconds {
    return this.context.delayOn(link.interface ?? '', this.scope);
  }

  private isNear(id: string): boolean {
    return this.ownLinks.some(
      (own) => (id === this.self || own.to === id || own.lanAddresses?.[id] !== undefined) && this.delayOn(own) > 0,
    );
  }

  private attachments(): Map<string, Attachment> {
    const all = new Map<string, Attachment>();
    for (const own of this.ownLinks) {
      const [far, delay] = [this.get(own.to), this.delayOn(own)];
      const back = linkTo(far, this.self);
      if (!back || delay === 0) continue;
      const lan = far?.pseudonode ? far : undefined;
      const whole: OthersLink[] = [[own.to, back]];
      const members: Attachment[] = [];
      for (const member of lan ? Object.keys(own.lanAddresses ?? {}) : []) {
        const [there, hence] = [linkTo(lan, member), linkTo(this.get(member), own.to)];
        if (!there || !hence) continue;
        const others: OthersLink[] = [
          [own.to, there],
          [member, { ...hence, metric: LAST_RESORT }],
        ];
        whole.push(...others);
        members.push({ own, delay, member, others });
      }
      for (const each of [{ own, delay, lan, members, others: whole }, ...members]) all.set(keyOf(each), each);
    }
    return all;
  }

  /** An election gives the LAN another name. Those who have not come along, such as the router that failed, stay on it. */
  private carryOver({ own }: Attachment): void {
    for (const [key, held] of [...this.lost]) {
      if (held.own.interface !== own.interface || held.own.to === own.to) continue;
      this.release(key);
      const delay = microseconds(Math.max(0, held.until - this.context.clock.now()));
      for (const way of held.member === undefined ? (held.members ?? []) : [held]) this.hold(movedTo(own, way, delay));
    }
  }

  private hold(attachment: Attachment): void {
    const { member, delay } = attachment;
    const { clock } = this.context;
    const key = keyOf(attachment);
    if (member !== undefined && this.lost.has(keyOf({ ...attachment, member: undefined }))) return;
    const timer = clock.after(delay, () => {
      this.release(key);
      this.publish();
    });
    this.release(key);
    this.lost.set(key, { ...attachment, timer, until: clock.now() + delay });
  }

  private release(key: string): void {
    this.lost.get(key)?.timer.cancel();
    this.lost.delete(key);
  }

  /** The instance has stopped, the neighbour is out of reach altogether, or the link leads to another router now. */
  private isMoot({ own, member, lan }: Attachment): boolean {
    if (!this.get(this.self!) || (!lan && !this.get(member ?? own.to))) return true;
    // A LAN with another name is of no use until it lists us, and then takes over what is held.
    const onInterface = this.ownLinks.filter((link) => link.interface === own.interface && !link.lanAddresses);
    return onInterface.length > 0 && onInterface.every(({ to }) => to !== own.to);
  }

  private publish(): void {
    const altered = new Set([...this.lost.values()].flatMap(({ others }) => [this.self!, ...others.map(([id]) => id)]));
    for (const id of altered) this.actual.set(id, this.get(id));
    for (const [id, router] of this.actual) {
      this.pass(id, altered.has(id) ? this.withLost(id, router) : router);
      // Its prefixes may change by themselves from now on.
      if (altered.has(id)) this.actual.set(id, router && { ...router, prefixes: undefined });
      else this.actual.delete(id);
    }
  }

  private pass(id: string, router: RouterUpdate | undefined): void {
    if (router) this.source.setRouter(id, router, this.scope);
    else this.source.removeRouter(id, this.scope);
  }

  private withLost(id: string, actual: RouterUpdate | undefined): RouterUpdate | undefined {
    const lost = [...this.lost.values()];
    const lan = lost.find(({ own, lan }) => lan && own.to === id)?.lan;
    const router = actual ?? (lan && { ...lan, prefixes: undefined });
    if (!router) return undefined;
    let { links } = router;
    for (const attachment of lost) {
      if (id === this.self) links = withOwn(links, attachment);
      for (const [owner, kept] of attachment.others)
        if (owner === id && links.every(({ to }) => to !== kept.to)) links = [...links, kept];
    }
    return { ...router, links };
  }
}

/** The way to a member, across the LAN that `own` leads to. */
function movedTo(own: TopologyLink, { own: former, member, others }: Attachment, delay: Microseconds): Attachment {
  const [[, there], [, hence]] = others as [OthersLink, OthersLink];
  // In OSPF the SID that names no neighbour is the designated router's.
  const adjacencySids = former.adjacencySids?.map((sid) =>
    there.designated && sid.lanNeighbor === undefined ? { ...sid, lanNeighbor: member } : sid,
  );
  return {
    own: { ...own, adjacencySids },
    delay,
    member,
    others: [
      [own.to, { ...there, designated: undefined }],
      [member!, { ...hence, to: own.to }],
    ],
  };
}

/** One that is down comes last, as the two directions of parallel links are paired in their order. */
function withOwn(links: readonly TopologyLink[], { own, member }: Attachment): readonly TopologyLink[] {
  const now = links.find((link) => link.interface === own.interface && link.to === own.to);
  if (member === undefined) return [...links.filter((link) => link !== now), { ...own, isLost: true }];
  if (!now) return links;
  const sids = now.adjacencySids ?? [];
  const gone = (own.adjacencySids ?? []).filter(
    (sid) => sid.lanNeighbor === member && !sids.some(({ label, index }) => label === sid.label && index === sid.index),
  );
  const lanAddresses = Object.fromEntries(Object.entries(now.lanAddresses ?? {}).filter(([id]) => id !== member));
  return links.with(links.indexOf(now), { ...now, lanAddresses, adjacencySids: [...sids, ...gone] });
}
