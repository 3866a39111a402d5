/** What the picture of a network shows, read from a node's state. */
import type { InAll } from '../../yang/index.js';
import { COMPUTED_LIST_NAME } from './computed.js';
import type { Entry, NodeDataAt } from './entry.js';
import { nodesIn, type NetworkNode } from './topology.js';

export const SCENE_PATHS = ['topology/database', 'topology/local-node', 'tunnel', 'policies'] as const;

type PathData = NodeDataAt<'tunnel/state' | `policies/policy/candidate-path/${'segment-list' | 'dynamic'}/state`>;
type MonitorData = NodeDataAt<'tunnel/monitoring/state' | 'policies/policy/monitoring/state/session'>;

/** Both directions of a link. `from` is the end that is nearer to the node that was asked. */
export interface SceneLink {
  readonly from: NetworkNode;
  readonly to: NetworkNode;
  /** Its name at each end, where that is known. */
  readonly interfaces: readonly [string | undefined, string | undefined];
  readonly metrics: readonly number[];
  /** Of the BFD session that guards it. */
  readonly session: string | undefined;
}

/** A tunnel, or a segment list of a policy. */
export interface ScenePath {
  readonly name: string;
  readonly up: boolean;
  readonly remarks: readonly string[];
  readonly hops: readonly { readonly link: SceneLink; readonly forward: boolean }[];
}

export interface Scene {
  readonly nodes: readonly NetworkNode[];
  readonly links: readonly SceneLink[];
  readonly paths: readonly ScenePath[];
}

export function sceneIn(data: Entry): Scene {
  const far = (node: NetworkNode): number => node.distance ?? Number.MAX_SAFE_INTEGER;
  const nodes = nodesIn(data).sort((a, b) => far(a) - far(b));
  const links = linksAmong(nodes, data.all('topology/local-node/link'));
  const tunnels = data.all('tunnel').map((tunnel) => {
    const role = [tunnel.text('state/role'), tunnel.boolean('state/active') ? 'carries traffic' : undefined];
    return pathOf(`tunnel ${tunnel.text('name')}`, tunnel, role, tunnel.all('monitoring/state')[0], links);
  });
  return {
    nodes,
    links,
    paths: [...tunnels, ...data.all('policies/policy').flatMap((policy) => listsOf(policy, links))],
  };
}

function linksAmong(
  nodes: readonly NetworkNode[],
  configured: readonly Entry<NodeDataAt<'topology/local-node/link'>>[],
): SceneLink[] {
  const sessions = new Map(configured.map((link) => [link.text('interface'), link.text('bfd/state')]));
  const place = new Map(nodes.map(({ id }, at) => [id, at]));
  const pairs = new Map<string, [NetworkNode, NetworkNode]>();
  for (const [at, node] of nodes.entries()) {
    for (const other of node.links.flatMap(({ neighbor }) => place.get(neighbor) ?? [])) {
      const [near, far] = [Math.min(at, other), Math.max(at, other)];
      pairs.set(`${near} ${far}`, [nodes[near]!, nodes[far]!]);
    }
  }
  return [...pairs.values()].flatMap(([from, to]) => {
    const out = from.links.filter(({ neighbor }) => neighbor === to.id);
    const back = to.links.filter(({ neighbor }) => neighbor === from.id);
    return Array.from({ length: Math.max(out.length, back.length) }, (_, at): SceneLink => {
      const metrics = [...new Set([out[at], back[at]].flatMap((end) => end?.metric ?? []))];
      const session = from.local ? (out[at] ? sessions.get(out[at].interface) : 'down') : undefined;
      return { from, to, interfaces: [out[at]?.interface, back[at]?.interface], metrics, session };
    });
  });
}

function listsOf(policy: Entry<NodeDataAt<'policies/policy'>>, links: readonly SceneLink[]): ScenePath[] {
  const sessions = policy.all('monitoring/state/session');
  return policy.all('candidate-path').flatMap((candidate) =>
    [
      ...candidate.all('segment-list').map((list) => [list.text('name'), list] as const),
      ...candidate.all('dynamic').map((dynamic) => [COMPUTED_LIST_NAME, dynamic] as const),
    ].map(([name, list]) => {
      const path = candidate.text('name');
      const session = sessions.find(
        (each) => each.text('candidate-path') === path && each.text('segment-list') === name,
      );
      const role = policy.text('state/active-candidate-path') === path ? 'active' : 'standby';
      return pathOf(`policy ${policy.text('name')}/${path}/${name}`, list, [role], session, links);
    }),
  );
}

function pathOf(
  name: string,
  path: Entry<{ readonly state?: InAll<PathData> }>,
  role: readonly (string | undefined)[],
  session: Entry<InAll<MonitorData>> | undefined,
  links: readonly SceneLink[],
): ScenePath {
  const hops = path.all('state/traversed-link').flatMap((hop) => {
    const [from, to, via] = [hop.text('from'), hop.text('to'), hop.text('interface')];
    return links.flatMap((link) => {
      const forward = link.from.id === from;
      const [start, end] = forward ? [link.from, link.to] : [link.to, link.from];
      return start.id === from && end.id === to && link.interfaces[forward ? 0 : 1] === via ? [{ link, forward }] : [];
    });
  });
  const [state, reason] = [path.text('state/oper-state'), path.text('state/down-reason')];
  const monitor = session && `BFD ${session.text('session-state')} (${session.text('mode')})`;
  const remarks = [reason ? `${state}: ${reason}` : state, ...role, monitor].filter((remark) => remark !== undefined);
  return { name, up: state === 'up', remarks, hops };
}
