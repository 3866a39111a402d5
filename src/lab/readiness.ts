import { inspect } from 'node:util';
import { setTimeout as sleep } from 'node:timers/promises';
import { familyOf } from '../common/address.js';
import type { Engine } from '../engine/index.js';
import type { Resources } from '../agent/resources.js';
import { milliseconds } from '../common/units.js';
import { RemainingNetwork } from './faults/remaining.js';
import type { Horizons } from './horizon.js';
import type { Members } from './members.js';
import { attachmentsOf, othersOn, type LabPlan, type LanEnd, type NodePlan } from './plan.js';
import type { LabProgressReporter } from './progress.js';
import type { SrgbAgreement } from './srgb-agreement.js';

const READY_TIMEOUT_MS = 30_000;
const POLL_MS = 50;
/** A look at a large lab takes long enough to hold it up, so the pause after it grows with it. */
const POLL_MS_FOR_A_NODE = 1;
const NAMED = 5;
/** Once so much is missing, no more SIDs are looked up. */
const COUNTED = 1000;

/** The network from one change of the faults or the layout to the next. */
interface Period {
  readonly plan: LabPlan;
  readonly since: number;
  readonly network: RemainingNetwork;
  /** When all but the monitors was first found in order. */
  calmAt?: number;
}

/**
 * Whether no node waits for a session, and each knows the SIDs that its links and the border routers can bring it. What
 * a fault has taken away must be gone.
 */
export class Readiness {
  private last: Period | undefined;

  constructor(
    private readonly members: Members,
    private readonly resources: Resources,
    private readonly progress: LabProgressReporter,
    private readonly srgbs: SrgbAgreement,
  ) {}

  /** Of the nodes that run. */
  private get engines(): Map<NodePlan, Engine> {
    return new Map([...this.members].flatMap(({ plan, running }) => (running ? [[plan, running.engine]] : [])));
  }

  private get horizons(): Horizons {
    return this.period.network.horizons;
  }

  private get period(): Period {
    const { layout, linkFaults } = this.members;
    const [{ plan }, since] = [layout, linkFaults.changedAt];
    if (this.last?.plan === plan && this.last.since === since) return this.last;
    const down = new Set(this.members.down().map(({ node }) => node));
    return (this.last = { plan, since, network: new RemainingNetwork(plan, linkFaults.list(), down) });
  }

  async wait(timeout: number): Promise<void> {
    const deadline = performance.now() + timeout;
    for (;;) {
      if (this.resources.closed) {
        await this.resources.released;
        throw new Error('the lab has stopped');
      }
      const isLast = performance.now() >= deadline;
      const { period } = this;
      const missing = this.changing();
      if (missing.length === 0) missing.push(...(await this.missing(period, isLast)), ...this.changing());
      if (missing.length === 0 && !this.resources.closed && period === this.period) {
        // After a fault it takes a second look: the monitors count from now on, and news may be between two nodes.
        if (period.calmAt !== undefined || period.since === -Infinity) return;
        period.calmAt = performance.now();
      }
      if (isLast && missing.length > 0) {
        const cuts = [...this.engines].flatMap(([node, engine]) => cutsAt(node, engine));
        const hint = cuts.length > 0 ? `. The interface ${some(cuts)}` : '';
        const faults = this.members.linkFaults.inWords();
        const faulty = faults.length > 0 ? `. The way from ${some(faults)}` : '';
        const disputes = this.srgbs.messages.length > 0 ? `. Also, ${some(this.srgbs.messages)}` : '';
        throw new Error(`the lab is still waiting for ${some(missing)}${hint}${faulty}${disputes}`);
      }
      await sleep(Math.max(POLL_MS, this.engines.size * POLL_MS_FOR_A_NODE));
    }
  }

  private changing(): string[] {
    return [...this.members].flatMap(({ plan, isBusy }) => (isBusy ? `the start or stop of ${plan.name}` : []));
  }

  /** There is a SID to look up for each pair of nodes. Unless `all` are to be named, that comes last. */
  private async missing({ network, since, calmAt }: Period, all: boolean): Promise<string[]> {
    const nodes = [...this.engines];
    const addresses = new Set(nodes.map(([{ address }]) => address));
    const now = performance.now();
    const timing = {
      age: milliseconds(now - since),
      calm: calmAt === undefined ? undefined : milliseconds(now - calmAt),
    };
    const sessions = await Promise.all(
      nodes.map(async ([node, engine]) => [
        ...(await engine.waitingFor(addresses, { ...timing, ...network.seenFrom(node) })),
        ...node.lans.flatMap((end) => missingOn(end, engine, network)),
      ]),
    );
    const settled = sessions.filter((each) => each.length === 0).length;
    const isCalm = settled === nodes.length;
    this.report(settled);
    // A node that knows a SID may have yet to compute its label.
    if (isCalm) await Promise.all(nodes.map(async ([, { paths }]) => paths.whenSettled(() => undefined)));
    const missing: string[] = [];
    const note = (node: NodePlan, items: string[]): void => {
      for (const what of items) missing.push(`${what}, on ${node.name}`);
    };
    for (const [at, [node, engine]] of nodes.entries()) {
      note(node, sessions[at]!);
      // Those paths may have made it join or leave one.
      if (isCalm && node.flexAlgos.length > 0 && engine.igps.isFlooding) note(node, ['the news of its algorithms']);
      if (all ? missing.length < COUNTED : isCalm && missing.length === 0)
        note(node, [
          ...this.unknownSids(node, engine),
          ...this.unknownRouters(node, engine),
          ...this.staleSids(node, engine),
        ]);
    }
    return missing;
  }

  private unknownSids(node: NodePlan, { sids: { database } }: Engine): string[] {
    // One that has lost a conflict is known too.
    const isKnown = (target: string): boolean =>
      database.resolve(target) !== undefined || [...database.rows({ target })].length > 0;
    return this.horizons.of(node).flatMap(({ owner, prefix }) => {
      if (isKnown(prefix)) return [];
      const isFar = this.horizons.isBeyondBorder(owner, node);
      const from = isFar ? ' from a border router' : '';
      return `the ${familyOf(prefix) === 6 ? 'IPv6 ' : ''}SID of ${owner.name}${from}`;
    });
  }

  private unknownRouters(node: NodePlan, { paths }: Engine): string[] {
    const unknown = this.horizons.withoutSids(node).filter(({ routerId }) => !paths.service.nodeAt(routerId));
    return unknown.map(({ name }) => `the router ${name}`);
  }

  /** The nodes of a static lab keep theirs, and a mapping server may speak for a node that is gone. */
  private staleSids(node: NodePlan, { sids }: Engine): string[] {
    const { plan, network } = this.period;
    if (network.isWhole || plan.igp === 'static' || plan.nodes.some(({ mappings }) => mappings.length > 0)) return [];
    const stale = network.lostTo(node).filter(({ prefix }) => sids.database.resolve(prefix) !== undefined);
    return stale.map(({ owner, prefix }) => `the withdrawal of ${prefix} of ${owner.name}`);
  }

  private report(settled: number): void {
    let [known, total] = [0, 0];
    for (const [node, { sids }] of this.engines) {
      const { length } = this.horizons.of(node);
      known += Math.min(sids.database.size, length);
      total += length;
    }
    const { length: nodes } = this.members.layout.plan.nodes;
    this.progress.update({ nodes, started: nodes, settled, learned: total > 0 ? known / total : 1 });
  }
}

/** An IGP cannot tell who else should be on a LAN. */
function missingOn(end: LanEnd, { igps, paths }: Engine, network: RemainingNetwork): string[] {
  const lans = igps
    .instances()
    .flatMap((each) => each.status().interfaces.filter(({ name }) => name === end.interface));
  if (lans.length === 0) return [];
  const linked = [...paths.service.adjacencies()].filter((each) => each.interface === end.interface && !each.incoming);
  return othersOn(end).flatMap(({ node, address, linkLocalAddress, scopes }) => {
    if (!scopes.some((scope) => end.scopes.includes(scope)) || !network.carries(end.node, end, node)) return [];
    const heard = lans.map(({ neighbors }) =>
      neighbors.find((each) => each.address === address || each.address === linkLocalAddress),
    );
    if (heard.includes(undefined)) return `the neighbour ${node.name} on ${end.interface}: it is not heard`;
    const isLinked = linked.some(({ receiving }) => receiving.routerId === node.routerId);
    return isLinked ? [] : `the neighbour ${node.name} on ${end.interface}: no elected router has advertised the link`;
  });
}

/** A cut that was stored in the data directory is easy to forget. */
function cutsAt(node: NodePlan, { interfaces }: Engine): string[] {
  const { name } = node;
  const cut = attachmentsOf(node).filter((end) => !interfaces.get(end.interface)?.enabled);
  return cut.map((end) => `${end.interface} is ${interfaces.get(end.interface) ? 'disabled' : 'deleted'} on ${name}`);
}

function some(items: readonly string[]): string {
  const more = items.length < COUNTED ? items.length - NAMED : 'many';
  return items.slice(0, NAMED).join('; ') + (items.length > NAMED ? `; and ${more} more` : '');
}

/** Of the argument of `ready`. Programs for earlier versions may pass anything, so a wrong one cannot be refused. */
export function timeoutOf(given: unknown): number {
  const { timeout = READY_TIMEOUT_MS, ...others } = (typeof given === 'object' ? { ...given } : { timeout: given }) as {
    timeout?: unknown;
  };
  const isTime = typeof timeout === 'number' && !Number.isNaN(timeout);
  if (!isTime || Object.keys(others).length > 0)
    process.emitWarning(`ready takes only milliseconds, alone or as { timeout }, and was given ${inspect(given)}`);
  return isTime ? timeout : READY_TIMEOUT_MS;
}
