/** What a lab has to tell its user. Each warning goes to the log and to a listener, and is kept to be asked for. */
import type { LabWarning } from '../agent/lab-changes.js';
import type { Logger } from '../common/log.js';
import { Signal } from '../common/signal.js';
import { visible } from '../common/text.js';

const MOST_PAST = 1000;

export class LabWarnings {
  readonly raised = new Signal<LabWarning>();
  /** What is amiss now, by kind and node. */
  private readonly standing = new Map<string, LabWarning>();
  private readonly past: LabWarning[] = [];

  constructor(
    private readonly log: Logger | undefined,
    private readonly listener: ((warning: LabWarning) => void) | undefined,
  ) {}

  list(): LabWarning[] {
    return structuredClone([...this.standing.values(), ...this.past]);
  }

  /** Of something that has happened. */
  note(warning: LabWarning): void {
    if (this.past.push(this.announce(warning)) > MOST_PAST) this.past.shift();
  }

  /** Of something that holds until `end`, and is about the first of its nodes. If it `isNews` it is also announced. */
  hold(warning: LabWarning, isNews = true): void {
    this.standing.set(`${warning.kind} ${warning.nodes[0]}`, isNews ? this.announce(warning) : warning);
  }

  end(kind: LabWarning['kind'], node: string): void {
    this.standing.delete(`${kind} ${node}`);
  }

  announce({ message, ...rest }: LabWarning): LabWarning {
    const warning = { ...rest, message: visible(message) };
    this.log?.warn({ kind: warning.kind }, warning.message);
    this.raised.emit(warning);
    try {
      this.listener?.(structuredClone(warning));
    } catch (error) {
      this.log?.error({ err: error }, 'onWarning threw');
    }
    return warning;
  }
}
