/** The events of RFC 6470. */
import {
  both,
  type CommitEvent,
  type ConfirmEvent,
  type Mention,
  type Mentioned,
  type Requester,
} from '../../datastore/index.js';
import { printPath, type EventData, type InstancePath, type Schema } from '../../yang/index.js';
import { SESSION_STATE } from '../monitoring.js';
import type { Ending } from '../sessions/life.js';
import { eventContent, type EventContent } from './content.js';

const BASE = '/ietf-netconf-notifications:netconf';

export const SESSION_MENTIONS: readonly Mention[] = [
  both.mention(`${BASE}-session-start`, (leaves) => sessionsNamed(leaves['session-id'])),
  both.mention(`${BASE}-session-end`, (leaves) => sessionsNamed(leaves['session-id'], leaves['killed-by'])),
];

function sessionsNamed(...ids: (string | undefined)[]): Mentioned[] {
  return ids.flatMap((id) => (id ? both.mentioned(SESSION_STATE, [id]) : []));
}

/** The agent's own doings have session 0, and no user. */
function sessionLeaves({ user = '', sessionId, sourceHost }: Requester): EventData<`${typeof BASE}-session-start`> {
  return { username: user, 'session-id': sessionId, 'source-host': sourceHost };
}

export function sessionStart(by: Requester): EventContent {
  return eventContent(`${BASE}-session-start`, sessionLeaves(by));
}

export function sessionEnd(by: Requester, { reason, killedBy }: Ending): EventContent {
  return eventContent(`${BASE}-session-end`, {
    ...sessionLeaves(by),
    'killed-by': killedBy,
    'termination-reason': reason,
  });
}

export function configChange(schema: Schema, { by, datastore, edits }: CommitEvent): EventContent {
  return eventContent(`${BASE}-config-change`, {
    'changed-by': by.user === undefined ? { server: [null] } : sessionLeaves(by),
    datastore,
    edit: edits.map(({ operation, path }) => ({ target: targetOf(schema, path), operation })),
  });
}

/** An instance-identifier cannot name the root, or a key with both kinds of quote. The leaf is optional. */
function targetOf(schema: Schema, path: InstancePath): string | undefined {
  const target = printPath(schema, path);
  return target === '/' || target.includes('=concat(') ? undefined : target;
}

export function confirmedCommit({ event, by, timeout }: ConfirmEvent): EventContent {
  const who = by && event !== 'timeout' ? sessionLeaves(by) : undefined;
  return eventContent(`${BASE}-confirmed-commit`, { ...who, 'confirm-event': event, timeout });
}
