/**
 * The engine runs one node's protocols: intent comes in, and state and events go out. It knows nothing of YANG.
 * Each folder here is a part, with an intent of its own. `prepare` is the one place that says in which order the parts
 * take a commit, and what each is told of the others' changes. Between commits they follow one another by Signals, and
 * all that they put off goes to the scheduler.
 */
import type { Tcp } from '../bgp-ls/session/index.js';
import type { Clock } from '../common/clock.js';
import type { Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import { stepsOf, type Steps } from '../common/steps.js';
import type { Dataplane } from '../dataplane/index.js';
import { Audit, Inquiries } from './audit/index.js';
import { Bfd } from './bfd/index.js';
import { AuditHistory } from './history/index.js';
import { BgpLs } from './bgp-ls/index.js';
import { Igps } from './igp/index.js';
import type { Intent } from './intent.js';
import { Interfaces } from './interfaces/index.js';
import { KeyChains } from './key-chain/index.js';
import { Oam } from './oam/index.js';
import type { Outages } from './outages.js';
import { Paths, Topology } from './paths/index.js';
import { Routing } from './routing/index.js';
import { Scheduler } from './scheduler.js';
import { Sids } from './sids/index.js';
import type { Apply, Transaction } from './transaction.js';

export type { Intent };
export { Scheduler };

interface EngineOptions {
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly dataplane: Dataplane;
  /** Left out where a configuration is only checked. */
  readonly tcp?: Tcp;
}

const NO_TCP: Tcp = { connect: () => () => undefined, listen: () => () => undefined };

export class Engine {
  readonly scheduler: Scheduler;
  readonly interfaces: Interfaces;
  readonly routing = new Routing();
  readonly sids: Sids;
  readonly keyChains: KeyChains;
  readonly bfd: Bfd;
  readonly paths: Paths;
  readonly topology: Topology;
  readonly oam: Oam;
  readonly igps: Igps;
  readonly audit: Audit;
  readonly history: AuditHistory;
  readonly bgpLs: BgpLs;
  readonly inquiries: Inquiries;

  /** A part may use those that are made before it, and its tasks run after theirs. */
  constructor({ clock, log, limits, dataplane, tcp = NO_TCP }: EngineOptions) {
    const { routing } = this;
    const scheduler = (this.scheduler = new Scheduler(clock));
    const node = { clock, log, limits, dataplane, scheduler };
    const interfaces = (this.interfaces = new Interfaces(node));
    const fib = interfaces.plane;
    const sids = (this.sids = new Sids({ ...node, routing }));
    const keyChains = (this.keyChains = new KeyChains(node));
    const bfd = (this.bfd = new Bfd({ ...node, interfaces, keyChains }));
    const { plane, service } = (this.paths = new Paths({ ...node, sids, fib }));
    const topology = (this.topology = new Topology({
      ...node,
      plane,
      routing,
      sids,
      interfaces,
      fib,
      bfd: bfd.clients,
    }));
    this.oam = new Oam({ ...node, interfaces, keyChains, bfd, paths: service, plane });
    this.igps = new Igps({
      ...node,
      interfaces,
      routing,
      sids,
      keyChains,
      topology,
      bfd: bfd.clients,
      reflector: bfd.reflector,
    });
    this.audit = new Audit({ ...node, routing, sids, topology, directory: plane.directory });
    this.audit.register(this.igps);
    this.history = new AuditHistory({ ...node, audit: this.audit });
    this.bgpLs = new BgpLs({ ...node, tcp, routing, sids, audit: this.audit });
    this.audit.register(this.bgpLs);
    this.inquiries = new Inquiries({ ...node, audit: this.audit, paths: this.paths });
  }

  /**
   * Throws a Refusal, or returns the function that applies the intent. Nothing changes until that is called, which it
   * may never be. Call `settle` after it. Packets, timers and reads go on between the steps of both, and tasks between
   * those of judging.
   */
  *prepare(intent: Intent, transaction: Transaction): Steps<Apply> {
    const { interfaces, routing, sids, keyChains, bfd, topology, paths, oam, igps, audit } = this;
    const changedInterfaces = intent.interfaces?.interfaces;

    // Allocate: the parts say which SIDs and labels they need, and all of those are granted or refused together.
    const instances = routing.plan(intent.routing, transaction);
    const igpPlan = (intent.igp ?? changedInterfaces) && igps.plan(intent.igp, instances, changedInterfaces);
    const topologyPlan = yield* topology.plan(intent.topology, igpPlan?.adjacencies);
    const claims = {
      instances,
      addresses: changedInterfaces,
      protocolSrgbs: igpPlan?.srgbs,
      bindings: topologyPlan.bindings,
      labels: [topologyPlan.adjacencies?.labels, intent.paths && (yield* paths.claims(intent.paths))],
    };
    const allocation = yield* sids.allocate(intent.sids, claims, transaction);

    // Judge: each part that the commit concerns may refuse it.
    const appliers = [
      intent.interfaces && (yield* interfaces.judge(intent.interfaces)),
      intent.routing && routing.judge(intent.routing, instances),
      yield* sids.judge(allocation, transaction),
      intent.keyChains && keyChains.judge(intent.keyChains, transaction),
      (intent.bfd ?? intent.keyChains) && bfd.judge(intent.bfd, intent.keyChains),
      topology.judge(topologyPlan),
      intent.paths && (yield* paths.judge(intent.paths)),
      (intent.oam ?? intent.keyChains) && oam.judge(intent.oam, intent.keyChains),
      igpPlan && igps.judge(igpPlan),
      intent.bgpLs && this.bgpLs.judge(intent.bgpLs),
      audit.judge(intent.audit, {
        view: (intent.interfaces ?? intent.routing ?? intent.sids ?? intent.topology ?? intent.igp) !== undefined,
        addresses: (intent.interfaces ?? intent.routing) !== undefined,
      }),
    ];

    // Apply, in the same order: each part finds in place what it builds on.
    return () => this.apply(appliers, transaction);
  }

  /** Works off what follows from a commit. There is a promise only if that takes more than a slice. */
  settle(): Promise<void> | undefined {
    // The agent stops for a failure. A second one, with nobody waiting, would end the process before the commit is taken back.
    const halt = (error: unknown): never => {
      this.scheduler.close();
      throw error;
    };
    try {
      return this.scheduler.settle()?.catch(halt);
    } catch (error) {
      return halt(error);
    }
  }

  /** Reads now, unless a commit is half applied. */
  whenApplied<Answer>(read: () => Answer | Promise<Answer>): Answer | Promise<Answer> {
    return this.scheduler.resumed()?.then(read) ?? read();
  }

  async metrics(): Promise<Sample[]> {
    await this.scheduler.resumed();
    const { interfaces, sids, bfd, paths, oam, igps, audit } = this;
    return gather([interfaces, sids, bfd, paths, oam, igps, this.bgpLs, audit], (part) => part.metrics());
  }

  /** The sessions and adjacencies that are not yet as they should be, in words. A lab is ready when there are none. */
  waitingFor(lab?: ReadonlySet<string>, outages?: Outages): Promise<string[]> {
    const bgpLs = { waitingFor: () => this.bgpLs.waitingFor(lab, outages) };
    return gather([this.interfaces, this.bfd, this.oam, this.igps, bgpLs], (part) => part.waitingFor(outages));
  }

  /** Leaves no timer or socket behind. */
  close(): void {
    this.history.close();
    const { audit, igps, oam, paths, topology, bfd, keyChains, sids, scheduler } = this;
    for (const part of [audit, this.bgpLs, igps, oam, paths, topology, bfd, keyChains, sids, scheduler]) part.close();
  }

  private *apply(appliers: readonly (Apply | undefined)[], { occasion }: Transaction): Steps {
    yield* this.scheduler.pausedFor(inTurn(appliers));
    if (occasion === 'start') this.paths.start();
  }
}

function* inTurn(appliers: readonly (Apply | undefined)[]): Steps {
  for (const apply of appliers) if (apply) yield* stepsOf(apply());
}

async function gather<Part, Item>(
  parts: readonly Part[],
  ask: (part: Part) => Iterable<Item> | Promise<Iterable<Item>>,
): Promise<Item[]> {
  const answers = await Promise.all(parts.map(async (part) => [...(await ask(part))]));
  return answers.flat();
}
