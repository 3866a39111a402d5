/**
 * Takes in the slices of one stream of state. Entries that come in no order touch all of a sorted list, so adding each
 * slice by itself would be slow. Slices therefore wait, as text, until they are worth a pass over the list.
 */
import { entryId } from '../../../yang/index.js';
import type { Instance } from '../../binding.js';
import type { Slice } from '../protocol.js';

/** Of what has been added so far. */
const WORTHWHILE_SHARE = 1 / 3;
/** Adding more at once would hold up other calls. */
const MOST_WAITING = 256 * 1024;
/** About what state takes in a tree, for each character of its JSON. */
const BYTES_A_CHARACTER = 1.5;

export class Intake {
  private readonly waiting = new Map<number, string[]>();
  private received = 0;
  private added = 0;
  /** For each subject of several questions: which of them brought each instance. */
  private readonly origins = new Map<string, Map<string, number>>();

  /**
   * `subjects` has a name for each question. Those whose answers may overlap have the same. `count` hears of the bytes
   * that come, and of those that are dropped. The answers that `mayBeDropped` wait to the end.
   */
  constructor(
    private readonly subjects: readonly string[],
    private readonly add: (question: number, instances: readonly Instance[]) => void,
    private readonly count: (question: number, bytes: number) => void,
    private readonly mayBeDropped: (question: number) => boolean = () => false,
  ) {
    const seen = new Set<string>();
    for (const subject of subjects) {
      if (seen.has(subject)) this.origins.set(subject, new Map());
      seen.add(subject);
    }
  }

  supply(slice: Slice): void {
    this.hold(slice);
    if (this.received - this.added < Math.min(this.added * WORTHWHILE_SHARE, MOST_WAITING)) return;
    for (const question of this.waiting.keys()) if (!this.mayBeDropped(question)) this.flush(question);
    this.added = this.received;
  }

  finish(last: Slice, isDropped?: (question: number) => boolean): void {
    this.hold(last);
    for (const [question, texts] of this.waiting) {
      if (isDropped?.(question)) for (const text of texts) this.count(question, -text.length * BYTES_A_CHARACTER);
      else this.flush(question);
    }
  }

  private hold(slice: Slice): void {
    for (const [question, instances] of slice) {
      this.count(question, instances.length * BYTES_A_CHARACTER);
      if (!this.waiting.get(question)?.push(instances)) this.waiting.set(question, [instances]);
      this.received += instances.length;
    }
  }

  private flush(question: number): void {
    const instances = this.waiting.get(question)!.flatMap((text) => JSON.parse(text) as Instance[]);
    this.waiting.delete(question);
    this.add(question, this.withoutRepeats(question, instances));
  }

  /** Answers are of different moments, so merging two about one instance could make one that never was. */
  private withoutRepeats(question: number, instances: Instance[]): Instance[] {
    const origins = this.origins.get(this.subjects[question]!);
    if (!origins) return instances;
    return instances.filter(({ keys }) => {
      const id = entryId(keys);
      if (!origins.has(id)) origins.set(id, question);
      return origins.get(id) === question;
    });
  }
}
