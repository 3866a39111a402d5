/** IS-IS in the draft set. Its module has a part of RFC 9130's configuration, and of the state only the LSPs' headers. */
import { draft, type ValueOf } from '../../../datastore/index.js';
import type { InstanceName, IsisIntent } from '../../../engine/igp/index.js';
import type { LspDescription } from '../../../igp/index.js';
import type { State } from '../../../yang/index.js';
import { algorithmIdentity, asStandard, checkRoutingInstance, readDraftSr } from '../draft.js';
import { ISIS_TI_LFA } from '../fast-reroute.js';
import { DRAFT_PROTOCOL, DRAFT_PROTOCOL_STATE } from '../paths.js';
import { ConfigPlace } from '../place.js';
import type { ProtocolModel } from '../protocol-model.js';
import { hexString } from '../state-parts.js';
import { readIsis, type IsisData } from './config.js';
import { lspRows } from './state.js';

const INSTANCE = draft.watch(`${DRAFT_PROTOCOL}/ietf-isis:isis/instance`);
const LSP = `${DRAFT_PROTOCOL_STATE}/ietf-isis:isis/instance/database/levels/lsp`;

type InstanceData = ValueOf<typeof INSTANCE>;

export const draftIsis: ProtocolModel = {
  watch: INSTANCE,
  read: (commit) =>
    commit.changes(INSTANCE).map(({ keys, value }) => {
      const place = new ConfigPlace<IsisData>(commit.pathOf(INSTANCE, keys));
      const instance = { routingInstance: keys[0], protocol: 'isis', name: keys[2] } as const;
      return { instance, origin: place.origin, intent: value && readInstance(place, instance, value) };
    }),
  state: (igps) => [
    draft.state(LSP, 'all', function* (query) {
      for (const view of igps.isis()) {
        const { routingInstance, name } = view.instance;
        yield* lspRows(view, [routingInstance, 'ietf-isis:isis', name, routingInstance] as const, query.keys, lspData);
      }
    }),
  ],
};

function readInstance(place: ConfigPlace<IsisData>, instance: InstanceName, data: InstanceData): IsisIntent {
  const { 'routing-instance': named, 'ietf-segment-routing:segment-routing': sr, ...rest } = data;
  checkRoutingInstance(place, instance, named);
  const interfaces = data.interfaces?.interface?.map((each) => {
    const keys = each['hello-authentication'];
    const levels = { 'level-1': standardKey(keys?.['level-1']), 'level-2': standardKey(keys?.['level-2']) };
    const { 'ti-lfa': both, 'level-1': first, 'level-2': second } = each['fast-reroute'].lfa;
    const lfa = {
      enabled: false,
      [ISIS_TI_LFA]: both,
      'level-1': { [ISIS_TI_LFA]: first?.['ti-lfa'] },
      'level-2': { [ISIS_TI_LFA]: second?.['ti-lfa'] },
    };
    return { ...each, 'hello-authentication': { ...standardKey(keys), ...levels }, 'fast-reroute': { lfa } };
  });
  const standard = asStandard<IsisData>()({
    ...rest,
    authentication: standardKey(data.authentication),
    interfaces: { interface: interfaces },
    'graceful-restart': { ...data['graceful-restart'], enabled: false },
    // The module has neither, so they are at RFC 9130's defaults.
    'metric-type': { value: 'wide-only' },
    'default-metric': { value: 10 },
  });
  const intent = readIsis(place, standard, readDraftSr(sr));
  // The set has no RIBs, so a topology is named for its family.
  return { ...intent, topologies: intent.topologies.map((each) => ({ ...each, rib: each.rib === 'ipv6' ? 6 : 4 })) };
}

function standardKey(
  data: InstanceData['authentication'],
): Pick<NonNullable<IsisData['authentication']>, 'key' | 'crypto-algorithm'> {
  return { key: data?.key, 'crypto-algorithm': algorithmIdentity(data?.['crypto-algorithm']) };
}

function lspData({ id, sequence, checksum, lifetime, bytes }: LspDescription): State<typeof LSP> {
  return { 'lsp-id': id, sequence, checksum, 'remaining-lifetime': lifetime, 'raw-data': hexString(bytes) };
}
