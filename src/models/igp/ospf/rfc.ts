/** OSPF in the modules of RFC 9129 and RFC 9903. */
import { rfc } from '../../../datastore/index.js';
import { UNNAMED } from '../../../engine/routing/index.js';
import { readSr } from '../instance-config.js';
import { OSPF } from '../paths.js';
import { ConfigPlace } from '../place.js';
import type { ProtocolModel } from '../protocol-model.js';
import { readOspf, type OspfData } from './config.js';
import { ospfMentions, notifyOspf } from './notifications.js';
import { ospfOperations } from './operations.js';
import { ospfState } from './state.js';

const INSTANCE = rfc.watch(OSPF);
const [SR, SRGB] = ['ietf-ospf-sr-mpls:segment-routing', 'ietf-ospf-sr-mpls:protocol-srgb'] as const;

export const rfcOspf: ProtocolModel = {
  watch: INSTANCE,
  read: (commit) =>
    commit.changes(INSTANCE).map(({ keys, value }) => {
      const place = new ConfigPlace<OspfData>(commit.pathOf(INSTANCE, keys));
      const protocol = keys[0] === 'ietf-ospf:ospfv3' ? 'ospfv3' : 'ospf';
      return {
        instance: { routingInstance: UNNAMED, protocol, name: keys[1] },
        origin: place.origin,
        intent: value && readOspf(place, protocol, value, readSr(value[SR], value[SRGB], place.at(SRGB))),
      };
    }),
  state: ospfState,
  operations: ospfOperations,
  announce: (igps, reporter) => void igps.ospfEvents.on((event) => notifyOspf(reporter, event)),
  mentions: ospfMentions,
};
