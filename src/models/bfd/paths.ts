/** Where BFD is in the schema. */
export const PROTOCOL = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol';
export const BFD_TYPE = 'ietf-bfd-types:bfdv1';
export const BFD = `${PROTOCOL}/ietf-bfd:bfd`;
export const IP_SH = `${BFD}/ietf-bfd-ip-sh:ip-sh`;
export const IP_MH = `${BFD}/ietf-bfd-ip-mh:ip-mh`;
export const SINGLE_HOP = `${IP_SH}/sessions/session`;
export const INTERFACE = `${IP_SH}/interfaces`;
export const MULTIHOP = `${IP_MH}/session-groups/session-group`;
