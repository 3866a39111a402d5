/** The events of RFC 6470, as XML. */
import { printPath, type Schema } from '../../yang/index.js';
import type { CommitEvent, ConfirmEvent, Requester } from '../../datastore/index.js';
import { NETCONF_NOTIFICATIONS } from '../namespaces.js';
import { pathLeaf } from '../reply.js';
import type { Ending } from '../session.js';
import { element, leaf } from '../xml/print.js';

const event = (name: string, ...members: string[]): string =>
  element(name, members.join(''), { xmlns: NETCONF_NOTIFICATIONS });

/** The agent's own doings have session 0, and no user. */
function sessionLeaves({ user = '', sessionId, sourceHost }: Requester): string {
  return leaf('username', user) + leaf('session-id', sessionId) + leaf('source-host', sourceHost);
}

export function sessionStart(by: Requester): string {
  return event('netconf-session-start', sessionLeaves(by));
}

export function sessionEnd(by: Requester, { reason, killedBy }: Ending): string {
  return event(
    'netconf-session-end',
    sessionLeaves(by),
    leaf('killed-by', killedBy),
    leaf('termination-reason', reason),
  );
}

export function configChange({ by, datastore, edits }: CommitEvent, schema: Schema): string {
  return event(
    'netconf-config-change',
    element('changed-by', by.user === undefined ? element('server') : sessionLeaves(by)),
    leaf('datastore', datastore),
    ...edits.map(({ path, operation }) =>
      element('edit', targetLeaf(printPath(schema, path), schema) + leaf('operation', operation)),
    ),
  );
}

/** An instance-identifier cannot name the root, or a key with both kinds of quote. The leaf is optional. */
function targetLeaf(target: string, schema: Schema): string {
  return target === '/' || target.includes('=concat(') ? '' : pathLeaf('target', target, schema);
}

export function confirmedCommit({ event: what, by, timeout }: ConfirmEvent): string {
  const who = by && what !== 'timeout' ? sessionLeaves(by) : '';
  return event('netconf-confirmed-commit', who, leaf('confirm-event', what), leaf('timeout', timeout));
}
