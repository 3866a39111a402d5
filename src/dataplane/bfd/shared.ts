/** Things that many sessions use, opened for the first and closed after the last. */

/** Hears when the fault of something that it holds may have changed. */
export interface User {
  faultChanged(): void;
}

export abstract class Shared {
  /** Many things have one user for life, and a set for each would be a twentieth of a session's memory. */
  private first: User | undefined = undefined;
  private others: Set<User> | undefined = undefined;

  constructor(private readonly forget?: () => void) {}

  get userCount(): number {
    return (this.first ? 1 : 0) + (this.others?.size ?? 0);
  }

  hold(user: User): this {
    if (this.userCount === 0) this.first = user;
    else if (user !== this.first) (this.others ??= new Set()).add(user);
    return this;
  }

  release(user: User): void {
    if (user === this.first) this.first = undefined;
    else if (!this.others?.delete(user)) return;
    if (this.userCount > 0) return;
    this.forget?.();
    this.close();
  }

  tellUsers(): void {
    for (const user of [this.first, ...(this.others ?? [])]) user?.faultChanged();
  }

  protected abstract close(): void;
}

/** The entry of that key, made if there is none. It leaves the map with its last user. */
export function shareOnce<Key, Value>(map: Map<Key, Value>, key: Key, make: (forget: () => void) => Value): Value {
  const value = map.get(key) ?? make(() => map.delete(key));
  map.set(key, value);
  return value;
}
