/** The audit's settings, acknowledgements, coverage and findings. Both model sets have the same. */
import type { Acknowledgement, Coverage } from '../../audit/index.js';
import { formatPrefix, parsePrefix } from '../../common/address.js';
import { microseconds, milliseconds } from '../../common/units.js';
import { both, type StateProvider, type ValueOf } from '../../datastore/index.js';
import { DEFAULT_HOLD_TIME, type Audit, type AuditIntent, type AuditVerdict } from '../../engine/audit/index.js';
import type { DataAt, State } from '../../yang/index.js';
import type { AreaContext, IntentReader, ModelArea } from '../area.js';
import { tableOf } from '../changes.js';

const SETTINGS = both.watch('/sr-agent-audit:audit', ['acknowledgement']);
const ACKNOWLEDGEMENT = both.watch('/sr-agent-audit:audit/acknowledgement');
const VERDICT = both.path('/sr-agent-audit:audit/verdict');
const COVERAGE = both.path('/sr-agent-audit:audit/coverage');

export const auditReader: IntentReader<AuditIntent> = {
  watches: [SETTINGS, ACKNOWLEDGEMENT],
  *read(commit) {
    const [settings] = commit.changes(SETTINGS);
    return {
      holdTime: settings && (settings.value ? milliseconds(settings.value['hold-time']) : DEFAULT_HOLD_TIME),
      acknowledgements: yield* tableOf(commit, ACKNOWLEDGEMENT, ({ value }) => value && acknowledgementOf(value)),
    };
  },
};

function acknowledgementOf({
  name,
  id,
  kind,
  router,
  prefix,
  reason,
}: ValueOf<typeof ACKNOWLEDGEMENT>): Acknowledgement {
  return { name, id, kind, router, prefix: prefix && formatPrefix(parsePrefix(prefix)), reason };
}

export function auditArea(audit: Audit, { reporter }: AreaContext): ModelArea {
  const state = stateOf(audit);
  audit.changed.on((what) => {
    for (const { path } of state) if (what === 'all' || path === VERDICT) reporter.stateChanged(path);
  });
  const awaitVerdict = both.operation('/sr-agent-audit:await-verdict', async (input, _keys, signal) => {
    const from = input.since === undefined ? undefined : microseconds(Number(input.since));
    const [reached, since] = await audit.awaitVerdict(milliseconds(input.timeout), from, signal);
    return { reached, since: String(Math.floor(since)) };
  });
  return { state, operations: [awaitVerdict] };
}

function stateOf(audit: Audit): StateProvider[] {
  return [
    both.state(VERDICT, 'all', async () => [{ keys: [] as const, value: verdictData(await audit.verdict()) }]),
    both.state(COVERAGE, 'all', async () => [
      { keys: [] as const, value: coverageData((await audit.verdict()).report.coverage) },
    ]),
    both.state('/sr-agent-audit:audit/findings/finding', 'all', async () =>
      (await audit.verdict()).report.findings.map(({ routers, ...finding }) => ({
        keys: [finding.id] as const,
        value: { ...finding, router: routers },
      })),
    ),
    both.state('/sr-agent-audit:audit/findings/omitted', 'all', async () =>
      (await audit.verdict()).report.omitted.map(({ kind, count, acknowledged }) => ({
        keys: [kind] as const,
        value: { kind, count: String(count), acknowledged },
      })),
    ),
    both.state(ACKNOWLEDGEMENT.path, ['matches'], async () =>
      Array.from((await audit.verdict()).matches, ([name, matches]) => ({
        keys: [name] as const,
        value: { name, matches: String(matches) },
      })),
    ),
  ];
}

function verdictData({ status, errors, report }: AuditVerdict): State<typeof VERDICT> {
  const { ok, coverage, pending } = report;
  return { ok: ok && status === 'settled', status, blind: coverage.blind.length > 0, errors: String(errors), pending };
}

function coverageData({ routers, sids, scopes, blind, unseen }: Coverage): State<typeof COVERAGE> {
  const scope = scopes.map((each): DataAt<State<typeof COVERAGE>, 'scope'> => {
    const { source, scope: name, protocol, via, routers, sids, partial } = each;
    return { source, name, protocol, via, routers, sids: String(sids), partial };
  });
  return { routers, sids: String(sids), scope, blind, unseen };
}
