/** RFC 5277 §4: an event as a `<notification>`. */
import { dateAndTime, type EventRecord } from '../management/index.js';
import { NOTIFICATION } from './namespaces.js';

/** Every subscriber of an event is sent the same text. */
const printed = new WeakMap<EventRecord, string>();

export function printNotification(event: EventRecord): string {
  let message = printed.get(event);
  if (message === undefined) {
    const time = `<eventTime>${dateAndTime(event.time)}</eventTime>`;
    printed.set(event, (message = `<notification xmlns="${NOTIFICATION}">${time}${event.xml}</notification>`));
  }
  return message;
}
