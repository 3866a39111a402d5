/** Reads the parameters of establish-subscription and modify-subscription. */
import { messageOf } from '../../common/errors.js';
import {
  refuseElement,
  refuseSubscription,
  unsupportedFilter,
  type ChangeType,
  type EstablishRequest,
  type FilterChoice,
  type ModifyRequest,
  type PushRequest,
  type ReadableDatastore,
  type TermsOperation,
} from '../../management/index.js';
import { DATASTORES } from '../namespaces.js';
import type { RpcParameters } from './parameters.js';

const STREAM_FILTERS = ['stream-filter-name', 'stream-subtree-filter', 'stream-xpath-filter'];
const SELECTION_FILTERS = ['selection-filter-ref', 'datastore-subtree-filter', 'datastore-xpath-filter'];
const STREAM_PARAMETERS = ['stream', 'replay-start-time', ...STREAM_FILTERS];
const PUSH_PARAMETERS = ['datastore', ...SELECTION_FILTERS, 'periodic', 'on-change'];
export const ESTABLISH_PARAMETERS = [...STREAM_PARAMETERS, ...PUSH_PARAMETERS, 'stop-time'];
export const MODIFY_PARAMETERS = [...STREAM_FILTERS, ...PUSH_PARAMETERS, 'stop-time'];

const CHANGE_TYPES: readonly ChangeType[] = ['create', 'delete', 'insert', 'move', 'replace'];

export function establishRequest(parameters: RpcParameters, readable: readonly ReadableDatastore[]): EstablishRequest {
  const [stopTime, replayStartTime] = [parameters.time('stop-time'), parameters.time('replay-start-time')];
  const pushed = PUSH_PARAMETERS.find((name) => parameters.has(name));
  if (!pushed) {
    const stream = parameters.token('stream') ?? parameters.missing('stream');
    return { stream, filter: streamFilter(parameters, 'establish-subscription'), replayStartTime, stopTime };
  }
  // The two targets are cases of one choice.
  for (const name of STREAM_PARAMETERS) parameters.oneOf(pushed, name);
  const datastore = datastoreIn(parameters, readable) ?? parameters.missing('datastore');
  const trigger = triggerIn(parameters, ['dampening-period', 'sync-on-start', 'excluded-change*']);
  if (trigger) return { datastore, trigger, filter: selectionFilter(parameters), stopTime };
  throw refuseElement('missing-element', 'periodic', 'a subscription to a datastore needs <periodic> or <on-change>');
}

export function modifyRequest(parameters: RpcParameters, readable: readonly ReadableDatastore[]): ModifyRequest {
  return {
    stopTime: parameters.time('stop-time'),
    streamFilter: streamFilter(parameters, 'modify-subscription'),
    datastore: datastoreIn(parameters, readable),
    trigger: triggerIn(parameters, ['dampening-period']),
    selectionFilter: selectionFilter(parameters),
  };
}

function streamFilter(parameters: RpcParameters, operation: TermsOperation): FilterChoice | undefined {
  parameters.oneOf(...STREAM_FILTERS);
  const name = parameters.string('stream-filter-name');
  try {
    return name === undefined ? parameters.filterSpec('stream-') : { type: 'named', name };
  } catch (error) {
    throw unsupportedFilter(operation, 'stream', messageOf(error));
  }
}

function selectionFilter(parameters: RpcParameters): FilterChoice | undefined {
  parameters.oneOf(...SELECTION_FILTERS);
  const name = parameters.string('selection-filter-ref');
  return name === undefined ? parameters.filterSpec('datastore-') : { type: 'named', name };
}

function datastoreIn(parameters: RpcParameters, readable: readonly ReadableDatastore[]): ReadableDatastore | undefined {
  try {
    return parameters.identity('datastore', DATASTORES, readable);
  } catch (error) {
    throw refuseSubscription('ietf-yang-push:datastore-not-subscribable', messageOf(error));
  }
}

function triggerIn(parameters: RpcParameters, onChangeNames: readonly string[]): PushRequest['trigger'] | undefined {
  parameters.oneOf('periodic', 'on-change');
  const periodic = parameters.container('periodic', ['period', 'anchor-time']);
  if (periodic) {
    const period = periodic.uint32('period') ?? periodic.missing('period');
    return { kind: 'periodic', period, anchor: periodic.time('anchor-time') };
  }
  const onChange = parameters.container('on-change', onChangeNames);
  return (
    onChange && {
      kind: 'on-change',
      dampening: onChange.uint32('dampening-period'),
      excluded: onChange.enumerations('excluded-change', CHANGE_TYPES),
      syncOnStart: onChange.boolean('sync-on-start'),
    }
  );
}
