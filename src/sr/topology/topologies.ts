/**
 * RFC 5120: IPv6 may have links, metrics and overload bits of its own. A source then reports each router a second
 * time, in a scope whose name says so.
 */

/** RFC 5120 §7.5. */
export const [STANDARD_TOPOLOGY, IPV6_TOPOLOGY] = [0, 2];

const IPV6_SUFFIX = '/ipv6';

/** The name of a level in one of the two topologies. */
export const scopeIn = (scope: string, topology: number): string =>
  topology === IPV6_TOPOLOGY ? scope + IPV6_SUFFIX : scope;

export const topologyOfScope = (name: string): number =>
  name.endsWith(IPV6_SUFFIX) ? IPV6_TOPOLOGY : STANDARD_TOPOLOGY;

/** The level or area, whatever the topology. */
export const baseOfScope = (name: string): string =>
  name.endsWith(IPV6_SUFFIX) ? name.slice(0, -IPV6_SUFFIX.length) : name;
