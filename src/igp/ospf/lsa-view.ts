import type { LinkStateDatabase } from '../database.js';
import type { Lsa, LsaFaults, LsaFormat, LsaName } from './lsa.js';

/** The databases of several scopes, read as one. Their keys cannot meet, since a key holds the LS type. */
export class LsaView<Content extends LsaFaults = LsaFaults> {
  constructor(
    private readonly format: LsaFormat,
    private readonly databases: readonly Pick<LinkStateDatabase<Lsa<Content>>, 'get' | 'all' | 'startingWith'>[],
  ) {}

  get(key: string): Lsa<Content> | undefined {
    for (const database of this.databases) {
      const lsa = database.get(key);
      if (lsa) return lsa;
    }
    return undefined;
  }

  find(name: LsaName): Lsa<Content> | undefined {
    return this.get(this.format.keyOf(name));
  }

  all(): Lsa<Content>[] {
    return inOrder(this.databases.map((database) => database.all()));
  }

  ownedBy(owner: string): Lsa<Content>[] {
    return inOrder(this.databases.map((database) => database.startingWith(`${owner} `)));
  }
}

/** Merges lists that are each in the order of their keys. */
function inOrder<Item extends Lsa>(lists: Item[][]): Item[] {
  const filled = lists.filter((list) => list.length > 0);
  return filled.length > 1
    ? filled[0]!.concat(...filled.slice(1)).sort((a, b) => (a.key < b.key ? -1 : 1))
    : (filled[0] ?? []);
}
