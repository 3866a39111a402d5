/** One node of a lab, through all of its starts. */
import { Harness } from '../agent/harness.js';
import { startNode, type NodeOptions, type RunningNode, type Threads } from '../agent/node.js';
import { Resources } from '../agent/resources.js';
import type { LabNode } from '../agent/types.js';
import { InputError } from '../common/errors.js';
import type { NodePlan } from './plan.js';

export interface MemberContext {
  readonly threads: Threads;
  optionsOf(member: Member): NodeOptions;
  /** The node has stopped by itself. */
  failed(cause: Error): void;
  /** It has gone down or come up. The inventory and other processes follow this. */
  changed(): void;
}

export class Member {
  readonly harness = new Harness();
  /** What the library gives out for it. */
  readonly handle: LabNode;
  /** Undefined while it is down. */
  running: RunningNode | undefined;
  private resources: Resources | undefined;
  /** Of its last start. */
  private agent!: RunningNode['agent'];

  constructor(
    public plan: NodePlan,
    private readonly context: MemberContext,
  ) {
    const agent = (): RunningNode['agent'] => this.agent;
    const isRunning = (): boolean => this.running !== undefined;
    this.handle = {
      ...this.harness.methods,
      name: plan.name,
      routerId: plan.routerId,
      get running() {
        return isRunning();
      },
      get address() {
        return agent().address;
      },
      get metricsAddress() {
        return agent().metricsAddress;
      },
      get hostKeys() {
        return agent().hostKeys;
      },
      get dataDir() {
        return agent().dataDir;
      },
      connect: async (patience) => this.alive().agent.connect(patience),
      start: async () => void (await this.start()),
      stop: () => this.close(),
      kill: () => this.close(),
    };
  }

  alive(): RunningNode {
    if (!this.running) throw new InputError(`node ${this.plan.name} is not running`);
    return this.running;
  }

  async start(): Promise<RunningNode> {
    const resources = (this.resources = new Resources());
    const options = { ...this.context.optionsOf(this), harness: this.harness };
    const running = (this.running = await startNode(resources, this.context.threads, options));
    this.agent = running.agent;
    void running.agent.stopped.then((cause) => cause && this.context.failed(cause));
    this.context.changed();
    return running;
  }

  async close(): Promise<void> {
    this.running = undefined;
    await this.resources?.release();
    this.context.changed();
  }
}
