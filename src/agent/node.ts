/** One node, put together: datastore, engine, management, NETCONF and SSH. */
import { systemClock } from '../common/clock.js';
import { InputError } from '../common/errors.js';
import { limitsWith } from '../common/limits.js';
import { silentLogger, type Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import type { SeveredSockets } from '../common/severed.js';
import { Dataplane, PacketThread } from '../dataplane/index.js';
import { Datastore, DatastoreThread, payloadOf, userModulesOf, type FirstConfiguration } from '../datastore/index.js';
import { parseEndpoint } from '../common/endpoint.js';
import type { LocalKey } from '../ssh/index.js';
import { HostTcp } from '../tcp/index.js';
import { readConfigFile } from './config-file.js';
import type { Engine } from '../engine/index.js';
import { Accounts, type SharedPassword } from '../management/accounts/index.js';
import { Harness } from './harness.js';
import { chooseModelSet, modelOptions } from './models.js';
import { checkOption, MODULE_OPTIONS, warnOfUnknown } from './options.js';
import { Resources } from './resources.js';
import type { Agent, AgentOptions } from './types.js';

/** The nodes of a lab share these. */
export interface Threads {
  readonly datastore: DatastoreThread;
  readonly packet: PacketThread;
}

/** A node that has loaded what it has stored, and takes no sessions yet. */
export interface StartingNode {
  readonly datastore: Datastore;
  readonly engine: Engine;
  /** It had a configuration stored. */
  readonly isConfigured: boolean;
  readonly stopped: Promise<unknown>;
}

/** What a lab adds to the options of its nodes. */
interface Membership {
  readonly name?: string;
  /** In place of `adminPassword`. */
  readonly sharedPassword?: SharedPassword;
  /** Those of an earlier start, which knows the passwords that it has checked. */
  readonly accounts?: Accounts;
  /** Gets the engine before it has any configuration. */
  readonly enlist?: (engine: Engine) => void;
  /** Brings its configuration up to date. */
  readonly prepare?: (node: StartingNode) => Promise<void>;
  readonly harness?: Harness;
  readonly localKey?: LocalKey;
}

export type NodeOptions = AgentOptions & Membership;

export interface RunningNode {
  readonly agent: Agent;
  readonly datastore: Datastore;
  readonly engine: Engine;
  readonly dataplane: Dataplane;
  readonly accounts: Accounts;
  /** As a loss of power: from now on it sends and stores nothing. `severed` gets its connections. Close it next. */
  halt(severed: SeveredSockets): void;
}

/** Resolves when the agent takes sessions. A fault in the options or the configuration is an InputError. */
export function startAgent(options: AgentOptions = {}): Promise<Agent> {
  return Resources.acquire(async (resources) => {
    warnOfUnknown('startAgent', options);
    if (typeof (options.control ?? false) !== 'boolean') throw new InputError('control must be true or false');
    const { agent } = await startNode(resources, startThreads(resources, options.log), options);
    if (options.control) await (await import('./control.js')).openControl(resources, agent, options.log);
    return agent;
  });
}

export function startThreads(resources: Resources, log: Logger | undefined): Threads {
  return { datastore: resources.own(new DatastoreThread()), packet: resources.own(new PacketThread(log)) };
}

export async function startNode(resources: Resources, threads: Threads, options: NodeOptions): Promise<RunningNode> {
  const log = await logOf(options);
  const { startup, adminPassword, authorizedKeys, harness = new Harness() } = options;
  // A lab's node keeps its plugins through its restarts.
  if (!options.harness) resources.own(harness);
  for (const option of MODULE_OPTIONS)
    if (options[option.name] !== undefined) checkOption(option, options[option.name], option.name);
  const listen = parseEndpoint(options.listen ?? '127.0.0.1:0');
  const callHome = options.callHome?.map(parseEndpoint);
  const metricsAt = options.metrics === undefined ? undefined : parseEndpoint(options.metrics);
  const first = firstConfiguration(options);
  const dataDir = options.dataDir ?? resources.temporaryDirectory();
  const set = chooseModelSet(options.models, dataDir);
  const common = { limits: limitsWith(options.limits), clock: systemClock, log, dataDir };
  const accounts = options.accounts ?? new Accounts(dataDir);
  const setUpAdmin = accounts.prepareAdmin(options.sharedPassword ?? adminPassword);

  const opening = Datastore.open({
    ...common,
    ...modelOptions(set, startup),
    thread: threads.datastore,
    startup,
    ...userModulesOf(options),
  });
  // Most of the code loads here, while the other thread reads the modules.
  const [datastore, { Engine, engineBinding, Management, NetconfServer, localNodesDirectory, startSshServer }] =
    await Promise.all([
      opening.then((opened) => resources.own(opened)),
      // One after another, because each import opens many files at once.
      (async () => ({
        ...(await import('../ssh/index.js')),
        ...(await import('../management/index.js')),
        ...(await import('../netconf/index.js')),
        ...(await import('../engine/index.js')),
        ...(await import('../models/index.js')),
      }))(),
    ]);
  const dataplane = resources.own(new Dataplane(threads.packet));
  for (const { failed } of [datastore, dataplane]) failed.on((cause) => void resources.release(cause));
  const tcp = resources.own(new HostTcp());
  const engine = resources.own(new Engine({ ...common, dataplane, tcp }));
  options.enlist?.(engine);
  const models = engineBinding(engine, { ...common, set, reporter: datastore });
  // No commit may be under way when the engine stops.
  resources.own(datastore);
  const management = resources.own(new Management({ ...common, datastore, accounts, faults: harness.faults }));
  engine.history.start(management.baseline);
  const netconf = new NetconfServer({ ...common, management });
  const plugins = resources.own(harness.plugins.attach(datastore, log));
  await harness.plugins.load(options);
  const loaded = await datastore.start([...management.bindings, ...netconf.bindings, models], first);
  if (first && loaded === 'stored') log.info({ dataDir, unused: first.name }, 'the stored configuration is used');
  await options.prepare?.({ datastore, engine, isConfigured: loaded === 'stored', stopped: resources.released });

  const samples = async (): Promise<Sample[]> => [
    ...ssh.samples(),
    ...netconf.samples(),
    ...management.samples(),
    ...(await engine.metrics()),
  ];
  const metrics =
    metricsAt && resources.own(await (await import('./metrics.js')).serveMetrics(metricsAt, samples, log));
  const ssh = resources.own(
    await startSshServer({
      ...{ ...common, listen, callHome, accounts, authorizedKeys, faults: harness.faults },
      announce: options.announce ? { directory: localNodesDirectory(), name: options.name } : undefined,
      localKey: options.localKey,
      onChannel: (channel) => netconf.accept(channel),
    }),
  );
  // Sessions get an orderly end before their connections go.
  resources.own(management);
  // Its last events must reach the log.
  resources.own(engine.history);
  // No request may wait for a plugin when the node stops.
  resources.own(plugins);
  // Last, because only a start that succeeds can show a password that it made.
  const generatedPassword = await setUpAdmin();
  ssh.advertise();

  const agent: Agent = {
    ...harness.methods,
    address: ssh.address,
    metricsAddress: metrics?.address,
    dataDir,
    generatedPassword,
    hostKeys: ssh.hostKeys,
    stopped: resources.released,
    connect: async (patience) => (await import('../netconf/client/index.js')).connect({ ...patience, ...ssh.login }),
    close: () => resources.release(),
  };
  const halt = (severed: SeveredSockets): void => {
    plugins.close();
    // The connections last: the end of a session would otherwise roll back, and be recorded.
    for (const part of [dataplane, datastore, management, tcp, ssh]) part.halt(severed);
  };
  return { agent, datastore, engine, accounts, halt, dataplane };
}

async function logOf({ log, logLevel: level, logFormat: format, name }: NodeOptions): Promise<Logger> {
  const own = level || format ? (await import('./logs.js')).adjusted(log, { level, format }) : (log ?? silentLogger);
  return name === undefined ? own : own.child({ node: name });
}

function firstConfiguration({ config, configFile }: AgentOptions): FirstConfiguration | undefined {
  if (config !== undefined && configFile !== undefined) throw new InputError('give config or configFile, not both');
  if (configFile !== undefined) return { name: configFile, payload: readConfigFile(configFile) };
  return config === undefined ? undefined : { name: 'config', payload: payloadOf(config.replace(/^\uFEFF/, '')) };
}
