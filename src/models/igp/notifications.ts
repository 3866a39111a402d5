/** The notifications of RFC 9130 and RFC 9129, from a speaker's events. */
import type { IgpInterface } from '../../igp/interface.js';
import type { DropReason, IsisProcess, IgpProcess, IgpEvent } from '../../igp/index.js';
import { withoutPassword } from '../../igp/isis/authentication.js';
import type { IsisInterface } from '../../igp/isis/interface.js';
import { PACKET_KINDS } from '../../igp/ospf/v2/packet.js';
import { levelName } from './isis/config.js';
import { interfaceStateOf } from './ospf/state.js';

type Notification = [name: string, value: object];

const ISIS_DROPS: Partial<Record<DropReason, string>> = {
  'id-length-mismatch': 'id-len-mismatch',
  'max-area-addresses-mismatch': 'max-area-addresses-mismatch',
  'authentication-type': 'authentication-type-failure',
  'authentication-failure': 'authentication-failure',
  'bad-version': 'version-skew',
  'area-mismatch': 'area-mismatch',
  'protocols-mismatch': 'protocols-supported-mismatch',
  'level-mismatch': 'rejected-adjacency',
  'not-point-to-point': 'rejected-adjacency',
  'duplicate-id': 'rejected-adjacency',
  'bad-checksum': 'lsp-error-detected',
  'malformed-tlv': 'lsp-error-detected',
};

/** The fields of the common header that a notification quotes, with their offsets. */
const QUOTED: Partial<Record<DropReason, readonly [leaf: string, offset: number]>> = {
  'id-length-mismatch': ['pdu-field-len', 3],
  'bad-version': ['protocol-version', 5],
  'max-area-addresses-mismatch': ['max-area-addresses', 7],
};

const OSPF_ERRORS: Partial<Record<DropReason, string>> = {
  'bad-version': 'bad-version',
  'area-mismatch': 'area-mismatch',
  'authentication-type': 'auth-type-mismatch',
  'authentication-failure': 'auth-failure',
  'hello-interval-mismatch': 'hello-interval-mismatch',
  'dead-interval-mismatch': 'dead-interval-mismatch',
  'option-mismatch': 'option-mismatch',
  'mtu-mismatch': 'mtu-mismatch',
  'duplicate-id': 'duplicate-router-id',
};
const OSPF_BAD_PACKETS: readonly DropReason[] = [
  'bad-length',
  'bad-checksum',
  'bad-header',
  'unknown-type',
  'malformed-tlv',
];

/** The published type has decimal digits where an id has hexadecimal ones. */
const fitsLspIdType = (id: string): boolean => /\.\d\d-\d\d$/.test(id);

function isisHeader(speaker: IgpProcess, circuit: IgpInterface | undefined, level?: number): object {
  return {
    'isis-level': levelName(level ? [level] : (speaker as IsisProcess).config.levels),
    'interface-name': circuit?.name,
    'interface-level': circuit && levelName((circuit as IsisInterface).config.levels),
    'extended-circuit-id': circuit?.id,
  };
}

export function isisNotification(event: IgpEvent, speaker: IgpProcess): Notification | undefined {
  switch (event.type) {
    case 'interface':
      return ['if-state-change', { ...isisHeader(speaker, event.iface), state: event.up ? 'up' : 'down' }];
    case 'database-full':
      return ['database-overload', { ...isisHeader(speaker, undefined), overload: event.full ? 'on' : 'off' }];
    case 'diagnosis':
      return undefined;
    case 'neighbor': {
      const { iface: circuit, neighbor, reason } = event;
      const names = { neighbor: speaker.environment.routers.nameOf(neighbor.id), 'neighbor-system-id': neighbor.id };
      return ['adjacency-state-change', { ...isisHeader(speaker, circuit), ...names, state: neighbor.state, reason }];
    }
    case 'drop': {
      const { iface: circuit, rejection, packet } = event;
      const [name, quoted] = [ISIS_DROPS[rejection.reason], QUOTED[rejection.reason]];
      const reason = name === 'rejected-adjacency' ? rejection.message : undefined;
      const details = {
        reason,
        'raw-pdu': withoutPassword(packet.bytes).toString('base64'),
        ...(quoted && { [quoted[0]]: packet.bytes[quoted[1]] }),
      };
      return name === undefined ? undefined : [name, { ...isisHeader(speaker, circuit), ...details }];
    }
    default: {
      const { type, iface: circuit, level, lspId, sequence } = event;
      const name = type === 'max-sequence' ? 'attempt-to-exceed-max-sequence' : type;
      const lsp = {
        'lsp-id': fitsLspIdType(lspId) ? lspId : undefined,
        sequence: type === 'lsp-generation' ? sequence : undefined,
      };
      return [name, { ...isisHeader(speaker, circuit, level), ...lsp }];
    }
  }
}

export function ospfNotification(event: IgpEvent, speaker: IgpProcess): Notification | undefined {
  const on = ({ name }: IgpInterface): object => ({ interface: { interface: name } });
  switch (event.type) {
    case 'interface':
      return ['if-state-change', { ...on(event.iface), state: interfaceStateOf(event.iface) }];
    case 'database-full':
      return event.full ? ['lsdb-overflow', { 'ext-lsdb-limit': speaker.environment.capacity }] : undefined;
    case 'neighbor': {
      const { id, addresses, state } = event.neighbor;
      return [
        'nbr-state-change',
        { ...on(event.iface), 'neighbor-router-id': id, 'neighbor-ip-addr': addresses[0], state },
      ];
    }
    case 'drop': {
      const { iface: circuit, rejection, packet } = event;
      const value = {
        ...on(circuit),
        'packet-source': packet.source,
        'packet-type': PACKET_KINDS[(packet.bytes[1] ?? 0) - 1],
      };
      const error = OSPF_ERRORS[rejection.reason];
      if (error !== undefined) return ['if-config-error', { ...value, error }];
      return OSPF_BAD_PACKETS.includes(rejection.reason) ? ['if-rx-bad-packet', value] : undefined;
    }
    default:
      return undefined;
  }
}
