/** RFC 9256 §2.1: a policy is known by its color and its endpoint, so no two may have the same. */
import type { Policies, PolicyConfig } from '../../sr/paths/policies.js';
import { Refusal, type Apply } from '../transaction.js';
import type { PathChange } from './intent.js';

const identityOf = ({ color, endpoint }: PolicyConfig): string => `${color} ${endpoint}`;

export class PolicyIdentities {
  private readonly names = new Map<string, string>();

  /** Apply the result while `policies` are still as they were. */
  judge(changes: readonly PathChange<PolicyConfig>[], policies: Policies): Apply {
    const changed = new Set(changes.map(({ name }) => name));
    const taken = new Map<string, string>();
    for (const { name, config, origin } of changes) {
      if (!config) continue;
      const holder = this.names.get(identityOf(config));
      const twin = holder !== undefined && !changed.has(holder) ? holder : taken.get(identityOf(config));
      taken.set(identityOf(config), name);
      if (twin === undefined) continue;
      const message = `the policy ${twin} has the color ${config.color} and the endpoint ${config.endpoint} too; one of them must differ`;
      throw new Refusal('duplicate', message, origin, 'data-not-unique');
    }
    return () => {
      for (const name of changed) {
        const former = policies.config(name);
        if (former) this.names.delete(identityOf(former));
      }
      for (const [identity, name] of taken) this.names.set(identity, name);
    };
  }
}
