/** One instance of a link-state protocol: its interfaces, when it originates, and when it decodes what it has learned. */
import { Signal } from '../common/signal.js';
import type { Steps } from '../common/steps.js';
import type { Task } from '../common/task.js';
import type { SbfdAdvertisement } from './attributes/sbfd.js';
import { Countdown, SECOND } from './countdown.js';
import type { EntrySummary } from './database.js';
import type { Environment, Received } from './environment.js';
import { Identity, type IdentityTerms } from './identity.js';
import type { IgpInterfaceConfig } from './interface-config.js';
import type { IgpInterface } from './interface.js';
import type { LearnedRouter } from './learned-routers.js';
import { LearningDelay } from './learning.js';
import type { LocalNode, SidChange } from './local-node.js';
import { orRejection, reject } from './rejection.js';
import { Rivalry } from './rivalry.js';

export interface BorderRouterConfig {
  /** IS-IS leaks the level 2 routes within these prefixes into level 1; all if there is none. Left out, none. */
  readonly level2To1?: { readonly prefixes: readonly string[] };
}

export interface ProcessConfig<Interface extends IgpInterfaceConfig = IgpInterfaceConfig> {
  readonly routerId?: string;
  /** Keep transit traffic away. */
  readonly overload: boolean;
  /** Left out, nothing is passed on between areas or levels. */
  readonly borderRouter?: BorderRouterConfig;
  /** The type of the TLV of multi-topology SIDs, if they are switched on. */
  readonly multiTopologyCodePoint?: number;
  readonly sbfd?: SbfdAdvertisement;
  readonly interfaces: readonly Interface[];
}

/** Gathers the changes of one event. */
const ORIGINATION_DELAY = SECOND / 50;
/** The gap between two originations doubles up to the longest while changes keep coming. */
const ORIGINATION_GAP = { shortest: SECOND / 20, longest: SECOND };
/** How many of our SIDs are encoded, and how many routers put together, before other things have a turn. */
const SIDS_IN_A_STEP = 250;
const ROUTERS_IN_A_STEP = 50;
/** ISO 10589 §7.3.19, waitingTime. */
const FULL_TIME = 60 * SECOND;

export abstract class IgpProcess<
  Config extends ProcessConfig = ProcessConfig,
  Own extends IgpInterface = IgpInterface,
> {
  readonly interfaces = new Map<string, Own>();
  readonly identity: Identity;
  readonly rivalry: Rivalry;
  /** One of the LSPs or LSAs that describe us says something new. */
  readonly ownChanged = new Signal();
  /** What our neighbours know us by: our system id or router id, unless another router has that. */
  id: string;
  /** Something had to be refused in the last minute. */
  full = false;

  /** Why something of ours is not advertised. */
  private omission: string | undefined;
  private readonly origination: Countdown;
  /** Runs while more of our SIDs have changed than one step takes. */
  private readonly backlog: Countdown;
  private readonly learningDelay: LearningDelay;
  private readonly learning: Task;
  private learningState: 'idle' | 'due' | 'under-way' = 'idle';
  private readonly recovery: Countdown;
  private lastOrigination = -Infinity;
  private originationGap = ORIGINATION_GAP.shortest;
  private lastInterfaceId = 0;

  constructor(
    readonly environment: Environment,
    public config: Config,
    terms: IdentityTerms,
  ) {
    this.id = terms.id;
    this.identity = new Identity(environment, terms, () => {
      this.learnSoon();
      this.rivalry.changed.emit();
      environment.report({ type: 'diagnosis' });
    });
    this.rivalry = new Rivalry(environment, this.identity);
    this.origination = new Countdown(environment.clock, () => this.originateNow());
    this.recovery = new Countdown(environment.clock, () => this.setFull(false));
    this.backlog = new Countdown(environment.clock, () => {
      if (environment.tasks.isPaused) this.backlog.start(ORIGINATION_DELAY);
      else if (this.identity.sure && this.catchUp(environment.localNode())) this.originateSoon(0);
    });
    this.learning = environment.tasks.task(() => this.learnNow());
    this.learningDelay = new LearningDelay(environment, () => {
      if (this.id !== this.identity.wanted) this.changeId();
      this.learningState = 'due';
      this.learning.requestNow();
    });
  }

  /** LSPs or LSAs, ours included. */
  abstract get entries(): number;
  /** Whether an LSP or LSA has yet to be acknowledged, or one of ours waits for its turn. */
  protected abstract get flooding(): boolean;
  abstract summaries(): Iterable<EntrySummary>;
  /** This router as others put it together, by scope. One call must end before the next begins. */
  abstract ownRouters(): Steps<Map<string, LearnedRouter>>;
  /** Whether `configure` can take this. A new identity needs a new process. */
  abstract accepts(config: Config): boolean;
  /** Forgets what other routers have said, and learns it again. Only IS-IS has levels. */
  abstract clearDatabase(levels?: readonly number[]): void;
  protected abstract createInterface(id: number, config: Config['interfaces'][number]): Own;
  /** Takes in what there is to say. */
  protected abstract advertise(node: LocalNode, changes: readonly SidChange[]): void;
  /** Brings our LSPs or LSAs in line with that, as far as they are not yet. Returns why something was left out. */
  protected abstract originate(node: LocalNode): string | undefined;
  /** Puts this router and those that changed among the learned routers, and yields after each. */
  protected abstract learn(): Iterable<void>;
  /** Marks every router as changed. */
  protected abstract relearn(): void;
  /** Takes back what we advertised, and stops the timers of flooding. */
  protected abstract withdraw(): void;

  /** The learned routers have settled. */
  protected learned?(): void;

  /** Call it once to start, and again whenever the configuration, an interface or the local node changes. */
  configure(config: Config): void {
    const before = this.config;
    this.config = config;
    if (before.multiTopologyCodePoint !== config.multiTopologyCodePoint) this.relearn();
    const names = new Set(config.interfaces.map(({ name }) => name));
    for (const [name, iface] of this.interfaces)
      if (!names.has(name)) this.removeInterface(iface, 'the interface was removed');
    for (const wanted of config.interfaces) {
      const iface = this.interfaces.get(wanted.name);
      if (iface) iface.configure(wanted);
      else this.addInterface(wanted);
    }
    this.changed();
  }

  receive(name: string, packet: Received): void {
    const iface = this.interfaces.get(name);
    const rejection = iface?.active && orRejection(() => iface.receive(packet));
    if (rejection) iface.drop(rejection, packet);
  }

  stop(): void {
    this.withdraw();
    for (const iface of this.interfaces.values()) this.removeInterface(iface, 'the instance stopped');
    this.environment.routers.clear();
    // Last, since those who hear that the routers are gone may ask for an origination.
    for (const countdown of [this.origination, this.backlog, this.learningDelay, this.recovery]) countdown.cancel();
    this.learning.close();
    this.identity.close();
    this.rivalry.close();
  }

  /** An adjacency, or something else that we advertise, has changed. */
  changed(): void {
    this.originateSoon();
    this.learnSoon();
  }

  originateSoon(delay = ORIGINATION_DELAY): void {
    this.origination.within(Math.max(delay, this.lastOrigination + this.originationGap - this.environment.clock.now()));
  }

  learnSoon(): void {
    this.learningDelay.hurry();
  }

  /** Another router's LSP or LSA says something new. */
  heardNews(): void {
    this.learningDelay.hear();
  }

  /** Call it before storing another router's LSP or LSA under a new key. */
  admit(what: string): void {
    const { capacity } = this.environment;
    if (this.entries < capacity) return;
    this.recovery.start(FULL_TIME);
    this.setFull(true);
    reject('database-full', `${what} exceeds the limit igp-database-entries=${capacity}`);
  }

  get fault(): string | undefined {
    return this.identity.fault ?? this.omission;
  }

  /** What it cannot do as it is configured, though it runs and sees all routers. */
  get caveats(): string[] {
    return [];
  }

  /** Nothing waits to be originated, flooded or learned. */
  get settled(): boolean {
    return !this.isBehind && !this.flooding;
  }

  /** Something waits to be originated or learned. Unlike flooding, that ends whatever the neighbours do. */
  get isBehind(): boolean {
    const originates = Math.min(this.origination.due, this.backlog.due) < Infinity;
    return originates || this.learningDelay.running || this.learningState !== 'idle';
  }

  /** A router with an incomplete database must not be used for transit (ISO 10589 §7.3.19). */
  get overloaded(): boolean {
    return this.config.overload || this.full;
  }

  protected removeInterface(iface: Own, reason: string): void {
    iface.stop(reason);
    this.interfaces.delete(iface.name);
  }

  private addInterface(config: Config['interfaces'][number]): void {
    const iface = this.createInterface(++this.lastInterfaceId, config);
    this.interfaces.set(config.name, iface);
    iface.start();
  }

  /** The new adjacencies' exchange of databases brings up again what we have left alone under our id. */
  private changeId(): void {
    for (const iface of this.interfaces.values()) iface.stop(`we go by ${this.identity.wanted} now`);
    this.id = this.identity.wanted;
    for (const iface of this.interfaces.values()) iface.start();
    this.environment.routers.clear();
    this.relearn();
    this.originateSoon();
  }

  private setFull(full: boolean): void {
    if (this.full === full) return;
    this.full = full;
    this.environment.report({ type: 'database-full', full });
    this.originateSoon();
  }

  private *learnNow(): Iterable<void> {
    this.learningState = 'under-way';
    const routers = this.learn()[Symbol.iterator]();
    for (let count = 1; !routers.next().done; count++) if (count % ROUTERS_IN_A_STEP === 0) yield;
    if (this.learningState === 'under-way') this.learningState = 'idle';
    this.environment.routers.settle();
    this.learned?.();
    this.identity.review([...this.interfaces.values()].some(({ works }) => works));
    for (const iface of this.interfaces.values()) iface.diagnose();
  }

  /** Takes one step, and says whether that was the last. */
  private catchUp(node: LocalNode): boolean {
    const { sidFeed } = this.environment;
    this.advertise(node, sidFeed.take(SIDS_IN_A_STEP));
    if (sidFeed.isEmpty) this.backlog.cancel();
    else this.backlog.within(0);
    return sidFeed.isEmpty;
  }

  /** With a backlog of SIDs it goes out with what there is, so that no change of an adjacency waits for them. */
  private originateNow(): void {
    if (!this.identity.sure) return;
    if (this.environment.tasks.isPaused) return this.originateSoon();
    const now = this.environment.clock.now();
    const calm = now - this.lastOrigination > 2 * this.originationGap;
    this.originationGap = calm ? ORIGINATION_GAP.shortest : Math.min(2 * this.originationGap, ORIGINATION_GAP.longest);
    this.lastOrigination = now;
    const [before, node] = [this.omission, this.environment.localNode()];
    this.catchUp(node);
    this.omission = this.originate(node);
    if (this.omission !== before) this.environment.report({ type: 'diagnosis' });
  }
}
