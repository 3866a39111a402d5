import ipaddr from 'ipaddr.js';
import { formatPrefix, parsePrefix } from '../common/address.js';
import type { LastHop } from '../sr/sids/binding.js';
import { lowestFree, type NodeEntry } from './ledger.js';
import { isOspf, type Igp, type Loopback, type MappingPlan, type PrefixPlan } from './plan.js';
import type { Field } from './yaml.js';

export const LAST_INDEX = 2 ** 32 - 1;

/** `text` is the field's key or its value. */
export function prefixIn(field: Field, text: string): string {
  if (!ipaddr.IPv4.isValidCIDRFourPartDecimal(text) && !ipaddr.IPv6.isValidCIDR(text)) {
    field.fail(`${JSON.stringify(text)} is not a prefix, such as 192.0.2.1/32`);
  }
  return formatPrefix(parsePrefix(text));
}

export const lastHopIn = (field: Field | undefined): LastHop | undefined =>
  field?.oneOf('php', 'no-php', 'explicit-null');

/** An index, nothing for a prefix without a SID, or a map of settings. */
export function planPrefix(field: Field, lastHop: LastHop, igp: Igp): PrefixPlan {
  const isIndex = !field.isMap && field.scalar !== null;
  const own = isIndex ? { index: field } : field.members('index', 'metric', 'last-hop-behavior', 'node-flag');
  if (!own.index) own['last-hop-behavior']?.fail('last-hop-behavior is that of a SID, so it needs an index');
  if (igp === 'static') own['node-flag']?.fail('node-flag is advertised by an IGP, and this lab has `igp: static`');
  return {
    prefix: prefixIn(field, field.name),
    index: own.index?.integer(0, LAST_INDEX),
    metric: own.metric?.integer(0, isOspf(igp) ? 2 ** 16 - 1 : 2 ** 24 - 1),
    lastHop: lastHopIn(own['last-hop-behavior']) ?? lastHop,
    nodeFlag: own['node-flag']?.boolean(),
  };
}

/** A prefix keeps the interface that it has. */
export function loopbacksOf(prefixes: readonly PrefixPlan[], entry: NodeEntry): Loopback[] {
  const known = new Map(entry.loopbacks);
  const taken = new Set(prefixes.map(({ prefix }) => known.get(prefix)));
  let last = -1;
  entry.loopbacks = prefixes.map(({ prefix }) => {
    const kept = known.get(prefix);
    known.delete(prefix);
    return [prefix, kept ?? (last = lowestFree(last + 1, (number) => taken.has(number)))];
  });
  return entry.loopbacks.map(([, number], at) => ({ ...prefixes[at]!, interface: `lo${number || ''}` }));
}

/** An index, or `{ index, range }`. */
export function planMapping(field: Field): MappingPlan {
  const own = field.isMap ? field.members('index', 'range') : { index: field };
  return {
    prefix: prefixIn(field, field.name),
    index: (own.index ?? field.fail('a mapping needs an index')).integer(0, LAST_INDEX),
    range: own.range?.integer(1, LAST_INDEX) ?? 1,
  };
}
