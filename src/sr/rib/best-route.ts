/** An instance's routes as plain data, for a border router to pass on. */
import type { FlexAlgoMetric } from '../topology/attributes.js';
import type { RouteType } from '../topology/route-types.js';
import type { AdvertisedPrefix, RouterRoles } from '../topology/types.js';

/** One of the equally good ways to a prefix. */
export interface BestPath {
  readonly scope: string;
  /** The id of the router or LAN that advertises the prefix. */
  readonly originator: string;
  readonly advertised: AdvertisedPrefix;
}

export interface BestRoute {
  readonly routeType: RouteType;
  /** With the advertised metric. */
  readonly cost: number;
  /** By scope and originator. There is at least one. */
  readonly paths: readonly BestPath[];
  /**
   * RFC 9350 §13.1: our cost in each algorithm that leads there within the scopes of `paths`, to be passed on with the
   * prefix. Without one, its SID of that algorithm must not be passed on either.
   */
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

/** The shortest path to a router within one scope. */
export interface RouterRoute {
  readonly scope: string;
  readonly cost: number;
  readonly roles: RouterRoles | undefined;
  /** RFC 9350 §10.2: to an AS boundary router, our cost in each algorithm that leads there within the scope. */
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

/** It is called while routes are computed, so it only takes note. */
export interface BestRouteListener {
  /** Undefined if there is none any more. */
  prefixChanged(prefix: string, route: BestRoute | undefined): void;
  /** One for each scope in which a path leads to it. */
  routerChanged(id: string, routes: readonly RouterRoute[]): void;
  /** Whether the border router advertises the prefix in a scope, so that the routers there send it to this node. */
  passesOn(scope: string, prefix: string): boolean;
}

export interface RouteFollowing {
  /** `passesOn` has another answer for the prefix. */
  passingChanged(prefix: string): void;
  close(): void;
}

/** Tells of all routes that there are, and then of each change, until it is closed. */
export type FollowRoutes = (listener: BestRouteListener) => RouteFollowing;
