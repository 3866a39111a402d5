/** One kind of event, with typed listeners that run at once and in the order they were added. */
export class Signal<Event = void> {
  private readonly listeners = new Set<(event: Event) => void>();

  /** Returns the function that removes the listener. */
  on(listener: (event: Event) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit(event: Event): void {
    for (const listener of this.listeners) listener(event);
  }
}
