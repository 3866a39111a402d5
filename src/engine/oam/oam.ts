import type { Sample } from '../../common/metrics.js';
import { stepsOf, type Steps } from '../../common/steps.js';
import type { KeyChainsIntent } from '../key-chain/index.js';
import type { Outages } from '../outages.js';
import type { Apply } from '../transaction.js';
import type { OamContext } from './context.js';
import { NetworkDiscriminators } from './discriminators.js';
import type { OamIntent } from './intent.js';
import { logMonitors } from './log.js';
import { oamMetrics } from './metrics.js';
import { MonitoredPaths } from './monitored-paths.js';
import { MonitoredPrefixes } from './monitored-prefixes.js';
import { Monitors } from './monitors.js';
import { OamNode } from './node.js';
import { ProbeRunner } from './probes.js';

const NO_CHANGE: OamIntent = {
  settings: undefined,
  tunnels: new Map(),
  policies: new Map(),
  standardEgress: undefined,
  prefixes: new Map(),
};

export class Oam {
  readonly node: OamNode;
  readonly monitors: Monitors;
  readonly paths: MonitoredPaths;
  readonly prefixes: MonitoredPrefixes;
  readonly probes: ProbeRunner;
  readonly discriminators: NetworkDiscriminators;

  constructor(private readonly context: OamContext) {
    // In the order of their tasks: a plan needs the node's addresses.
    this.node = new OamNode(context);
    this.monitors = new Monitors(this.node);
    this.paths = new MonitoredPaths(this.node, this.monitors);
    this.prefixes = new MonitoredPrefixes(this.node, this.monitors);
    this.probes = new ProbeRunner(this.node);
    this.discriminators = new NetworkDiscriminators(context);
    logMonitors(context.log, this.paths, this.prefixes);
  }

  /** A commit that changes only key chains must be judged too. */
  judge(intent = NO_CHANGE, chains: KeyChainsIntent = new Map()): Apply {
    const applyPrefixes = this.prefixes.judge(intent, chains);
    return () => this.apply(intent, applyPrefixes);
  }

  async metrics(): Promise<Sample[]> {
    const responder = await this.node.responderStatus();
    return oamMetrics(this.context.bfd.manager, this.paths, responder?.counts);
  }

  async waitingFor(outages?: Outages): Promise<string[]> {
    const all = [...this.paths.awaited(), ...this.prefixes.awaited()];
    const up = outages && outages.age < Infinity ? all.filter(({ monitor }) => monitor.works) : [];
    const asked = up.length > 0 && this.monitors.reports(up.map(({ monitor }) => monitor.id));
    const reports = asked ? await this.node.context.dataplane.answerTo(asked) : undefined;
    return all.flatMap(({ name, monitor }) => {
      const why = monitor.doubt(outages, reports?.get(monitor.id)?.status);
      return why === undefined ? [] : `${name}: ${why}`;
    });
  }

  close(): void {
    this.paths.close();
    this.prefixes.close();
    this.monitors.close();
    this.node.close();
  }

  private *apply(intent: OamIntent, applyPrefixes: Apply): Steps {
    if (intent.settings) this.node.configure(intent.settings);
    yield* this.paths.apply(intent);
    yield* stepsOf(applyPrefixes());
  }
}
