/** The configuration of ietf-netconf-acm, turned into each user's rights. Both threads build one from the same data. */
import type { DataAt } from '../members.js';
import type { Schema } from '../schema/schema.js';
import type { Config } from '../shapes.js';
import { Rights, type Defaults, type Rule } from './rights.js';
import { parseRulePath } from './rule-path.js';

export const NACM = '/ietf-netconf-acm:nacm';

/** Every session of this user is a recovery session (RFC 8341 §3.3.3). */
export const RECOVERY_USER = 'admin';

type NacmConfig = Partial<Config<typeof NACM>>;

interface RuleList {
  readonly groups: readonly string[];
  /** A path may name the user, so it is parsed for each. */
  readonly rules: readonly (Rule & { readonly path: string | undefined })[];
}

export class Policy {
  private readonly enabled: boolean;
  private readonly defaults: Defaults;
  private readonly groups: readonly (readonly [name: string, users: readonly string[]])[];
  private readonly lists: readonly RuleList[];
  private readonly known = new Map<string, Rights>();

  /** A datastore without ietf-netconf-acm binds nobody. SSH reports no groups, so there are no external ones. */
  constructor(
    private readonly schema: Schema,
    config: NacmConfig = {},
  ) {
    this.enabled = config['enable-nacm'] !== false && schema.find(NACM) !== undefined;
    this.defaults = {
      read: config['read-default'] !== 'deny',
      write: config['write-default'] === 'permit',
      exec: config['exec-default'] !== 'deny',
    };
    this.groups = config.groups?.group?.map((group) => [group.name, group['user-name'] ?? []]) ?? [];
    this.lists =
      config['rule-list']?.map(({ group = [], rule = [] }) => ({ groups: group, rules: rule.map(ruleOf) })) ?? [];
  }

  /** Undefined for whom no rule binds. */
  rightsOf(user: string | undefined): Rights | undefined {
    if (user === undefined || user === RECOVERY_USER || !this.enabled) return undefined;
    if (!this.known.has(user)) this.known.set(user, new Rights(this.rulesOf(user), this.defaults));
    return this.known.get(user);
  }

  /** No rule binds a user who is in no group, not even one for the group `*`. */
  private rulesOf(user: string): Rule[] {
    const own = this.groups.filter(([, users]) => users.includes(user)).map(([name]) => name);
    const lists = this.lists.filter(({ groups }) => own.some((name) => groups.includes(name) || groups.includes('*')));
    return lists
      .flatMap(({ rules }) => rules)
      .map(({ path, ...rule }) =>
        path === undefined ? rule : { ...rule, target: parseRulePath(this.schema, path, user) },
      );
  }
}

function ruleOf(rule: DataAt<NacmConfig, 'rule-list/rule'>): RuleList['rules'][number] {
  const operations = (rule['access-operations'] ?? '*').split(' ');
  return {
    permit: rule.action === 'permit',
    covers: (access) => operations.includes('*') || operations.includes(access),
    module: rule['module-name'] ?? '*',
    rpc: rule['rpc-name'],
    notification: rule['notification-name'],
    path: rule.path,
  };
}
