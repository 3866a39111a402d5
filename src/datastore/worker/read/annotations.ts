/** What a request says about single nodes: which to leave out by config or origin, and what attributes they get. */
import {
  derivedFrom,
  holdsState,
  isDefault,
  isStructural,
  RpcError,
  type Branch,
  type DataNode,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '../../../yang/index.js';
import type { ReadRequest } from '../../read/request.js';

/** RFC 8342 §5.3.4. */
type Origin = 'intended' | 'default' | 'system';

export type Metadata = Readonly<Record<string, string | boolean | undefined>>;

const ORIGIN = ' xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin"';
/** RFC 6243 §6. */
const DEFAULT = ' xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0"';

export class Annotations {
  private readonly origins: ReadonlySet<string> | undefined;
  private readonly twins = new WeakMap<DataNode, Branch | undefined>();

  /** Throws an RpcError if the request has a parameter that its datastore does not take. */
  constructor(
    schema: Schema,
    private readonly request: ReadRequest,
    private readonly intended: Branch,
  ) {
    const { source, originFilter, withOrigin } = request;
    if (source !== 'operational' && (withOrigin || originFilter)) {
      const name = withOrigin ? 'with-origin' : `${originFilter?.negated ? 'negated-' : ''}origin-filter`;
      const message = `<${name}> applies to the operational datastore, not to ${source}`;
      throw new RpcError({ tag: 'invalid-value', message, info: [{ name: 'bad-element', value: name }] });
    }
    this.origins =
      originFilter && new Set(originFilter.origins.flatMap((each) => [each, ...derivedFrom(schema, each)]));
  }

  /** False if nothing at or below the schema node is wanted. */
  mayWant(node: SchemaNode): boolean {
    const { configFilter } = this.request;
    return configFilter === undefined || (configFilter ? node.config : holdsState(node));
  }

  /** RFC 8526 §3.1.1. A node that is not wanted still appears as the ancestor or the key of one that is. */
  wants(node: DataNode): boolean {
    const { configFilter, originFilter } = this.request;
    if (configFilter !== undefined && node.schema.config !== configFilter) return false;
    if (!this.origins || !node.schema.config) return true;
    return this.origins.has(`ietf-origin:${this.originOf(node)}`) !== originFilter?.negated;
  }

  /** Each starts with a space. An outermost node is the `top`, and has nothing to inherit from. */
  attributes(node: DataNode, top: boolean): string {
    const { withOrigin, withDefaults } = this.request;
    const tagged = withDefaults === 'report-all-tagged';
    if (!withOrigin && !tagged) return '';
    const origin = this.originToTell(node, top);
    return (
      (top ? (withOrigin ? ORIGIN : '') + (tagged ? DEFAULT : '') : '') +
      (origin ? ` or:origin="or:${origin}"` : '') +
      (tagged && this.isDefaultData(node) ? ' wd:default="true"' : '')
    );
  }

  /** The same as a metadata object of JSON (RFC 7952 §5.2.1), if there is any. */
  metadata(node: DataNode, top: boolean): Metadata | undefined {
    const origin = this.originToTell(node, top);
    const isTagged = this.request.withDefaults === 'report-all-tagged' && this.isDefaultData(node);
    if (!origin && !isTagged) return undefined;
    return {
      'ietf-origin:origin': origin && `ietf-origin:${origin}`,
      'ietf-netconf-with-defaults:default': isTagged || undefined,
    };
  }

  private originToTell(node: DataNode, top: boolean): Origin | undefined {
    if (!this.request.withOrigin || !node.schema.config) return undefined;
    const origin = this.originOf(node);
    return top || origin !== this.originOf(node.parent!) ? origin : undefined;
  }

  /** What a client set is not default data in the basic mode explicit, but operational goes by the value alone. */
  private isDefaultData({ schema, implicit, parent, isInner }: DataNode): boolean {
    if (isInner) return false;
    const byValue = !schema.config || this.request.source === 'operational';
    return implicit || (byValue && isDefault(schema, parent?.branch.get(schema)));
  }

  private originOf(node: DataNode): Origin {
    const { schema, parent } = node;
    if (!parent) return 'intended';
    if (isStructural(schema)) return this.originOf(parent);
    if (node.implicit) return 'default';
    const set = node.isInner
      ? this.twinOf(node)
      : this.twinOf(parent)
          ?.scalars(schema)
          .includes(node.value as Scalar);
    return set ? 'intended' : 'system';
  }

  /** The same container or entry in the intended configuration. */
  private twinOf(node: DataNode): Branch | undefined {
    const { schema, parent } = node;
    if (!parent) return this.intended;
    if (!this.twins.has(node)) {
      const above = this.twinOf(parent);
      this.twins.set(
        node,
        schema.kind === 'list' ? above?.entries(schema)?.find(node.branch.keys) : above?.container(schema),
      );
    }
    return this.twins.get(node);
  }
}
