/** What a configuration says of its router, before any network has had a say. */
import type { LearnedRouter } from '../../igp/index.js';
import type { LinkAttributes } from '../../sr/topology/attributes.js';
import type { AdjacencySid, Protocol } from '../../sr/topology/types.js';
import type { ViewSource } from '../view.js';

/** An interface that can have a neighbour. */
export interface PlannedInterface {
  readonly name: string;
  /** By level or area. */
  readonly metrics: ReadonlyMap<string, number>;
  /** Each is the same text at all interfaces of its link, such as a subnet. */
  readonly segments: readonly string[];
  readonly isPointToPoint: boolean;
  readonly adjacencySids: readonly AdjacencySid[];
  readonly attributes?: LinkAttributes;
}

export interface PlannedInstance {
  readonly protocol: Exclude<Protocol, 'static'>;
  readonly name: string;
  /** As it would advertise itself in each of its levels or areas, but for its links. */
  readonly scopes: ReadonlyMap<string, LearnedRouter>;
  readonly interfaces: readonly PlannedInterface[];
  /** Of IS-IS. */
  readonly areas?: readonly string[];
  readonly isMultiTopology?: boolean;
}

export interface PlannedRouter {
  /** Unique among those that are judged together. */
  readonly id: string;
  /** With its label blocks and all prefix SIDs but those of flexible algorithms, whether or not it advertises them. */
  readonly self: LearnedRouter;
  readonly instances: readonly PlannedInstance[];
  readonly topology: ViewSource | undefined;
  /** Some of its configuration was refused, so what it lacks proves nothing. */
  readonly isFaulty: boolean;
}
