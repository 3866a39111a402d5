import type { Commit, Mention, ModelReporter, Operation, StateProvider, Watch } from '../../datastore/index.js';
import type { Igps, InstanceChange } from '../../engine/igp/index.js';

/** The modules of one protocol in one model set. */
export interface ProtocolModel {
  readonly watch: Watch;
  read(commit: Commit): InstanceChange[];
  state(igps: Igps): StateProvider[];
  operations?(igps: Igps): Operation[];
  /** Turns the protocol's events into notifications from now on. */
  announce?(igps: Igps, reporter: ModelReporter): void;
  readonly mentions?: readonly Mention[];
}
