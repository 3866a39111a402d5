/** What a newcomer to a LAN has yet to receive. The DIS sends its CSNPs at its own pace, and until then nothing shows that. */
import { FIRST_LSP_ID, LAST_LSP_ID } from './snp.js';

export class Backlog {
  private readonly lacking = new Set<string>();
  /** How far the latest set of CSNPs has come. */
  private progress: 'none' | 'started' | 'complete' = 'none';

  get isDone(): boolean {
    return this.progress === 'complete' && this.lacking.size === 0;
  }

  /** Takes the range of a CSNP, and the LSPs that it has made us ask for. */
  describe([first, last]: readonly [string, string], lacking: Iterable<string>): void {
    if (first === FIRST_LSP_ID) {
      this.lacking.clear();
      this.progress = 'started';
    }
    for (const key of lacking) this.lacking.add(key);
    if (last === LAST_LSP_ID && this.progress === 'started') this.progress = 'complete';
  }

  receive(key: string): void {
    this.lacking.delete(key);
  }
}
