/** RFC 8029 §4.4, steps 2 to 6, as RFC 8287 §7 amends them: do the labels of a packet agree with its FECs? */
import { label, type Label } from '../common/units.js';
import { ReturnCode } from './codes.js';
import type { ResponderView, Datagram, Downstream } from './control-plane.js';
import {
  hasUnknownNeighbor,
  IMPLICIT_NULL,
  isAllRouters,
  LabelProtocol,
  type DownstreamMapping,
  type FecChange,
} from './downstream.js';
import type { Fec, PrefixFec } from './fec.js';

export interface EchoVerdict {
  readonly code: number;
  /** The stack depth that the code is about. The bottom is 1. */
  readonly subcode: number;
  readonly downstream?: readonly DownstreamMapping[];
}

export type EchoArrival = Pick<Datagram, 'interface' | 'stack'>;

/** Both Explicit Nulls and Router Alert. */
const ALWAYS_POPPED: readonly number[] = [0, 1, 2];
const ROUTER_ALERT = 1;
const ENTROPY_LABEL_INDICATOR = 7;
/** RFC 8029 §4.5.1: what a node pushes for a tunnel whose FECs it keeps to itself. */
const HIDDEN_PUSH: FecChange = { operation: 'push', fec: { kind: 'nil', label: label(0) } };

export function validate(
  plane: ResponderView,
  arrival: EchoArrival,
  fecs: readonly Fec[],
  expected?: DownstreamMapping,
): EchoVerdict {
  return new Validation(plane, arrival, fecs, expected).verdict();
}

/** As `ControlPlane.switching`, but also for the labels that no table lists. */
export const switchingOf = (plane: ResponderView, top: Label): ReturnType<ResponderView['switching']> =>
  ALWAYS_POPPED.includes(top) ? 'ends-here' : plane.switching(top);

/** Whether a FEC that was valid for an arrival still ends at this node. */
export function endsHere(plane: ResponderView, fec: Fec, interfaceName: string): boolean {
  if (fec.kind === 'prefix') return plane.prefixSid(fec.prefix, fec.protocol)?.local === true;
  return fec.kind === 'adjacency' ? plane.receives(fec, interfaceName) : fec.kind === 'nil';
}

/** The positions of the labels that have a FEC, which an entropy label and its indicator have not. */
function segmentPositions(labels: readonly Label[]): number[] {
  const positions: number[] = [];
  for (let position = 0; position < labels.length; position++) {
    if (labels[position] === ENTROPY_LABEL_INDICATOR) position++;
    else positions.push(position);
  }
  return positions;
}

const segmentLabels = (labels: readonly Label[]): Label[] => segmentPositions(labels).map((at) => labels[at]!);

/** Labels and FECs are paired from the bottom, since upstream nodes have popped labels whose FECs are still there. */
class Validation {
  private readonly received: readonly Label[];
  private readonly positions: readonly number[];
  private readonly segments: readonly Label[];
  private readonly expected: DownstreamMapping | undefined;

  constructor(
    private readonly plane: ResponderView,
    private readonly arrival: EchoArrival,
    private readonly fecs: readonly Fec[],
    private readonly mapping: DownstreamMapping | undefined,
  ) {
    this.received = arrival.stack.map((entry) => label(entry >>> 12));
    // A Router Alert stands for no segment, so it is paired only if the sender has given it a Nil FEC.
    const alertsHaveFecs = fecs.some((fec) => fec.kind === 'nil' && fec.label === ROUTER_ALERT);
    this.positions = segmentPositions(this.received).filter(
      (at) => alertsHaveFecs || this.received[at] !== ROUTER_ALERT,
    );
    this.segments = this.positions.map((at) => this.received[at]!);
    this.expected = mapping && !isAllRouters(mapping) ? mapping : undefined;
  }

  verdict(): EchoVerdict {
    for (const [popped, position] of this.positions.entries()) {
      const switching = switchingOf(this.plane, this.received[position]!);
      if (!switching) return { code: ReturnCode.noLabelEntry, subcode: this.received.length - position };
      if (switching !== 'ends-here') return this.transit(switching, position, this.segments.length - popped);
    }
    if (!this.arrivedAsExpected()) return { code: ReturnCode.downstreamMismatch, subcode: this.received.length };
    return { code: this.faultAtEnd(1) ?? ReturnCode.egress, subcode: 1 };
  }

  /** The label at `position` is switched, and `depth` is that of its FEC. */
  private transit(ways: readonly Downstream[], position: number, depth: number): EchoVerdict {
    const subcode = this.received.length - position;
    if (!this.arrivedAsExpected()) return { code: ReturnCode.downstreamMismatch, subcode };
    if (ways.length === 0) return { code: ReturnCode.switchedWithoutMpls, subcode };

    const pops: FecChange[] = [];
    for (let above = depth + 1; above <= this.fecs.length; above++) {
      const mustEndHere = above <= this.segments.length + this.poppedUpstream();
      const fault = this.faultAtEnd(above);
      if (fault && mustEndHere) return { code: fault, subcode: above };
      if (fault) break;
      pops.unshift({ operation: 'pop', fec: this.fecAt(above)! });
    }
    const fault = this.faultInTransit(depth);
    if (fault) return { code: fault, subcode: depth };
    if (!this.mapping) return { code: ReturnCode.switched, subcode };

    const downstream = ways.map((way) => this.describe(way, pops, this.received.slice(position + 1)));
    return { code: this.codeOfSwitch(downstream), subcode, downstream };
  }

  private codeOfSwitch(downstream: readonly DownstreamMapping[]): number {
    if (this.expected && hasUnknownNeighbor(this.expected)) return ReturnCode.upstreamInterfaceUnknown;
    const changed = downstream.some((mapping) => mapping.fecChanges.length > 0);
    return changed ? ReturnCode.switchedWithFecChange : ReturnCode.switched;
  }

  private describe(way: Downstream, pops: readonly FecChange[], below: readonly Label[]): DownstreamMapping {
    const pushes = segmentLabels(way.labels.map((each) => each.label)).length - 1;
    return {
      ...way,
      labels: [...way.labels, ...below.map((each) => ({ label: each, protocol: LabelProtocol.unknown }))],
      fecChanges: [...pops, ...Array.from({ length: pushes }, () => HIDDEN_PUSH)],
    };
  }

  /** How many segments the upstream node ended by popping their labels (RFC 8287 §7.3). */
  private poppedUpstream(): number {
    return this.expected?.labels.filter((each) => each.label === IMPLICIT_NULL).length ?? 0;
  }

  private arrivedAsExpected(): boolean {
    if (!this.expected) return true;
    const { interfaceAddress, labels } = this.expected;
    const addresses = this.plane.addressesOf(this.arrival.interface);
    if (interfaceAddress !== undefined && !addresses.includes(interfaceAddress)) return false;
    // MPLS-in-UDP puts an Explicit Null in the place of a stack that is all popped (RFC 8663 §3.2.1).
    const significant = (stack: readonly Label[]): string => stack.filter((each) => each > IMPLICIT_NULL).join();
    const announced = segmentLabels(labels.map((each) => each.label));
    return labels.length === 0 || significant(announced) === significant(this.segments);
  }

  private fecAt(depth: number): Fec | undefined {
    return this.fecs.at(-depth);
  }

  /** RFC 8029 §4.4.1: a Nil FEC on top turns validation off. Further down, it hides only its own label. */
  private fecToCheck(depth: number): Fec | undefined {
    return this.fecs[0]?.kind === 'nil' ? undefined : this.fecAt(depth);
  }

  /** Why the segment at this depth does not end here, if it does not. */
  private faultAtEnd(depth: number): number | undefined {
    const fec = this.fecToCheck(depth);
    if (!fec || fec.kind === 'nil') return undefined;
    if (fec.kind === 'foreign') return ReturnCode.noMapping;
    if (fec.kind === 'prefix') return this.faultOfPrefix(fec, this.segments.at(-depth), true);
    if (!this.plane.runs(fec.protocol, this.arrival.interface)) return ReturnCode.wrongProtocol;
    return this.plane.receives(fec, this.arrival.interface) ? undefined : ReturnCode.wrongInterface;
  }

  /** An adjacency is checked by the node that it leads to. */
  private faultInTransit(depth: number): number | undefined {
    const fec = this.fecToCheck(depth);
    if (fec?.kind === 'foreign') return ReturnCode.noMapping;
    return fec?.kind === 'prefix' ? this.faultOfPrefix(fec, this.segments.at(-depth), false) : undefined;
  }

  private faultOfPrefix(fec: PrefixFec, received: Label | undefined, atEnd: boolean): number | undefined {
    if (!this.plane.prefixSid(fec.prefix, 'any')) return ReturnCode.noMapping;
    if (!this.plane.runs(fec.protocol, this.arrival.interface)) return ReturnCode.wrongProtocol;
    const sid = this.plane.prefixSid(fec.prefix, fec.protocol, received);
    if (!sid || sid.local !== atEnd) return ReturnCode.wrongLabel;
    const fits = received === undefined ? sid.php : received === sid.label || ALWAYS_POPPED.includes(received);
    return fits ? undefined : ReturnCode.wrongLabel;
  }
}
