import type { LabProgress } from '../agent/types.js';

/** Tells a listener how far a lab has come, whenever that changes. */
export class LabProgressReporter {
  private state: LabProgress;

  constructor(
    nodes: number,
    private readonly listener: ((progress: LabProgress) => void) | undefined,
  ) {
    this.state = { nodes, started: 0, learned: 0, settled: 0 };
    listener?.(this.state);
  }

  nodeStarted(): void {
    this.update({ started: this.state.started + 1 });
  }

  update(changes: Partial<LabProgress>): void {
    if (Object.entries(changes).every(([name, value]) => this.state[name as keyof LabProgress] === value)) return;
    this.state = { ...this.state, ...changes };
    this.listener?.(this.state);
  }
}
