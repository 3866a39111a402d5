import {
  BASE_TYPES,
  type ConstraintDescription,
  type NodeDescription,
  type SchemaDescription,
} from '../../libyang-wasm/schema-description.js';
import type { SchemaPath } from '../names.js';
import type { Case, Module, SchemaNode } from './node.js';

interface GrowingNode extends SchemaNode {
  children: SchemaNode[];
  events: SchemaNode[];
  members: Map<string, SchemaNode>;
  keys: SchemaNode[];
  lists: readonly SchemaNode[];
  hasSuppliedDefault: boolean;
}

/** What the choices and cases above a node pass down to it. */
interface Inherited {
  readonly cases: readonly Case[];
  readonly constraints: readonly ConstraintDescription[];
}

const NONE: never[] = [];
const NO_MEMBERS = new Map<string, SchemaNode>();
const NOTHING_INHERITED: Inherited = { cases: NONE, constraints: NONE };
const EVENT_KINDS = ['rpc', 'action', 'output', 'notification'];

const NO_MODULE: Module = {
  name: '',
  namespace: '',
  prefix: '',
  yangVersion: '1.1',
  implemented: false,
  features: [],
  derived: {},
  deviations: [],
  omissions: [],
  submodules: [],
};

export class Schema {
  readonly root: SchemaNode;
  /** Implemented and imported ones. */
  readonly modules: readonly Module[];
  private readonly byName = new Map<string, Module>();
  private readonly byNamespace = new Map<string, Module>();
  private readonly byId: SchemaNode[] = [];

  /** Takes `ModuleSet.description`. */
  constructor(description: string) {
    const { modules, nodes } = JSON.parse(description) as SchemaDescription;
    this.modules = modules;
    for (const module of modules) {
      if (this.byName.get(module.name)?.implemented) continue;
      this.byName.set(module.name, module);
      this.byNamespace.set(module.namespace, module);
    }
    // libyang adds this container for parsing replies. It is no data.
    const real = nodes.filter(({ module, name }) => module !== 'ietf-netconf' || name !== 'rpc-error');
    // libyang keeps top-level data in the order of the modules' names.
    const children = real.toSorted((a, b) => Number(a.module > b.module) - Number(a.module < b.module));
    this.root = this.build({ id: 0, kind: 'container', name: '', module: '', config: true, children }, undefined);
  }

  /** Before any use. The description has no constraints of state, so it cannot say this. */
  markSuppliedDefault(node: SchemaNode): void {
    (node as GrowingNode).hasSuppliedDefault = true;
  }

  module(name: string): Module | undefined {
    return this.byName.get(name);
  }

  moduleOfNamespace(namespace: string): Module | undefined {
    return this.byNamespace.get(namespace);
  }

  nodeById(id: number): SchemaNode | undefined {
    return this.byId[id];
  }

  find(path: SchemaPath): SchemaNode | undefined {
    const steps = path.split('/').slice(1);
    return steps.reduce<SchemaNode | undefined>((node, member) => node?.members.get(member), this.root);
  }

  /** For paths that our own code names. */
  node(path: SchemaPath): SchemaNode {
    const node = this.find(path);
    if (!node) throw new Error(`the schema has no node ${path}`);
    return node;
  }

  private build(
    described: NodeDescription,
    parent: GrowingNode | undefined,
    inherited = NOTHING_INHERITED,
  ): SchemaNode {
    const node = createNode(described, this.byName.get(described.module) ?? NO_MODULE, parent, inherited);
    if (node.kind === 'list') node.lists = [...node.lists, node];
    this.byId[node.id] = node;
    for (const child of described.children ?? NONE) this.attach(child, node, NOTHING_INHERITED);
    return node;
  }

  private attach(described: NodeDescription, parent: GrowingNode, inherited: Inherited): void {
    if (described.kind === 'choice') return this.attachChoice(described, parent, inherited);
    const node = this.build(described, parent, inherited);
    (EVENT_KINDS.includes(node.kind) ? parent.events : parent.children).push(node);
    if (node.kind !== 'output') parent.members.set(node.member, node);
    if (node.isKey) parent.keys.push(node);
  }

  private attachChoice(described: NodeDescription, parent: GrowingNode, inherited: Inherited): void {
    const first = parent.children.length;
    const choice = { name: described.name, members: NONE as SchemaNode[] };
    for (const { id, name, constraints = NONE, children = NONE } of described.children ?? NONE) {
      const passed = {
        cases: [...inherited.cases, { name, choice, isDefault: id === described.defaultCase }],
        constraints: [...inherited.constraints, ...(described.constraints ?? NONE), ...constraints],
      };
      for (const child of children) this.attach(child, parent, passed);
    }
    choice.members = parent.children.slice(first);
  }
}

function createNode(
  described: NodeDescription,
  module: Module,
  parent: SchemaNode | undefined,
  inherited: Inherited,
): GrowingNode {
  const member = module === parent?.module ? described.name : `${module.name}:${described.name}`;
  const constraints = described.constraints?.length
    ? [...inherited.constraints, ...described.constraints]
    : inherited.constraints;
  const inner = described.children !== undefined;
  return {
    id: described.id,
    kind: parent ? (described.kind as SchemaNode['kind']) : 'root',
    name: described.name,
    module,
    member,
    path: parent ? `${parent.path}/${member}` : '',
    parent,
    index: parent?.children.length ?? 0,
    children: inner ? [] : NONE,
    events: inner ? [] : NONE,
    members: inner ? new Map<string, SchemaNode>() : NO_MEMBERS,
    keys: inner ? [] : NONE,
    lists: parent?.lists ?? NONE,
    cases: inherited.cases,
    config: described.config ?? false,
    presence: described.presence ?? false,
    mandatory: described.mandatory ?? false,
    isKey: described.isKey ?? false,
    userOrdered: described.userOrdered ?? false,
    minElements: described.minElements ?? 0,
    maxElements: described.maxElements ?? Infinity,
    extensions: described.extensions ?? NONE,
    constraints,
    conditional: constraints.some(({ kind }) => kind === 'when'),
    hasSuppliedDefault: false,
    type: described.type === undefined ? undefined : BASE_TYPES[described.type],
    leafref: described.leafrefPath ? { path: described.leafrefPath, target: described.leafrefTarget! } : undefined,
    enums: described.enums,
    hasPrefixes: described.hasPrefixes ?? false,
    openUnion: described.openUnion ?? false,
    defaults: described.defaults ?? NONE,
  };
}
