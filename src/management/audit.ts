import type { Logger } from '../common/log.js';
import type { CommitEvent } from '../datastore/index.js';
import { printPath, type Schema } from '../yang/index.js';

/** An audit line names this many of a commit's edits. */
const AUDITED_EDITS = 10;

/** Paths and never values, which may be secret. */
export function auditCommit(log: Logger, schema: Schema, { by, datastore, edits }: CommitEvent): void {
  const who = { user: by.user, session: by.sessionId, host: by.sourceHost };
  const changes = edits.slice(0, AUDITED_EDITS).map(({ operation, path }) => `${operation} ${printPath(schema, path)}`);
  log.info({ audit: 'commit', ...who, datastore, edits: edits.length, changes }, 'commit');
}
