/** What one user may do (RFC 8341 §3.4.4 to §3.4.6). */
import type { PartialKeys } from '../names.js';
import { perNode, type SchemaNode } from '../schema/node.js';
import { earlier, Matcher, type Match, type Quantifier, type RuleUser } from './first-match.js';
import type { RuleFamily, RuleIndex } from './rule-index.js';
import type { RuleLists } from './rule-lists.js';

export type Access = 'create' | 'read' | 'update' | 'delete' | 'exec';

/** What holds where no rule does. */
type Defaults = Readonly<Record<'read' | 'write' | 'exec', boolean>>;

interface Verdict {
  /** Of the rules that depend on the instance and can come before `general`. None if they could change nothing. */
  readonly matchers: readonly Matcher[];
  /** The first rule that holds for every instance. */
  readonly general: Match | undefined;
  /** What holds if no matcher finds an earlier rule. */
  readonly otherwise: boolean;
}

const DENY_ALL = 'ietf-netconf-acm:default-deny-all';
/** Stands for DENY_ALL on the secrets of published modules that lack it. */
const SECRET = 'sr-agent-igp:secret';
const DENY_WRITE = 'ietf-netconf-acm:default-deny-write';
const DENIED_OPERATIONS = ['/ietf-netconf:kill-session', '/ietf-netconf:delete-config'];

function isTagged(node: SchemaNode | undefined, extension: string): boolean {
  return node !== undefined && (node.extensions.includes(extension) || isTagged(node.parent, extension));
}

export class Rights {
  private readonly verdicts: Readonly<Record<Access, (node: SchemaNode) => Verdict>>;
  private readonly matchers = new Map<RuleFamily, Matcher>();

  constructor(
    private readonly index: RuleIndex,
    private readonly lists: RuleLists,
    private readonly user: RuleUser,
    private readonly defaults: Defaults,
  ) {
    const judge = (access: Access): ((node: SchemaNode) => Verdict) => perNode((node) => this.judge(access, node));
    this.verdicts = {
      create: judge('create'),
      read: judge('read'),
      update: judge('update'),
      delete: judge('delete'),
      exec: judge('exec'),
    };
  }

  /** The keys are asked for only if a rule names instances. Those of a leaf-list item end with its value. */
  permits(access: Access, node: SchemaNode, instance: { readonly keys: PartialKeys }, among?: Quantifier): boolean {
    const { matchers, general, otherwise } = this.verdicts[access](node);
    if (matchers.length === 0) return otherwise;
    const { keys } = instance;
    let first = general;
    for (const matcher of matchers) first = earlier(first, matcher.match(keys, among));
    return first?.permit ?? otherwise;
  }

  permitsAll(access: Access, node: SchemaNode): boolean {
    const { matchers, otherwise } = this.verdicts[access](node);
    return otherwise && matchers.length === 0;
  }

  deniesAll(access: Access, node: SchemaNode): boolean {
    const { matchers, otherwise } = this.verdicts[access](node);
    return !otherwise && matchers.length === 0;
  }

  /** Whether the node and every node above it may be read. */
  reaches(node: SchemaNode | undefined, keys: PartialKeys, among?: Quantifier): boolean {
    if (!node?.parent) return true;
    return (
      [node, ...node.keys].every((each) => this.permits('read', each, { keys }, among)) &&
      this.reaches(node.parent, keys, among)
    );
  }

  private judge(access: Access, node: SchemaNode): Verdict {
    const all = this.index
      .familiesOf(node)
      .filter(({ pattern: { operations } }) => operations.includes('*') || operations.includes(access))
      .map((family) => this.matcherOf(family));
    let general: Match | undefined;
    for (const { namesInstances, first } of all) if (!namesInstances) general = earlier(general, first);
    const otherwise = general?.permit ?? this.byDefault(access, node);
    const matchers = all.filter(({ first }) => earlier(general, first) !== general);
    return { matchers: matchers.some(({ first }) => first!.permit !== otherwise) ? matchers : [], general, otherwise };
  }

  private matcherOf(family: RuleFamily): Matcher {
    let matcher = this.matchers.get(family);
    if (!matcher) this.matchers.set(family, (matcher = new Matcher(family, this.lists, this.user)));
    return matcher;
  }

  private byDefault(access: Access, node: SchemaNode): boolean {
    if (isTagged(node, DENY_ALL) || isTagged(node, SECRET) || DENIED_OPERATIONS.includes(node.path)) return false;
    if (access === 'read' || access === 'exec') return this.defaults[access];
    return this.defaults.write && !isTagged(node, DENY_WRITE);
  }
}
