/** The XML namespaces of the protocol's own elements. */
export const NOTIFICATION = 'urn:ietf:params:xml:ns:netconf:notification:1.0';

export const DATASTORES = 'urn:ietf:params:xml:ns:yang:ietf-datastores';
export const MONITORING = 'urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring';
export const NMDA = 'urn:ietf:params:xml:ns:yang:ietf-netconf-nmda';
export const ORIGIN = 'urn:ietf:params:xml:ns:yang:ietf-origin';
export const SUBSCRIBED_NOTIFICATIONS = 'urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications';
export const WITH_DEFAULTS = 'urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults';
export const YANG_PUSH = 'urn:ietf:params:xml:ns:yang:ietf-yang-push';

/** The capabilities that name a version of the protocol. */
export const BASE_1_0 = 'urn:ietf:params:netconf:base:1.0';
export const BASE_1_1 = 'urn:ietf:params:netconf:base:1.1';
