/** RFC 6022: `/netconf-state` and get-schema. */
import type {
  Datastore,
  DatastoreName,
  Instance,
  Lock,
  Mention,
  PendingCommit,
  StateProvider,
} from '../datastore/index.js';
import { RpcError } from '../yang/rpc-error.js';
import { MONITORING } from './namespaces.js';
import type { StandardOperation } from './operations/operation.js';
import { refuseElement, type Parameters } from './operations/parameters.js';
import type { Session } from './session.js';
import type { Sessions } from './sessions.js';
import { dateAndTime, leaf } from './xml/print.js';

const MODULE = 'ietf-netconf-monitoring';
export const SESSION_STATE = `/${MODULE}:netconf-state/sessions/session`;
const PENDING_COMMIT = 'sr-agent-netconf:confirmed-commit';
export const PENDING_COMMIT_STATE = `/${MODULE}:netconf-state/${PENDING_COMMIT}`;

export const SESSION_MENTIONS: readonly Mention[] = ['start', 'end'].map((what) => ({
  path: `/ietf-netconf-notifications:netconf-session-${what}`,
  instances: (leaves) =>
    [leaves['session-id'], leaves['killed-by']].flatMap((id) => (id ? { path: SESSION_STATE, keys: [id] } : [])),
}));

export interface Monitored {
  readonly datastore: Datastore;
  readonly datastores: readonly DatastoreName[];
  readonly sessions: Sessions;
  readonly capabilities: readonly string[];
  readonly startTime: number;
}

export function monitoringState({
  datastore,
  datastores,
  sessions,
  capabilities,
  startTime,
}: Monitored): StateProvider[] {
  const provide = (path: string, read: () => Instance[]): StateProvider => ({
    path: `/${MODULE}:netconf-state/${path}`,
    read,
  });
  return [
    provide('capabilities', () => [{ keys: [], value: { capability: capabilities } }]),
    provide('datastores/datastore', () => datastores.map((name) => datastoreState(name, datastore.lockOn(name)))),
    provide('schemas/schema', () => schemasOf(datastore).map(schemaState)),
    provide('sessions/session', () => [...sessions].map(sessionState)),
    provide(PENDING_COMMIT, () => (datastore.pendingCommit ? [pendingState(datastore.pendingCommit)] : [])),
    provide('statistics', () => [
      { keys: [], value: { 'netconf-start-time': dateAndTime(startTime), ...asCounter32(sessions.statistics) } },
    ]),
  ];
}

export function getSchema(datastore: Datastore): StandardOperation {
  return {
    module: MODULE,
    name: 'get-schema',
    parameters: ['identifier', 'version', 'format'],
    async run(parameters) {
      parameters.identity('format', MONITORING, ['yang']);
      const { identifier, version } = findSchema(datastore, parameters);
      return {
        first: leaf('data', await datastore.moduleText(identifier, version || undefined), { xmlns: MONITORING }),
      };
    },
  };
}

interface SchemaEntry {
  readonly identifier: string;
  /** Empty if it has no revision. */
  readonly version: string;
  readonly namespace: string;
}

/** Every module, implemented or only imported, and every submodule. */
function schemasOf(datastore: Datastore): SchemaEntry[] {
  return datastore.library.modules.flatMap((module) =>
    [module, ...module.submodules].map(({ name, revision = '' }) => ({
      identifier: name,
      version: revision,
      namespace: module.namespace,
    })),
  );
}

function findSchema(datastore: Datastore, parameters: Parameters): SchemaEntry {
  const identifier = parameters.token('identifier') ?? parameters.missing('identifier');
  const version = parameters.token('version');
  const named = schemasOf(datastore).filter((entry) => entry.identifier === identifier);
  if (named.length === 0) throw refuseElement('invalid-value', 'identifier', `there is no module "${identifier}"`);
  const [found, another] = named.filter((entry) => !version || entry.version === version);
  if (found && !another) return found;
  const message = `the versions of ${identifier} are ${named.map((entry) => `"${entry.version}"`).join(', ')}`;
  throw found
    ? new RpcError({ type: 'protocol', tag: 'operation-failed', appTag: 'data-not-unique', message })
    : refuseElement('invalid-value', 'version', message);
}

function schemaState(entry: SchemaEntry): Instance {
  const format = `${MODULE}:yang`;
  return { keys: [entry.identifier, entry.version, format], value: { ...entry, format, location: ['NETCONF'] } };
}

function datastoreState(name: DatastoreName, lock: Lock | undefined): Instance {
  const held = lock && { 'locked-by-session': lock.sessionId, 'locked-time': dateAndTime(lock.since) };
  return { keys: [name], value: held ? { name, locks: { 'global-lock': held } } : { name } };
}

function pendingState({ by, persistent, deadline }: PendingCommit): Instance {
  const value = { username: by.user, 'session-id': by.sessionId, persistent, 'rollback-time': dateAndTime(deadline) };
  return { keys: [], value };
}

function sessionState({ id, user, requester, loginTime, counters }: Session): Instance {
  const value = {
    'session-id': id,
    transport: `${MODULE}:netconf-ssh`,
    username: user,
    'source-host': requester.sourceHost,
    'login-time': dateAndTime(loginTime),
    ...asCounter32(counters),
  };
  return { keys: [String(id)], value };
}

function asCounter32(counters: Readonly<Record<string, number>>): Record<string, number> {
  return Object.fromEntries(Object.entries(counters).map(([name, value]) => [name, value % 2 ** 32]));
}
