/** One happening shows in each level and source that carries it, and not always at once. Only the first is news. */
import type { DomainChange } from './change.js';
import type { ChangeEvent } from './events.js';
import { sidKey, type ScopeFacts } from './facts.js';

/** In milliseconds. Routers wait up to 30 s before they originate an LSP again, in each level by itself. */
const ECHO_TIME = 60_000;
/** An adjacency SID follows its link in a later LSP or LSA. */
const TRAIL_TIME = 5000;

/** What it is about, in whichever scope. */
export function subjectOf({ kind, routers, neighbors, target, algorithm, property }: DomainChange): string {
  const others = kind === 'router' ? undefined : neighbors;
  return JSON.stringify([kind, routers, others, target, algorithm, property === 'links' ? undefined : property]);
}

/** A map whose entries lapse. They are in the order of their times. */
export class Recent<Value> {
  private readonly entries = new Map<string, { readonly at: number; readonly value: Value }>();

  constructor(private readonly lifetime: number) {}

  get(key: string, now: number): Value | undefined {
    const entry = this.entries.get(key);
    return entry && now - entry.at < this.lifetime ? entry.value : undefined;
  }

  set(key: string, value: Value, now: number): void {
    this.entries.delete(key);
    this.entries.set(key, { at: now, value });
  }

  prune(now: number): void {
    for (const [key, { at }] of this.entries) {
      if (now - at < this.lifetime) return;
      this.entries.delete(key);
    }
  }
}

export class Echoes {
  private readonly told = new Recent<{ readonly outcome: string; readonly where: string }>(ECHO_TIME);
  /** The routers that came, and the pairs of routers whose link came. */
  private readonly arrivals = new Recent<true>(TRAIL_TIME);

  prune(now: number): void {
    this.told.prune(now);
    this.arrivals.prune(now);
  }

  isNews({ change, source, scope }: Pick<ChangeEvent, 'change' | 'source' | 'scope'>, now: number): boolean {
    const { kind, action, routers, neighbors = [], to } = change;
    const hasArrived = (...names: string[]): boolean => this.arrivals.get(names.sort().join('\0'), now) ?? false;
    if (action === 'came') {
      const ends = [...routers, ...neighbors];
      if (kind === 'adjacency-sid' && (hasArrived(...ends) || ends.some((name) => hasArrived(name)))) return false;
      if (kind === 'link') this.arrivals.set(routers.join('\0'), true, now);
      if (kind === 'router' || kind === 'lan') for (const name of routers) this.arrivals.set(name, true, now);
    }
    // A border router passes a mapping on as if it were its own.
    const subject = subjectOf(kind === 'mapping' ? { ...change, routers: [] } : change);
    const [outcome, where] = [
      kind === 'router' && action !== 'changed' ? action : `${action} ${to}`,
      `${source}\0${scope}`,
    ];
    const last = this.told.get(subject, now);
    if (last?.outcome === outcome && last.where !== where) return false;
    this.told.set(subject, { outcome, where }, now);
    return true;
  }
}

/**
 * RFC 8667 §2.4.1 marks no mapping that is leaked from level 1. It is a copy if its router is in another level too, in
 * which others have it and that router does not. `states` are those of that level, before and after a change.
 */
export function copiesFrom(states: readonly ScopeFacts[]): (change: DomainChange) => boolean {
  const [names, owners] = [new Set<string>(), new Map<string, Set<string>>()];
  for (const { name, sids } of states.flatMap((state) => [...state.values()])) {
    names.add(name);
    for (const key in sids) if (key.startsWith('mapping ')) owners.set(key, (owners.get(key) ?? new Set()).add(name));
  }
  return ({ routers: [name = ''], algorithm = 0, target = '' }) =>
    names.has(name) && owners.get(sidKey('mapping', algorithm, target))?.has(name) === false;
}
