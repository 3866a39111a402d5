/**
 * Exceptions and rejections in what a plugin has set going, such as a timer. Node gives them to the process, so only a
 * command, which owns that, may catch them.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from '../../common/log.js';

interface Owner {
  readonly plugin: string;
  readonly log: Logger;
}

let isWanted = false;
/** Made when a plugin first runs, since it slows every promise of the process. */
let owners: AsyncLocalStorage<Owner | undefined> | undefined;

/** From now on they are logged. Any other still ends the process. */
export function outliveStrayErrors(): void {
  isWanted = true;
}

/** All that `work` sets going is the plugin's. */
export function asPlugin<Result>({ plugin, log }: Owner, work: () => Result): Result {
  if (isWanted && !owners) {
    owners = new AsyncLocalStorage();
    process.on('uncaughtException', caught);
  }
  return owners ? owners.run({ plugin, log }, work) : work();
}

/** For what a plugin asks of the agent: a fault in that is ours. */
export function asAgent<Result>(work: () => Result): Result {
  return owners ? owners.run(undefined, work) : work();
}

/** A rejection that nobody handles comes here too. */
function caught(error: unknown): void {
  const owner = owners!.getStore();
  if (owner) {
    const err = error instanceof Error ? error : undefined;
    const reason = err?.message ?? (typeof error === 'string' ? error : 'it threw something that is no Error');
    return owner.log.error({ plugin: owner.plugin, reason, err }, 'a plugin failed outside a request');
  }
  process.off('uncaughtException', caught);
  // Thrown from here, it would change the exit code.
  process.nextTick(() => {
    throw error;
  });
}
