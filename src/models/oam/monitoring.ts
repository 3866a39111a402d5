/** From the `monitoring` of tunnels and policies to intent. */
import type { Steps } from '../../common/steps.js';
import { label, microseconds, seconds } from '../../common/units.js';
import type { Commit, ValueOf } from '../../datastore/index.js';
import { DEFAULT_LIVENESS_INTERVAL, DEFAULT_VERIFICATION_INTERVAL, ingressParameters } from '../../engine/oam/index.js';
import type { MonitoredPolicy, Monitoring, OamIntent } from '../../engine/oam/index.js';
import type { Origin } from '../../engine/transaction.js';
import { COMPUTED_LIST } from '../../sr/paths/computed/objective.js';
import { RpcError } from '../../yang/index.js';
import { tableOf } from '../changes.js';
import { readSegments } from '../paths/segments.js';
import { discriminatorOf } from '../paths/static-nodes.js';
import { MONITORED_POLICY, TUNNEL_MONITORING } from './watches.js';

type PolicyConfig = ValueOf<typeof MONITORED_POLICY>;
type MonitoringConfig = ValueOf<typeof TUNNEL_MONITORING>;

function monitoringOf(config: MonitoringConfig): Monitoring {
  const { bfd, echo, sbfd, multiplier, 'source-address': source } = config;
  const interval = microseconds(config.interval);
  const timing = { multiplier, desiredMinTx: interval, requiredMinRx: interval };
  if (sbfd) {
    const given = sbfd['remote-discriminator'];
    const method = { kind: 'sbfd', discriminator: given === undefined ? given : discriminatorOf(given) } as const;
    return { source, method, parameters: timing, waysBack: [], bestEffort: false, verificationInterval: seconds(0) };
  }
  if (echo) {
    const sid = echo['remote-binding-sid'];
    const segments =
      sid === undefined ? readSegments(echo['reverse-segment-list']) : [{ type: 'label', label: label(sid) } as const];
    return {
      source,
      method: { kind: 'echo', minimumTtl: echo['minimum-ttl'], inner: [] },
      parameters: timing,
      waysBack: segments.length > 0 ? [{ name: 'echo', encoding: 'labels', segments }] : [],
      bestEffort: echo['srv6-best-effort'],
      verificationInterval: seconds(0),
    };
  }
  const [liveness, verification] = [bfd?.['liveness-interval'], bfd?.['verification-interval']];
  const livenessInterval = liveness === undefined ? DEFAULT_LIVENESS_INTERVAL : seconds(liveness);
  return {
    source,
    method: { kind: 'bfd', withoutIp: bfd?.encapsulation === 'g-ach' },
    parameters: ingressParameters(timing, bfd?.['demand-mode'] ?? false, livenessInterval),
    waysBack: (bfd?.['reverse-path'] ?? []).map((each) => ({
      name: each.name,
      encoding: each.encoding,
      segments: readSegments(each),
    })),
    bestEffort: false,
    verificationInterval: verification === undefined ? DEFAULT_VERIFICATION_INTERVAL : seconds(verification),
  };
}

function policyOf(config: PolicyConfig): MonitoredPolicy | undefined {
  const monitoring = config['sr-agent-oam:monitoring'];
  if (!monitoring) return undefined;
  const lists = (config['candidate-path'] ?? []).flatMap((candidate) =>
    (candidate.dynamic ? [{ name: COMPUTED_LIST }] : (candidate['segment-list'] ?? [])).map(
      (list) => [candidate.name, list.name] as const,
    ),
  );
  return { endpoint: config.endpoint, lists, monitoring: monitoringOf(monitoring) };
}

function refuseMixedWaysBack(monitoring: Monitoring | undefined, origin: Origin): void {
  for (const { name, segments } of monitoring?.waysBack ?? []) {
    if (new Set(segments.map(({ type }) => type === 'srv6')).size === 1) continue;
    const message = `the way back ${JSON.stringify(name)} mixes SRv6 SIDs with MPLS segments; use one kind`;
    throw new RpcError({ tag: 'invalid-value', path: origin(), message });
  }
}

export function* readMonitoring(commit: Commit): Steps<Pick<OamIntent, 'tunnels' | 'policies'>> {
  const tunnels = yield* tableOf(commit, TUNNEL_MONITORING, ({ keys, value }) => {
    const monitoring = value && monitoringOf(value);
    refuseMixedWaysBack(monitoring, () => commit.pathOf(TUNNEL_MONITORING, keys));
    return monitoring;
  });
  const policies = yield* tableOf(commit, MONITORED_POLICY, ({ keys, value }) => {
    const policy = value && policyOf(value);
    if (policy?.lists.length) {
      refuseMixedWaysBack(policy.monitoring, () => commit.pathOf(MONITORED_POLICY, keys, 'sr-agent-oam:monitoring'));
    }
    return policy;
  });
  return { tunnels, policies };
}
