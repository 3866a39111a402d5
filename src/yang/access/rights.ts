/** What one user may do (RFC 8341 §3.4.4 to §3.4.6). */
import type { PartialKeys } from '../names.js';
import { isWithin, perNode, type SchemaNode } from '../schema/node.js';
import type { RuleTarget } from './rule-path.js';

export type Access = 'create' | 'read' | 'update' | 'delete' | 'exec';

export interface Rule {
  readonly permit: boolean;
  readonly covers: (access: Access) => boolean;
  /** A name, or `*`. So are `rpc` and `notification`. At most one of the last three is set. */
  readonly module: string;
  readonly rpc?: string;
  readonly notification?: string;
  readonly target?: RuleTarget;
}

/** Of the instances that differ in a key that is not given, whether `some` or `every` one has to be permitted. */
type Quantifier = 'some' | 'every';

/** What holds where no rule does. */
export type Defaults = Readonly<Record<'read' | 'write' | 'exec', boolean>>;

/** The rules that depend on the instance, in order, and what holds if none of them applies. */
interface Verdict {
  readonly rules: readonly Rule[];
  readonly otherwise: boolean;
}

const DENY_ALL = 'ietf-netconf-acm:default-deny-all';
/** Stands for DENY_ALL on the secrets of published modules that lack it. */
const SECRET = 'sr-agent-igp:secret';
const DENY_WRITE = 'ietf-netconf-acm:default-deny-write';
const DENIED_OPERATIONS = ['/ietf-netconf:kill-session', '/ietf-netconf:delete-config'];

const fits = (pattern: string, name: string): boolean => pattern === '*' || pattern === name;

function isTagged(node: SchemaNode | undefined, extension: string): boolean {
  return node !== undefined && (node.extensions.includes(extension) || isTagged(node.parent, extension));
}

function concerns({ module, rpc, notification, target }: Rule, node: SchemaNode): boolean {
  if (!fits(module, node.module.name)) return false;
  const isRpc = node.kind === 'rpc';
  const isEvent = node.kind === 'notification' && node.parent?.kind === 'root';
  if (rpc !== undefined) return isRpc && fits(rpc, node.name);
  if (notification !== undefined) return isEvent && fits(notification, node.name);
  return !target || (!isRpc && !isEvent && isWithin(node, target.node));
}

export class Rights {
  private readonly verdicts: Readonly<Record<Access, (node: SchemaNode) => Verdict>>;

  /** `rules` are those of the user's groups, in order. */
  constructor(
    private readonly rules: readonly Rule[],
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
    const { rules, otherwise } = this.verdicts[access](node);
    if (rules.length === 0) return otherwise;
    const { keys } = instance;
    const applies = ({ target, permit }: Rule): boolean | undefined =>
      target?.keys.every(([at, text]) =>
        keys[at] === undefined ? among === (permit ? 'some' : 'every') : keys[at] === text,
      );
    return rules.find(applies)?.permit ?? otherwise;
  }

  deniesAll(access: Access, node: SchemaNode): boolean {
    const { rules, otherwise } = this.verdicts[access](node);
    return !otherwise && rules.every((rule) => !rule.permit);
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
    const rules = this.rules.filter((rule) => rule.covers(access) && concerns(rule, node));
    const general = rules.findIndex((rule) => !rule.target?.keys.length);
    if (general < 0) return { rules, otherwise: this.byDefault(access, node) };
    return { rules: rules.slice(0, general), otherwise: rules[general]!.permit };
  }

  private byDefault(access: Access, node: SchemaNode): boolean {
    if (isTagged(node, DENY_ALL) || isTagged(node, SECRET) || DENIED_OPERATIONS.includes(node.path)) return false;
    if (access === 'read' || access === 'exec') return this.defaults[access];
    return this.defaults.write && !isTagged(node, DENY_WRITE);
  }
}
