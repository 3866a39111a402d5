/** `sr-agent check`: the faults of configuration files, each alone and all together, without a server. */
import path from 'node:path';
import { InputError } from '../../common/errors.js';
import { limitsWith, pastLimit, type Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import { Datastore, userModulesOf, type Payload, type YangOptions } from '../../datastore/index.js';
import type { ErrorTag } from '../../yang/index.js';
import type { ModelSet } from '../../models/area.js';
import type { SidBinding } from '../../sr/sids/binding.js';
import { describeConflict, type Claim, type Conflict } from '../../sr/sids/conflicts.js';
import { auditConfigurations, type DomainConflict, type RouterBinding } from '../../audit/index.js';
import { findingsOf, type CheckFindings } from './findings.js';
import { loadRouter, type FilePlace, type RouterFile, type Workbench } from './router.js';
import { readConfigFile } from '../config-file.js';
import { chooseModelSet, modelOptions } from '../models.js';
import { startThreads } from '../node.js';
import { Resources } from '../resources.js';

export interface CheckOptions extends YangOptions {
  readonly models?: ModelSet;
  readonly limits?: Partial<Limits>;
  /** Audit the files' SIDs together. True if left out. */
  readonly domain?: boolean;
  /** It is told of the YANG files that are passed over. */
  readonly log?: Logger;
}

/** One side of a conflict. */
interface Side extends FilePlace {
  /** A prefix, or the name of a segment. */
  readonly target: string;
  readonly sid: number;
}

interface CheckFault extends FilePlace {
  /** The error-tag that a server would give, or the kind of a conflict. */
  readonly kind: ErrorTag | Conflict['kind'] | 'unreadable' | 'omitted';
  readonly message: string;
  /** Of `omitted`: how many conflicts it stands for. */
  readonly count?: number;
  readonly winner?: Side;
  readonly loser?: Side;
}

export interface CheckResult extends CheckFindings {
  /** In the order of the files, and then of their lines. Those that say what was left out come last. */
  readonly faults: readonly CheckFault[];
}

export function checkFiles(files: readonly string[], options: CheckOptions = {}): Promise<CheckResult> {
  return Resources.acquire(async (resources) => {
    const [set, limits] = [chooseModelSet(options.models, undefined), limitsWith(options.limits)];
    const threads = startThreads(resources, undefined);
    const store = { ...modelOptions(set), thread: threads.datastore, ...userModulesOf(options), limits };
    const locator = resources.own(await Datastore.open({ ...store, log: options.log }));
    const distinct = [...new Map(files.map((file) => [path.resolve(file), file])).values()];
    const { routers, faults } = await loadAll({ set, limits, threads, store }, distinct);
    const { conflicts, omissions } = conflictsOf(routers, options.domain ?? true, limits);
    const all = faults.concat(await conflictFaults(locator, conflicts, routers));
    const domains = options.domain === false ? routers.map((router) => [router]) : [routers];
    const findings = await findingsOf(locator, domains, limits['listed-findings']);
    await resources.release();
    const rank = new Map(distinct.map((file, at) => [file, at]));
    all.sort((a, b) => rank.get(a.file)! - rank.get(b.file)! || (a.line ?? 0) - (b.line ?? 0));
    return { faults: all.concat(omissions), ...findings };
  });
}

async function loadAll(
  bench: Workbench,
  files: readonly string[],
): Promise<{ routers: RouterFile[]; faults: CheckFault[] }> {
  const routers: RouterFile[] = [];
  const faults: CheckFault[] = [];
  for (const file of files) {
    const payload = payloadIn(file, faults);
    if (!payload) continue;
    const router = await loadRouter(bench, payload);
    routers.push({ ...router, file, payload });
    for (const { line, path, tag, message } of router.refusals) faults.push({ file, line, path, kind: tag, message });
  }
  return { routers, faults };
}

function payloadIn(file: string, faults: CheckFault[]): Payload | undefined {
  try {
    const payload = readConfigFile(file);
    if ('xml' in payload && payload.xml.trim() === '') throw new InputError(`${file}: the file is empty`);
    return payload;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [, line, message = ''] = /^:(?:(\d+):)? (.*)$/s.exec(error.message.slice(file.length)) ?? [];
    faults.push({ file, line: line === undefined ? line : Number(line), kind: 'unreadable', message });
    return undefined;
  }
}

/** The limit holds for each file, and for the domain. What that leaves out is a fault of its first file. */
function conflictsOf(
  routers: readonly RouterFile[],
  asDomain: boolean,
  limits: Limits,
): { conflicts: DomainConflict<RouterFile>[]; omissions: CheckFault[] } {
  const most = limits['listed-conflicts'];
  const omissions: CheckFault[] = [];
  const omit = ({ file }: RouterFile, where: string, kind: string, count: number): void => {
    const cause = pastLimit(`a total of ${most + count}`, limits, 'listed-conflicts');
    const message = `left out: ${count} of the conflicts of the kind ${kind} ${where}; ${cause}`;
    omissions.push({ file, kind: 'omitted', message, count });
  };
  const own = routers.flatMap((router) => {
    for (const [kind, count] of router.conflicts.beyond(most)) omit(router, 'in this file', kind, count);
    return ownConflicts(router, most);
  });
  const between = auditConfigurations(asDomain ? routers : [], most, (kind, count) =>
    omit(routers[0]!, 'in and between all files', kind, count),
  );
  return { conflicts: own.concat(between), omissions };
}

function ownConflicts(router: RouterFile, most: number): DomainConflict<RouterFile>[] {
  return Array.from(router.conflicts.some(most), (conflict) => ({
    conflict,
    loser: { router, binding: conflict.loser.binding },
    winner: 'winner' in conflict ? { router, binding: conflict.winner.binding } : undefined,
  }));
}

/** A conflict is a fault of its loser. */
async function conflictFaults(
  locator: Datastore,
  conflicts: readonly DomainConflict<RouterFile>[],
  routers: readonly RouterFile[],
): Promise<CheckFault[]> {
  const origins = new Map(routers.map((router) => [router, [] as SidBinding[]]));
  for (const { loser, winner } of conflicts) {
    for (const { router, binding } of winner ? [loser, winner] : [loser]) origins.get(router)!.push(binding);
  }
  const places = new Map<SidBinding, FilePlace>();
  for (const router of routers) {
    const own = [...new Set(origins.get(router))];
    const paths = own.map((binding) => ({ file: router.file, path: router.pathOf(binding) }));
    const located = own.length > 0 ? await locator.locate<FilePlace>(router.payload, paths) : [];
    own.forEach((binding, at) => places.set(binding, located[at]!));
  }
  const side = (origin: RouterBinding<RouterFile>, { target, sid }: Claim): Side => ({
    target,
    sid,
    ...places.get(origin.binding)!,
  });
  return conflicts.map(({ conflict, loser, winner: rival, tooSmall }) => {
    const winner = rival && 'winner' in conflict ? side(rival, conflict.winner) : undefined;
    const where = winner ? `; the winner is at ${formatPlace(winner)}` : tooSmall ? ` (${tooSmall.file})` : '';
    const message = describeConflict(conflict) + where;
    return { ...places.get(loser.binding)!, kind: conflict.kind, message, winner, loser: side(loser, conflict.loser) };
  });
}

export function formatPlace({ file, line }: FilePlace): string {
  return line === undefined ? file : `${file}:${line}`;
}
