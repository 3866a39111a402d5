/** The key `sbfd-reflector` of a node. */
import { isIPv4 } from 'node:net';
import { ipv4ToNumber } from '../common/address.js';
import type { Config } from '../yang/index.js';
import type { NodePlan } from './plan.js';
import type { Field } from './yaml.js';

type Reflector = Config<'/sr-agent-bfd:sbfd/reflector'>;

/** Undefined where it is off. Only the node's `own` settings may name what must be unique. */
export function planReflector(own: Field | undefined, shared: Field | undefined): Field | undefined {
  const unique = shared?.isMap && shared.entries().find(({ name }) => name === 'discriminator' || name === 'address');
  if (unique) unique.fail(`no two reflectors can have one ${unique.name}; give it on the node`);
  const field = own ?? shared;
  return field?.scalar === false ? undefined : field;
}

/** `textOf` turns `$(A)` into an address. */
export function reflectorConfig(field: Field, node: NodePlan, textOf: (field: Field) => string): Partial<Reflector> {
  if (!field.isMap && field.scalar !== true && field.scalar !== null) {
    field.fail(`${field.name} must be true, false, or a map such as { discriminator: 7 }`);
  }
  const settings = field.isMap
    ? field.members(
        'discriminator',
        'address',
        'allowed-source',
        'admin-down',
        'required-min-rx-interval',
        'rate-limit',
      )
    : {};
  const discriminatorOf = (item: Field): number =>
    isIPv4(textOf(item)) ? ipv4ToNumber(textOf(item)) : item.integer(1, 2 ** 32 - 1);
  const prefixOf = (item: Field): string => (isIPv4(textOf(item)) ? `${textOf(item)}/32` : textOf(item));
  const wholeLab = node.address.replace(/\d+\.\d+$/, '0.0/16');
  return {
    discriminator: settings.discriminator?.oneOrMore().map(discriminatorOf) ?? [ipv4ToNumber(node.routerId)],
    address: settings.address?.oneOrMore().map(textOf) ?? [node.address],
    'allowed-source': settings['allowed-source']?.oneOrMore().map(prefixOf) ?? [wholeLab],
    'admin-down': settings['admin-down']?.boolean(),
    'required-min-rx-interval': settings['required-min-rx-interval']?.integer(1000, 2 ** 32 - 1),
    'rate-limit': settings['rate-limit']?.integer(1, 10_000_000),
  };
}
