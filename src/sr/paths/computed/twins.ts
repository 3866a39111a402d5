/**
 * Suurballe's algorithm: the two paths of the least sum that share no link, or no router either. It knows nothing of
 * SRLGs, SIDs or the depth, so it only shows where there is room for a pair.
 */
import { Heap } from '../../topology/heap.js';
import type { PathQuestion } from './question.js';
import type { Arc, ChartPlace, Sweep } from './sweep.js';

/** How the search got to a place: over a new link, back along one of the first path, or the one and then the other. */
interface Move {
  readonly place: ChartPlace;
  readonly cost: number;
  readonly before?: Move;
  readonly taken?: Arc;
  readonly undone?: Arc;
}

/** Fewer than two if there are no more. */
export function twinsOf(question: PathQuestion, isByNode: boolean): Arc[][] {
  const { chart, endpoint, demand } = question;
  const rest = chart.sweep(endpoint, true, question.costOf, chart.floor(demand.metric));
  const arcs = new Set<Arc>();
  for (let round = 0; round < 2; round++) {
    for (let move = augment(question, rest, arcs, isByNode); move; move = move.before) {
      if (move.taken) arcs.add(move.taken);
      if (move.undone) arcs.delete(move.undone);
    }
  }
  const follow = (first: Arc): Arc[] => {
    const path = [];
    for (let arc: Arc | undefined = first; arc; arc = arc.to.outgoing.find((each) => arcs.delete(each))) path.push(arc);
    return path;
  };
  return chart.head.outgoing.filter((arc) => arcs.has(arc)).map(follow);
}

/** A link costs what it adds to the least cost to the endpoint, so the way back along `first` costs nothing. */
function augment(question: PathQuestion, rest: Sweep, first: ReadonlySet<Arc>, isByNode: boolean): Move | undefined {
  const { chart, endpoint } = question;
  const into = new Map(Array.from(first, (arc) => [arc.to, arc]));
  const [queue, costs] = [new Heap<Move>(), new Map<ChartPlace, number>()];
  const offer = (move: Move): void => {
    if (move.cost >= (costs.get(move.place) ?? Infinity)) return;
    costs.set(move.place, move.cost);
    queue.push(move.cost, move);
  };
  offer({ place: chart.head, cost: 0 });
  for (let before; (before = queue.pop());) {
    const { place, cost } = before;
    if (place === endpoint) return before;
    if (cost > costs.get(place)!) continue;
    const back = into.get(place);
    if (back) offer({ place: back.from, cost, before, undone: back });
    for (const taken of place.outgoing) {
      const length = first.has(taken) ? Infinity : question.costOf(taken);
      if (length === Infinity) continue;
      const { to } = taken;
      const undone = to.isLan || (isByNode && to !== endpoint) ? into.get(to) : undefined;
      const sum = cost + length + rest.distance(to) - rest.distance(place);
      if (sum < Infinity) offer({ place: undone?.from ?? to, cost: sum, before, taken, undone });
    }
    chart.effort.spend(4 * place.outgoing.length);
  }
  return undefined;
}
