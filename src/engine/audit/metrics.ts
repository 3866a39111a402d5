import { FINDING_KINDS, SEVERITIES, type AuditReport } from '../../audit/index.js';
import type { Sample } from '../../common/metrics.js';

export function* samplesOf({ coverage, findings, omitted, pending }: AuditReport): Iterable<Sample> {
  yield { name: 'audit_routers', help: 'Routers that the audit has judged', value: coverage.routers };
  yield { name: 'audit_sids', help: 'SIDs that the audit has judged', value: coverage.sids };
  yield {
    name: 'audit_blind',
    help: 'Whether the audit cannot vouch for all that it should see',
    value: Number(coverage.blind.length > 0),
  };
  yield {
    name: 'audit_pending_findings',
    help: 'Findings that have come or gone within the hold time',
    value: pending,
  };
  const counts = new Map<string, number>();
  const add = (key: string, count: number): void => void counts.set(key, (counts.get(key) ?? 0) + count);
  for (const { kind, severity, acknowledged } of findings) add(acknowledged ? kind : `${kind} ${severity}`, 1);
  for (const { kind, count, acknowledged } of omitted) add(acknowledged ? kind : `${kind} error`, count);
  for (const kind of FINDING_KINDS) {
    for (const severity of SEVERITIES) {
      const help = 'Findings that are not acknowledged; those past the limit listed-findings count as errors';
      yield { name: 'audit_findings', help, labels: { kind, severity }, value: counts.get(`${kind} ${severity}`) ?? 0 };
    }
  }
  for (const kind of FINDING_KINDS) {
    const help = 'Findings that are acknowledged';
    yield { name: 'audit_acknowledged_findings', help, labels: { kind }, value: counts.get(kind) ?? 0 };
  }
}
