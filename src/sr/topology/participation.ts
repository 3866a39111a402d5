/** What this node asks of Flex-Algo in one source, and what comes of it in each scope. */
import type { Signal } from '../../common/signal.js';
import type { FlexAlgoDefinition } from './attributes.js';

export interface FlexAlgoSettings {
  /** Those that this node wants to take part in, from 128 to 255. */
  readonly algorithms: readonly number[];
  /** Those that it advertises in each of its scopes. They count as ours, whatever our own router is said to have. */
  readonly definitions: readonly FlexAlgoDefinition[];
  /** Those in which it advertises segment routing. In another it has no outcomes. All if left out. */
  readonly scopes?: readonly string[];
}

/** A definition, and the router that advertises it. */
export interface FlexAlgoCandidate {
  readonly definition: FlexAlgoDefinition;
  /** One with a system id is an IS-IS router. */
  readonly originator: {
    readonly name?: string;
    readonly systemId?: string;
    readonly routerId?: string;
    readonly local?: boolean;
  };
}

export type FlexAlgoAbsence =
  /** This node only defines it. */
  | 'not-configured'
  | 'no-definition'
  | 'unsupported-metric-type'
  | 'unsupported-calculation-type'
  | 'unsupported-flag'
  | 'unsupported-constraint';

export interface FlexAlgoOutcome {
  /** A level or an area. That of a static topology has no name. */
  readonly scope: string;
  readonly algorithm: number;
  readonly winner?: FlexAlgoCandidate;
  /** Left out if this node takes part. Otherwise it must not list the algorithm in this scope (RFC 9350 §5.3). */
  readonly absence?: { readonly reason: FlexAlgoAbsence; readonly detail: string };
}

export interface FlexAlgoParticipation {
  /** The outcomes follow a moment later, with the paths. */
  set(settings: FlexAlgoSettings): void;
  /** By scope and algorithm: one for each that is wanted or defined, in each scope that has this node's router. */
  readonly outcomes: readonly FlexAlgoOutcome[];
  /** It is emitted while routes are computed, so a listener only takes note. */
  readonly changed: Signal;
}
