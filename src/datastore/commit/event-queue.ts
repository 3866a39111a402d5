/** Keeps a commit's events until the next turn of the event loop, in order, so that its reply does not wait for them. */
export class EventQueue {
  private held: (() => void)[] | undefined;

  /** Events wait from now on. Those of an earlier commit go first. */
  hold(): void {
    this.release();
    this.releaseSoon((this.held = []));
  }

  /** For a commit that takes more than one turn. If `work` fails, the events stay held. */
  async holdThrough(work: Promise<unknown>): Promise<void> {
    // A copy, which the release that `hold` has planned does not know.
    const held = (this.held = [...(this.held ?? [])]);
    await work;
    this.releaseSoon(held);
  }

  send(emit: () => void): void {
    if (this.held) this.held.push(emit);
    else emit();
  }

  /** What they tell of has not happened after all. */
  drop(): void {
    this.held = undefined;
  }

  private releaseSoon(held: unknown): void {
    setImmediate(() => this.held === held && this.release());
  }

  private release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const emit of held) emit();
  }
}
