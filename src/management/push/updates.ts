/** The two notifications of YANG-Push (RFC 8641 §3.7), and what their makers share. */
import type { Clock } from '../../common/clock.js';
import type { Datastore, PatchEdit } from '../../datastore/index.js';
import { eventContent, type EventContent } from '../events/content.js';
import type { DynamicPublisher, Receiver } from '../subscriptions/publisher.js';
import type { Terms } from './terms.js';

export interface PushContext {
  readonly datastore: Datastore;
  readonly clock: Clock;
  readonly receiver: Pick<Receiver, 'id' | 'session' | 'signal' | 'encoding'>;
  /** In characters. An update that is larger goes out empty, and marked as incomplete. */
  readonly largest: number;
  /** In characters, once it is in the receiver's encoding. */
  sizeOf(update: EventContent): number;
  /** False if the update was dropped: see `Receiver.send`. */
  send(update: EventContent): boolean;
  /** No more updates can be made. */
  fail(error: unknown): void;
}

/** Makes the updates of one subscription. */
export interface Updater extends Omit<DynamicPublisher, 'modify' | 'policy'> {
  /** Rejects, and keeps the terms it had, if the filter is at fault or selects too much. */
  adopt(terms: Terms): Promise<void>;
}

export class TooBig extends Error {
  override readonly name = 'TooBig';
}

/** More than the names of an edit's members, its id, its operation and its `where` take in any encoding. */
const EDIT_CHARACTERS = 150;

/** `contents` is in the receiver's encoding. */
export function pushUpdate({ receiver: { id, encoding }, largest }: PushContext, contents: string): EventContent {
  const path = '/ietf-yang-push:push-update';
  if (contents.length > largest) return eventContent(path, { id, 'incomplete-update': [null] });
  return eventContent(path, { id, 'datastore-contents': contents }, encoding);
}

export function pushChangeUpdate(context: PushContext, patchId: number, edits: readonly PatchEdit[]): EventContent {
  const { receiver, largest } = context;
  const update = (sent: readonly PatchEdit[] | undefined, incomplete?: [null]): EventContent => {
    const edit = sent?.map((each, at) => ({ 'edit-id': `edit${at + 1}`, ...each }));
    return eventContent(
      '/ietf-yang-push:push-change-update',
      {
        id: receiver.id,
        'datastore-changes': { 'yang-patch': { 'patch-id': String(patchId), edit } },
        'incomplete-update': incomplete,
      },
      receiver.encoding,
    );
  };
  const whole = update(edits);
  // Only a patch that may be too large is encoded to be measured.
  const fits =
    edits.reduce((sum, edit) => sum + mostCharacters(edit), 0) <= largest ||
    context.sizeOf(whole) - context.sizeOf(update(undefined)) <= largest;
  return fits ? whole : update(undefined, [null]);
}

/** A target and a point are percent-encoded, so nothing in them is escaped. */
function mostCharacters({ target, point = '', value = '' }: PatchEdit): number {
  return EDIT_CHARACTERS + target.length + point.length + value.length;
}
