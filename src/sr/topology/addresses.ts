/** The router ids, link addresses and host prefixes of the network, for one who keeps a copy of them. */
export class KnownAddresses {
  private readonly counts = new Map<string, number>();
  /** Those about which the copy is wrong. */
  private readonly unreported = new Set<string>();

  count(address: string, step: 1 | -1): void {
    const before = this.counts.get(address) ?? 0;
    if (before + step > 0) this.counts.set(address, before + step);
    else this.counts.delete(address);
    if (before > 0 && before + step > 0) return;
    if (!this.unreported.delete(address)) this.unreported.add(address);
  }

  /** Each change comes once. They may go on while they are read. */
  *takeChanges(): Iterable<[address: string, isKnown: boolean]> {
    for (const address of this.unreported) {
      this.unreported.delete(address);
      yield [address, this.counts.has(address)];
    }
  }
}
