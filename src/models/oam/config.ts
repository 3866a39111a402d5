/** The configuration of sr-agent-oam, as the datastore delivers it. */
import type { Watch } from '../../datastore/index.js';
import type { SegmentsData } from '../paths/segments.js';

export const MODULE = 'sr-agent-oam';
export const OAM: Watch = { path: `/${MODULE}:oam` };
export const TUNNEL_MONITORING: Watch = { path: `/ietf-spring:tunnel/${MODULE}:monitoring` };
export const POLICY: Watch = { path: '/sr-agent-paths:policies/policy' };

export interface OamConfig {
  readonly 'source-address'?: string;
  readonly responder?: {
    readonly enabled?: boolean;
    readonly 'allowed-source'?: readonly string[];
    readonly 'rate-limit'?: number;
  };
  readonly egress?: {
    readonly enabled?: boolean;
    readonly interval?: number;
    readonly multiplier?: number;
    readonly 'stale-time'?: number;
    readonly 'fall-back-to-ip'?: boolean;
  };
  readonly 'code-points'?: {
    readonly 'non-fec-path-tlv'?: number;
    readonly 'mpls-tunnel-sub-tlv'?: number;
    readonly 'ipv6-tunnel-sub-tlv'?: number;
    readonly 'too-many-tlvs'?: number;
  };
}

type Encoding = 'fecs' | 'labels' | 'non-fec-path';

export interface MonitoringConfig {
  readonly interval: number;
  readonly multiplier: number;
  readonly 'source-address'?: string;
  readonly bfd?: {
    readonly encapsulation?: 'ip' | 'g-ach';
    readonly 'demand-mode'?: boolean;
    readonly 'liveness-interval'?: number;
    readonly 'verification-interval'?: number;
    readonly 'reverse-path'?: readonly (SegmentsData & { readonly name: string; readonly encoding: Encoding })[];
  };
  readonly echo?: {
    readonly 'minimum-ttl': number;
    readonly 'srv6-best-effort': boolean;
    readonly 'remote-binding-sid'?: number;
    readonly 'reverse-segment-list'?: SegmentsData;
  };
}

interface CandidatePathConfig {
  readonly name: string;
  readonly preference: number;
  readonly discriminator: number;
  readonly 'segment-list'?: readonly { readonly name: string; readonly weight: number }[];
}

export interface PolicyConfig {
  readonly endpoint: string;
  readonly 'candidate-path'?: readonly CandidatePathConfig[];
  readonly 'sr-agent-oam:monitoring'?: MonitoringConfig;
}
