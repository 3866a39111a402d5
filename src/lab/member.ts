/** One node of a lab, through all of its starts. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Harness } from '../agent/harness.js';
import type { KillOptions, NodeFault } from '../agent/node-faults.js';
import { startNode, type NodeOptions, type RunningNode, type Threads } from '../agent/node.js';
import { Resources } from '../agent/resources.js';
import type { LabNode } from '../agent/types.js';
import { InputError } from '../common/errors.js';
import { SeveredSockets } from '../common/severed.js';
import type { LinkFaults } from './faults/links.js';
import { checkKill, checkNone } from './faults/options.js';
import type { NodePlan } from './plan.js';
import { NodePorts } from './ports.js';
import type { LabWarnings } from './warnings.js';

/** Between the last packets of a node that stops and the loss of its carrier, so that its neighbours read them. */
const LAST_WORDS_MS = 20;

export interface MemberContext {
  readonly threads: Threads;
  readonly linkFaults: Pick<LinkFaults, 'nodeDown' | 'nodeUp'>;
  readonly warnings: Pick<LabWarnings, 'note'>;
  optionsOf(member: Member): NodeOptions;
  /** The node has stopped by itself. */
  failed(cause: Error): void;
  /** It has gone down or come up. The inventory and other processes follow this. */
  changed(): void;
}

/** What is kept of a start. It holds on to nothing of the node itself. */
type Known = Pick<LabNode, 'address' | 'metricsAddress' | 'hostKeys' | 'dataDir'> & Pick<RunningNode, 'accounts'>;

export class Member {
  readonly harness = new Harness();
  /** What the library gives out for it. */
  readonly handle: LabNode;
  /** Undefined while it is down, or going down. */
  running: RunningNode | undefined;
  /** Why it is down. */
  fault: NodeFault | undefined;
  private known: Known | undefined;
  /** Until it has let go of all. */
  private life: RunningNode | undefined;
  private readonly ports = new NodePorts((text) => {
    const { name } = this.plan;
    this.context.warnings.note({ kind: 'port-not-kept', nodes: [name], message: `node ${name} ${text}` });
  });
  private readonly severed = new SeveredSockets();
  private last: Promise<unknown> = Promise.resolve();
  /** The calls that are under way or wait for their turn. */
  private readonly calls = { all: 0, starts: 0 };
  private closing: Promise<void> | undefined;

  constructor(
    public plan: NodePlan,
    private readonly context: MemberContext,
  ) {
    const known = (): Known => this.known!;
    const isRunning = (): boolean => this.running !== undefined;
    const routerId = (): string => this.plan.routerId;
    this.handle = {
      ...this.harness.methods,
      name: plan.name,
      get routerId() {
        return routerId();
      },
      get running() {
        return isRunning();
      },
      get address() {
        return known().address;
      },
      get metricsAddress() {
        return known().metricsAddress;
      },
      get hostKeys() {
        return known().hostKeys;
      },
      get dataDir() {
        return known().dataDir;
      },
      connect: async (patience) => this.alive().agent.connect(patience),
      start: async (options?: unknown) => {
        checkNone('start', options);
        await this.comeUp(() => this.restart());
      },
      stop: async (options?: unknown) => {
        checkNone('stop', options);
        await this.goDown(() => this.leave());
      },
      kill: async (options = {}) => {
        checkKill(options);
        await this.goDown(() => this.halt(options));
      },
    };
  }

  /** It is on its way up or down. */
  get isBusy(): boolean {
    return this.calls.all > 0;
  }

  alive(): RunningNode {
    if (!this.running) throw new InputError(`node ${this.plan.name} is not running`);
    return this.running;
  }

  /** The first start. The IGPs wait for their `release`. */
  start(): Promise<RunningNode> {
    return this.comeUp(() => this.boot());
  }

  /** For good. A start that is under way is finished first, and those that wait are refused. */
  close(): Promise<void> {
    return (this.closing ??= this.enqueue(async () => {
      this.running = undefined;
      await this.life?.agent.close();
      this.life = undefined;
      await this.harness.close();
      this.severed.reset();
      this.ports.release();
      this.context.changed();
    }));
  }

  /** The node does not go down meanwhile. */
  private comeUp<Result>(task: () => Promise<Result>): Promise<Result> {
    this.calls.starts++;
    return this.enqueue(() => task().finally(() => this.calls.starts--));
  }

  private enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    this.calls.all++;
    const result = this.last.then(task).finally(() => this.calls.all--);
    this.last = result.then(ignore, ignore);
    return result;
  }

  private async restart(): Promise<void> {
    if (this.running && !this.closing) return;
    const { engine } = await this.boot().catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`node ${this.plan.name} cannot start: ${error.message}`, { cause: error });
    });
    // It knows none of the connections that were left hanging.
    this.severed.reset();
    await this.context.linkFaults.nodeUp(this.plan.name);
    engine.igps.release();
  }

  private async boot(): Promise<RunningNode> {
    if (this.closing) throw new InputError('it is no longer part of a running lab');
    const { context, harness, known } = this;
    // The password is stored by now, and may have been changed since.
    const again = known && { accounts: known.accounts, adminPassword: undefined, sharedPassword: undefined };
    const options = { ...context.optionsOf(this), harness, ...again };
    const running = await this.ports.through(options, (ports) =>
      Resources.acquire((resources) => startNode(resources, context.threads, { ...options, ...ports })),
    );
    const { address, metricsAddress, hostKeys, dataDir, stopped } = running.agent;
    this.known = { address, metricsAddress, hostKeys, dataDir, accounts: running.accounts };
    [this.running, this.life, this.fault] = [running, running, undefined];
    void stopped.then((cause) => cause && context.failed(cause));
    context.changed();
    return running;
  }

  /** `begin` need not wait for an earlier stop, so a kill cuts that short. */
  private goDown(begin: () => void): Promise<void> {
    const isDue = this.calls.starts === 0;
    if (isDue) begin();
    return this.enqueue(async () => {
      if (!isDue) begin();
      const { life, fault, ports } = this;
      if (!fault || this.closing) return;
      this.context.changed();
      const loseCarrier = (): Promise<void> => this.context.linkFaults.nodeDown(fault.node, fault);
      if (fault.state === 'killed') await Promise.all([loseCarrier(), ports.reserve()]);
      await life?.agent.close();
      this.life = undefined;
      await ports.reserve();
      if (fault.state === 'stopped' && life) await sleep(LAST_WORDS_MS).then(loseCarrier);
    });
  }

  private leave(): void {
    if (!this.running) return;
    void this.running.agent.close();
    this.running = undefined;
    this.fault = { node: this.plan.name, state: 'stopped', silent: false };
  }

  /** What has been lost stays lost, so a node that is down can only fall from a silent death into a plain one. */
  private halt({ silent = false }: KillOptions): void {
    const { life, fault, severed } = this;
    if (!life && !fault?.silent) return;
    life?.halt(severed);
    this.running = undefined;
    this.fault = { node: this.plan.name, state: 'killed', silent: silent && (fault?.silent ?? true) };
    if (!this.fault.silent) severed.reset();
  }
}

const ignore = (): undefined => undefined;
