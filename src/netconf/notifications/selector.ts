/** Decides, by filter and access control, who gets an event. Subscribers with the same terms share one decision. */
import type { Filter } from '../../datastore/read/request.js';
import { ADMIN } from '../../ssh/index.js';
import type { Datastore } from '../backend.js';
import type { Event } from './replay-log.js';

export type Selection = (event: Event) => Promise<boolean> | boolean;

export class Selector {
  private readonly deciding = new WeakMap<Event, Map<string, Promise<boolean>>>();

  constructor(private readonly datastore: Datastore) {}

  selectionFor(user: string, filter: Filter | undefined): Selection {
    if (user === ADMIN && !filter) return () => true;
    const terms = JSON.stringify([user, filter]);
    return (event) => {
      const decisions = this.deciding.get(event) ?? new Map<string, Promise<boolean>>();
      this.deciding.set(event, decisions);
      const shared = decisions.get(terms);
      if (shared) return shared;
      // Nothing is kept: a replay must be judged by the access rules of its own day.
      const decision = this.datastore
        .selectNotification(event.xml, [{ user, filter }])
        .then(([selected = false]) => selected)
        .finally(() => decisions.delete(terms));
      decisions.set(terms, decision);
      return decision;
    };
  }
}
