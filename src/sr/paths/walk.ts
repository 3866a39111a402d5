/** Follows a segment list through the network. Each segment is read where the one before it ends. */
import { familyOf } from '../../common/address.js';
import type { Label, SidIndex } from '../../common/units.js';
import type { Destination } from '../labels/index.js';
import { currentFor } from '../rib/index.js';
import { isFlexible, isPrefix } from '../sids/binding.js';
import type { ResolvedSid } from '../sids/database.js';
import { indexOf, labelAt } from '../sids/label-block.js';
import type { SidAdjacency, AdjacencyLabel } from '../topology/adjacencies.js';
import { nameOf, type Vertex } from '../topology/elements.js';
import type { Directory } from './directory.js';
import { linksNamed, missingNode, missingSid } from './names.js';
import { originsFrom, reachesUs } from './remote-routes.js';
import { membersOf, remoteDestinationOf, sharersOf, type AdjacencyMember } from './rows.js';
import type { ForwardingTable } from './table.js';
import { failed, failure, type PathFailure, type Segment } from './types.js';

export interface Step {
  /** The routers that read it. */
  readonly starts: readonly Vertex[];
  /** Those where it may end: several for anycast or a group of links, and none if that is not known. */
  readonly ends: readonly Vertex[];
  /** As its starts read it. A first segment can do without, because this node never sends it. */
  readonly label: Label | undefined;
  readonly destination?: Destination;
  readonly adjacency?: { readonly members: readonly AdjacencyMember[]; readonly isProtected: boolean };
}

/** A segment of this node that ends here. At the head of a list it needs no label. */
const STAY = 'stay';
type Outcome = Step | typeof STAY | PathFailure;

export class Walk {
  readonly steps: Step[] = [];

  constructor(
    private readonly directory: Directory,
    private readonly table: ForwardingTable,
    /** This node if left out. */
    private readonly start?: Vertex,
  ) {}

  get at(): readonly Vertex[] {
    return this.steps.at(-1)?.ends ?? [this.start ?? this.directory.network.self];
  }

  follow(segments: readonly Segment[]): PathFailure | undefined {
    for (const [position, segment] of segments.entries()) {
      const fault = this.add(segment);
      if (fault) return failure(fault.reason, `segment ${position + 1}: ${fault.detail}`);
    }
    return undefined;
  }

  add(segment: Segment): PathFailure | undefined {
    const outcome = this.read(segment);
    if (outcome === STAY) return undefined;
    if (failed(outcome)) return outcome;
    if (outcome.label === undefined && !this.isFirstHop) return this.withoutLabel(outcome);
    this.steps.push(outcome);
    return undefined;
  }

  private get isFirstHop(): boolean {
    return this.steps.length === 0 && (this.start?.attributes.local ?? this.start === undefined);
  }

  private get isHere(): boolean {
    return this.at.length === 1 && this.at[0] === this.directory.network.self;
  }

  private read(segment: Segment): Outcome {
    const { directory } = this;
    switch (segment.type) {
      case 'index':
        return this.index(segment.index);
      case 'prefix': {
        const { prefix, algorithm } = segment;
        const sid = directory.sidOf(prefix, algorithm);
        if (sid) return this.prefix(directory.destination(sid));
        return this.outside(algorithm) ?? missingSid(directory, `${prefix} has no SID${ofAlgorithm(algorithm)}`);
      }
      case 'node':
        return this.node(segment.node, segment.algorithm);
      case 'adjacency':
        return this.adjacency(segment.link, segment.protected);
      case 'label':
        return this.label(segment.label) ?? this.opaque(segment.label);
      case 'named':
        return this.named(segment.name);
      case 'srv6':
        return failure('mixed-data-planes', `${segment.sid} is an SRv6 SID, among MPLS segments`);
    }
  }

  private index(index: SidIndex): Outcome {
    const sid = this.directory.sidAt(index);
    if (sid && isPrefix(sid.target)) return this.prefix(this.directory.destination(sid));
    const label = this.labelFor(index);
    const known = label === undefined ? undefined : this.label(label);
    return known ?? missingSid(this.directory, `index ${index} leads to no prefix`);
  }

  private node(name: string, algorithm: number | undefined): Outcome {
    const vertex = this.directory.network.graph.find(name);
    if (!vertex) return missingNode(this.directory, name);
    if (this.isFirstHop && vertex.attributes.local) return STAY;
    const destination = this.directory.nodeSid(vertex, undefined, algorithm);
    if (destination) return this.prefix(destination);
    return this.outside(algorithm) ?? failure('unknown-sid', `node ${name} has no node SID${ofAlgorithm(algorithm)}`);
  }

  /** RFC 9350 §13: only a router that takes part in a flexible algorithm computes its paths. */
  private outside(algorithm: number | undefined): PathFailure | undefined {
    if (algorithm === undefined || !isFlexible(algorithm) || this.directory.takesPart(algorithm)) return undefined;
    return failure('unreachable', `this node takes no part in algorithm ${algorithm}`);
  }

  private prefix(destination: Destination): Outcome {
    const { sid, local } = destination;
    if (local && this.isFirstHop) return STAY;
    const outside = this.outside(sid.algorithm);
    if (outside) return outside;
    if (!local && destination.origins.length === 0) return failure('unreachable', `no node has ${describe(sid)}`);
    const { network } = this.directory;
    const rib = this.directory.ribOf(destination);
    const origins = this.isFirstHop
      ? rib.best(destination.origins, currentFor(familyOf(sid.target))).map(({ origin }) => origin)
      : originsFrom(rib, this.at, destination);
    const endsHere = local && (!isFlexible(sid.algorithm) || this.at.every((reader) => reachesUs(rib, reader)));
    if (!endsHere && origins.length === 0) {
      const onlyThere = !this.isFirstHop && (local || originsFrom(rib, [], destination).length > 0);
      const from = onlyThere ? ` from ${this.at.map(nameOf).join(', ')}` : '';
      return failure('unreachable', `no path leads${from} to ${describe(sid)}`);
    }
    const owners = origins.filter(({ readvertised }) => !readvertised).map(({ vertex }) => vertex);
    const ends = [...new Set(endsHere ? [network.self, ...owners] : owners)];
    return { starts: this.at, ends, label: this.labelFor(sid.index), destination };
  }

  private adjacency(name: string, wantsBackup: boolean | undefined): Outcome {
    const [from, ...others] = this.at;
    if (!from || others.length > 0) return failure('unknown-node', `it is not known on which node to look for ${name}`);
    const { network } = this.directory;
    const all = network.linksOf(from);
    const links = linksNamed(this.directory, from, name);
    if (failed(links)) return links;
    const usable = links.find((link) => network.isUp(link)) ?? links[0]!;
    const sid = chooseSid(all, links, usable, wantsBackup);
    if (sid) return this.over(sid.label, sharersOf(all, sid.label));
    if (this.isFirstHop) {
      const members = links.map((link) => ({ link, labels: [] }));
      return this.over(undefined, { members, isProtected: wantsBackup ?? false });
    }
    const kind = wantsBackup === undefined ? '' : wantsBackup ? 'protected ' : 'unprotected ';
    return failure('unknown-adjacency', `the link ${name} of ${nameOf(from)} has no ${kind}SID`);
  }

  private over(label: Label | undefined, adjacency: NonNullable<Step['adjacency']>): Outcome {
    const { network } = this.directory;
    const links = adjacency.members.map(({ link }) => link);
    if (!this.isFirstHop && !adjacency.isProtected && !links.some((link) => network.isUp(link))) {
      const name = links[0]?.interface ?? `with the label ${label}`;
      return failure('unreachable', `the link ${name} of ${this.at.map(nameOf).join(', ')} is down`);
    }
    const neighbors = links.flatMap(({ neighbor }) => neighbor ?? []);
    return { starts: this.at, ends: neighbors.length < links.length ? [] : [...new Set(neighbors)], label, adjacency };
  }

  /** Undefined if the label's meaning is not known. */
  private label(label: Label): Outcome | undefined {
    const { directory } = this;
    const [from, ...others] = this.at;
    if (!from) return undefined;
    const index = indexOf(directory.network.srgbOf(from), label);
    const sid = index !== undefined && this.labelFor(index) === label ? directory.sidAt(index) : undefined;
    if (sid && isPrefix(sid.target)) {
      const outcome = this.prefix(directory.destination(sid));
      // RFC 9256 §5.1: a later label need not be reachable from here, as it may be in another domain.
      return outcome !== STAY && failed(outcome) && !this.isFirstHop ? undefined : outcome;
    }
    if (sid?.target.startsWith('topology:')) return { starts: this.at, ends: this.at, label };
    const adjacency = sharersOf(others.length === 0 ? directory.network.linksOf(from) : [], label);
    if (adjacency.members.length > 0) return this.over(label, adjacency);
    const binding = this.isHere ? this.table.binding(label) : undefined;
    if (binding?.segment !== undefined) return this.named(binding.segment);
    return binding && { starts: this.at, ends: [], label };
  }

  private opaque(label: Label): Outcome {
    if (this.isFirstHop) return failure('unknown-sid', `label ${label} is not in this node's label table`);
    return { starts: this.at, ends: [], label };
  }

  private named(name: string): Outcome {
    const { directory } = this;
    const segment = directory.segment(name);
    if (!segment) return failure('unknown-sid', `there is no segment ${name}`);
    if (isPrefix(segment.target)) return this.read({ type: 'prefix', prefix: segment.target });
    const destination = remoteDestinationOf(directory, segment);
    if (destination) return this.prefix(destination);
    const label = directory.labelOf(segment);
    if (label === undefined) return failure('unknown-sid', `the segment ${name} has no label`);
    if (!this.isHere) return failure('unknown-sid', `only this node knows the segment ${name}`);
    if (segment.type !== 'adjacency') return this.isFirstHop ? STAY : { starts: this.at, ends: this.at, label };
    return this.over(label, { members: membersOf(directory, segment), isProtected: segment.flags.has('B') });
  }

  /** RFC 8402 §3.3.1: after an anycast segment, it must be the same label on each of its routers. */
  private labelFor(index: SidIndex): Label | undefined {
    const [label, ...others] = this.at.map((vertex) => labelAt(this.directory.network.srgbOf(vertex), index));
    return others.every((other) => other === label) ? label : undefined;
  }

  private withoutLabel({ destination }: Step): PathFailure {
    const sid = destination ? describe(destination.sid) : 'the segment';
    const readers = this.at.map(nameOf).join(', ');
    if (this.at.length === 0) return failure('unknown-node', `it is not known which node reads ${sid}; give its label`);
    if (this.at.length === 1) return failure('no-label', `the SRGB of ${readers} does not hold ${sid}`);
    return failure('no-label', `the anycast nodes ${readers} have no common label for ${sid}`);
  }
}

const ofAlgorithm = (algorithm: number | undefined): string =>
  algorithm === undefined ? '' : ` of algorithm ${algorithm}`;

export const describe = ({ target, index, algorithm }: ResolvedSid): string =>
  `${target} (index ${index}${isFlexible(algorithm) ? `, algorithm ${algorithm}` : ''})`;

/** A SID for exactly the links that were named, or else for one of them. Unless asked, one without a backup. */
function chooseSid(
  all: readonly SidAdjacency[],
  named: readonly SidAdjacency[],
  usable: SidAdjacency,
  wantsBackup: boolean | undefined,
): AdjacencyLabel | undefined {
  const ranked = usable.sids
    .filter(({ backup = false }) => backup === (wantsBackup ?? backup))
    .map((sid) => ({ sid, links: sharersOf(all, sid.label).members.map(({ link }) => link) }))
    .filter(({ links }) => links.every((link) => named.includes(link)))
    .sort((a, b) => b.links.length - a.links.length || Number(a.sid.backup ?? 0) - Number(b.sid.backup ?? 0));
  return ranked[0]?.sid;
}
