/** Finds the tunnels and policies of a lab's description that go by what is about to be removed. */
import { InputError } from '../../common/errors.js';
import { othersOn, type LabPlan, type NodePlan } from '../plan.js';
import type { Field } from '../yaml.js';

/** A node, or an adjacency of it. */
interface Use {
  readonly node: NodePlan;
  readonly adjacency?: { readonly interface: string; readonly neighbor: NodePlan };
}

export function refuseIfUsed(before: LabPlan, after: LabPlan): void {
  const remaining = new Map(after.nodes.map((node) => [node.name, node]));
  const remains = ({ node, adjacency }: Use): boolean => {
    const later = remaining.get(node.name);
    if (!later || !adjacency) return later !== undefined;
    return adjacenciesOf(later).some(
      (each) => each.interface === adjacency.interface && each.neighbor.name === adjacency.neighbor.name,
    );
  };
  for (const head of before.nodes.filter(({ name }) => remaining.has(name))) {
    for (const field of [...head.tunnels, ...head.policies]) {
      const lost = [...usesIn(field, head, before.nodes)].find((use) => !remains(use));
      if (!lost) continue;
      const user = `the ${head.tunnels.includes(field) ? 'tunnel' : 'policy'} ${field.name} of ${head.name}`;
      const used = lost.adjacency ? `${lost.adjacency.interface} of ${lost.node.name}` : `node ${lost.node.name}`;
      throw new InputError(`${user} uses ${used}; take that out of the lab first`);
    }
  }
}

const adjacenciesOf = ({ links, lans }: NodePlan): NonNullable<Use['adjacency']>[] => [
  ...links,
  ...lans.flatMap((end) => othersOn(end).map(({ node }) => ({ interface: end.interface, neighbor: node }))),
];

/** The lists of `segments` below `field` lead on from `start`. Returns where the last one ends. */
function* usesIn(
  field: Field,
  start: NodePlan | undefined,
  nodes: readonly NodePlan[],
): Generator<Use, NodePlan | undefined> {
  const children = field.isMap ? field.entries() : field.isList ? field.items() : [];
  let end: NodePlan | undefined;
  // A way back starts where the way there ends.
  const isWayBack = (child: Field): boolean => child.name === 'monitoring';
  for (const child of [...children.filter((each) => !isWayBack(each)), ...children.filter(isWayBack)]) {
    if (field.isMap && child.name === 'segments') {
      let at = start;
      for (const segment of child.items()) {
        const use = useOf(segment, at, nodes);
        if (use) yield use;
        at = use?.adjacency?.neighbor ?? use?.node;
      }
      end = at ?? end;
    } else if (child.name === 'egress' || child.name === 'endpoint') {
      const node = nodes.find(({ name, index, routerId }) => [name, index, routerId].includes(child.scalar as string));
      if (node) yield { node };
      end = node ?? end;
    } else {
      end = (yield* usesIn(child, isWayBack(child) && field.isMap ? end : start, nodes)) ?? end;
    }
  }
  return end;
}

/** The nodes where a list of `segments` ends: several if the last is anycast, and none if the file does not tell. */
export function endsOf(segments: readonly Field[], start: NodePlan, nodes: readonly NodePlan[]): NodePlan[] {
  let ends = [start];
  for (const segment of segments) {
    const uses = usesOf(segment, ends.length === 1 ? ends[0] : undefined, nodes);
    ends = uses.map(({ node, adjacency }) => adjacency?.neighbor ?? node);
  }
  return segments.length > 0 ? ends : [];
}

/** Undefined where the segment names nothing of the lab, or several nodes. */
function useOf(segment: Field, at: NodePlan | undefined, nodes: readonly NodePlan[]): Use | undefined {
  const uses = usesOf(segment, at, nodes);
  return uses.length === 1 ? uses[0] : undefined;
}

function usesOf(segment: Field, at: NodePlan | undefined, nodes: readonly NodePlan[]): Use[] {
  const keys = ['node', 'adjacency', 'index', 'prefix'];
  const stated = segment.isMap ? segment.entries().find(({ name }) => keys.includes(name)) : segment;
  if (!stated || stated.scalar === undefined || stated.scalar === null) return [];
  const text = stated.text();
  const isAdjacency = stated !== segment && stated.name === 'adjacency';
  const named = isAdjacency ? undefined : nodes.find(({ name }) => name === text);
  if (named) return [{ node: named }];
  const adjacencies = at ? adjacenciesOf(at) : [];
  const adjacency =
    adjacencies.find((each) => each.interface === text) ??
    adjacencies.find(({ neighbor }) => [neighbor.name, `$(${neighbor.name})`].includes(text));
  if (adjacency) return [{ node: at!, adjacency }];
  const owners = nodes.filter(({ prefixes }) =>
    prefixes.some(({ prefix, index }) => prefix === text || index === stated.scalar),
  );
  return owners.map((node) => ({ node }));
}
