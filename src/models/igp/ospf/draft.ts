/** OSPF in the draft set. Its module has a part of RFC 9129's configuration, and of the state only the LSAs' headers. */
import { draft, type ValueOf } from '../../../datastore/index.js';
import type { AnyLsaDescription, InstanceName, OspfIntent, OspfView } from '../../../engine/igp/index.js';
import type { KeysOf, State } from '../../../yang/index.js';
import { algorithmIdentity, asStandard, checkRoutingInstance, readDraftSr } from '../draft.js';
import { OSPF_TI_LFA } from '../fast-reroute.js';
import { DRAFT_PROTOCOL, DRAFT_PROTOCOL_STATE } from '../paths.js';
import { ConfigPlace } from '../place.js';
import type { ProtocolModel } from '../protocol-model.js';
import { hexString } from '../state-parts.js';
import { readOspf, type OspfData } from './config.js';
import { lsaRows } from './state.js';

const INSTANCE = draft.watch(`${DRAFT_PROTOCOL}/ospf:ospf/instance`);
const LSA = `${DRAFT_PROTOCOL_STATE}/ospf:ospf/instance/database/lsa`;
const V3_LSA = `${DRAFT_PROTOCOL_STATE}/ospf:ospf/instance/database/ospfv3-lsa`;
const AREA_LSA = `${DRAFT_PROTOCOL_STATE}/ospf:ospf/instance/database/area/lsa`;
const [IPV4, IPV6] = ['ietf-routing:ipv4', 'ietf-routing:ipv6'] as const;
const EXTENDED = 'ietf-ospfv3-extended-lsa:extended-lsa-support';

export const draftOspf: ProtocolModel = {
  watch: INSTANCE,
  // An instance that takes another family is deleted under one key and made under another, in this order.
  read: (commit) =>
    commit
      .changes(INSTANCE)
      .toSorted((a, b) => Number(!!a.value) - Number(!!b.value))
      .map(({ keys, value }) => {
        const place = new ConfigPlace<OspfData>(commit.pathOf(INSTANCE, keys));
        const protocol = keys[1] === 'ospf:ospfv3' ? 'ospfv3' : 'ospf';
        const instance = { routingInstance: keys[0], protocol, name: keys[2] } as const;
        return { instance, origin: place.origin, intent: value && readInstance(place, instance, value) };
      }),
  state: (igps) => [
    // These lists have no key that tells the links apart, and the first two have none for the area.
    ...([LSA, V3_LSA] as const).map((path) =>
      draft.state(path, 'all', function* (query) {
        for (const view of igps.ospf()) {
          if ((view.instance.protocol === 'ospfv3') !== (path === V3_LSA)) continue;
          const kinds = view.areas().length > 1 ? ['as'] : ['as', 'area'];
          for (const database of view.databases())
            if (kinds.includes(database.scope.kind)) yield* lsaRows(database, keysOf(view), query.keys, lsaData);
        }
      }),
    ),
    draft.state(AREA_LSA, 'all', function* (query) {
      for (const view of igps.ospf().filter((each) => each.areas().length > 1)) {
        for (const database of view.databases()) {
          if (database.scope.kind !== 'area') continue;
          yield* lsaRows(database, [...keysOf(view), database.scope.areaId] as const, query.keys, lsaData);
        }
      }
    }),
  ],
};

function keysOf({ instance, family }: OspfView): KeysOf<`${typeof DRAFT_PROTOCOL_STATE}/ospf:ospf/instance`> {
  const { routingInstance, protocol, name } = instance;
  const type = protocol === 'ospfv3' ? 'ospf:ospfv3' : 'ospf:ospfv2';
  return [routingInstance, type, name, routingInstance, family === 6 ? IPV6 : IPV4];
}

function readInstance(
  place: ConfigPlace<OspfData>,
  instance: InstanceName & Pick<OspfIntent, 'protocol'>,
  data: ValueOf<typeof INSTANCE>,
): OspfIntent {
  const {
    'routing-instance': named,
    af,
    'extended-lsa-support': extended,
    'ietf-segment-routing:segment-routing': sr,
    ...rest
  } = data;
  checkRoutingInstance(place, instance, named);
  const { protocol } = instance;
  if (protocol === 'ospf' && af !== IPV4) place.unsupported('OSPFv2 routes only IPv4; use OSPFv3 or IS-IS for IPv6');
  if (af !== IPV4 && af !== IPV6) place.unsupported('the address family must be ipv6 or ipv4');
  const family = af === IPV4 ? ('ipv4' as const) : ('ipv6' as const);
  const ofV3 = protocol === 'ospfv3' ? { 'address-family': family, [EXTENDED]: extended } : {};
  const areas = data.areas?.area?.map(({ 'extended-lsa-support': inArea, 'advertise-sids': hasSids, ...area }) => {
    const interfaces = area.interfaces?.interface?.map(({ authentication, ...others }) => {
      const algorithms = {
        'ospfv2-crypto-algorithm': algorithmIdentity(authentication?.['ospfv2-crypto-algorithm']),
        'ospfv3-crypto-algorithm': algorithmIdentity(authentication?.['ospfv3-crypto-algorithm']),
      };
      const lfa = { enabled: false, [OSPF_TI_LFA]: others['fast-reroute'].lfa['ti-lfa'] };
      return { ...others, authentication: { ...authentication, ...algorithms }, 'fast-reroute': { lfa } };
    });
    return {
      ...area,
      [EXTENDED]: inArea,
      'ietf-ospf-sr-mpls:segment-routing': hasSids ? {} : undefined,
      'area-type': `ietf-ospf:${area['area-type']}` as const,
      interfaces: { interface: interfaces },
    };
  });
  return readOspf(
    place,
    protocol,
    asStandard<OspfData>()({ ...rest, ...ofV3, areas: { area: areas } }),
    readDraftSr(sr),
  );
}

function lsaData({ header: { type, id, router, sequence, age }, bytes }: AnyLsaDescription): State<typeof LSA> {
  return {
    'lsa-type': type,
    'lsa-id': id,
    'adv-router': router,
    'seq-num': sequence,
    age,
    'raw-data': hexString(bytes),
  };
}
