/** The XML namespaces in scope, by prefix. The default namespace has the prefix ''. */
export type Namespaces = Readonly<Record<string, string>>;

export const NETCONF = 'urn:ietf:params:xml:ns:netconf:base:1.0';
export const YANG = 'urn:ietf:params:xml:ns:yang:1';
