/** The operations on subscriptions: RFC 5277 §2.1.1, RFC 8639 §2.4 with RFC 8640, and RFC 8641 §4.4. */
import { dateAndTime } from '../../common/yang-types.js';
import { refuseSubscription, type ReadableDatastore } from '../../management/index.js';
import { SUBSCRIBED_NOTIFICATIONS } from '../namespaces.js';
import { leaf } from '../xml/print.js';
import type { StandardOperation } from './operation.js';
import type { RpcParameters } from './parameters.js';
import { ESTABLISH_PARAMETERS, establishRequest, MODIFY_PARAMETERS, modifyRequest } from './subscription-terms.js';

export function subscriptionOperations(readable: readonly ReadableDatastore[]): StandardOperation[] {
  return [
    {
      name: 'create-subscription',
      parameters: ['stream', 'filter', 'startTime', 'stopTime'],
      run(parameters, session, sink) {
        const [startTime, stopTime] = [parameters.time('startTime'), parameters.time('stopTime')];
        const request = { stream: parameters.token('stream'), startTime, stopTime, filter: parameters.filter() };
        return session.createSubscription(request, sink);
      },
    },
    {
      name: 'establish-subscription',
      parameters: [...ESTABLISH_PARAMETERS, 'encoding'],
      async run(parameters, session, sink) {
        checkEncoding(parameters);
        const { id, replayStartRevision } = await session.establishSubscription(
          establishRequest(parameters, readable),
          sink,
        );
        const xmlns = SUBSCRIBED_NOTIFICATIONS;
        const revision = leaf('replay-start-time-revision', dateAndTime(replayStartRevision), { xmlns });
        return { first: leaf('id', id, { xmlns }) + revision };
      },
    },
    {
      name: 'modify-subscription',
      parameters: ['id', ...MODIFY_PARAMETERS],
      run: (parameters, session) => session.modifySubscription(idIn(parameters), modifyRequest(parameters, readable)),
    },
    {
      name: 'delete-subscription',
      parameters: ['id'],
      run: (parameters, session) => session.deleteSubscription(idIn(parameters)),
    },
    {
      name: 'kill-subscription',
      parameters: ['id'],
      run: (parameters, session) => session.killSubscription(idIn(parameters)),
    },
    {
      name: 'resync-subscription',
      parameters: ['id'],
      run: (parameters, session) => session.resyncSubscription(idIn(parameters)),
    },
  ];
}

const idIn = (parameters: RpcParameters): number => parameters.uint32('id') ?? parameters.missing('id');

function checkEncoding(parameters: RpcParameters): void {
  if (/^([^:]+:)?encode-xml$/.test(parameters.token('encoding') ?? 'encode-xml')) return;
  throw refuseSubscription('ietf-subscribed-notifications:encoding-unsupported', 'the only encoding is encode-xml');
}
