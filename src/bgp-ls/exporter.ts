/** What this node announces: the routers of its sources as NLRI, and the differences from one view to the next. */
import { each, type Steps } from '../common/steps.js';
import { SentInstance, type RouteChanges } from './speaker/instance.js';
import type { LinkStateRoute, LinkStateSource, ProducerIdentity, SentTable } from './types.js';

const MOST_OMISSIONS = 100;

export class LinkStateExporter implements SentTable {
  private readonly instances = new Map<string, SentInstance>();
  private readonly announced = new Map<string, LinkStateRoute>();

  constructor(private readonly producer: ProducerIdentity = {}) {}

  get size(): number {
    return this.announced.size;
  }

  routes(): Iterable<LinkStateRoute> {
    return this.announced.values();
  }

  omitted(): string[] {
    const all = [...this.instances].flatMap(([name, sent]) => Array.from(sent.omitted(), (what) => `${name}, ${what}`));
    const more = all.length - MOST_OMISSIONS;
    return more > 0 ? [...all.slice(0, MOST_OMISSIONS), `and ${more} more`] : all;
  }

  /** Withdrawals come first: a reflector may take an old NLRI and its successor for one. */
  *update(sources: readonly LinkStateSource[]): Steps<LinkStateRoute[]> {
    const changes: RouteChanges = { gone: new Map(), come: new Map() };
    for (const [name, sent] of this.instances) {
      if (sources.some((source) => source.name === name && source.protocol === sent.protocol)) continue;
      yield* sent.update([], changes);
      this.instances.delete(name);
    }
    for (const source of sources.toSorted(byPrecedence)) yield* this.instanceFor(source).update(source.scopes, changes);
    const routes: LinkStateRoute[] = [];
    yield* each(changes.gone, ([key, route]) => {
      if (!changes.come.has(key) && this.announced.delete(key)) routes.push({ ...route, attribute: undefined });
    });
    yield* each(changes.come, ([key, route]) => {
      if (this.announced.get(key)?.attribute!.equals(route.attribute!) !== true) routes.push(route);
      this.announced.set(key, route);
    });
    return routes;
  }

  /** RFC 9552 §5.2: each instance has an Identifier of its own. It gets the lowest that is free, and keeps it. */
  private instanceFor({ name, protocol }: LinkStateSource): SentInstance {
    const known = this.instances.get(name);
    if (known) return known;
    const taken = new Set(Array.from(this.instances.values(), ({ identifier }) => identifier));
    let identifier = this.producer.instanceId ?? 0;
    while (taken.has(identifier)) identifier++;
    const instance = new SentInstance(this.producer.as, protocol, identifier);
    this.instances.set(name, instance);
    return instance;
  }
}

/** So that two speakers with the same instances number them alike. */
function byPrecedence(a: LinkStateSource, b: LinkStateSource): number {
  return Number(a.protocol === 'static') - Number(b.protocol === 'static') || (a.name < b.name ? -1 : 1);
}
