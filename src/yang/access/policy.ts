/** The configuration of ietf-netconf-acm, turned into each user's rights. Both threads build one from the same data. */
import { each, type Steps } from '../../common/steps.js';
import { RpcError } from '../rpc-error.js';
import { pathText } from '../schema/paths.js';
import type { Schema } from '../schema/schema.js';
import type { Branch, Entries, Value } from '../tree/branch.js';
import { sequenceOf } from '../tree/entries.js';
import type { Sequence } from '../tree/sequence.js';
import { XPathError } from '../xpath/tokens.js';
import { Rights } from './rights.js';
import { RuleIndex } from './rule-index.js';
import { RuleLists } from './rule-lists.js';
import { compileRule, type Rule } from './rule.js';

export const NACM = '/ietf-netconf-acm:nacm';

/** Every session of this user is a recovery session (RFC 8341 §3.3.3). */
export const RECOVERY_USER = 'admin';

const member = (branch: Branch | undefined, name: string): Value | undefined =>
  branch?.get(branch.schema.members.get(name)!);

const ordered = (branch: Branch | undefined, list: string): Sequence<Branch> =>
  sequenceOf(member(branch, list) as Entries | undefined);

/** It never changes. */
export class Policy {
  private readonly enabled: boolean;
  private readonly known = new Map<string, Rights>();

  /** A datastore without ietf-netconf-acm binds nobody. */
  constructor(
    private readonly schema: Schema,
    /** The container that it was made from. */
    readonly nacm?: Branch,
    private readonly index = new RuleIndex(),
    private readonly lists = new RuleLists(),
  ) {
    this.enabled = member(nacm, 'enable-nacm') !== false && schema.find(NACM) !== undefined;
  }

  /** The policy of another container, at the cost of the rules that differ. Throws an RpcError for a bad path. */
  *of(nacm: Branch | undefined): Steps<Policy> {
    const index = this.index.draft();
    const lists = yield* this.lists.of(ordered(nacm, 'rule-list'));
    for (const [before, after] of lists.sequence.changesSince(this.lists.sequence)) {
      const list = (before ?? after)!.keys[0]!;
      const changes = ordered(after, 'rule').slotsSince(ordered(before, 'rule'));
      yield* each(changes, ([old]) => old && index.delete({ list, rank: old.rank }, this.compile(list, old.item)));
      yield* each(changes, ([, slot]) => slot && index.add({ list, rank: slot.rank }, this.compile(list, slot.item)));
      yield;
    }
    return new Policy(this.schema, nacm, index.finish(), lists);
  }

  /** Undefined for whom no rule binds. */
  rightsOf(user: string | undefined): Rights | undefined {
    if (user === undefined || user === RECOVERY_USER || !this.enabled) return undefined;
    if (!this.known.has(user)) this.known.set(user, this.newRights(user));
    return this.known.get(user);
  }

  /** No rule binds a user who is in no group, not even one for the group `*`. SSH reports no external groups. */
  private newRights(user: string): Rights {
    const { nacm } = this;
    const groups = member(member(nacm, 'groups') as Branch | undefined, 'group') as Entries | undefined;
    const own = new Set<string>();
    for (const group of groups ?? [])
      if (group.scalars(group.schema.members.get('user-name')!).includes(user)) own.add(group.keys[0]!).add('*');
    return new Rights(
      this.index,
      this.lists,
      { name: user, groups: own },
      {
        read: member(nacm, 'read-default') !== 'deny',
        write: member(nacm, 'write-default') === 'permit',
        exec: member(nacm, 'exec-default') !== 'deny',
      },
    );
  }

  /** A rule that could never match would leave open what it was meant to close. */
  private compile(list: string, entry: Branch): Rule {
    try {
      return compileRule(this.schema, entry);
    } catch (error) {
      if (!(error instanceof XPathError)) throw error;
      throw new RpcError({
        tag: 'invalid-value',
        path: pathText(entry.schema.members.get('path')!, [list, ...entry.keys]),
        message: `"${member(entry, 'path') as string}" is not a path for a rule: ${error.message}`,
      });
    }
  }
}
