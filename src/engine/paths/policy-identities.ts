/** RFC 9256 §2.1: a policy is known by its color and its endpoint, so no two may have the same. */
import { each, type Steps } from '../../common/steps.js';
import type { Policies, PolicyConfig } from '../../sr/paths/policies.js';
import { Refusal } from '../transaction.js';
import type { PathChange } from './intent.js';

const identityOf = ({ color, endpoint }: PolicyConfig): string => `${color} ${endpoint}`;

export class PolicyIdentities {
  private readonly names = new Map<string, string>();

  *judge(changes: readonly PathChange<PolicyConfig>[], policies: Policies): Steps<() => Steps> {
    const freed = new Set<string>();
    yield* each(changes, ({ name }) => {
      const former = policies.config(name);
      if (former) freed.add(identityOf(former));
    });
    const taken = new Map<string, string>();
    yield* each(changes, ({ name, config, origin }) => {
      if (!config) return;
      const identity = identityOf(config);
      const twin = (freed.has(identity) ? undefined : this.names.get(identity)) ?? taken.get(identity);
      taken.set(identity, name);
      if (twin === undefined) return;
      const message = `the policy ${twin} has the color ${config.color} and the endpoint ${config.endpoint} too; one of them must differ`;
      throw new Refusal('duplicate', message, origin, 'data-not-unique');
    });
    return () => this.apply(freed, taken);
  }

  private *apply(freed: ReadonlySet<string>, taken: ReadonlyMap<string, string>): Steps {
    yield* each(freed, (identity) => this.names.delete(identity));
    yield* each(taken, ([identity, name]) => this.names.set(identity, name));
  }
}
