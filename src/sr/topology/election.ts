/** Elects the definitions of one source's scopes (RFC 9350 §5.3), for the algorithms that this node wants or defines. */
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import type { FlexAlgoDefinition } from './attributes.js';
import type { Report, Scope, Source } from './elements.js';
import { compareCandidates, objectionTo } from './flex-algo.js';
import type { FlexAlgoCandidate, FlexAlgoOutcome, FlexAlgoParticipation, FlexAlgoSettings } from './participation.js';
import { baseOfScope } from './topologies.js';

export const NO_FLEX_ALGOS: FlexAlgoSettings = { algorithms: [], definitions: [] };

export class FlexAlgoElection implements FlexAlgoParticipation {
  readonly changed = new Signal();
  outcomes: readonly FlexAlgoOutcome[] = [];
  private settings = NO_FLEX_ALGOS;
  private isStale = false;

  constructor(
    private readonly source: Source,
    /** It has to be held again. */
    private readonly wake: () => void,
  ) {}

  set(settings: FlexAlgoSettings): void {
    if (same(settings, this.settings)) return;
    this.settings = settings;
    this.isStale = true;
    this.wake();
  }

  /** A router that has a definition, or this node, came, went or changed. */
  candidatesChanged(): void {
    if (this.settings.algorithms.length + this.settings.definitions.length === 0) return;
    this.isStale = true;
    this.wake();
  }

  /** Call it when the graph is up to date. Adds the algorithms whose paths are void to `changed`. */
  hold(changed: Set<number>): void {
    if (!this.isStale) return;
    this.isStale = false;
    const outcomes = this.source.scopes.flatMap((scope) => {
      const held = baseOfScope(scope.name) === scope.name ? this.outcomesIn(scope) : [];
      const joined = held.filter(({ absence }) => !absence);
      const [before, after] = [
        scope.definitions,
        new Map(joined.map((one) => [one.algorithm, one.winner!.definition])),
      ];
      for (const algorithm of [...before.keys(), ...after.keys()])
        if (!same(termsOf(before.get(algorithm)), termsOf(after.get(algorithm)))) changed.add(algorithm);
      scope.definitions = after;
      return held;
    });
    if (same(outcomes, this.outcomes)) return;
    this.outcomes = outcomes;
    this.changed.emit();
  }

  private outcomesIn({ name: scope, reports }: Scope): FlexAlgoOutcome[] {
    const { algorithms, definitions, scopes } = this.settings;
    if (scopes?.includes(scope) === false) return [];
    const winners = new Map<number, FlexAlgoCandidate>();
    let hasUs = false;
    for (const report of reports.values()) {
      const { local = false } = report.attributes;
      hasUs ||= local;
      for (const definition of (local ? definitions : report.flexAlgos) ?? []) {
        const [candidate, known] = [candidateOf(report, definition), winners.get(definition.algorithm)];
        if (!known || compareCandidates(candidate, known) < 0) winners.set(definition.algorithm, candidate);
      }
    }
    const all = new Set(hasUs ? [...algorithms, ...definitions.map(({ algorithm }) => algorithm)] : []);
    return [...all]
      .sort((a, b) => a - b)
      .map((algorithm) => {
        const winner = winners.get(algorithm);
        return { scope, algorithm, winner, absence: absenceOf(algorithms.includes(algorithm), winner) };
      });
  }
}

/** All that decides the paths. */
const termsOf = (definition: FlexAlgoDefinition | undefined): FlexAlgoDefinition | undefined =>
  definition && { ...definition, priority: 0 };

function candidateOf({ attributes, vertex, source }: Report, definition: FlexAlgoDefinition): FlexAlgoCandidate {
  const { name = vertex.attributes.name, routerId = vertex.attributes.routerId, local } = attributes;
  const systemId = source.protocol === 'isis' ? attributes.systemId : undefined;
  return { definition, originator: { name, systemId, routerId, local } };
}

function absenceOf(isWanted: boolean, winner: FlexAlgoCandidate | undefined): FlexAlgoOutcome['absence'] {
  if (!isWanted) return { reason: 'not-configured', detail: 'this node only advertises a definition' };
  if (!winner) return { reason: 'no-definition', detail: 'no router advertises a definition' };
  const objection = objectionTo(winner.definition);
  const { name, systemId, routerId } = winner.originator;
  const detail = `the definition of ${name ?? systemId ?? routerId} has ${objection?.what}, which is not supported`;
  return objection && { reason: objection.reason, detail };
}
