/** OSPF in the draft set. Its module has a part of RFC 9129's configuration, and of the state only the LSAs' headers. */
import { draft, type ValueOf } from '../../../datastore/index.js';
import type { InstanceName, OspfIntent } from '../../../engine/igp/index.js';
import type { LsaDescription } from '../../../igp/index.js';
import type { State } from '../../../yang/index.js';
import { algorithmIdentity, asStandard, checkRoutingInstance, readDraftSr } from '../draft.js';
import { DRAFT_PROTOCOL, DRAFT_PROTOCOL_STATE } from '../paths.js';
import { ConfigPlace } from '../place.js';
import type { ProtocolModel } from '../protocol-model.js';
import { hexString } from '../state-parts.js';
import { readOspf, type OspfData } from './config.js';
import { lsaRows } from './state.js';

const INSTANCE = draft.watch(`${DRAFT_PROTOCOL}/ospf:ospf/instance`);
const LSA = `${DRAFT_PROTOCOL_STATE}/ospf:ospf/instance/database/lsa`;
const IPV4 = 'ietf-routing:ipv4';

export const draftOspf: ProtocolModel = {
  watch: INSTANCE,
  read: (commit) =>
    commit.changes(INSTANCE).map(({ keys, value }) => {
      const place = new ConfigPlace<OspfData>(commit.pathOf(INSTANCE, keys));
      const instance = { routingInstance: keys[0], protocol: 'ospf', name: keys[2] } as const;
      return { instance, origin: place.origin, intent: value && readInstance(place, instance, value) };
    }),
  state: (igps) => [
    draft.state(LSA, 'all', function* (query) {
      for (const view of igps.ospf()) {
        const { routingInstance, name } = view.instance;
        const above = [routingInstance, 'ospf:ospfv2', name, routingInstance, IPV4] as const;
        // Its one list has no key that tells the links apart.
        for (const database of view.databases())
          if (database.scope.kind !== 'link') yield* lsaRows(database, above, query.keys, lsaData);
      }
    }),
  ],
};

function readInstance(
  place: ConfigPlace<OspfData>,
  instance: InstanceName,
  data: ValueOf<typeof INSTANCE>,
): OspfIntent {
  const { 'routing-instance': named, af, 'ietf-segment-routing:segment-routing': sr, ...rest } = data;
  checkRoutingInstance(place, instance, named);
  if (af !== IPV4) place.unsupported('only OSPFv2 for IPv4 is supported; use IS-IS for IPv6');
  const areas = data.areas?.area?.map((area) => {
    const interfaces = area.interfaces?.interface?.map(({ authentication, ...others }) => {
      const algorithm = algorithmIdentity(authentication?.['ospfv2-crypto-algorithm']);
      return { ...others, authentication: { ...authentication, 'ospfv2-crypto-algorithm': algorithm } };
    });
    return { ...area, 'area-type': `ietf-ospf:${area['area-type']}` as const, interfaces: { interface: interfaces } };
  });
  return readOspf(place, asStandard<OspfData>()({ ...rest, areas: { area: areas } }), readDraftSr(sr));
}

function lsaData({ header: { type, id, router, sequence, age }, bytes }: LsaDescription): State<typeof LSA> {
  return {
    'lsa-type': type,
    'lsa-id': id,
    'adv-router': router,
    'seq-num': sequence,
    age,
    'raw-data': hexString(bytes),
  };
}
