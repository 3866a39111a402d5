/** One instance's flexible algorithms: what it asks of the paths, and what their outcome means for its advertisements. */
import type { Logger } from '../../common/log.js';
import { same } from '../../common/same.js';
import type { Task } from '../../common/task.js';
import type { LearnedRouters, Participation } from '../../igp/index.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { groupBy } from '../../sr/topology/elements.js';
import { NO_FLEX_ALGOS } from '../../sr/topology/election.js';
import { winnerOf } from '../../sr/topology/flex-algo.js';
import type { FlexAlgoCandidate, FlexAlgoParticipation } from '../../sr/topology/participation.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import type { InstanceContext } from './context.js';
import type { InstanceName } from './intent.js';
import { flexAlgoSettingsOf } from './segment-routing.js';
import type { FlexAlgoStanding, FlexAlgoStatus, NamedRouter } from './status.js';

/** An instance that runs. */
interface FlexAlgoHost {
  readonly self: NamedRouter;
  /** Its levels or areas, and whether it advertises segment routing in each. */
  readonly scopes: ReadonlyMap<string, boolean>;
}

/** What the other routers of one scope say of one algorithm. */
interface Heard {
  readonly candidates: FlexAlgoCandidate[];
  readonly participants: NamedRouter[];
}

const NOT_CONFIGURED = { reason: 'not-configured', detail: '/igp/flex-algo does not have it take part' } as const;
const SR_OFF = { reason: 'segment-routing-off', detail: 'it advertises no SRGB here' } as const;
const GONE = { ...SR_OFF, detail: 'the instance no longer runs here' } as const;

export class InstanceFlexAlgos {
  /** As they are configured. */
  settings = NO_FLEX_ALGOS;
  participation: Participation = {};
  private host: FlexAlgoHost | undefined;
  /** What the last event said, by scope and algorithm. */
  private announced = new Map<string, FlexAlgoStanding>();
  private readonly announcing: Task;

  /** `changed` is called with whether `participation` has. */
  constructor(
    private readonly context: InstanceContext,
    private readonly instance: InstanceName,
    private readonly paths: FlexAlgoParticipation,
    private readonly routers: LearnedRouters,
    private readonly log: Logger,
    private readonly changed: (isParticipation: boolean) => void,
  ) {
    this.announcing = context.scheduler.task(() => this.announce());
    paths.changed.on(() => this.follow());
  }

  /** Undefined if the instance does not run. */
  configure(host: FlexAlgoHost | undefined): void {
    const before = this.settings;
    [this.host, this.settings] = [host, flexAlgoSettingsOf(this.context, this.instance)];
    if (same(before, NO_FLEX_ALGOS) && same(this.settings, NO_FLEX_ALGOS)) return;
    const scopes = [...(host?.scopes ?? [])].flatMap(([scope, hasSr]) => (hasSr ? scope : []));
    this.paths.set({ ...this.settings, scopes });
    this.announcing.request();
  }

  close(): void {
    this.announcing.close();
    this.host = undefined;
    this.announce();
  }

  /** The paths have yet to say what comes of an algorithm. */
  get isBehind(): boolean {
    const isOpen = (scope: string): boolean => this.settings.algorithms.some((each) => !this.standingIn(scope, each));
    return [...(this.host?.scopes.keys() ?? [])].some(isOpen);
  }

  status(): FlexAlgoStatus[] {
    const { host, settings } = this;
    const ours = [...settings.algorithms, ...settings.definitions.map(({ algorithm }) => algorithm)];
    const heard = this.heard();
    return [...(host?.scopes.keys() ?? [])].flatMap((scope) => {
      const here = heard.get(scope) ?? new Map<number, Heard>();
      const numbers = [...new Set([...ours, ...this.context.ownSids.flexAlgos(), ...here.keys()])];
      return numbers
        .sort((a, b) => a - b)
        .flatMap((algorithm) => {
          const { candidates = [], participants = [] } = here.get(algorithm) ?? {};
          const standing = this.standingIn(scope, algorithm, candidates);
          return standing
            ? { ...standing, participants: standing.absence ? participants : [host!.self, ...participants] }
            : [];
        });
    });
  }

  /** Undefined while the paths have yet to say. `candidates` count only where they hold no election. */
  private standingIn(
    scope: string,
    algorithm: number,
    candidates: readonly FlexAlgoCandidate[] = [],
  ): FlexAlgoStanding | undefined {
    const { self, scopes } = this.host!;
    const isWanted = this.settings.algorithms.includes(algorithm);
    const outcome = scopes.get(scope)
      ? this.paths.outcomes.find((each) => each.scope === scope && each.algorithm === algorithm)
      : undefined;
    const isOpen = !outcome || outcome.absence?.reason === 'not-configured';
    if (isWanted && scopes.get(scope) && isOpen) return undefined;
    const absence = isWanted ? (outcome ? outcome.absence : SR_OFF) : NOT_CONFIGURED;
    const best = outcome ? outcome.winner : winnerOf(candidates);
    if (!best) return { scope, algorithm, absence };
    const { local, systemId, routerId, name } = best.originator;
    const router = local ? self : { id: (systemId ?? routerId)!, hostname: name };
    return { scope, algorithm, absence, winner: { definition: best.definition, router } };
  }

  private heard(): Map<string, Map<number, Heard>> {
    const all = new Map<string, Map<number, Heard>>();
    const entryOf = (scope: string, algorithm: number): Heard => {
      const here = all.get(scope) ?? new Map<number, Heard>();
      const entry = here.get(algorithm) ?? { candidates: [], participants: [] };
      all.set(scope, here.set(algorithm, entry));
      return entry;
    };
    for (const { scope, id, router } of this.routers.reachable()) {
      if (router.local || baseOfScope(scope) !== scope) continue;
      for (const definition of router.attributes?.flexAlgos ?? [])
        entryOf(scope, definition.algorithm).candidates.push({ definition, originator: router });
      for (const algorithm of new Set(router.beyondArea ? [] : router.algorithms?.filter(isFlexible)))
        entryOf(scope, algorithm).participants.push({ id, hostname: router.name });
    }
    return all;
  }

  private follow(): void {
    const joined = this.paths.outcomes.filter(({ absence }) => !absence);
    const participation = Object.fromEntries(
      Array.from(
        groupBy(joined, ({ scope }) => scope),
        ([scope, outcomes]) => [
          scope,
          outcomes.map(({ algorithm, winner }) => ({
            algorithm,
            prefixMetric: winner?.definition.flags?.prefixMetric === true,
          })),
        ],
      ),
    );
    const isNew = !same(participation, this.participation);
    if (isNew) this.participation = participation;
    this.changed(isNew);
    this.announcing.request();
  }

  private announce(): void {
    const [before, now] = [this.announced, new Map<string, FlexAlgoStanding>()];
    for (const scope of this.host?.scopes.keys() ?? []) {
      for (const algorithm of this.settings.algorithms) {
        const key = `${scope} ${algorithm}`;
        const standing = this.standingIn(scope, algorithm) ?? before.get(key);
        if (standing) now.set(key, standing);
      }
    }
    this.announced = now;
    for (const [key, { scope, algorithm, absence }] of before) {
      const isWanted = this.settings.algorithms.includes(algorithm);
      if (!now.has(key) && !absence) this.tell({ scope, algorithm, absence: isWanted ? GONE : NOT_CONFIGURED });
    }
    for (const [key, standing] of now) if (!same(standing, before.get(key))) this.tell(standing);
  }

  private tell(standing: FlexAlgoStanding): void {
    const { scope, algorithm, absence, winner } = standing;
    const fields = { scope, algorithm, definer: winner?.router.id, cause: absence?.detail };
    // A node that has just started has heard of no definition.
    const level = absence?.reason.startsWith('unsupported') ? 'warn' : 'info';
    this.log[level](fields, absence ? 'out of a flexible algorithm' : 'taking part in a flexible algorithm');
    this.context.flexAlgoEvents.emit({ ...standing, instance: this.instance });
  }
}
