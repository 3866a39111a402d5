/** An engine that has no network. */
import { limitsWith } from '#dist/common/limits.js';
import { silentLogger } from '#dist/common/log.js';
import { Dataplane, PacketThread } from '#dist/dataplane/index.js';
import { Engine } from '#dist/engine/index.js';
import { VirtualClock } from '../support/virtual-clock.js';

/** The second result is what `engineBinding` needs besides a model set and a reporter. */
export async function offlineEngine(changes = {}) {
  // A closed dataplane drops whatever it is told, so its thread never starts.
  const dataplane = new Dataplane(new PacketThread());
  await dataplane.close();
  const context = { clock: new VirtualClock(), log: silentLogger, limits: limitsWith(), ...changes };
  return [new Engine({ ...context, dataplane }), context];
}
