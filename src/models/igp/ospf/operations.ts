/** The RPCs of RFC 9129 §2.9. */
import { rfc, type Operation } from '../../../datastore/index.js';
import type { Igps } from '../../../engine/igp/index.js';
import { checkInterface, running } from '../operations.js';

export function ospfOperations(igps: Igps): Operation[] {
  return [
    rfc.operation('/ietf-ospf:clear-neighbor', (input) => {
      const view = running(igps.ospf(), 'ospf', input['routing-protocol-name']);
      checkInterface(view, input.interface);
      return void view.clearNeighbors(input.interface);
    }),
    rfc.operation('/ietf-ospf:clear-database', (input) => {
      return void running(igps.ospf(), 'ospf', input['routing-protocol-name']).clearDatabase();
    }),
  ];
}
