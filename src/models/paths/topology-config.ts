/** The configuration of sr-agent-topology: this node, its links, MRT, the static nodes and the names of links. */
import { familyOf } from '../../common/address.js';
import { Signal } from '../../common/signal.js';
import type { Label } from '../../common/units.js';
import type { Binding, Change, Commit, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { COLORS } from '../../sr/repair/mrt/index.js';
import type { Directory } from '../../sr/paths/directory.js';
import { DEFAULT_MAX_SID_DEPTH } from '../../sr/paths/resolve.js';
import { TOPOLOGY_TARGETS, type MultiTopologySids, type TopologyService } from '../../sr/topology/service.js';
import type { Capabilities, Link, Protocol, TopologySource } from '../../sr/topology/types.js';
import type { ModelSet } from '../area.js';
import { timingOf, type BaseConfig } from '../bfd/groupings.js';
import type { Interface } from '../../engine/interfaces/index.js';
import { DRAFT_INSTANCE, UNNAMED } from '../routing/index.js';
import type { BindingChange } from '../sids/intent.js';
import { readAdjacencySettings, type AdjacencySidData, type AdjacencySids } from './adjacency-sids.js';
import type { LinkStatus } from './link-status.js';
import type { LocalNode, LocalSurroundings } from './local-node.js';
import type { AdjacencyRequest } from '../../engine/paths/index.js';
import {
  byInterface,
  faultOfNode,
  LOCAL_ID,
  readCapabilities,
  StaticNodes,
  type CapabilitiesData,
  type LinkData,
  type NodeData,
} from './static-nodes.js';

const TOPOLOGY = '/sr-agent-topology:topology';
const LOCAL: Watch = { path: `${TOPOLOGY}/local-node`, except: ['link'] };
const LINK: Watch = { path: `${TOPOLOGY}/local-node/link` };
const MRT: Watch = { path: `${TOPOLOGY}/mrt` };
const NODE: Watch = { path: `${TOPOLOGY}/node` };
const LINK_NAME: Watch = { path: `${TOPOLOGY}/link-name` };
const DRAFT_SIDS: Watch = {
  path: `${DRAFT_INSTANCE}/ietf-segment-routing:segment-routing/interfaces/interface/adjacency-sid`,
};

interface LocalData extends CapabilitiesData {
  readonly name?: string;
  readonly 'max-sid-depth'?: number;
}

interface LocalLinkData extends LinkData {
  readonly protected: boolean;
  readonly bfd?: BaseConfig;
}

interface LinkNameData {
  readonly neighbor: string;
  readonly 'adjacency-label'?: Label;
}

interface MrtData {
  readonly 'red-sid'?: number;
  readonly 'blue-sid'?: number;
}

interface Parts extends LocalSurroundings {
  readonly set: ModelSet;
  readonly directory: Directory;
  readonly localNode: LocalNode;
  readonly linkStatus: LinkStatus;
  readonly adjacencies: AdjacencySids;
}

export class TopologyConfig implements Binding, TopologyService {
  readonly watches: readonly Watch[];
  readonly localChanged = new Signal();
  private readonly staticSource: TopologySource;
  private readonly nodes: StaticNodes;
  private readonly links = new Map<string, LocalLinkData>();
  private data: LocalData = {};
  private mrt: MrtData | undefined;

  constructor(private readonly parts: Parts) {
    this.watches = [LOCAL, LINK, MRT, NODE, LINK_NAME, ...(parts.set === 'draft' ? [DRAFT_SIDS] : [])];
    this.staticSource = this.source('static', 'static');
    this.nodes = new StaticNodes(this.staticSource, parts.sids.database);
    parts.sids.include({ watches: [NODE, MRT], read: (commit) => this.bindingChanges(commit) });
    parts.adjacencies.changed.on(() => this.localChanged.emit());
    parts.routing.changed.on(() => this.identify());
    parts.interfaces.changed.on((name) => this.links.has(name) && this.reportLinks());
    this.identify();
  }

  get local(): TopologyService['local'] {
    return {
      name: this.data.name,
      capabilities: this.capabilities,
      multiTopologySids: this.multiTopologySids,
      adjacencySids: (name) => this.parts.directory.adjacencySids(name),
      adjacencyFault: (name) => this.parts.adjacencies.faultOf(name),
    };
  }

  source(name: string, protocol: Protocol): TopologySource {
    return this.parts.directory.topology.source(name, protocol);
  }

  prepare(commit: Commit): () => void {
    const [local] = commit.changes<LocalData>(LOCAL);
    const [mrt] = commit.changes<MrtData>(MRT);
    const links = commit.changes<LocalLinkData>(LINK);
    const nodes = commit.changes<NodeData>(NODE);
    const names = commit.changes<LinkNameData>(LINK_NAME);
    const data = local ? (local.value ?? {}) : this.data;
    this.judge(commit, data, nodes);
    const applySids = this.parts.adjacencies.configure(commit, this.adjacencyRequests(commit, links));

    return () => {
      this.data = data;
      if (mrt) this.mrt = mrt.value;
      this.identify();
      for (const { keys, value } of nodes) this.nodes.set(keys[0]!, value);
      for (const { keys, value } of names) {
        const link = value && { neighbor: value.neighbor, label: value['adjacency-label'] };
        this.parts.directory.setLinkName(keys[0]!, keys[1]!, link);
      }
      applySids();
      for (const { keys, value } of links) this.setLink(keys[0]!, value);
      if (links.length > 0) this.reportLinks();
      if (local || mrt) this.localChanged.emit();
    };
  }

  private get capabilities(): Capabilities {
    const maxSidDepth = this.data['max-sid-depth'] ?? DEFAULT_MAX_SID_DEPTH;
    return { ...readCapabilities(this.data, this.mrt !== undefined), maxSidDepth };
  }

  private get multiTopologySids(): MultiTopologySids | undefined {
    const { 'red-sid': red, 'blue-sid': blue } = this.mrt ?? {};
    return red === undefined || blue === undefined ? undefined : { red, blue };
  }

  private judge(commit: Commit, { name }: LocalData, nodes: readonly Change<NodeData>[]): void {
    const refuse = (node: string, message: string): never => {
      throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(NODE, [node]), message });
    };
    for (const { value } of nodes) {
      const fault = value && faultOfNode(value);
      if (value && fault) refuse(value.name, fault);
    }
    if (name === undefined) return;
    const change = nodes.find(({ keys }) => keys[0] === name);
    if (change ? change.value : this.nodes.has(name)) {
      refuse(name, `${name} is the name of the local node; list only the other nodes here`);
    }
  }

  private adjacencyRequests(commit: Commit, links: readonly Change<LocalLinkData>[]): AdjacencyRequest[] {
    const ofLinks = links.map(({ keys, value }) => ({
      client: 'link',
      interface: keys[0]!,
      settings: value && {
        ...readAdjacencySettings(value['segment-routing']?.['adjacency-sid']),
        protected: value.protected,
      },
      origin: () => commit.pathOf(LINK, keys),
    }));
    const draft = this.parts.set === 'draft' ? commit.changes<AdjacencySidData>(DRAFT_SIDS) : [];
    const ofDraft = draft.map(({ keys, value }) => ({
      client: `routing-instance ${keys[0]}`,
      interface: keys[1]!,
      settings: value && Object.keys(value).length > 0 ? readAdjacencySettings(value) : undefined,
      origin: () => commit.pathOf(DRAFT_SIDS, keys),
    }));
    return [...ofLinks, ...ofDraft];
  }

  private identify(): void {
    const { name } = this.data;
    this.parts.localNode.identify({ ...this.capabilities, name });
    this.nodes.setLocalNames([name, this.parts.routing.routerId]);
  }

  /** The SIDs of the static nodes and of the two trees. */
  private bindingChanges(commit: Commit): BindingChange[] {
    const ofNodes = commit.changes<NodeData>(NODE).flatMap(({ keys, value }) =>
      [...this.nodes.bindingsAfter(keys[0]!, value)].map(([key, binding]) => ({
        key,
        binding,
        path: () => commit.pathOf(NODE, keys),
      })),
    );
    const source = this.parts.sids.sourceOf(UNNAMED);
    const ofTrees = commit.changes<MrtData>(MRT).flatMap(({ value }) =>
      COLORS.map((color) => {
        const [target, sid] = [TOPOLOGY_TARGETS[color], value?.[`${color}-sid`]];
        const binding =
          sid === undefined
            ? undefined
            : ({ target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source } as const);
        return { key: target, binding, path: () => `${MRT.path}/${color}-sid` };
      }),
    );
    return [...ofNodes, ...ofTrees].map((change) => ({ ...change, instance: UNNAMED }));
  }

  private setLink(name: string, link: LocalLinkData | undefined): void {
    if (link) this.links.set(name, link);
    else this.links.delete(name);
    this.parts.linkStatus.guard(name, link?.bfd && timingOf(link.bfd));
  }

  private reportLinks(): void {
    const links = [...this.links.values()]
      .sort(byInterface)
      .flatMap(({ interface: name, neighbor, metric }): Link[] => {
        if (neighbor === undefined) return [];
        return [{ to: neighbor, metric, interface: name, ...addressesOf(this.parts.interfaces.get(name)) }];
      });
    if (links.length > 0) this.staticSource.setRouter(LOCAL_ID, { local: true, links, prefixes: [] });
    else this.staticSource.removeRouter(LOCAL_ID);
  }
}

export function addressesOf(found: Interface | undefined): Pick<Link, 'localAddress' | 'remoteAddress'> {
  const link = found?.link;
  if (link?.kind === 'udp') return { localAddress: link.localAddress, remoteAddress: link.remoteAddress };
  const remoteAddress = link?.kind === 'ethernet' ? link.neighborAddress : undefined;
  const local = found?.addresses.find(
    (each) => remoteAddress === undefined || familyOf(each) === familyOf(remoteAddress),
  );
  return { localAddress: local?.replace(/\/.*/, ''), remoteAddress };
}
