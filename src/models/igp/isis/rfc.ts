/** IS-IS in the modules of RFC 9130 and RFC 9902. */
import { rfc } from '../../../datastore/index.js';
import { UNNAMED } from '../../../engine/routing/index.js';
import { readSr } from '../instance-config.js';
import { ISIS } from '../paths.js';
import { ConfigPlace } from '../place.js';
import type { ProtocolModel } from '../protocol-model.js';
import { readIsis, type IsisData } from './config.js';
import { isisMentions, notifyIsis } from './notifications.js';
import { isisOperations } from './operations.js';
import { isisState } from './state.js';

const INSTANCE = rfc.watch(ISIS);
const [SR, SRGB] = ['ietf-isis-sr-mpls:segment-routing', 'ietf-isis-sr-mpls:protocol-srgb'] as const;

export const rfcIsis: ProtocolModel = {
  watch: INSTANCE,
  read: (commit) =>
    commit.changes(INSTANCE).map(({ keys, value }) => {
      const place = new ConfigPlace<IsisData>(commit.pathOf(INSTANCE, keys));
      return {
        instance: { routingInstance: UNNAMED, protocol: 'isis', name: keys[1] },
        origin: place.origin,
        intent: value && readIsis(place, value, readSr(value[SR], value[SRGB], place.at(SRGB))),
      };
    }),
  state: isisState,
  operations: isisOperations,
  announce: (igps, reporter) => void igps.isisEvents.on((event) => notifyIsis(reporter, event)),
  mentions: isisMentions,
};
