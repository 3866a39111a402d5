/** A socket that is bound and does not listen. Its port refuses connections, and nobody else can listen there. */
import os from 'node:os';
import type { Endpoint } from '../common/endpoint.js';
import { loadSocketCalls } from './system-calls.js';

export interface PortReservation {
  /** While it is shared, a listener can have the port. */
  share(isShared: boolean): void;
  close(): void;
}

/** Undefined where that cannot be done: off Linux, without koffi, or if the port is taken already. */
export async function reservePort({ host, port }: Endpoint): Promise<PortReservation | undefined> {
  const calls = os.platform() === 'linux' ? await loadSocketCalls().catch(() => undefined) : undefined;
  if (!calls) return undefined;
  let descriptor = -1;
  try {
    descriptor = calls.open(host);
    // Only so does it get past the connections that the port still has.
    calls.reuseAddress(descriptor, true);
    calls.bind(descriptor, host, port);
    calls.reuseAddress(descriptor, false);
  } catch {
    if (descriptor >= 0) calls.close(descriptor);
    return undefined;
  }
  return { share: (isShared) => calls.reuseAddress(descriptor, isShared), close: () => calls.close(descriptor) };
}
