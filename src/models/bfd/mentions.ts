/** The data that BFD's notifications name. */
import { both, rfc } from '../../datastore/index.js';
import { INTERFACE } from '../interfaces/config.js';
import { BFD_TYPE, MULTIHOP, SINGLE_HOP } from './paths.js';

const ANY = undefined;

export const OWN_MENTIONS = [
  both.mention('/sr-agent-bfd:bfd-state-change', ({ index, interface: name }) => [
    both.mentioned('/sr-agent-bfd:bfd/session', [index]),
    ...(name === undefined ? [] : [both.mentioned(INTERFACE.path, [name])]),
  ]),
];

export const RFC_MENTIONS = [
  rfc.mention('/ietf-bfd-ip-sh:singlehop-notification', (event) => [
    rfc.mentioned(SINGLE_HOP, [BFD_TYPE, ANY, event.interface, event['dest-addr']]),
  ]),
  rfc.mention('/ietf-bfd-ip-mh:multihop-notification', (event) => [
    rfc.mentioned(MULTIHOP, [BFD_TYPE, ANY, event['source-addr'], event['dest-addr']]),
  ]),
];
