import type { Level } from '../../../igp/index.js';
import type { Config } from '../../../yang/index.js';
import type { ISIS } from '../paths.js';

export type LevelName = Config<typeof ISIS>['level-type'];

export const LEVELS: Record<LevelName, readonly Level[]> = { 'level-1': [1], 'level-2': [2], 'level-all': [1, 2] };

export function levelName(levels: readonly number[]): LevelName {
  if (levels.length !== 1) return 'level-all';
  return levels[0] === 1 ? 'level-1' : 'level-2';
}
