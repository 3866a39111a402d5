/** The entry point of a thread that makes one long call into libyang, on a copy of an instance's memory. */
import { parentPort, workerData } from 'node:worker_threads';

import { WasmInstance } from '../instance.js';
import { ScratchTree } from '../scratch-tree.js';
import type { AsideAnswer, AsideRequest } from './index.js';

const { wasm, snapshot, tree, call, modules } = workerData as AsideRequest;
const instance = new WasmInstance(wasm, () => undefined, snapshot);
const errors = new ScratchTree(instance, tree)[call](modules);
const changed = call === 'resolveConditions' ? instance.snapshot() : undefined;
parentPort!.postMessage(
  { errors, snapshot: changed } satisfies AsideAnswer,
  changed && [changed.buffer as ArrayBuffer],
);
