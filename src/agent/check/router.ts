/** Judges one file as a server would, on an engine that has no network. */
import { systemClock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import { silentLogger } from '../../common/log.js';
import { Dataplane } from '../../dataplane/index.js';
import { Datastore, SYSTEM, type DatastoreOptions, type Payload } from '../../datastore/index.js';
import { RpcError, type ErrorDetail } from '../../yang/rpc-error.js';
import type { ModelSet } from '../../models/area.js';
import { DIRECT, UNNAMED } from '../../models/routing/index.js';
import { NamedFilters } from '../../management/subscriptions/named-filters.js';
import type { SidBinding } from '../../sr/sids/binding.js';
import type { Conflict } from '../../sr/sids/conflicts.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { PersistentEngine } from './refusals.js';
import { Engine } from '../engine.js';
import type { Threads } from '../node.js';
import { Resources } from '../resources.js';

/** What a file holds, as far as it is sound. */
export interface Router {
  readonly refusals: readonly ErrorDetail[];
  /** Among its own bindings, in any routing instance. */
  readonly conflicts: readonly Conflict[];
  readonly routerId: string;
  /** Those of the main routing instance. The bindings are its own, and not those of the static nodes that it lists. */
  readonly srgb: LabelBlock;
  readonly bindings: readonly SidBinding[];
  /** Where a binding is configured. */
  readonly pathOf: (binding: SidBinding) => string | undefined;
}

export interface Workbench {
  readonly set: ModelSet;
  readonly limits: Limits;
  readonly threads: Threads;
  readonly store: DatastoreOptions;
}

export function loadRouter({ set, limits, threads, store }: Workbench, payload: Payload): Promise<Router> {
  return Resources.acquire(async (resources) => {
    const datastore = resources.own(await Datastore.open(store));
    // A closed dataplane drops whatever it is told, so a check never opens a socket.
    const dataplane = new Dataplane(threads.packet);
    await dataplane.close();
    const context = { set, limits, clock: systemClock, log: silentLogger, reporter: datastore, dataplane };
    const engine = resources.own(new Engine(context));
    const filters = new NamedFilters(datastore).bindings;
    const judge = new PersistentEngine([...filters, ...engine.bindings]);
    await datastore.start([judge]);
    const router = await load(datastore, engine, judge, payload);
    await resources.release();
    return router;
  });
}

async function load(
  datastore: Datastore,
  { sids }: Engine,
  judge: PersistentEngine,
  payload: Payload,
): Promise<Router> {
  const paths = new Map<SidBinding, () => string>();
  sids.configured.on((changes) => {
    for (const change of changes) if (change.binding) paths.set(change.binding, () => change.path());
  });
  const invalid = await datastore.load(payload);
  if (invalid.length > 0) await loadSoundPart(datastore, payload);
  const refusals = [...invalid, ...(await datastore.locate(payload, judge.refusals))];
  // Against an SRGB that is itself at fault, every index would seem to be out of range.
  const judgesRange = !refusals.some(({ path }) => /\/(srgb|[\w:-]*global-block)\b/.test(path ?? ''));
  const conflicts = sids.databases().flatMap(([, database]) => [...database.conflicts()]);
  return {
    refusals,
    conflicts: conflicts.filter(({ kind }) => judgesRange || kind !== 'out-of-range'),
    routerId: sids.sourceOf(UNNAMED).routerId,
    srgb: judgesRange ? sids.database.srgb : [],
    bindings: Array.from(sids.database.bindings(), ([, binding]) => binding).filter(
      ({ source }) => source.protocol === DIRECT.name,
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
