/** Tries the options of a node without starting it. It rejects with the InputError that a start would give. */
import { limitsWith } from '../../common/limits.js';
import { silentLogger } from '../../common/log.js';
import { userModulesOf, type Datastore, type DatastoreOptions } from '../../datastore/index.js';
import { readAuthorizedKeys } from '../../ssh/index.js';
import { chooseModelSet, modelOptions } from '../models.js';
import type { Threads } from '../node.js';
import { Plugins } from '../plugins/index.js';
import { Resources } from '../resources.js';
import type { AgentOptions } from '../types.js';
import { openOffline, type Workbench } from './router.js';

function benchFor(threads: Threads, options: AgentOptions): Workbench {
  const { startup, log, dataDir } = options;
  const [set, limits] = [chooseModelSet(options.models, undefined), limitsWith(options.limits)];
  const modules = { ...modelOptions(set, startup), ...userModulesOf(options) };
  const store: DatastoreOptions = {
    ...modules,
    thread: threads.datastore,
    startup,
    limits,
    log,
    dataDir,
    readOnly: true,
  };
  return { set, limits, threads, store };
}

/**
 * `configure` gets a datastore in memory, whose edits the engine judges. It starts with what `dataDir` holds. That is only
 * read, so the node may be running.
 */
export function tryNode(
  threads: Threads,
  options: AgentOptions,
  configure: (datastore: Datastore) => Promise<void>,
): Promise<void> {
  return Resources.acquire(async (resources) => {
    if (options.authorizedKeys !== undefined) readAuthorizedKeys(options.authorizedKeys);
    const { datastore, bindings } = await openOffline(resources, benchFor(threads, options));
    const plugins = new Plugins();
    resources.own(plugins.attach(datastore, silentLogger));
    await plugins.load({ state: options.state });
    await datastore.start(bindings);
    await configure(datastore);
    await resources.release();
  });
}
