/** Which findings count. One has to last before it does, and to stay away before it no longer does. */
import type { Finding } from '../../audit/index.js';
import { each, type Steps } from '../../common/steps.js';
import { milliseconds } from '../../common/units.js';

/** One that is confirmed more often than this, with no longer gap, flaps. It is then told as gone only after `quiet`. */
const FLAPPING = { times: 3, gap: milliseconds(600_000), quiet: milliseconds(120_000) };
const MOST_REMEMBERED = 10_000;

interface Tracked {
  finding: Finding;
  /** Its configuration alone proves it. */
  isCertain: boolean;
  isPresent: boolean;
  isConfirmed: boolean;
  /** When the view was taken in which it came or went. */
  since: number;
}

interface Cleared {
  readonly finding: Finding;
  readonly at: number;
  readonly times: number;
}

export class HeldFindings {
  private readonly tracked = new Map<string, Tracked>();
  /** Those that are present and not confirmed, or the reverse. */
  private readonly doubted = new Set<Tracked>();
  /** The oldest first. */
  private readonly cleared = new Map<string, Cleared>();
  private readonly damped = new Map<string, Cleared>();

  get pendingCount(): number {
    return this.doubted.size;
  }

  get pending(): Finding[] {
    return Array.from(this.doubted, ({ finding }) => finding);
  }

  get confirmed(): Finding[] {
    return [...this.tracked.values()].flatMap(({ finding, isConfirmed }) => (isConfirmed ? finding : []));
  }

  /** Those that are gone, and have come back too often for that to be believed yet. */
  get flapping(): Finding[] {
    return Array.from(this.damped.values(), ({ finding }) => finding);
  }

  /** When the first of those will have been gone for long enough. */
  get nextRelease(): number {
    const [first] = this.damped.values();
    return first ? first.at + FLAPPING.quiet : Infinity;
  }

  /** Takes all the findings of a view. */
  *observe(findings: readonly Finding[], takenAt: number, isCertain: (finding: Finding) => boolean): Steps {
    const present = new Set<Tracked>();
    yield* each(findings, (finding) => {
      const known = this.tracked.get(finding.id);
      const entry = known ?? { finding, isCertain: false, isPresent: false, isConfirmed: false, since: takenAt };
      [entry.finding, entry.isCertain] = [finding, isCertain(finding)];
      this.tracked.set(finding.id, entry);
      present.add(entry);
    });
    yield* each(this.tracked.values(), (entry) => {
      if (entry.isPresent === present.has(entry)) return;
      [entry.isPresent, entry.since] = [!entry.isPresent, takenAt];
      if (entry.isPresent !== entry.isConfirmed) this.doubted.add(entry);
      else this.resolve(entry);
    });
  }

  /** The last view held until `now`. Returns whether anything has changed. */
  review(now: number, waitOf: (finding: Finding, isCertain: boolean, isPresent: boolean) => number): boolean {
    const before = this.doubted.size + this.damped.size;
    let isChanged = false;
    for (const entry of this.doubted) {
      const { finding, isCertain, isPresent, since } = entry;
      if (now - since < waitOf(finding, isCertain, isPresent)) continue;
      [entry.isConfirmed, isChanged] = [isPresent, true];
      this.resolve(entry);
      if (isPresent) this.damped.delete(finding.id);
      else if (!isCertain) this.remember(finding, now);
    }
    for (const [id, { at }] of this.damped) if (now - at >= FLAPPING.quiet) this.damped.delete(id);
    return isChanged || this.doubted.size + this.damped.size !== before;
  }

  private resolve(entry: Tracked): void {
    this.doubted.delete(entry);
    if (!entry.isPresent) this.tracked.delete(entry.finding.id);
  }

  private remember(finding: Finding, at: number): void {
    const { id } = finding;
    const before = this.cleared.get(id);
    const entry = { finding, at, times: before && at - before.at < FLAPPING.gap ? before.times + 1 : 1 };
    this.cleared.delete(id);
    this.cleared.set(id, entry);
    if (this.cleared.size > MOST_REMEMBERED) this.cleared.delete(this.cleared.keys().next().value!);
    if (entry.times > FLAPPING.times && this.damped.size < MOST_REMEMBERED) this.damped.set(id, entry);
  }
}
