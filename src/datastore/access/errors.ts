/** An error must not reveal data that the user may not read. RFC 8341 §3.4.3 says so of error-info. */
import { instanceAt, type ErrorDetail, type Rights, type Schema } from '../../yang/index.js';

/**
 * Whose data an error is about. The user may write a secret without the right to read it, and should then hear what is
 * wrong with it, so after their `own` edit only the list entry has to be readable.
 */
export type Author = 'own' | 'anyone';

export function concealed(schema: Schema, rights: Rights, author: Author, detail: ErrorDetail): ErrorDetail {
  const { type, tag, appTag, path, line } = detail;
  // A fault with a line quotes the user's payload.
  if (path === undefined || line !== undefined || tag === 'access-denied') return detail;
  const { node, keys } = instanceAt(schema, path) ?? {};
  if (node && rights.reaches(author === 'own' ? node.lists.at(-1) : node, keys!)) return detail;
  return { type, tag, appTag, path: node?.path, message: 'The fault is in data that you may not read' };
}
