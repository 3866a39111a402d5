/** The configuration of ietf-netconf-acm, turned into each user's rights. Both threads build one from the same data. */
import type { Schema } from '../schema/schema.js';
import { Rights, type Rule } from './rights.js';
import { parseRulePath } from './rule-path.js';

export const NACM = '/ietf-netconf-acm:nacm';

/** Every session of this user is a recovery session (RFC 8341 §3.3.3). */
export const RECOVERY_USER = 'admin';

type Action = 'permit' | 'deny';

interface RuleConfig {
  readonly name: string;
  readonly 'module-name'?: string;
  readonly 'rpc-name'?: string;
  readonly 'notification-name'?: string;
  readonly path?: string;
  readonly 'access-operations'?: string;
  readonly action: Action;
}

export interface NacmConfig {
  readonly 'enable-nacm'?: boolean;
  readonly 'read-default'?: Action;
  readonly 'write-default'?: Action;
  readonly 'exec-default'?: Action;
  readonly groups?: { readonly group?: readonly { readonly name: string; readonly 'user-name'?: readonly string[] }[] };
  readonly 'rule-list'?: readonly {
    readonly name: string;
    readonly group?: readonly string[];
    readonly rule?: readonly RuleConfig[];
  }[];
}

export class Policy {
  private readonly known = new Map<string, Rights>();

  constructor(
    private readonly schema: Schema,
    private readonly config: NacmConfig = {},
  ) {}

  /** Undefined for whom no rule binds, which is everybody in a datastore without ietf-netconf-acm. */
  rightsOf(user: string | undefined): Rights | undefined {
    const { config } = this;
    if (user === undefined || user === RECOVERY_USER || config['enable-nacm'] === false) return undefined;
    let rights = this.known.get(user);
    if (rights || !this.schema.find(NACM)) return rights;
    rights = new Rights(this.rulesOf(user), {
      read: config['read-default'] !== 'deny',
      write: config['write-default'] === 'permit',
      exec: config['exec-default'] !== 'deny',
    });
    this.known.set(user, rights);
    return rights;
  }

  /** No rule binds a user who is in no group, not even one for the group `*`. */
  private rulesOf(user: string): Rule[] {
    const groups = this.config.groups?.group?.filter((group) => group['user-name']?.includes(user)) ?? [];
    if (groups.length === 0) return [];
    const names = new Set(['*', ...groups.map(({ name }) => name)]);
    const lists = this.config['rule-list']?.filter((list) => list.group?.some((name) => names.has(name))) ?? [];
    return lists.flatMap((list) => list.rule ?? []).map((rule) => this.compile(rule, user));
  }

  private compile(rule: RuleConfig, user: string): Rule {
    const operations = (rule['access-operations'] ?? '*').split(' ');
    return {
      permit: rule.action === 'permit',
      covers: (access) => operations.includes('*') || operations.includes(access),
      module: rule['module-name'] ?? '*',
      rpc: rule['rpc-name'],
      notification: rule['notification-name'],
      target: rule.path === undefined ? undefined : parseRulePath(this.schema, rule.path, user),
    };
  }
}
