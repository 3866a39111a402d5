/** Judges one file as a server would, on an engine that has no network. */
import { systemClock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import { silentLogger } from '../../common/log.js';
import { atOnce } from '../../common/steps.js';
import { Dataplane } from '../../dataplane/index.js';
import { Datastore, SYSTEM, type Binding, type DatastoreOptions, type Payload } from '../../datastore/index.js';
import { RpcError, type ErrorDetail } from '../../yang/index.js';
import type { ModelSet } from '../../models/area.js';
import { engineBinding } from '../../models/index.js';
import { NamedFilters } from '../../management/subscriptions/named-filters.js';
import { OWN_PROTOCOL, type SidBinding } from '../../sr/sids/binding.js';
import type { Conflicts } from '../../sr/sids/conflict-search.js';
import { Tally } from '../../sr/sids/tally.js';
import { RefusalCollector } from './refusals.js';
import type { Acknowledgement, ConfiguredRouter, PlannedRouter } from '../../audit/index.js';
import { Engine } from '../../engine/index.js';
import type { Threads } from '../node.js';
import { Resources } from '../resources.js';

/** What a file holds, as far as it is sound. Its SRGB and its bindings are those of the main routing instance. */
export interface CheckedRouter extends ConfiguredRouter {
  readonly refusals: readonly ErrorDetail[];
  /** Among its own bindings, in any routing instance. */
  readonly conflicts: Conflicts;
  /** Where a binding is configured. */
  readonly pathOf: (binding: SidBinding) => string | undefined;
  readonly planned: Omit<PlannedRouter, 'id'>;
  readonly acknowledgements: readonly Acknowledgement[];
  /** Where the subjects of findings are configured. */
  readonly paths: Readonly<Partial<Record<'routerId' | 'srgb' | 'isis' | 'igp', string>>> & {
    readonly staticNodes: ReadonlyMap<string, string | undefined>;
  };
}

export interface RouterFile extends CheckedRouter {
  readonly file: string;
  readonly payload: Payload;
}

export interface FilePlace {
  readonly file: string;
  readonly line?: number;
  /** An instance path, with module names as prefixes. */
  readonly path?: string;
}

export interface Workbench {
  readonly set: ModelSet;
  readonly limits: Limits;
  readonly threads: Threads;
  readonly store: DatastoreOptions;
}

/** Start the datastore with the `bindings`. */
export async function openOffline(
  resources: Resources,
  { set, limits, threads, store }: Workbench,
): Promise<{ datastore: Datastore; engine: Engine; bindings: Binding[] }> {
  const datastore = resources.own(await Datastore.open(store));
  // A closed dataplane drops whatever it is told, so a check never opens a socket.
  const dataplane = new Dataplane(threads.packet);
  await dataplane.close();
  const context = { set, limits, clock: systemClock, log: silentLogger, reporter: datastore, dataplane };
  const engine = resources.own(new Engine(context));
  return { datastore, engine, bindings: [...new NamedFilters(datastore).bindings, engineBinding(engine, context)] };
}

export function loadRouter(bench: Workbench, payload: Payload): Promise<CheckedRouter> {
  return Resources.acquire(async (resources) => {
    const { datastore, engine, bindings } = await openOffline(resources, bench);
    const collector = new RefusalCollector(bindings);
    await datastore.start([collector]);
    const router = await load(datastore, engine, collector, payload, bench.set);
    await resources.release();
    return router;
  });
}

async function load(
  datastore: Datastore,
  engine: Engine,
  collector: RefusalCollector,
  payload: Payload,
  set: ModelSet,
): Promise<CheckedRouter> {
  const { sids } = engine;
  const paths = new Map<SidBinding, () => string>();
  sids.configured.on((changes) => {
    for (const { binding, origin } of changes) if (binding && origin) paths.set(binding, origin);
  });
  const invalid = await datastore.load(payload);
  if (invalid.length > 0) await loadSoundPart(datastore, payload);
  const refusals = [...invalid, ...(await datastore.locate(payload, collector.refusals))];
  // Against an SRGB that is itself at fault, every index would seem to be out of range.
  const judgesRange = !refusals.some(({ path }) => /\/(srgb|[\w:-]*global-block)\b/.test(path ?? ''));
  const groups = sids.databases.all().flatMap(([, database]) => database.conflicts().groups);
  return {
    refusals,
    conflicts: new Tally(groups.filter(({ kind }) => judgesRange || kind !== 'out-of-range')),
    routerId: sids.source.routerId,
    srgb: judgesRange ? sids.database.srgb : [],
    bindings: Array.from(sids.database.bindings(), ([, binding]) => binding).filter(
      ({ source }) => source.protocol === OWN_PROTOCOL,
    ),
    pathOf: (binding) => paths.get(binding)?.(),
    ...describe(engine, set, refusals.length > 0, judgesRange),
  };
}

function describe(
  { audit, igps, routing, topology }: Engine,
  set: ModelSet,
  isFaulty: boolean,
  hasSoundSrgb: boolean,
): Pick<CheckedRouter, 'planned' | 'acknowledgements' | 'paths'> {
  const [instances, source] = [igps.planned(), atOnce(audit.configured.topology())];
  const [alone] = atOnce(audit.configured.alone()).scopes[0]!.routers.values();
  const self = { ...alone!, name: topology.local.name, srgb: hasSoundSrgb ? alone!.srgb : [] };
  const main = `/ietf-routing:routing${set === 'rfc' ? '' : `/routing-instance[name='${routing.instances.main}']`}`;
  const sr = `${main}/ietf-segment-routing:segment-routing${set === 'rfc' ? '/ietf-segment-routing-mpls:sr-mpls' : ''}`;
  const names = [...(source?.scopes[0]!.routers.keys() ?? [])];
  const igp = instances[0]?.origin();
  return {
    planned: { self, instances, topology: source, isFaulty },
    acknowledgements: [...audit.acknowledged],
    paths: {
      routerId: routing.routerId === undefined ? igp : `${main}/router-id`,
      srgb: `${sr}/srgb`,
      isis: instances.find(({ protocol }) => protocol === 'isis')?.origin(),
      igp,
      staticNodes: new Map(names.map((name) => [name, topology.staticNodes.get(name)?.origin()])),
    },
  };
}

/** So that one bad value does not hide the engine's faults in the rest of the file. Its own are known already. */
async function loadSoundPart(datastore: Datastore, payload: Payload): Promise<void> {
  try {
    await datastore.edit(SYSTEM, { target: 'running', payload, errorOption: 'continue-on-error' });
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
  }
}
