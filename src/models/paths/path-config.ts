/** The configuration of tunnels and policies, with the FEC mappings that lead into them. */
import { label, milliseconds, sidIndex } from '../../common/units.js';
import { both, type ValueOf } from '../../datastore/index.js';
import type { PathsIntent } from '../../engine/paths/index.js';
import { COMPUTED_LIST } from '../../sr/paths/computed/objective.js';
import type { PolicyConfig, SegmentList } from '../../sr/paths/policies.js';
import type { SteeringOptions } from '../../sr/paths/steerings.js';
import type { TunnelConfig } from '../../sr/paths/tunnels.js';
import type { DataAt } from '../../yang/index.js';
import type { IntentReader } from '../area.js';
import { listOf } from '../changes.js';
import { readObjective } from './computed.js';
import { OWN_MAPPING, readMappings, SPRING_MAPPING } from './fec-mappings.js';
import { indexSegment, readSegments } from './segments.js';

export const TUNNEL = both.watch('/ietf-spring:tunnel');
export const POLICY = both.watch('/sr-agent-paths:policies/policy');

type TunnelData = ValueOf<typeof TUNNEL>;
type PolicyData = ValueOf<typeof POLICY>;
type ListData = DataAt<PolicyData, 'candidate-path/segment-list'>;

const NO_REVERSE: SegmentList['reverse'] = { segments: [] };
const COMPUTED_LISTS: readonly SegmentList[] = [{ name: COMPUTED_LIST, weight: 1, segments: [], reverse: NO_REVERSE }];

const optional = <Value>(value: number | undefined, brand: (value: number) => Value): Value | undefined =>
  value === undefined ? undefined : brand(value);

const probeOf = (probe: PolicyData['probe']): SteeringOptions['probe'] =>
  probe && { interval: milliseconds(probe.interval), flows: probe.flows };

function readTunnel(data: TunnelData): TunnelConfig {
  return {
    segments: data['explicit-route']?.map(indexSegment) ?? readSegments(data['sr-agent-paths:segment-list']),
    ingress: optional(data.ingress, sidIndex),
    egress: optional(data.egress, sidIndex),
    role: data['path-type'] ?? 'master',
    priority: data.priority,
    protection: data['frr-protection-method'],
    holdTime: milliseconds(data['sr-agent-paths:revert-hold-time']),
    bindingSid: optional(data['sr-agent-paths:binding-sid'], label),
    entropy: data['sr-agent-paths:entropy-labels'],
    probe: probeOf(data['sr-agent-paths:probe']),
  };
}

function readPolicy(data: PolicyData): PolicyConfig {
  return {
    color: data.color,
    endpoint: data.endpoint,
    bindingSid: optional(data['binding-sid'], label),
    entropy: data['entropy-labels'],
    probe: probeOf(data.probe),
    candidatePaths: (data['candidate-path'] ?? []).map((path) => ({
      name: path.name,
      preference: path.preference,
      discriminator: path.discriminator,
      lists: path.dynamic ? COMPUTED_LISTS : (path['segment-list'] ?? []).map(readList),
      dynamic: path.dynamic && readObjective(path.dynamic),
    })),
  };
}

function readList(data: ListData): SegmentList {
  return {
    name: data.name,
    weight: data.weight,
    segments: readSegments(data),
    bindingSid: optional(data['local-binding-sid'], label),
    reverse: readReverse(data),
  };
}

function readReverse(data: ListData): SegmentList['reverse'] {
  const [bindingSid, segments] = [
    optional(data['remote-binding-sid'], label),
    readSegments(data['reverse-segment-list']),
  ];
  return bindingSid === undefined && segments.length === 0 ? NO_REVERSE : { bindingSid, segments };
}

export const pathsReader: IntentReader<PathsIntent> = {
  watches: [TUNNEL, POLICY, SPRING_MAPPING, OWN_MAPPING],
  *read(commit) {
    return {
      tunnels: yield* listOf(commit, TUNNEL, ({ keys, value }) => ({
        name: keys[0],
        config: value && readTunnel(value),
        origin: () => commit.pathOf(TUNNEL, keys),
      })),
      policies: yield* listOf(commit, POLICY, ({ keys, value }) => ({
        name: keys[0],
        config: value && readPolicy(value),
        origin: () => commit.pathOf(POLICY, keys),
      })),
      mappings: yield* readMappings(commit),
    };
  },
};
