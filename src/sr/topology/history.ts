/** An IGP withdraws what is down. Only what it has said before tells a cut link or a lost router from a wrong name. */
import type { RouterUpdate } from './types.js';

/** Of each kind. The oldest go first. */
const MOST_ENTRIES = 100_000;
/** No name or address has this character, so no name can pass for an id. */
const ID = '\0';

function note<Value>(map: Map<string, Value>, key: string, value: Value): void {
  if (!map.has(key) && map.size >= MOST_ENTRIES) map.delete(map.keys().next().value!);
  map.set(key, value);
}

/** Of one source. */
export class History {
  /** The names of the routers that are gone, by their ids. */
  readonly lost = new Map<string, string>();
  private readonly idsByName = new Map<string, string>();
  private readonly links = new Map<string, true>();

  reported(id: string, { name, routerId, systemId, links }: RouterUpdate): void {
    this.lost.delete(id);
    for (const each of [name, routerId, systemId]) if (each !== undefined) note(this.idsByName, each, id);
    for (const link of links) {
      for (const each of [ID + link.to, link.interface, link.localAddress, link.remoteAddress]) {
        if (each !== undefined) note(this.links, `${id} ${each}`, true);
      }
      // OSPF names only the near end of a link.
      if (link.localAddress !== undefined) note(this.links, `${link.to} ${link.localAddress}`, true);
    }
  }

  withdrawn(id: string, { pseudonode, local, name, routerId }: Omit<RouterUpdate, 'links'>): void {
    if (!pseudonode && !local) note(this.lost, id, name ?? routerId ?? id);
  }

  hadRouter(name: string): boolean {
    return this.idsByName.has(name) && this.lost.has(this.idsByName.get(name)!);
  }

  /** `name` is an interface, an address of either end, or the neighbour. */
  hadLink(id: string, name: string): boolean {
    const neighbor = this.idsByName.get(name);
    return this.links.has(`${id} ${name}`) || (neighbor !== undefined && this.links.has(`${id} ${ID}${neighbor}`));
  }
}
