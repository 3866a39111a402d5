/** Where sr-agent-oam has its configuration. */
import { both } from '../../datastore/index.js';

export const OAM = both.watch('/sr-agent-oam:oam');
export const TUNNEL_MONITORING = both.watch('/ietf-spring:tunnel/sr-agent-oam:monitoring');
export const MONITORED_POLICY = both.watch('/sr-agent-paths:policies/policy');
