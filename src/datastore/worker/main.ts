/** The entry point of the datastore thread. It runs each call from the main thread and sends back the outcome. */
import { parentPort } from 'node:worker_threads';

import { InputError, messageOf } from '../../common/errors.js';
import { RpcError } from '../../yang/index.js';
import { StoreHost } from './host.js';
import type { Call, WorkerFailure, Outcome } from './protocol.js';

type Methods = Record<string, (...parameters: unknown[]) => unknown>;

const port = parentPort!;
const host = new StoreHost();

function toFailure(error: unknown): WorkerFailure {
  if (error instanceof RpcError) return { kind: 'rpc', details: error.details };
  if (error instanceof InputError) return { kind: 'input', message: error.message };
  return { kind: 'internal', message: messageOf(error), stack: (error as Error | undefined)?.stack };
}

async function answer([id, store, service, method, parameters]: Call): Promise<void> {
  try {
    const result = await (host.service(store, service) as Methods)[method]!(...parameters);
    port.postMessage([id, result] satisfies Outcome);
  } catch (error) {
    port.postMessage([id, undefined, toFailure(error)] satisfies Outcome);
  }
}

port.on('message', (call: Call) => void answer(call));
