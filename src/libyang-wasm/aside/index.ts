/** A call into libyang cannot be paused. So one that may take long gets a thread of its own, and a copy of the memory. */
import { Worker } from 'node:worker_threads';

import { messageOf } from '../../common/errors.js';
import { packageFile } from '../../common/package-file.js';
import { Interrupted, type Pointer, type YangError } from '../instance.js';
import type { ScratchTree } from '../scratch-tree.js';

export type LongCall = 'resolveConditions' | 'validate';

export interface AsideRequest {
  readonly wasm: WebAssembly.Module;
  readonly snapshot: Uint8Array;
  readonly tree: Pointer;
  readonly call: LongCall;
  readonly modules: readonly number[];
}

export interface AsideAnswer {
  readonly errors: YangError[];
  /** If the call changes the tree. */
  readonly snapshot: Uint8Array | undefined;
}

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** The tree must have its instance to itself. Rejects with Interrupted, and has then stopped the thread. */
export async function callAside(
  { instance, pointer: tree }: ScratchTree,
  call: LongCall,
  modules: readonly number[],
  milliseconds: number,
): Promise<YangError[]> {
  const snapshot = instance.snapshot();
  const worker = new Worker(packageFile('dist/libyang-wasm/aside/main.js'), {
    execArgv: [],
    workerData: { wasm: instance.wasm, snapshot, tree, call, modules } satisfies AsideRequest,
    transferList: [snapshot.buffer as ArrayBuffer],
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    const answer = await new Promise<AsideAnswer>((resolve, reject) => {
      worker.on('message', resolve);
      worker.on('error', (error) => reject(new Interrupted('trap', messageOf(error))));
      const giveUp = (): void => reject(new Interrupted('deadline', 'no time is left'));
      timer = setTimeout(giveUp, Math.min(Math.max(0, milliseconds), LONGEST_TIMEOUT_MS));
    });
    if (answer.snapshot) instance.restore(answer.snapshot);
    return answer.errors;
  } finally {
    clearTimeout(timer);
    await worker.terminate();
  }
}
