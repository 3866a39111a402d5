/** The audit of the live SID databases, as a list and as metrics. */
import { audit, FINDING_KINDS, type Finding } from '../../audit/index.js';
import type { Sample } from '../../common/metrics.js';
import { sizeOf } from '../../sr/sids/label-block.js';
import { UNNAMED } from '../routing/index.js';
import type { Databases } from './databases.js';

export interface ListedFinding {
  /** It stays the same for as long as the finding lasts. */
  readonly id: string;
  readonly routingInstance: string | undefined;
  readonly finding: Finding;
}

/** A router that two levels or two protocols tell of brings each finding twice, and they are listed once. */
export function findingsIn(databases: Databases): ListedFinding[] {
  const found = new Map<string, ListedFinding>();
  for (const [name, sids] of databases.all()) {
    const routingInstance = name === UNNAMED ? undefined : name;
    for (const finding of audit({ sids })) {
      const router = 'router' in finding ? finding.router?.routerId : undefined;
      const parts = [routingInstance, finding.kind, ...subjectOf(finding), router];
      const id = parts.filter((part) => part !== undefined).join(' ');
      found.set(id, { id, routingInstance, finding });
    }
  }
  return [...found.values()];
}

function subjectOf(finding: Finding): (string | number | undefined)[] {
  if (finding.kind === 'srgb-collision') return [finding.router.systemId];
  const { target, sid, binding } = finding.loser;
  return [target, sid, binding.algorithm, binding.source.routerId, binding.source.protocol, binding.type];
}

export function* sidMetrics(databases: Databases): Iterable<Sample> {
  const { main } = databases;
  yield { name: 'sid_bindings', help: 'Bindings in the SID database; a range is one', value: main.size };
  yield { name: 'srgb_labels', help: 'Labels in the SRGB', value: sizeOf(main.srgb) };
  const used = main.used.reduce((sum, count) => sum + count, 0);
  yield { name: 'srgb_labels_used', help: 'Labels of the SRGB that a binding has won', value: used };
  const findings = findingsIn(databases);
  for (const kind of FINDING_KINDS) {
    const value = findings.filter(({ finding }) => finding.kind === kind).length;
    yield { name: 'sid_conflicts', help: 'Present SID conflicts', labels: { kind }, value };
  }
}
