/** The audit's findings about files, each with the place to change. */
import { AcknowledgementIndex, auditPlanned, reportFrom } from '../../audit/index.js';
import type { AuditReport, Culprit, Finding, ReportedFinding } from '../../audit/index.js';
import { atOnce } from '../../common/steps.js';
import type { Datastore } from '../../datastore/index.js';
import type { CheckedRouter, FilePlace, RouterFile } from './router.js';

type CheckFinding = ReportedFinding & Partial<FilePlace>;

export interface CheckFindings extends Pick<AuditReport, 'omitted'> {
  readonly findings: readonly CheckFinding[];
  /** What the files did not allow to judge, each in a sentence. */
  readonly unseen: readonly string[];
}

const NO_COVERAGE = { routers: 0, sids: 0, scopes: [], blind: [], unseen: [] };

function pathOf(
  { kind, prefix }: Pick<Finding, 'kind' | 'prefix'>,
  { staticNode }: Culprit,
  router: CheckedRouter,
): string | undefined {
  const { paths, bindings } = router;
  if (staticNode !== undefined) return paths.staticNodes.get(staticNode);
  if (kind === 'duplicate-router-id') return paths.routerId;
  if (kind === 'duplicate-system-id') return paths.isis;
  if (kind === 'sr-disabled') return paths.igp;
  if (kind.includes('srgb')) return paths.srgb;
  const binding = bindings.find(({ target }) => target === prefix);
  return binding && router.pathOf(binding);
}

/** The routers of each domain are judged together, under the acknowledgements of all of them. */
export async function findingsOf(
  locator: Datastore,
  domains: readonly (readonly RouterFile[])[],
  most: number,
): Promise<CheckFindings> {
  const all: CheckFindings[] = [];
  for (const routers of domains) all.push(await findingsIn(locator, routers, most));
  return {
    findings: all.flatMap(({ findings }) => findings),
    omitted: all.flatMap(({ omitted }) => omitted),
    unseen: all.flatMap(({ unseen }) => unseen),
  };
}

async function findingsIn(locator: Datastore, routers: readonly RouterFile[], most: number): Promise<CheckFindings> {
  const result = auditPlanned(
    routers.map(({ planned, file }) => ({ ...planned, id: file })),
    most,
  );
  const acknowledgements = new AcknowledgementIndex(
    routers.flatMap((router) => router.acknowledgements),
    result.findings,
  );
  const { findings, omitted } = atOnce(reportFrom(NO_COVERAGE, result, acknowledgements));
  const places = new Map<ReportedFinding, FilePlace>();
  for (const router of routers) {
    const own = findings.filter(({ id }) => result.culprits.get(id)?.router.id === router.file);
    const paths = own.map((finding) => ({
      file: router.file,
      path: pathOf(finding, result.culprits.get(finding.id)!, router),
    }));
    const located = own.length > 0 ? await locator.locate<FilePlace>(router.payload, paths) : [];
    own.forEach((finding, at) => places.set(finding, located[at]!));
  }
  return {
    findings: findings.map((finding) => ({ ...places.get(finding), ...finding })),
    omitted,
    unseen: result.unseen,
  };
}
