/**
 * Takes in the slices of one stream of state. Entries that come in no order touch all of a sorted list, so adding each
 * slice by itself would take quadratic time. Slices therefore wait, as text, until they are worth a pass over the list.
 */
import type { Instance } from '../../binding.js';
import type { Slice } from '../protocol.js';

/** Of what has been added so far. */
const WORTHWHILE_SHARE = 1 / 3;

export class Intake {
  private readonly waiting = new Map<number, string[]>();
  private received = 0;
  private added = 0;

  constructor(private readonly add: (question: number, instances: readonly Instance[]) => void) {}

  supply(slice: Slice): void {
    this.hold(slice);
    if (this.received - this.added >= this.added * WORTHWHILE_SHARE) this.flush();
  }

  finish(last: Slice): void {
    this.hold(last);
    this.flush();
  }

  private hold(slice: Slice): void {
    for (const [question, instances] of slice) {
      if (!this.waiting.get(question)?.push(instances)) this.waiting.set(question, [instances]);
      this.received += instances.length;
    }
  }

  private flush(): void {
    for (const [question, texts] of this.waiting)
      this.add(
        question,
        texts.flatMap((text) => JSON.parse(text) as Instance[]),
      );
    this.waiting.clear();
    this.added = this.received;
  }
}
