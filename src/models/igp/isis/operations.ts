/** The RPCs of RFC 9130 §2.5. */
import { rfc, type Operation } from '../../../datastore/index.js';
import type { Igps, IsisView } from '../../../engine/igp/index.js';
import type { Level } from '../../../igp/index.js';
import { checkInterface, missing, running } from '../operations.js';
import { LEVELS, type LevelName } from './levels.js';

function levelsOf(view: IsisView, name: LevelName): Level[] {
  const levels = view.levels.filter((each) => LEVELS[name].includes(each));
  return levels.length > 0 ? levels : missing('bad-isis-level', `the instance does not run ${name}`);
}

export function isisOperations(igps: Igps): Operation[] {
  return [
    rfc.operation('/ietf-isis:clear-adjacency', (input) => {
      const view = running(igps.isis(), 'isis', input['routing-protocol-instance-name']);
      const levels = levelsOf(view, input.level);
      checkInterface(view, input.interface);
      return void view.clearAdjacencies(levels, input.interface);
    }),
    rfc.operation('/ietf-isis:clear-database', (input) => {
      const view = running(igps.isis(), 'isis', input['routing-protocol-instance-name']);
      return void view.clearDatabase(levelsOf(view, input.level));
    }),
  ];
}
