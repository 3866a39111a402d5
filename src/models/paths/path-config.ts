/** The configuration of tunnels and policies, with their binding SIDs. */
import { label, milliseconds, sidIndex, type Label } from '../../common/units.js';
import type { Binding, Change, Commit, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { policySteering, tunnelSteering } from '../../sr/fib.js';
import type { ControlPlane } from '../../sr/paths/index.js';
import { listsOf, type PolicyConfig, type SegmentList } from '../../sr/paths/policies.js';
import type { SteeringOptions } from '../../sr/paths/steerings.js';
import type { Role, TunnelConfig } from '../../sr/paths/tunnels.js';
import type { Protection } from '../../sr/labels/index.js';
import type { LocalSidRequest } from '../../sr/sids/local-sids.js';
import type { Sids } from '../sids/index.js';
import { indexSegment, readSegments, type SegmentsData } from './segments.js';

export const TUNNEL: Watch = { path: '/ietf-spring:tunnel' };
export const POLICY: Watch = { path: '/sr-agent-paths:policies/policy' };

interface ProbeData {
  readonly interval: number;
  readonly flows: number;
}

interface TunnelData {
  readonly ingress?: number;
  readonly egress?: number;
  readonly priority?: number;
  readonly 'explicit-route'?: readonly number[];
  readonly 'path-type'?: Role;
  readonly 'frr-protection-method'?: Protection;
  readonly 'sr-agent-paths:segment-list'?: SegmentsData;
  readonly 'sr-agent-paths:binding-sid'?: number;
  readonly 'sr-agent-paths:entropy-labels': boolean;
  readonly 'sr-agent-paths:probe'?: ProbeData;
  readonly 'sr-agent-paths:revert-hold-time': number;
}

interface ListData extends SegmentsData {
  readonly name: string;
  readonly weight: number;
  readonly 'local-binding-sid'?: number;
  readonly 'remote-binding-sid'?: number;
  readonly 'reverse-segment-list'?: SegmentsData;
}

interface PolicyData {
  readonly color: number;
  readonly endpoint: string;
  readonly 'binding-sid'?: number;
  readonly 'entropy-labels': boolean;
  readonly probe?: ProbeData;
  readonly 'candidate-path'?: readonly {
    readonly name: string;
    readonly preference: number;
    readonly discriminator: number;
    readonly 'segment-list'?: readonly ListData[];
  }[];
}

const optional = <Value>(value: number | undefined, brand: (value: number) => Value): Value | undefined =>
  value === undefined ? undefined : brand(value);

const probeOf = (probe: ProbeData | undefined): SteeringOptions['probe'] =>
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
      lists: (path['segment-list'] ?? []).map(readList),
    })),
  };
}

function readList(data: ListData): SegmentList {
  return {
    name: data.name,
    weight: data.weight,
    segments: readSegments(data),
    bindingSid: optional(data['local-binding-sid'], label),
    reverse: {
      bindingSid: optional(data['remote-binding-sid'], label),
      segments: readSegments(data['reverse-segment-list']),
    },
  };
}

type Changes<Config> = readonly (readonly [name: string, config: Config | undefined])[];
type BindingSids = readonly (readonly [owner: string, label: Label | undefined])[];

const read = <Data, Config>(changes: readonly Change<Data>[], configOf: (data: Data) => Config): Changes<Config> =>
  changes.map(({ keys, value }) => [keys[0]!, value && configOf(value)]);

const sidsOfTunnel = (name: string, config: TunnelConfig | undefined): BindingSids => [
  [tunnelSteering(name), config?.bindingSid],
];

const sidsOfPolicy = (name: string, config: PolicyConfig | undefined): BindingSids => [
  [`binding-sid of ${policySteering(name)}`, config?.bindingSid],
  ...listsOf(name, config).map(({ id, bindingSid }) => [id, bindingSid] as const),
];

/** RFC 9256 §2.1. */
const identityOf = ({ color, endpoint }: PolicyConfig): string => `${color} ${endpoint}`;

export class PathConfig implements Binding {
  readonly watches = [TUNNEL, POLICY];
  private readonly policyNames = new Map<string, string>();

  constructor(
    private readonly plane: ControlPlane,
    private readonly sids: Sids,
  ) {}

  prepare(commit: Commit): () => void {
    const tunnels = read(commit.changes<TunnelData>(TUNNEL), readTunnel);
    const policies = read(commit.changes<PolicyData>(POLICY), readPolicy);
    this.refuseTwins(commit, policies);
    const applyLabels = this.reserve(commit, tunnels, policies);
    return () => {
      applyLabels?.();
      for (const [name, config] of tunnels) this.plane.tunnels.set(name, config);
      for (const [name] of policies) {
        const former = this.plane.policies.config(name);
        if (former) this.policyNames.delete(identityOf(former));
      }
      for (const [name, config] of policies) {
        if (config) this.policyNames.set(identityOf(config), name);
        this.plane.policies.set(name, config);
      }
    };
  }

  private refuseTwins(commit: Commit, policies: Changes<PolicyConfig>): void {
    const changed = new Set(policies.map(([name]) => name));
    const seen = new Map<string, string>();
    for (const [name, config] of policies) {
      if (!config) continue;
      const stored = this.policyNames.get(identityOf(config));
      const twin = stored !== undefined && !changed.has(stored) ? stored : seen.get(identityOf(config));
      seen.set(identityOf(config), name);
      if (twin === undefined) continue;
      const message = `the policy ${twin} has the color ${config.color} and the endpoint ${config.endpoint} too; one of them must differ`;
      throw new RpcError({
        tag: 'operation-failed',
        appTag: 'data-not-unique',
        path: commit.pathOf(POLICY, [name]),
        message,
      });
    }
  }

  private reserve(
    commit: Commit,
    tunnels: Changes<TunnelConfig>,
    policies: Changes<PolicyConfig>,
  ): (() => void) | undefined {
    const requests = new Map<string, LocalSidRequest | undefined>();
    const places = new Map<string, readonly [Watch, string]>();
    const request = (watch: Watch, name: string, before: BindingSids, after: BindingSids): void => {
      for (const [owner, held] of before) if (held !== undefined) requests.set(owner, undefined);
      for (const [owner, wanted] of after) {
        if (wanted === undefined) continue;
        requests.set(owner, { label: wanted });
        places.set(owner, [watch, name]);
      }
    };
    for (const [name, config] of tunnels) {
      request(TUNNEL, name, sidsOfTunnel(name, this.plane.tunnels.config(name)), sidsOfTunnel(name, config));
    }
    for (const [name, config] of policies) {
      request(POLICY, name, sidsOfPolicy(name, this.plane.policies.config(name)), sidsOfPolicy(name, config));
    }
    const pathOf = (owner: string): string | undefined => {
      const place = places.get(owner);
      return place && commit.pathOf(place[0], [place[1]]);
    };
    return requests.size > 0 ? this.sids.localSids.reserve(commit, { requests, pathOf }) : undefined;
  }
}
