/** The RPCs of RFC 9129 §2.9. */
import { rfc, type Operation } from '../../../datastore/index.js';
import type { Igps, OspfView } from '../../../engine/igp/index.js';
import { checkInterface, running } from '../operations.js';

export function ospfOperations(igps: Igps): Operation[] {
  /** The input has no type, so a name that both versions have means both. */
  const named = (name: string): OspfView[] => {
    const views = igps.ospf().filter(({ instance }) => instance.name === name);
    return [running(views, 'ospf', name), ...views.slice(1)];
  };
  return [
    rfc.operation('/ietf-ospf:clear-neighbor', ({ 'routing-protocol-name': name, interface: iface }) => {
      const views = named(name);
      const hasInterface = (view: OspfView): boolean => view.interfaces().some((each) => each.name === iface);
      checkInterface(views.find(hasInterface) ?? views[0]!, iface);
      return void views.forEach((view) => view.clearNeighbors(iface));
    }),
    rfc.operation('/ietf-ospf:clear-database', (input) => {
      return void named(input['routing-protocol-name']).forEach((view) => view.clearDatabase());
    }),
  ];
}
