/** The two notifications of YANG-Push (RFC 8641 §3.7), and what their makers share. */
import type { Clock } from '../../common/clock.js';
import { inBunches, type Steps } from '../../common/steps.js';
import type { Datastore, PatchEdit } from '../../datastore/index.js';
import { branchXml, fromJson, type Schema } from '../../yang/index.js';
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

const CHANGE_UPDATE = '/ietf-yang-push:push-change-update';
/** More than the names of an edit's members, its id, its operation and its `where` take in any encoding. */
const EDIT_CHARACTERS = 150;

/** `contents` is in the receiver's encoding, and undefined if it could not be read. */
export function pushUpdate(
  { receiver: { id, encoding }, largest }: PushContext,
  contents: string | undefined,
): EventContent {
  const path = '/ietf-yang-push:push-update';
  if (contents === undefined || contents.length > largest)
    return eventContent(path, { id, 'incomplete-update': [null] });
  return eventContent(path, { id, 'datastore-contents': contents }, encoding);
}

/** With `isIncomplete`, it says that there may be more changes, which it cannot tell. */
export function* pushChangeUpdate(
  context: PushContext,
  patchId: number,
  edits: readonly PatchEdit[],
  isIncomplete = false,
): Steps<EventContent> {
  const { receiver, largest } = context;
  const update = (sent: readonly PatchEdit[] | undefined, incomplete = isIncomplete): EventContent =>
    eventContent(
      CHANGE_UPDATE,
      {
        id: receiver.id,
        'datastore-changes': { 'yang-patch': { 'patch-id': String(patchId), edit: sent?.map(numbered) } },
        'incomplete-update': incomplete ? [null] : undefined,
      },
      receiver.encoding,
    );
  const empty = update(undefined);
  if (edits.length === 0) return empty;
  if (receiver.encoding === 'xml') {
    const { schema } = context.datastore;
    const content = yield* editsXml(schema, edits, largest);
    if (content === undefined) return update(undefined, true);
    const frame = branchXml(schema, fromJson(schema.node(CHANGE_UPDATE), empty.value));
    const end = frame.lastIndexOf('</yang-patch>');
    return { ...empty, xml: frame.slice(0, end) + content + frame.slice(end) };
  }
  const whole = update(edits);
  // Only a patch that may be too large is encoded to be measured.
  const fits =
    edits.reduce((sum, edit) => sum + mostCharacters(edit), 0) <= largest ||
    context.sizeOf(whole) - context.sizeOf(empty) <= largest;
  return fits ? whole : update(undefined, true);
}

const numbered = (edit: PatchEdit, at: number): PatchEdit & { 'edit-id': string } => ({
  'edit-id': `edit${at + 1}`,
  ...edit,
});

/** Undefined if they take more than `most` characters. */
function* editsXml(schema: Schema, edits: readonly PatchEdit[], most: number): Steps<string | undefined> {
  const node = schema.node(`${CHANGE_UPDATE}/datastore-changes/yang-patch/edit`);
  let [xml, count] = ['', 0];
  yield* inBunches(edits, (bunch) => {
    if (xml.length <= most)
      xml += bunch.map((edit) => branchXml(schema, fromJson(node, numbered(edit, count++)))).join('');
  });
  return xml.length <= most ? xml : undefined;
}

/** A target and a point are percent-encoded, so nothing in them is escaped. */
function mostCharacters({ target, point = '', value = '' }: PatchEdit): number {
  return EDIT_CHARACTERS + target.length + point.length + value.length;
}
