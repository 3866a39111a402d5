/** Judges one file as a server would, on an engine that has no network. */
import { systemClock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import { silentLogger } from '../../common/log.js';
import { Dataplane } from '../../dataplane/index.js';
import { Datastore, SYSTEM, type DatastoreOptions, type Payload } from '../../datastore/index.js';
import { RpcError, type ErrorDetail } from '../../yang/index.js';
import type { ModelSet } from '../../models/area.js';
import { engineBinding } from '../../models/index.js';
import { NamedFilters } from '../../management/subscriptions/named-filters.js';
import { OWN_PROTOCOL, type SidBinding } from '../../sr/sids/binding.js';
import type { Conflicts } from '../../sr/sids/conflict-search.js';
import { Tally } from '../../sr/sids/tally.js';
import { RefusalCollector } from './refusals.js';
import type { ConfiguredRouter } from '../../audit/index.js';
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
}

export interface Workbench {
  readonly set: ModelSet;
  readonly limits: Limits;
  readonly threads: Threads;
  readonly store: DatastoreOptions;
}

export function loadRouter({ set, limits, threads, store }: Workbench, payload: Payload): Promise<CheckedRouter> {
  return Resources.acquire(async (resources) => {
    const datastore = resources.own(await Datastore.open(store));
    // A closed dataplane drops whatever it is told, so a check never opens a socket.
    const dataplane = new Dataplane(threads.packet);
    await dataplane.close();
    const context = { set, limits, clock: systemClock, log: silentLogger, reporter: datastore, dataplane };
    const engine = resources.own(new Engine(context));
    const filters = new NamedFilters(datastore).bindings;
    const collector = new RefusalCollector([...filters, engineBinding(engine, context)]);
    await datastore.start([collector]);
    const router = await load(datastore, engine, collector, payload);
    await resources.release();
    return router;
  });
}

async function load(
  datastore: Datastore,
  { sids }: Engine,
  collector: RefusalCollector,
  payload: Payload,
): Promise<CheckedRouter> {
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
