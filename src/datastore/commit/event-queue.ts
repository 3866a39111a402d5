/** Keeps a commit's events until the next turn of the event loop, in order, so that its reply does not wait for them. */
export class EventQueue {
  private held: (() => void)[] | undefined;

  /** Events wait from now on. Those of an earlier commit go first. */
  hold(): void {
    this.release();
    const held = (this.held = []);
    setImmediate(() => this.held === held && this.release());
  }

  send(emit: () => void): void {
    if (this.held) this.held.push(emit);
    else emit();
  }

  /** What they tell of has not happened after all. */
  drop(): void {
    this.held = undefined;
  }

  private release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const emit of held) emit();
  }
}
