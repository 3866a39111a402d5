/** What `/netconf-state` (RFC 6022) says of every front end: the sessions, their locks, and a pending commit. */
import type { Datastore, DatastoreName, StateProvider } from '../datastore/index.js';
import type { SessionLife } from './sessions/life.js';
import { asCounter32, dateAndTime } from './values.js';

const STATE = '/ietf-netconf-monitoring:netconf-state';
export const SESSION_STATE = `${STATE}/sessions/session`;
export const PENDING_COMMIT_STATE = `${STATE}/sr-agent-netconf:confirmed-commit`;

export function monitoringState(
  datastore: Datastore,
  conventional: readonly DatastoreName[],
  sessions: Iterable<SessionLife>,
): StateProvider[] {
  return [
    {
      path: `${STATE}/datastores/datastore`,
      read: () =>
        conventional.map((name) => {
          const lock = datastore.lockOn(name);
          const held = lock && { 'locked-by-session': lock.sessionId, 'locked-time': dateAndTime(lock.since) };
          return { keys: [name], value: { name, locks: held && { 'global-lock': held } } };
        }),
    },
    {
      path: SESSION_STATE,
      read: () =>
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
    },
    {
      path: PENDING_COMMIT_STATE,
      read: () => {
        if (!datastore.pendingCommit) return [];
        const { by, persistent, deadline } = datastore.pendingCommit;
        const value = {
          username: by.user,
          'session-id': by.sessionId,
          persistent,
          'rollback-time': dateAndTime(deadline),
        };
        return [{ keys: [], value }];
      },
    },
  ];
}
