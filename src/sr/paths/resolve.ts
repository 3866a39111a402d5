/** Turns a segment list into next hops, each with the whole label stack that goes on the wire. */
import { hostOf } from '../../common/address.js';
import { fitted } from '../../common/fitted.js';
import type { Label, SidIndex } from '../../common/units.js';
import type { NextHop, StackItem } from '../fib.js';
import { nextHopOf, NO_BACKUP, type Way, type Ways } from '../labels/index.js';
import { isPrefix } from '../sids/binding.js';
import { SEGMENT_TARGET } from '../sids/segments.js';
import { nameOf, type Edge, type Vertex } from '../topology/elements.js';
import { linkKeyOf, type SpfGraph } from '../topology/index.js';
import { DEFAULT_MAX_SID_DEPTH } from '../topology/types.js';
import type { Directory } from './directory.js';
import { LEAST_USEFUL_DEPTH, placeEntropy, type EntropyNeeds } from './entropy.js';
import { adjacencyFec, prefixFec } from './fecs.js';
import { legsFrom } from './remote-routes.js';
import { adjacencyWays, prefixWays } from './routes.js';
import type { ForwardingTable } from './table.js';
import {
  failure,
  type PathFailure,
  type SegmentFec,
  type LabelStack,
  type PathSpec,
  type PathResolution,
  type Segment,
} from './types.js';
import { describe, Walk, type Step } from './walk.js';

export class Resolver {
  constructor(
    private readonly directory: Directory,
    private readonly table: ForwardingTable,
  ) {}

  resolve(spec: PathSpec): PathResolution {
    const { segments, ingress, egress } = spec;
    if (ingress !== undefined && !this.isOurs(ingress)) {
      return failure('not-ingress', `the ingress, index ${ingress}, is not a SID of this node`);
    }
    const srv6 = segments.flatMap((segment) => (segment.type === 'srv6' ? segment.sid : []));
    if (srv6.length > 0 && srv6.length === segments.length)
      return { nextHops: [], fecs: [], endpoint: srv6.at(-1), srv6 };
    const walk = new Walk(this.directory, this.table);
    const fault = walk.follow(segments) ?? (egress === undefined ? undefined : this.finish(walk, egress));
    return fault ?? this.route(walk.steps, spec);
  }

  labelStack(segments: readonly Segment[], from: Vertex): LabelStack | PathFailure {
    const walk = new Walk(this.directory, this.table, from);
    const fault = walk.follow(segments);
    if (fault) return fault;
    const labels = walk.steps.flatMap(({ label }) => label ?? []);
    if (labels.length < walk.steps.length) return failure('no-label', 'this node has no label for the first segment');
    return { labels, fecs: walk.steps.map(fecOf), endpoint: endpointOf(walk.steps.at(-1)) };
  }

  /** The first label that this node would look up itself, among those that `matters` accepts. */
  headOf(segments: readonly Segment[], matters: (label: Label) => boolean): Label | undefined {
    const walk = new Walk(this.directory, this.table);
    for (const segment of segments) {
      if (segment.type === 'label' && matters(segment.label)) return segment.label;
      if (walk.add(segment) || walk.steps.length > 0) break;
    }
    return undefined;
  }

  /** The links that the shortest paths of the segments cross. */
  traversed({ segments, egress }: PathSpec): Set<Edge> {
    const walk = new Walk(this.directory, this.table);
    if (!walk.follow(segments) && egress !== undefined) this.finish(walk, egress);
    return new Set(walk.steps.flatMap((step) => edgesOf(this.directory, step)));
  }

  private isOurs(index: SidIndex): boolean {
    const target = this.directory.sidAt(index)?.target;
    return (
      target !== undefined && (isPrefix(target) ? this.directory.isOwn(target) : target.startsWith(SEGMENT_TARGET))
    );
  }

  private finish(walk: Walk, egress: SidIndex): PathFailure | undefined {
    const sid = this.directory.sidAt(egress);
    const last = walk.steps.at(-1);
    if (last && (last.ends.length === 0 || last.destination?.sid.index === egress)) return undefined;
    const owners = sid ? this.directory.originsOf(sid.target).map(({ vertex }) => vertex) : [];
    if (last?.ends.every((end) => owners.includes(end))) return undefined;
    const fault = walk.add({ type: 'index', index: egress });
    return fault && failure(fault.reason, `the egress: ${fault.detail}`);
  }

  private route(steps: readonly Step[], spec: PathSpec): PathResolution {
    const [first] = steps;
    if (!first) return failure('no-segments', 'there is no segment that leaves this node');
    const { network } = this.directory;
    const { primary, backups, protection } = this.waysOf(first, steps[1], spec);
    if (primary.length === 0) return noWay(first);
    const most = Math.min(network.self.attributes.maxSidDepth ?? DEFAULT_MAX_SID_DEPTH, spec.maxDepth ?? Infinity);
    const needs = steps.map((step) => (spec.entropy === false ? NO_ENTROPY : entropyNeeds(this.directory, step)));
    const hops = (ways: readonly Way[]): NextHop[] =>
      ways.filter((way) => depthOf(way, steps) <= most).map((way) => nextHopOf(way, stackOf(way, steps, needs, most)));
    const [nextHops, standby] = [hops(primary), hops(backups)];
    if (nextHops.length === 0) {
      const depth = Math.min(...primary.map((way) => depthOf(way, steps)));
      return failure('stack-too-deep', `the stack has ${depth} labels, and max-sid-depth is ${most}`);
    }
    return {
      nextHops,
      backups: standby,
      protection: standby.length > 0 || nextHops.length > 1 ? protection : undefined,
      fecs: steps.map(fecOf),
      endpoint: endpointOf(steps.at(-1)),
    };
  }

  private waysOf(
    { destination, adjacency, label, ends }: Step,
    second: Step | undefined,
    { protection }: PathSpec,
  ): Ways {
    const wish = { protection, next: second?.destination };
    if (destination) {
      // The rest of the stack is for the nearest nodes of an anycast segment, so a backup must not lead to another.
      const strays =
        second &&
        this.directory.repairs.protectsPrefixes &&
        destination.origins.some(({ vertex }) => !ends.includes(vertex));
      return prefixWays(this.directory, destination, strays ? { protection: 'link' } : wish);
    }
    if (adjacency) return adjacencyWays(this.directory, adjacency.members, adjacency.isProtected, wish);
    return { primary: label === undefined ? [] : [{ labels: [label] }], ...NO_BACKUP };
  }
}

function edgesOf(directory: Directory, { starts, destination, adjacency }: Step): Edge[] {
  const { network } = directory;
  const links = (adjacency?.members ?? []).map(({ link }) => link).filter((link) => network.isUp(link));
  if (!destination) return links.flatMap(({ edge, lastEdge }) => (edge && lastEdge ? [edge, lastEdge] : []));
  const edges: Edge[] = [];
  // Routes of equal cost in two levels cross the same links by different edges.
  const crossedIn = new Map<string, SpfGraph>();
  for (const { tree, ends } of starts.flatMap((start) => legsFrom(directory.ribOf(destination), start, destination))) {
    for (const edge of [...ends, ...tree.forwardersTo(ends)].flatMap((end) => tree.lastHops(end)).reverse()) {
      const key = linkKeyOf(edge);
      if (!crossedIn.has(key)) crossedIn.set(key, tree.graph);
      if (crossedIn.get(key) === tree.graph) edges.push(edge);
    }
  }
  return edges;
}

function noWay({ destination, adjacency }: Step): PathFailure {
  if (destination) return failure('no-label', `no next hop has a label for ${describe(destination.sid)}`);
  const names = adjacency?.members.map(({ link }) => link.interface ?? nameOf(link.from)) ?? [];
  return failure('unreachable', `the first link${names.length > 0 ? `, ${names.join(' and ')},` : ''} is down`);
}

const NO_ENTROPY: EntropyNeeds = { capable: false, readableDepth: Infinity };

function entropyNeeds(directory: Directory, { starts, ends, destination }: Step): EntropyNeeds {
  const accepts = (end: Vertex): boolean | undefined =>
    destination?.origins.find(({ vertex }) => vertex === end)?.entropyCapable ?? end.attributes.entropyCapable;
  if (ends.length === 0 || !ends.every(accepts)) return NO_ENTROPY;
  const { network } = directory;
  if (!network.limitsDepth) return { capable: true, readableDepth: Infinity };
  const legs = destination && starts.flatMap((start) => legsFrom(directory.ribOf(destination), start, destination));
  const readers = legs?.flatMap((leg) => [...leg.tree.forwardersTo([...ends, ...leg.ends])]) ?? starts;
  const depths = readers
    // The ingress balances on the flow itself.
    .map((reader) => (reader === network.self ? Infinity : (reader.attributes.readableLabelDepth ?? Infinity)))
    .filter((depth) => depth >= LEAST_USEFUL_DEPTH);
  return { capable: true, readableDepth: depths.reduce((a, b) => Math.min(a, b), Infinity) };
}

/** The index of the step at whose end a way's labels are used up. */
const covered = (way: Way): number => (way.skips ? 1 : 0);

const depthOf = (way: Way, steps: readonly Step[]): number => way.labels.length + steps.length - covered(way) - 1;

function stackOf(way: Way, steps: readonly Step[], needs: readonly EntropyNeeds[], most: number): StackItem[] {
  const after = covered(way) + 1;
  const labels: StackItem[] = [...way.labels, ...steps.slice(after).map(({ label }) => label!)];
  const ofWay = way.labels.map((_, at) => (at === way.labels.length - 1 ? needs[after - 1]! : NO_ENTROPY));
  const positions = placeEntropy([...ofWay, ...needs.slice(after)], most - labels.length);
  for (const position of positions.reverse()) labels.splice(position + 1, 0, 'entropy');
  return fitted(labels);
}

function fecOf({ destination, adjacency }: Step): SegmentFec | undefined {
  return destination ? prefixFec(destination) : adjacency && adjacencyFec(adjacency.members.map(({ link }) => link));
}

function endpointOf(last: Step | undefined): string | undefined {
  const host = last?.destination && hostOf(last.destination.sid.target);
  return host ?? (last?.ends.length === 1 ? last.ends[0]?.attributes.routerId : undefined);
}
