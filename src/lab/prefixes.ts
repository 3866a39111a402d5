import ipaddr from 'ipaddr.js';
import { formatPrefix, parsePrefix } from '../common/address.js';
import type { Field } from './yaml.js';

/** `text` is the field's key or its value. */
export function prefixIn(field: Field, text: string): string {
  if (!ipaddr.IPv4.isValidCIDRFourPartDecimal(text) && !ipaddr.IPv6.isValidCIDR(text)) {
    field.fail(`${JSON.stringify(text)} is not a prefix, such as 192.0.2.1/32`);
  }
  return formatPrefix(parsePrefix(text));
}
