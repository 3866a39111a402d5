import { printable, shortened } from '../../common/text.js';

const MOST_NAMED = 8;

/** What a lab cannot say of a network: a sentence for each reason, with the first few cases. */
export class Caveats {
  private readonly cases = new Map<string, Set<string>>();

  add(reason: string, example?: string): void {
    const cases = this.cases.get(reason) ?? new Set();
    this.cases.set(reason, example === undefined ? cases : cases.add(example));
  }

  sentences(): string[] {
    return Array.from(this.cases, ([reason, cases]) => {
      const named = [...cases].slice(0, MOST_NAMED).map((each) => shortened(each, 120));
      const more = cases.size > MOST_NAMED ? ` and ${cases.size - MOST_NAMED} more` : '';
      return printable(`${reason}${cases.size > 0 ? `: ${named.join(', ')}${more}` : ''}.`);
    });
  }
}
