/** RFC 6241 §7.8 and §7.9. Both answer only once the session's locks are free. */
import { OK } from '../reply.js';
import type { StandardOperation } from './operation.js';

export const SESSION_OPERATIONS: readonly StandardOperation[] = [
  {
    name: 'close-session',
    parameters: [],
    async run(_parameters, session) {
      await session.release();
      return { ...OK, afterwards: () => session.end({ reason: 'closed' }) };
    },
  },
  {
    name: 'kill-session',
    parameters: ['session-id'],
    run: (parameters, session) => session.kill(parameters.uint32('session-id', 1) ?? parameters.missing('session-id')),
  },
];
