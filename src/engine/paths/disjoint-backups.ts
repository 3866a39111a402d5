/** A dynamic candidate path and its disjoint backup are computed as a pair, so they must be one. */
import { byPreference, type CandidatePath, type PolicyConfig } from '../../sr/paths/policies.js';
import { Refusal } from '../transaction.js';
import type { PathChange } from './intent.js';

const primaryOf = ({ dynamic }: CandidatePath): string | undefined => dynamic?.disjointFrom?.candidatePath;

function faultOf(backup: CandidatePath, all: readonly CandidatePath[]): string | undefined {
  const primary = all.find(({ name }) => name === primaryOf(backup));
  if (!primary) return 'the policy has no candidate path of that name';
  if (primary === backup) return 'that is its own name';
  if (!primary.dynamic) return 'that path is not dynamic';
  if (primaryOf(primary) !== undefined) return 'that path is a backup itself';
  if (byPreference(primary, backup) > 0)
    return 'the backup would be preferred to it; give the backup a lower preference';
  const rival = all.find((each) => each !== backup && primaryOf(each) === primary.name);
  return rival && `so is ${rival.name}, and a path has one disjoint backup at most`;
}

export function judgeBackups({ config, origin }: PathChange<PolicyConfig>): void {
  const all = config?.candidatePaths ?? [];
  for (const backup of all) {
    const fault = primaryOf(backup) === undefined ? undefined : faultOf(backup, all);
    if (fault === undefined) continue;
    const message = `the candidate path ${backup.name} is to be disjoint from ${primaryOf(backup)}, but ${fault}`;
    throw new Refusal('invalid', message, origin);
  }
}
