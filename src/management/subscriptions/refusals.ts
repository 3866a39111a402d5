/** The refusals of a dynamic subscription, with their hints (RFC 8640 §7, RFC 8641 §3.8). */
import { RpcError, type ErrorTag } from '../../yang/index.js';
import { refuseElement } from '../refusals.js';
import type { FilterChoice } from './requests.js';

const TAGS = {
  'ietf-subscribed-notifications:encoding-unsupported': 'invalid-value',
  'ietf-subscribed-notifications:filter-unsupported': 'invalid-value',
  'ietf-subscribed-notifications:insufficient-resources': 'resource-denied',
  'ietf-subscribed-notifications:no-such-subscription': 'invalid-value',
  'ietf-yang-push:datastore-not-subscribable': 'invalid-value',
  'ietf-yang-push:no-such-subscription-resync': 'invalid-value',
  'ietf-yang-push:on-change-unsupported': 'operation-not-supported',
  'ietf-yang-push:period-unsupported': 'invalid-value',
  'ietf-yang-push:sync-too-big': 'too-big',
  'ietf-yang-push:update-too-big': 'too-big',
} satisfies Record<string, ErrorTag>;

/** Of the module that defines the hints for each target. */
const NAMESPACES = {
  stream: 'urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications',
  datastore: 'urn:ietf:params:xml:ns:yang:ietf-yang-push',
};

export type SubscriptionError = keyof typeof TAGS;
export type SubscriptionTarget = keyof typeof NAMESPACES;
/** The name of the hints starts with it. */
export type TermsOperation = 'establish-subscription' | 'modify-subscription';

export function refuseSubscription(appTag: SubscriptionError, message: string): RpcError {
  return new RpcError({ tag: TAGS[appTag], appTag, message });
}

export function refuseWithHint(
  operation: TermsOperation,
  target: SubscriptionTarget,
  appTag: SubscriptionError,
  message: string,
  [name, hint]: readonly [name: string, hint: string | number],
): RpcError {
  const value = [{ name, value: String(hint) }];
  const info = [{ name: `${operation}-${target}-error-info`, namespace: NAMESPACES[target], value }];
  return new RpcError({ tag: TAGS[appTag], appTag, message, info });
}

export function unsupportedFilter(operation: TermsOperation, target: SubscriptionTarget, message: string): RpcError {
  const appTag = 'ietf-subscribed-notifications:filter-unsupported';
  return refuseWithHint(operation, target, appTag, message, ['filter-failure-hint', message]);
}

/** The leaf in which a filter is given. */
export function filterParameter(target: SubscriptionTarget, { type }: FilterChoice): string {
  if (type !== 'named') return `${target}-${type}-filter`;
  return target === 'stream' ? 'stream-filter-name' : 'selection-filter-ref';
}

export function misplaced(parameter: string): RpcError {
  return refuseElement('invalid-value', parameter, `<${parameter}> does not suit this subscription's target`);
}
