/** RFC 5277 §4: an event as a `<notification>`. */
import { dateAndTime } from '../common/yang-types.js';
import { type EventRecord } from '../management/index.js';
import { NOTIFICATION, SUBSCRIBED_NOTIFICATIONS } from './namespaces.js';

/** `subscription-suspended` or `subscription-terminated`, up to the name of its reason. */
const REASON = new RegExp(
  `^(<subscription-\\w+ xmlns="${SUBSCRIBED_NOTIFICATIONS}"><id>\\d+</id>)<reason xmlns:[\\w.-]+="([^"]*)">[\\w.-]+:`,
);

/** Every subscriber of an event is sent the same text. */
const printed = new WeakMap<EventRecord, string>();

export function printNotification(event: EventRecord): string {
  let message = printed.get(event);
  if (message === undefined) {
    const time = `<eventTime>${dateAndTime(event.time)}</eventTime>`;
    // Programs compare the text of a reason, so its prefix is `r` whatever its module.
    const content = event.xml.replace(REASON, '$1<reason xmlns:r="$2">r:');
    printed.set(event, (message = `<notification xmlns="${NOTIFICATION}">${time}${content}</notification>`));
  }
  return message;
}
