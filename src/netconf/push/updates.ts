/** The two notifications of YANG-Push (RFC 8641 §3.7), and what their makers share. */
import type { Clock } from '../../common/clock.js';
import type { Datastore, PatchEdit } from '../../datastore/index.js';
import { YANG_PUSH } from '../namespaces.js';
import type { Feed, Receiver } from '../notifications/feed.js';
import { element, leaf } from '../xml/print.js';
import type { Terms } from './terms.js';

export interface PushContext {
  readonly reader: Datastore;
  readonly clock: Clock;
  readonly receiver: Receiver;
  /** In characters. An update that is larger goes out empty, and marked as incomplete. */
  readonly largest: number;
  /** No more updates can be made. */
  fail(error: unknown): void;
}

/** Makes the updates of one subscription. */
export interface Updater extends Omit<Feed, 'modify' | 'state'> {
  /** Rejects, and keeps the terms it had, if the filter is at fault or selects too much. */
  adopt(terms: Terms): Promise<void>;
}

export class TooBig extends Error {
  override readonly name = 'TooBig';
}

const INCOMPLETE = element('incomplete-update');

export function pushUpdate({ receiver, largest }: PushContext, contents: string): string {
  const body = contents.length > largest ? INCOMPLETE : element('datastore-contents', contents);
  return element('push-update', leaf('id', receiver.id) + body, { xmlns: YANG_PUSH });
}

export function pushChangeUpdate(
  { receiver, largest }: PushContext,
  patchId: number,
  edits: readonly PatchEdit[],
): string {
  const all = edits.map(editXml).join('');
  const fits = all.length <= largest;
  const changes = element('datastore-changes', element('yang-patch', leaf('patch-id', patchId) + (fits ? all : '')));
  return element('push-change-update', leaf('id', receiver.id) + changes + (fits ? '' : INCOMPLETE), {
    xmlns: YANG_PUSH,
  });
}

function editXml({ operation, target, point, where, value }: PatchEdit, at: number): string {
  const members = Object.entries({ 'edit-id': `edit${at + 1}`, operation, target, point, where });
  const leaves = members.map(([name, text]) => leaf(name, text)).join('');
  return element('edit', leaves + (value === undefined ? '' : element('value', value)));
}
