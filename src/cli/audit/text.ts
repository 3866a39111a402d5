/** A report for people. */
import type { AuditReport, Coverage, ReportedFinding, ScopeCoverage, Severity } from '../../audit/index.js';
import { printable, shortened } from '../../common/text.js';
import { tableLines, type Column } from '../table.js';
import { paint, type Tone } from '../terminal.js';

const WIDTH = { least: 60, usual: 80, most: 100 };
const TONES: Readonly<Record<Severity, Tone | undefined>> = { error: 'bad', warning: 'warning', note: undefined };
const MOST_NAMED_ROUTERS = 8;

const SCOPE_COLUMNS: readonly Column<ScopeCoverage>[] = [
  { heading: 'SOURCE', cell: (row) => row.source },
  { heading: 'PROTOCOL', cell: (row) => row.protocol },
  { heading: 'SCOPE', cell: (row) => row.scope, optional: true },
  { heading: 'VIA', cell: (row) => row.via },
  { heading: 'ROUTERS', cell: (row) => row.routers },
  { heading: 'SIDS', cell: (row) => row.sids },
  { heading: 'PARTIAL', cell: (row) => row.partial || undefined, optional: true },
];

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const extentOf = ({ routers, sids }: Pick<Coverage, 'routers' | 'sids'>): string =>
  `${counted(routers, 'router')} and ${counted(sids, 'SID')}`;

export const pageWidth = (): number => Math.max(WIDTH.least, process.stdout.columns || WIDTH.usual);

/** The lines after the first are set in as far as `lead` is long. */
export function* wrapped(lead: string, text: string, tone?: Tone): Generator<string> {
  const width = Math.min(pageWidth(), WIDTH.most) - lead.length;
  let [start, line] = [paint(lead, tone), ''];
  for (const word of printable(shortened(text, 2000)).split(' ')) {
    if (line !== '' && line.length + 1 + word.length > width) {
      yield start + line;
      [start, line] = [' '.repeat(lead.length), word];
    } else line = line === '' ? word : `${line} ${word}`;
  }
  yield start + line;
}

export function* reportLines(report: AuditReport): Generator<string> {
  const { coverage, findings, omitted } = report;
  yield paint(`Audited ${extentOf(coverage)}.`, 'heading');
  if (coverage.scopes.length > 0) for (const line of tableLines(SCOPE_COLUMNS, coverage.scopes)) yield `  ${line}`;
  for (const reason of coverage.blind) yield* wrapped('Blind: ', reason, 'bad');
  for (const what of coverage.unseen) yield* wrapped('Unseen: ', what);
  for (const known of [false, true])
    for (const finding of findings) if (finding.acknowledged === known) yield* findingLines(finding);
  yield '';
  for (const { kind, count } of omitted)
    yield* wrapped('Left out: ', `${count} more of the kind ${kind}, past the limit listed-findings`, 'warning');
  if (report.unused) yield* wrapped('Unused: ', `these acknowledgements match no finding: ${report.unused.join(', ')}`);
  for (const line of wrapped('', verdictOf(report))) yield paint(line, report.ok ? 'good' : 'bad');
}

function* findingLines(finding: ReportedFinding): Generator<string> {
  const { severity, kind, routers, acknowledged, reason } = finding;
  const more = routers.length - MOST_NAMED_ROUTERS;
  const names = routers.slice(0, MOST_NAMED_ROUTERS).join(', ') + (more > 0 ? ` and ${more} more` : '');
  const lead = printable(`${acknowledged ? 'acknowledged ' : ''}${severity} ${kind}: `);
  yield '';
  yield* wrapped(lead, names, acknowledged ? undefined : TONES[severity]);
  yield* wrapped('  ', finding.message);
  yield* reason === undefined ? wrapped('  Fix: ', finding.remedy) : wrapped('  Reason: ', reason);
  // Whole, to be copied.
  yield `  Id: ${printable(finding.id)}`;
}

function verdictOf({ coverage, findings, omitted, pending }: AuditReport): string {
  const open = findings.filter(({ acknowledged }) => !acknowledged);
  const counts = Object.keys(TONES).flatMap((severity) => {
    const { length } = open.filter((each) => each.severity === severity);
    return length > 0 ? counted(length, severity) : [];
  });
  if (open.length < findings.length) counts.push(`${findings.length - open.length} acknowledged`);
  const doubts = [
    ...(coverage.blind.length > 0 ? ['the audit is blind'] : []),
    ...(pending > 0 ? [`the network has not settled, and ${counted(pending, 'finding')} may yet come or go`] : []),
    ...(omitted.some(({ acknowledged }) => !acknowledged) ? ['not all findings are listed'] : []),
  ];
  const sentences = [
    ...(counts.length > 0 ? [`${counts.join(', ')}.`] : []),
    ...(doubts.length > 0 ? [`No all-clear: ${doubts.join('; ')}.`] : []),
  ];
  if (coverage.scopes.every(({ via }) => via === 'configuration') && doubts.length === 0)
    return `${sentences[0] ?? "No findings in this node's own configuration."} No network was audited.`;
  return sentences.join(' ') || `No findings in ${extentOf(coverage)}.`;
}
