/** The audit of the live SID databases, as a list and as metrics. */
import { CONFLICT_KINDS, sidConflicts, type SidConflict, type SidConflicts } from '../../audit/index.js';
import type { Sample } from '../../common/metrics.js';
import { inSlices, type Steps } from '../../common/steps.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { sizeOf } from '../../sr/sids/label-block.js';
import { mapped, Tally } from '../../sr/sids/tally.js';
import { UNNAMED } from '../routing/index.js';
import type { Databases } from './databases.js';

export interface ListedFinding {
  /** It stays the same for as long as the finding lasts. */
  readonly id: string;
  readonly routingInstance: string | undefined;
  readonly finding: SidConflict;
}

export interface FindingList {
  readonly listed: Iterable<ListedFinding>;
  /** How many more there are, of each kind that has more. */
  readonly omitted: readonly [SidConflict['kind'], number][];
}

type Audited = readonly [instance: string, database: SidDatabase, version: number];
type Result = SidConflicts<ListedFinding>;

/** Audits in slices, and only when asked after a change. */
export class Auditor {
  private last: { readonly of: readonly Audited[]; readonly result: Result | Promise<Result> } | undefined;

  constructor(
    private readonly databases: Databases,
    /** Of each kind. */
    private readonly mostListed: number,
  ) {}

  async list(): Promise<FindingList> {
    const findings = await this.findings();
    return { listed: findings.some(this.mostListed), omitted: findings.beyond(this.mostListed) };
  }

  async metrics(): Promise<Sample[]> {
    const { main } = this.databases;
    const used = main.used.reduce((sum, count) => sum + count, 0);
    // Taken before the wait, in which the next commit may begin.
    const sizes = [
      { name: 'sid_bindings', help: 'Bindings in the SID database; a range is one', value: main.size },
      { name: 'srgb_labels', help: 'Labels in the SRGB', value: sizeOf(main.srgb) },
      { name: 'srgb_labels_used', help: 'Labels of the SRGB that a binding has won', value: used },
    ];
    const findings = await this.findings();
    return [
      ...sizes,
      ...CONFLICT_KINDS.map((kind) => ({
        name: 'sid_conflicts',
        help: 'Present SID conflicts, listed or not; consecutive prefixes of a range that lose to one rival are one',
        labels: { kind },
        value: findings.count(kind),
      })),
    ];
  }

  private findings(): Result | Promise<Result> {
    const now = this.databases.audited().map(([name, database]): Audited => [name, database, database.version]);
    const [before, present] = [this.last?.of.flat(), now.flat()];
    if (before?.length !== present.length || before.some((part, at) => part !== present[at])) {
      this.last = { of: now, result: inSlices(findingsIn(now)) };
    }
    return this.last!.result;
  }
}

function* findingsIn(databases: readonly Audited[]): Steps<Result> {
  const all: Result[] = [];
  for (const [name, sids] of databases) {
    const routingInstance = name === UNNAMED ? undefined : name;
    const findings = yield* sidConflicts(sids, true);
    all.push(mapped(findings, (finding) => ({ id: idOf(routingInstance, finding), routingInstance, finding })));
  }
  return Tally.of(...all);
}

function idOf(routingInstance: string | undefined, finding: SidConflict): string {
  const router = 'router' in finding ? finding.router?.routerId : undefined;
  return [routingInstance, finding.kind, ...subjectOf(finding), router].filter((part) => part !== undefined).join(' ');
}

function subjectOf(finding: SidConflict): (string | number | undefined)[] {
  if (finding.kind === 'srgb-collision') return [finding.router.systemId];
  const { target, sid, binding } = finding.loser;
  return [target, sid, binding.algorithm, binding.source.routerId, binding.source.protocol, binding.type];
}
