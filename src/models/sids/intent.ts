/** What a commit asks of the SID databases, in the same terms for both model sets. */
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Commit, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { roomAfter, type SidBinding, type SidSource } from '../../sr/sids/binding.js';
import type { ConfiguredRange, ProtocolSrgb } from '../../engine/sids/intent.js';

/** Starts the key of each binding that is configured on this node. */
export const OWN = 'own\0';

export interface BindingChange {
  readonly instance: string;
  readonly key: string;
  readonly binding: SidBinding | undefined;
  /** Where it is configured, for an error. */
  path(): string;
}

export interface SidIntent {
  /** The srgb lists that change, by routing instance. */
  readonly srgbs: ReadonlyMap<string, readonly ConfiguredRange[]>;
  readonly srlb: readonly ConfiguredRange[] | undefined;
  readonly bindings: readonly BindingChange[];
  /** Updates what the reader itself keeps. */
  apply?(): void;
}

export interface IntentReader {
  readonly watches: readonly Watch[];
  read(commit: Commit, sourceOf: (instance: string) => SidSource): SidIntent;
}

/** Another area's configuration that binds SIDs in the main instance. They are judged together with our own. */
export interface BindingReader {
  readonly watches: readonly Watch[];
  read(commit: Commit): BindingChange[];
}

/** Another area's protocol instances, which may have SRGBs of their own. */
export interface SrgbReader {
  readonly watches: readonly Watch[];
  /** Those that a commit changes. One that it deletes has no `srgb`. */
  read(commit: Commit): { readonly path: string; readonly srgb: ProtocolSrgb | undefined }[];
}

const LAST_SID = 2 ** 32 - 1;

export function checkRange(change: BindingChange, limits: Limits): void {
  const { binding } = change;
  if (!binding || binding.count === 1) return;
  const refuse = (message: string): never => {
    throw new RpcError({ tag: 'invalid-value', path: `${change.path()}/range`, message });
  };
  const { count, target, sid } = binding;
  if (count === 0) refuse('a range of 0 binds nothing; it must be 1 or more');
  const room = roomAfter(target);
  if (count > room)
    refuse(`a range of ${count} from ${target} runs past the end of the address space; at most ${room} fit`);
  if (sid + count - 1 > LAST_SID) refuse(`a range of ${count} from SID ${sid} runs past the last SID, ${LAST_SID}`);
  if (count > limits['mapping-range']) refuse(pastLimit(`a range of ${count}`, limits, 'mapping-range'));
}
