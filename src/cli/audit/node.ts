/** The report of a running node, read over NETCONF. */
import { setTimeout as sleep } from 'node:timers/promises';
import { compareFindings } from '../../audit/finding.js';
import type { AuditReport, Coverage, OmittedFindings, ReportedFinding, ScopeCoverage } from '../../audit/index.js';
import { InputError } from '../../common/errors.js';
import type { NetconfClient } from '../../netconf/client/index.js';
import { element } from '../../netconf/xml/print.js';
import type { Descendant, Output } from '../../yang/index.js';
import { Entry, type NodeData, type NodeDataAt } from '../show/entry.js';
import { filterFor } from '../show/view.js';

export const AUDIT_NAMESPACE = 'urn:sr-agent:yang:sr-agent-audit';
/** Less than any `--wait`, which is the time for one answer. */
const CALL_MS = 500;
const NOT_JUDGED = 'the network has not settled, or its latest changes have not been judged yet';
const HIDDEN = 'this account may not read all findings and reasons';
const WITHHELD = 'This account may not read it.';
const NO_AUDIT = 'the node shows no audit: its release has none, or this account may not read /audit';

const REPORT = ['audit/verdict', 'audit/coverage', 'audit/findings', 'audit/acknowledgement'] as const;

type Answer = Entry<Output<'/sr-agent-audit:await-verdict'>>;
type AuditData = Entry<NodeDataAt<'audit'>>;

/** Waits for so long for a verdict that rests on all that the node has heard by now. */
export async function reportOfNode(client: NetconfClient, seconds: number): Promise<AuditReport> {
  const deadline = performance.now() + 1000 * seconds;
  await read(client, ['audit/verdict']);
  let since: string | undefined;
  for (;;) {
    const isLast = performance.now() >= deadline;
    const answer = await awaitVerdict(client, since, isLast ? 0 : CALL_MS);
    since = answer?.text('since');
    const isReached = answer?.boolean('reached');
    if (isReached === false && !isLast) continue;
    const data = await read(client, REPORT);
    const isJudged = isReached === true || data.text('verdict/status') === 'settled';
    const report = reportIn(data, isJudged);
    if (isLast || (isJudged && report.pending === 0)) return report;
    if (!answer) await sleep(CALL_MS);
  }
}

/** Undefined for an account that may only read. */
async function awaitVerdict(client: NetconfClient, since: string | undefined, ms: number): Promise<Answer | undefined> {
  const { NetconfError } = await import('../../netconf/client/index.js');
  try {
    const input = element('timeout', String(ms)) + (since === undefined ? '' : element('since', since));
    return Entry.of(await client.rpc(element('await-verdict', input, { xmlns: AUDIT_NAMESPACE })));
  } catch (error) {
    if (error instanceof NetconfError && error.tag === 'access-denied') return undefined;
    throw error;
  }
}

async function read(client: NetconfClient, paths: readonly Descendant<NodeData>[]): Promise<AuditData> {
  const data: Entry = Entry.of(await client.getInBatches(filterFor(paths), [], () => undefined));
  const [audit] = data.all('audit');
  if (audit?.text('verdict/errors') === undefined) throw new InputError(NO_AUDIT);
  return audit;
}

function reportIn(data: AuditData, isJudged: boolean): AuditReport {
  const coverage = coverageIn(data);
  const findings = data.all('findings/finding').map(findingIn).sort(compareFindings);
  const omitted = data.all('findings/omitted').map((each): OmittedFindings => ({
    kind: each.text('kind') as OmittedFindings['kind'],
    count: each.number('count')!,
    acknowledged: each.boolean('acknowledged'),
  }));
  const pending = data.number('verdict/pending')!;
  const blind = [...coverage.blind];
  if (!isJudged && pending === 0) blind.push(NOT_JUDGED);
  const hasErrors =
    findings.some(({ severity, acknowledged }) => severity === 'error' && !acknowledged) ||
    omitted.some(({ acknowledged }) => !acknowledged);
  // The verdict also counts what access control hides.
  if ((data.number('verdict/errors') !== 0 && !hasErrors) || (data.boolean('verdict/blind') && blind.length === 0))
    blind.push(HIDDEN);
  const unused = data
    .all('acknowledgement')
    .flatMap((each) => (each.number('matches') === 0 ? each.texts('name') : []));
  const ok = !hasErrors && blind.length === 0 && pending === 0;
  return { ok, coverage: { ...coverage, blind }, findings, omitted, pending, ...(unused.length > 0 && { unused }) };
}

function coverageIn(data: AuditData): Coverage {
  const [routers, sids] = [data.number('coverage/routers'), data.number('coverage/sids')];
  if (routers === undefined || sids === undefined) throw new InputError(NO_AUDIT);
  const scopes = data.all('coverage/scope').map((scope): ScopeCoverage => ({
    source: scope.text('source')!,
    protocol: scope.text('protocol') as ScopeCoverage['protocol'],
    via: scope.text('via') as ScopeCoverage['via'],
    scope: scope.text('name') ?? '',
    routers: scope.number('routers')!,
    sids: scope.number('sids')!,
    partial: scope.boolean('partial'),
  }));
  return { routers, sids, scopes, blind: data.texts('coverage/blind'), unseen: data.texts('coverage/unseen') };
}

function findingIn(finding: Entry<NodeDataAt<'audit/findings/finding'>>): ReportedFinding {
  return {
    kind: finding.text('kind') as ReportedFinding['kind'],
    severity: finding.text('severity') as ReportedFinding['severity'],
    routers: finding.texts('router'),
    message: finding.text('message') ?? WITHHELD,
    remedy: finding.text('remedy') ?? WITHHELD,
    prefix: finding.text('prefix'),
    id: finding.text('id')!,
    acknowledged: finding.boolean('acknowledged'),
    reason: finding.text('reason'),
  };
}
