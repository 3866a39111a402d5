/**
 * Takes in the slices of one stream of state. Entries that come in no order touch all of a sorted list, so adding each
 * slice by itself would take quadratic time. Slices therefore wait, as text, until they are worth a pass over the list.
 */
import { entryId } from '../../../yang/index.js';
import type { Instance } from '../../binding.js';
import type { Slice } from '../protocol.js';

/** Of what has been added so far. */
const WORTHWHILE_SHARE = 1 / 3;

export class Intake {
  private readonly waiting = new Map<number, string[]>();
  private received = 0;
  private added = 0;
  /** For each subject of several questions: which of them brought each instance. */
  private readonly origins = new Map<string, Map<string, number>>();

  /** `subjects` has a name for each question. Those whose answers may overlap have the same. */
  constructor(
    private readonly subjects: readonly string[],
    private readonly add: (question: number, instances: readonly Instance[]) => void,
  ) {
    const seen = new Set<string>();
    for (const subject of subjects) {
      if (seen.has(subject)) this.origins.set(subject, new Map());
      seen.add(subject);
    }
  }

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
    for (const [question, texts] of this.waiting) {
      const instances = texts.flatMap((text) => JSON.parse(text) as Instance[]);
      this.add(question, this.withoutRepeats(question, instances));
    }
    this.waiting.clear();
    this.added = this.received;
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
