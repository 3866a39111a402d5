/** The multicast groups of the IGPs. The packet thread joins them, and a network type chooses where to send. */

/** RFC 5309 §4.1 sends to this one on a point-to-point link. */
export const ALL_ISS = '09:00:2b:00:00:05';
/** AllL1ISs and AllL2ISs are for LANs, but some routers use them on any link. */
export const ALL_LEVEL_ISS = { 1: '01:80:c2:00:00:14', 2: '01:80:c2:00:00:15' };
export const ISIS_GROUPS = [ALL_ISS, ...Object.values(ALL_LEVEL_ISS)];

/** RFC 2328 A.1. */
export const ALL_SPF_ROUTERS = '224.0.0.5';
export const ALL_D_ROUTERS = '224.0.0.6';

/** RFC 5340 A.1. */
export const ALL_SPF_ROUTERS_V3 = 'ff02::5';
export const ALL_D_ROUTERS_V3 = 'ff02::6';

/** On an MPLS-in-UDP link, a channel under a GAL stands for them. From the experimental range of RFC 5586 §10. */
export const CHANNEL_TYPES = { isis: 0x7ff8, ospf: 0x7ff9, ospfv3: 0x7ffa };
