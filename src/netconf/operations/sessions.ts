/** RFC 6241 §7.8 and §7.9. Both answer only once the session's locks are free. */
import type { Datastore } from '../../datastore/index.js';
import { OK } from '../reply.js';
import type { Sessions } from '../sessions.js';
import type { StandardOperation } from './operation.js';
import { refuseElement } from './parameters.js';

export function sessionOperations(datastore: Datastore, sessions: Sessions): StandardOperation[] {
  return [
    {
      module: 'ietf-netconf',
      name: 'close-session',
      parameters: [],
      async run(_parameters, session) {
        await datastore.endSession(session.id);
        return { ...OK, afterwards: () => session.end({ reason: 'closed' }) };
      },
    },
    {
      module: 'ietf-netconf',
      name: 'kill-session',
      parameters: ['session-id'],
      async run(parameters, killer) {
        const id = parameters.uint32('session-id', 1) ?? parameters.missing('session-id');
        const victim = sessions.find(id);
        if (!victim || victim === killer) {
          const message = victim ? 'a session cannot kill itself; use <close-session>' : `there is no session ${id}`;
          throw refuseElement('invalid-value', 'session-id', message);
        }
        await datastore.checkKill(killer.requester, id);
        victim.end({ reason: 'killed', killedBy: killer.id, complaint: `killed by session ${killer.id}` });
        await sessions.released();
      },
    },
  ];
}
