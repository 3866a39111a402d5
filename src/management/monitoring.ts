/** What `/netconf-state` (RFC 6022) says of every front end: the sessions, their locks, and a pending commit. */
import { asCounter32, dateAndTime } from '../common/yang-types.js';
import { both, type Datastore, type DatastoreName, type StateProvider } from '../datastore/index.js';
import type { SessionLife } from './sessions/life.js';

const STATE = '/ietf-netconf-monitoring:netconf-state';
export const SESSION_STATE = both.path(STATE, 'sessions/session');
export const PENDING_COMMIT_STATE = both.path(STATE, 'sr-agent-netconf:confirmed-commit');

export function monitoringState(
  datastore: Datastore,
  conventional: readonly DatastoreName[],
  sessions: Iterable<SessionLife>,
): StateProvider[] {
  return [
    both.state(`${STATE}/datastores/datastore`, 'all', () =>
      conventional.map((name) => {
        const lock = datastore.lockOn(name);
        const held = lock && { 'locked-by-session': lock.sessionId, 'locked-time': dateAndTime(lock.since) };
        return { keys: [name], value: { name, locks: held && { 'global-lock': held } } };
      }),
    ),
    both.state(SESSION_STATE, 'all', () =>
      Array.from(sessions, ({ id, transport, user, host, loginTime, counters }) => ({
        keys: [String(id)],
        value: {
          'session-id': id,
          transport,
          username: user,
          'source-host': host,
          'login-time': dateAndTime(loginTime),
          ...asCounter32(counters),
        },
      })),
    ),
    both.state(PENDING_COMMIT_STATE, 'all', () => {
      if (!datastore.pendingCommit) return [];
      const { by, persistent, deadline } = datastore.pendingCommit;
      const value = {
        username: by.user,
        'session-id': by.sessionId,
        persistent,
        'rollback-time': dateAndTime(deadline),
      };
      return [{ keys: [], value }];
    }),
  ];
}
