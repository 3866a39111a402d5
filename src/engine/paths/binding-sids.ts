/** The labels that tunnels, policies and their segment lists claim as binding SIDs. */
import { each, type Steps } from '../../common/steps.js';
import type { Label } from '../../common/units.js';
import { policySteering, tunnelSteering } from '../../sr/fib.js';
import type { ControlPlane } from '../../sr/paths/index.js';
import type { PolicyConfig } from '../../sr/paths/policies.js';
import type { TunnelConfig } from '../../sr/paths/tunnels.js';
import { policyPathId } from '../../sr/paths/types.js';
import type { LocalSidRequest } from '../../sr/sids/local-sids.js';
import type { LabelClaims } from '../sids/index.js';
import type { Origin } from '../transaction.js';
import type { PathsIntent } from './intent.js';

type BindingSids = readonly (readonly [owner: string, label: Label])[];

function ofTunnel(name: string, config: TunnelConfig | undefined): BindingSids {
  return config?.bindingSid === undefined ? [] : [[tunnelSteering(name), config.bindingSid]];
}

function ofPolicy(name: string, config: PolicyConfig | undefined): BindingSids {
  const sids: [string, Label][] = [];
  if (config?.bindingSid !== undefined) sids.push([`binding-sid of ${policySteering(name)}`, config.bindingSid]);
  for (const path of config?.candidatePaths ?? []) {
    for (const { name: list, bindingSid } of path.lists) {
      if (bindingSid !== undefined) sids.push([policyPathId(name, path.name, list), bindingSid]);
    }
  }
  return sids;
}

export function* bindingSidClaims(intent: PathsIntent, { tunnels, policies }: ControlPlane): Steps<LabelClaims> {
  const requests = new Map<string, LocalSidRequest | undefined>();
  const origins = new Map<string, Origin>();
  const claim = (before: BindingSids, after: BindingSids, origin: Origin): void => {
    for (const [owner] of before) requests.set(owner, undefined);
    for (const [owner, wanted] of after) {
      requests.set(owner, { label: wanted });
      origins.set(owner, origin);
    }
  };
  yield* each(intent.tunnels, ({ name, config, origin }) => {
    claim(ofTunnel(name, tunnels.config(name)), ofTunnel(name, config), origin);
  });
  yield* each(intent.policies, ({ name, config, origin }) => {
    claim(ofPolicy(name, policies.config(name)), ofPolicy(name, config), origin);
  });
  return { requests, originOf: (owner) => origins.get(owner) };
}
