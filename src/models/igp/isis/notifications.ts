/** The notifications of RFC 9130. */
import { rfc, type Mention, type ModelReporter } from '../../../datastore/index.js';
import type { IsisEvent } from '../../../engine/igp/index.js';
import type { EventData } from '../../../yang/index.js';
import { ISIS } from '../paths.js';
import { levelName } from './levels.js';

type InstanceHeader = Omit<EventData<'/ietf-isis:database-overload'>, 'overload'>;
type InterfaceHeader = Omit<EventData<'/ietf-isis:if-state-change'>, 'state'>;

function instanceHeader({ instance, levels }: IsisEvent): InstanceHeader {
  return { 'routing-protocol-name': instance, 'isis-level': levelName(levels) };
}

function interfaceHeader(event: IsisEvent): InterfaceHeader {
  const { iface } = event;
  return {
    ...instanceHeader(event),
    'interface-name': iface?.name,
    'interface-level': iface && levelName(iface.levels),
    'extended-circuit-id': iface?.circuitId,
  };
}

/** The published type has decimal digits where an id has hexadecimal ones. */
const shownId = (lspId: string): string | undefined => (/\.\d\d-\d\d$/.test(lspId) ? lspId : undefined);

export function notifyIsis(reporter: ModelReporter, event: IsisEvent): void {
  const [instance, iface] = [instanceHeader(event), interfaceHeader(event)];
  switch (event.type) {
    case 'interface':
      return reporter.notify('/ietf-isis:if-state-change', { ...iface, state: event.up ? 'up' : 'down' });
    case 'database-full':
      return reporter.notify('/ietf-isis:database-overload', { ...instance, overload: event.full ? 'on' : 'off' });
    case 'neighbor': {
      const { hostname: neighbor, id, state, reason } = event;
      return reporter.notify('/ietf-isis:adjacency-state-change', {
        ...iface,
        neighbor,
        'neighbor-system-id': id,
        state,
        reason,
      });
    }
    case 'drop':
      return notifyDrop(reporter, event);
    case 'lsp-generation':
      return reporter.notify('/ietf-isis:lsp-generation', {
        ...instance,
        'lsp-id': shownId(event.lspId),
        sequence: event.sequence,
      });
    case 'max-sequence':
      return reporter.notify('/ietf-isis:attempt-to-exceed-max-sequence', {
        ...instance,
        'lsp-id': shownId(event.lspId),
      });
    default:
      return reporter.notify(`/ietf-isis:${event.type}`, { ...iface, 'lsp-id': shownId(event.lspId) });
  }
}

function notifyDrop(reporter: ModelReporter, event: IsisEvent & { type: 'drop' }): void {
  const { reason, message, pdu } = event;
  const value = { ...interfaceHeader(event), 'raw-pdu': pdu.bytes.toString('base64') };
  switch (reason) {
    case 'id-length-mismatch':
      return reporter.notify('/ietf-isis:id-len-mismatch', { ...value, 'pdu-field-len': pdu.idLength });
    case 'max-area-addresses-mismatch':
      return reporter.notify('/ietf-isis:max-area-addresses-mismatch', {
        ...value,
        'max-area-addresses': pdu.maxAreaAddresses,
      });
    case 'bad-version':
      return reporter.notify('/ietf-isis:version-skew', { ...value, 'protocol-version': pdu.version });
    case 'authentication-type':
      return reporter.notify('/ietf-isis:authentication-type-failure', value);
    case 'authentication-failure':
      return reporter.notify('/ietf-isis:authentication-failure', value);
    case 'area-mismatch':
      return reporter.notify('/ietf-isis:area-mismatch', value);
    case 'protocols-mismatch':
      return reporter.notify('/ietf-isis:protocols-supported-mismatch', value);
    case 'level-mismatch':
    case 'not-point-to-point':
    case 'network-type-mismatch':
    case 'too-many-neighbors':
    case 'duplicate-id':
      return reporter.notify('/ietf-isis:rejected-adjacency', { ...value, reason: message });
    case 'bad-checksum':
    case 'malformed-tlv':
      return reporter.notify('/ietf-isis:lsp-error-detected', value);
  }
}

const INTERFACE = `${ISIS}/interfaces/interface`;
const NAMES = [
  'database-overload',
  'lsp-too-large',
  'if-state-change',
  'attempt-to-exceed-max-sequence',
  'id-len-mismatch',
  'max-area-addresses-mismatch',
  'own-lsp-purge',
  'sequence-number-skipped',
  'authentication-type-failure',
  'authentication-failure',
  'version-skew',
  'area-mismatch',
  'rejected-adjacency',
  'protocols-supported-mismatch',
  'lsp-error-detected',
  'adjacency-state-change',
  'lsp-generation',
] as const;

export const isisMentions: Mention[] = NAMES.map((name) =>
  rfc.mention(`/ietf-isis:${name}`, (event) => {
    const { 'interface-name': iface, 'neighbor-system-id': neighbor, 'lsp-id': lspId } = event;
    const instance = ['ietf-isis:isis', event['routing-protocol-name']] as const;
    const named = neighbor === undefined ? INTERFACE : (`${INTERFACE}/adjacencies/adjacency` as const);
    return [
      ...(iface === undefined ? [] : [rfc.mentioned(named, [...instance, iface])]),
      ...(lspId === undefined ? [] : [rfc.mentioned(`${ISIS}/database/levels/lsp`, [...instance, undefined, lspId])]),
    ];
  }),
);
