/** The operations on dynamic subscriptions (RFC 8639 §2.4, RFC 8640, RFC 8641 §4.4.4), whatever feeds them. */
import { RpcError } from '../../yang/rpc-error.js';
import { SUBSCRIBED_NOTIFICATIONS } from '../namespaces.js';
import type { Answer, StandardOperation } from '../operations/operation.js';
import { refuseElement, type Parameters } from '../operations/parameters.js';
import { OK } from '../reply.js';
import type { Session } from '../session.js';
import { leaf } from '../xml/print.js';
import { mixedKinds } from './create-subscription.js';
import type { DatastoreTarget } from './feed.js';
import { STREAM_FILTER_PARAMETERS, STREAM_PARAMETERS, type StreamTarget } from './stream-target.js';
import { CreatedSubscription, DynamicSubscription } from './subscription.js';
import type { Subscriptions } from './subscriptions.js';

const module = 'ietf-subscribed-notifications';

export class DynamicSubscriptions {
  constructor(
    private readonly subscriptions: Subscriptions,
    private readonly streams: StreamTarget,
    private readonly datastores?: DatastoreTarget,
  ) {}

  get operations(): StandardOperation[] {
    const pushed = this.datastores?.parameters ?? [];
    return [
      {
        module,
        name: 'establish-subscription',
        parameters: [...STREAM_PARAMETERS, ...pushed, 'stop-time', 'encoding'],
        run: (parameters, session) => this.establish(parameters, session),
      },
      {
        module,
        name: 'modify-subscription',
        parameters: ['id', ...STREAM_FILTER_PARAMETERS, ...pushed, 'stop-time'],
        run: (parameters, session) => this.modify(parameters, session),
      },
      {
        module,
        name: 'delete-subscription',
        parameters: ['id'],
        run: (parameters, session) => this.find(parameters, session).end(),
      },
      {
        module,
        name: 'kill-subscription',
        parameters: ['id'],
        run: (parameters) => this.find(parameters).terminate('no-such-subscription'),
      },
      {
        module: 'ietf-yang-push',
        name: 'resync-subscription',
        parameters: ['id'],
        run: (parameters, session) => this.resync(parameters, session),
      },
    ];
  }

  private async establish(parameters: Parameters, session: Session): Promise<Answer> {
    if (this.subscriptions.of(session)[0] instanceof CreatedSubscription) throw mixedKinds();
    checkEncoding(parameters);
    const stopTime = this.stopTime(parameters);
    const pushed = this.namesDatastore(parameters);
    const target = (pushed && this.datastores) || this.streams;
    const subscription = this.subscriptions.add(session, DynamicSubscription);
    try {
      subscription.feed = await target.establish(parameters, subscription);
    } catch (error) {
      subscription.end();
      throw error;
    }
    const xmlns = SUBSCRIBED_NOTIFICATIONS;
    const revision = pushed ? undefined : this.streams.revisedReplayStart(parameters);
    return {
      first: leaf('id', subscription.id, { xmlns }) + leaf('replay-start-time-revision', revision, { xmlns }),
      afterwards: () => {
        subscription.start(stopTime);
        this.subscriptions.changed.emit(subscription);
      },
    };
  }

  private async modify(parameters: Parameters, session: Session): Promise<void> {
    const subscription = this.find(parameters, session);
    const stopTime = this.stopTime(parameters);
    const foreign = this.streams.feeds(subscription.id) ? this.datastores?.parameters : STREAM_FILTER_PARAMETERS;
    const misplaced = foreign?.map(nameOf).find((name) => parameters.has(name));
    if (misplaced)
      throw refuseElement('invalid-value', misplaced, `<${misplaced}> does not suit this subscription's target`);
    await subscription.feed?.modify(parameters);
    subscription.stopAt(stopTime ?? subscription.stopTime);
    subscription.resume();
    this.subscriptions.changed.emit(subscription);
  }

  private resync(parameters: Parameters, session: Session): Answer {
    const appTag = 'ietf-yang-push:no-such-subscription-resync';
    const afterwards = this.find(parameters, session, appTag).feed?.resync?.();
    if (afterwards) return { ...OK, afterwards };
    throw new RpcError({
      tag: 'invalid-value',
      appTag,
      message: 'only an on-change subscription can be resynchronized',
    });
  }

  /** With a session, only among its own (RFC 8640 §5). */
  private find(
    parameters: Parameters,
    owner?: Session,
    appTag = `${module}:no-such-subscription`,
  ): DynamicSubscription {
    const id = parameters.uint32('id') ?? parameters.missing('id');
    const found = this.subscriptions.find(id);
    if (found instanceof DynamicSubscription && found.feed && (!owner || found.session === owner)) return found;
    const message = `${owner ? 'this session has' : 'there is'} no subscription ${id}`;
    throw new RpcError({ tag: 'invalid-value', appTag, message });
  }

  /** The two targets are cases of one choice. */
  private namesDatastore(parameters: Parameters): boolean {
    const pushed = this.datastores?.parameters.map(nameOf).find((name) => parameters.has(name));
    if (pushed) for (const name of STREAM_PARAMETERS) parameters.oneOf(pushed, name);
    return pushed !== undefined;
  }

  private stopTime(parameters: Parameters): number | undefined {
    const [stop, replayStart] = [parameters.time('stop-time'), parameters.time('replay-start-time')];
    if (stop === undefined || stop > (replayStart ?? this.subscriptions.context.clock.wallTime())) return stop;
    const bound = replayStart === undefined ? 'in the future' : 'after <replay-start-time>';
    throw refuseElement('invalid-value', 'stop-time', `<stop-time> must be ${bound}`);
  }
}

const nameOf = (parameter: string): string => parameter.replace('*', '');

function checkEncoding(parameters: Parameters): void {
  if (/^([^:]+:)?encode-xml$/.test(parameters.token('encoding') ?? 'encode-xml')) return;
  const message = 'the only encoding is encode-xml';
  throw new RpcError({ tag: 'invalid-value', appTag: `${module}:encoding-unsupported`, message });
}
