/** The notifications of RFC 9129. */
import { rfc, type Mention, type ModelReporter } from '../../../datastore/index.js';
import type { OspfEvent } from '../../../engine/igp/index.js';
import type { IgpDropReason } from '../../../igp/index.js';
import type { EventData } from '../../../yang/index.js';
import { OSPF } from '../paths.js';

const CONFIG_ERRORS: Partial<Record<IgpDropReason, EventData<'/ietf-ospf:if-config-error'>['error']>> = {
  'bad-version': 'bad-version',
  'area-mismatch': 'area-mismatch',
  'authentication-type': 'auth-type-mismatch',
  'authentication-failure': 'auth-failure',
  'hello-interval-mismatch': 'hello-interval-mismatch',
  'dead-interval-mismatch': 'dead-interval-mismatch',
  'option-mismatch': 'option-mismatch',
  'mtu-mismatch': 'mtu-mismatch',
  'mask-mismatch': 'net-mask-mismatch',
  'duplicate-id': 'duplicate-router-id',
};
const FAMILIES = { 4: 'ipv4', 6: 'ipv6' } as const;
const BAD_PACKETS: readonly IgpDropReason[] = [
  'bad-length',
  'bad-checksum',
  'bad-header',
  'unknown-type',
  'malformed-tlv',
];

export function notifyOspf(reporter: ModelReporter, event: OspfEvent): void {
  const instance = {
    'routing-protocol-name': event.instance,
    'address-family': event.family && FAMILIES[event.family],
  };
  if (event.type === 'database-full') {
    if (event.full) reporter.notify('/ietf-ospf:lsdb-overflow', { ...instance, 'ext-lsdb-limit': event.capacity });
    return;
  }
  if (event.type === 'translator') {
    const { area, state: status } = event;
    return reporter.notify('/ietf-ospf:nssa-translator-status-change', { ...instance, 'area-id': area, status });
  }
  const header = { ...instance, interface: { interface: event.iface } };
  switch (event.type) {
    case 'interface':
      return reporter.notify('/ietf-ospf:if-state-change', { ...header, state: event.state });
    case 'neighbor': {
      const { id, address, state } = event;
      return reporter.notify('/ietf-ospf:nbr-state-change', {
        ...header,
        'neighbor-router-id': id,
        'neighbor-ip-addr': address,
        state,
      });
    }
    case 'restart': {
      const { id, address, outcome, seconds } = event;
      return reporter.notify('/ietf-ospf:nbr-restart-helper-status-change', {
        ...header,
        'neighbor-router-id': id,
        'neighbor-ip-addr': address,
        status: outcome === 'in-progress' ? 'helping' : 'not-helping',
        age: seconds,
        'exit-reason': outcome,
      });
    }
    case 'drop': {
      const value = { ...header, 'packet-source': event.source, 'packet-type': event.kind };
      const error = CONFIG_ERRORS[event.reason];
      if (error !== undefined) reporter.notify('/ietf-ospf:if-config-error', { ...value, error });
      else if (BAD_PACKETS.includes(event.reason)) reporter.notify('/ietf-ospf:if-rx-bad-packet', value);
    }
  }
}

const INTERFACE = `${OSPF}/areas/area/interfaces/interface`;
const NAMES = [
  'if-state-change',
  'if-config-error',
  'nbr-state-change',
  'nbr-restart-helper-status-change',
  'if-rx-bad-packet',
  'lsdb-overflow',
] as const;

const ofInterfaces: Mention[] = NAMES.map((name) =>
  rfc.mention(`/ietf-ospf:${name}`, (event) => {
    const { 'interface/interface': iface, 'neighbor-router-id': neighbor } = event;
    const keys = [undefined, event['routing-protocol-name'], undefined, iface] as const;
    return [
      ...(iface === undefined ? [] : [rfc.mentioned(INTERFACE, keys)]),
      ...(neighbor === undefined ? [] : [rfc.mentioned(`${INTERFACE}/neighbors/neighbor`, [...keys, neighbor])]),
    ];
  }),
);

export const ospfMentions: Mention[] = [
  ...ofInterfaces,
  rfc.mention('/ietf-ospf:nssa-translator-status-change', (event) => [
    rfc.mentioned(`${OSPF}/areas/area`, [undefined, event['routing-protocol-name'], event['area-id']]),
  ]),
];
