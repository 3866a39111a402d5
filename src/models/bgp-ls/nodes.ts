/** The routers that only BGP-LS tells of, as nodes of /topology/database. No path of this node leads to them. */
import type { ViewSource } from '../../audit/index.js';
import type { LearnedRouter } from '../../igp/index.js';
import { formatRange, labelAt } from '../../sr/sids/label-block.js';
import { pathAttributesOf, type PathAttributesByUse } from '../../sr/topology/attributes.js';
import type { DataAt, State } from '../../yang/index.js';

type NodeData = State<'/sr-agent-topology:topology/database/node'>;
type LinkData = DataAt<NodeData, 'link'>;
type TeShower = (te: PathAttributesByUse | undefined) => LinkData['te'];

/** A router or a LAN, with what each of its scopes says of it. */
interface HeardNode {
  id: string;
  readonly source: string;
  readonly views: LearnedRouter[];
  /** Of its source, by the ids that links name. */
  readonly others: ReadonlyMap<string, HeardNode>;
}

const chiefOf = ({ views }: HeardNode): LearnedRouter => views.find(({ srgb }) => srgb?.length) ?? views[0]!;

/** As in the graph, those of different sources are one if their router ids are equal, and those of one source are not. */
export function heardNodes(sources: readonly ViewSource[]): Map<string, HeardNode[]> {
  const byId = new Map<string, HeardNode[]>();
  for (const { name: source, scopes } of sources) {
    const others = new Map<string, HeardNode>();
    for (const { routers } of scopes) {
      for (const [id, router] of routers)
        if (!others.get(id)?.views.push(router))
          others.set(id, { id: `${source}/${id}`, source, views: [router], others });
    }
    for (const node of others.values()) {
      const { routerId, pseudonode } = chiefOf(node);
      if (routerId && !pseudonode && !byId.get(routerId)?.some((other) => other.source === source)) node.id = routerId;
      if (!byId.get(node.id)?.push(node)) byId.set(node.id, [node]);
    }
  }
  return byId;
}

export function heardNodeState(nodes: readonly HeardNode[], teOf: TeShower): NodeData {
  const [router, views] = [chiefOf(nodes[0]!), nodes.flatMap((node) => node.views)];
  const own = views.flatMap(({ sids }) => sids).filter((sid) => sid.node && !sid.readvertised && sid.algorithm === 0);
  const links = new Map(nodes.flatMap((node) => linksOf(node, teOf)).map((link) => [JSON.stringify(link), link]));
  return {
    id: nodes[0]!.id,
    name: router.name,
    local: false,
    pseudonode: router.pseudonode ?? false,
    'node-sid': (own.find(({ target }) => target === `${router.routerId}/32`) ?? own[0])?.sid,
    source: nodes.map(({ source }) => source),
    srgb: router.srgb?.map(formatRange),
    srlb: router.srlb?.map(formatRange),
    'max-sid-depth': router.maxSidDepth,
    'readable-label-depth': router.readableLabelDepth,
    'entropy-capable': router.entropyCapable,
    overload: router.overload,
    prefix: [...new Set(views.flatMap(({ prefixes }) => prefixes.map(({ prefix }) => prefix)))],
    link: Array.from(links.values(), ({ address, ...link }, at): LinkData => ({ position: at + 1, ...link })),
  };
}

/** A link that is in two scopes is listed once. Its `address` tells it from a parallel one. */
function linksOf(node: HeardNode, teOf: TeShower): (Omit<LinkData, 'position'> & { address: string | undefined })[] {
  const { srgb = [] } = chiefOf(node);
  return node.views
    .flatMap(({ links }) => links)
    .flatMap(({ to, metric, interface: name, localAddress, adjacencySids = [], attributes }) => {
      const far = node.others.get(to);
      if (!far) return [];
      const sids = adjacencySids.flatMap(({ label, index, backup = false, group = false }) => {
        const value = label ?? labelAt(srgb, index!);
        return value === undefined ? [] : [[value, { label: value, protected: backup, group }] as const];
      });
      return {
        neighbor: chiefOf(far).name ?? far.id,
        'neighbor-id': far.id,
        interface: name,
        metric,
        te: teOf(attributes && pathAttributesOf(attributes)),
        'adjacency-sid': [...new Map(sids).values()],
        address: localAddress,
      };
    });
}
