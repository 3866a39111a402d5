/** Things that many sessions use, opened for the first and closed after the last. */

/** Hears when the fault of something that it holds may have changed. */
export interface User {
  faultChanged(): void;
}

export abstract class Shared {
  private readonly users = new Set<User>();

  constructor(private readonly forget?: () => void) {}

  get userCount(): number {
    return this.users.size;
  }

  hold(user: User): this {
    this.users.add(user);
    return this;
  }

  release(user: User): void {
    if (!this.users.delete(user) || this.users.size > 0) return;
    this.forget?.();
    this.close();
  }

  tellUsers(): void {
    for (const user of [...this.users]) user.faultChanged();
  }

  protected abstract close(): void;
}

/** The entry of that key, made if there is none. It leaves the map with its last user. */
export function share<Key, Value>(map: Map<Key, Value>, key: Key, make: (forget: () => void) => Value): Value {
  const value = map.get(key) ?? make(() => map.delete(key));
  map.set(key, value);
  return value;
}
