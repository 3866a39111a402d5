/** What a subscriber can ask for. Times are in milliseconds since 1970, and periods in centiseconds. */
import type { ChangeType, Filter, ReadableDatastore } from '../../datastore/index.js';

/** RFC 5277 §2.1.1. */
export interface CreateRequest {
  /** NETCONF if left out. */
  readonly stream?: string;
  readonly filter?: Filter;
  readonly startTime?: number;
  readonly stopTime?: number;
}

/** A filter, or the name of one in `/filters`, whose changes the subscription then follows. */
export type FilterChoice = Filter | { readonly type: 'named'; readonly name: string };

/** RFC 8639 §2.4.2. */
export interface StreamRequest {
  readonly stream: string;
  readonly filter?: FilterChoice;
  readonly replayStartTime?: number;
  readonly stopTime?: number;
}

export interface PeriodicRequest {
  readonly kind: 'periodic';
  readonly period: number;
  readonly anchor?: number;
}

export interface OnChangeRequest {
  readonly kind: 'on-change';
  readonly dampening?: number;
  /** True if left out. Neither it nor `excluded` can be modified. */
  readonly syncOnStart?: boolean;
  readonly excluded?: readonly ChangeType[];
}

/** RFC 8641 §4.4.1. */
export interface PushRequest {
  readonly datastore: ReadableDatastore;
  readonly filter?: FilterChoice;
  readonly trigger: PeriodicRequest | OnChangeRequest;
  readonly stopTime?: number;
}

export type EstablishRequest = StreamRequest | PushRequest;

export interface Established {
  readonly id: number;
  /** Where the replay begins, if the log does not reach as far back as was asked. */
  readonly replayStartRevision?: number;
}

/** What is left out stays as it was. `streamFilter` suits a stream, and the three that follow it a datastore. */
export interface ModifyRequest {
  readonly stopTime?: number;
  readonly streamFilter?: FilterChoice;
  readonly datastore?: ReadableDatastore;
  readonly selectionFilter?: FilterChoice;
  readonly trigger?: PushRequest['trigger'];
}
