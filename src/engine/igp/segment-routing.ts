/** What an instance advertises of this node, and which of the SIDs that it learns are used. */
import type { LocalNode, LocalPrefixSid, Participation, PublishingPolicy } from '../../igp/index.js';
import type { FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import type { FlexAlgoSettings } from '../../sr/topology/participation.js';
import type { InstanceContext } from './context.js';
import type { InstanceName, SrIntent } from './intent.js';
import type { AdvertisingTerms } from './sid-feed.js';

interface OwnFlexAlgos {
  readonly settings: FlexAlgoSettings;
  readonly participation: Participation;
}

export function flexAlgoSettingsOf({ settings, topology }: InstanceContext, { name }: InstanceName): FlexAlgoSettings {
  const ours = (settings.flexAlgos ?? []).filter(({ instances }) => !instances?.length || instances.includes(name));
  ours.sort((a, b) => a.algorithm - b.algorithm);
  const definitions = ours.flatMap(({ algorithm, definition }): FlexAlgoDefinition[] => {
    if (!definition) return [];
    const { priority, metricType, excludeAny, includeAny, includeAll, excludeSrlgs, prefixMetric } = definition;
    const constraints = {
      excludeAny: topology.affinities.wordsOf(excludeAny),
      includeAny: topology.affinities.wordsOf(includeAny),
      includeAll: topology.affinities.wordsOf(includeAll),
      excludeSrlgs: excludeSrlgs?.length ? excludeSrlgs.toSorted((a, b) => a - b) : undefined,
    };
    const flags = prefixMetric ? { prefixMetric, unknown: [] } : undefined;
    return [{ algorithm, metricType, calculationType: 0, priority, ...constraints, flags }];
  });
  return { algorithms: ours.flatMap(({ algorithm, participate }) => (participate ? algorithm : [])), definitions };
}

/** `elected` is whether this node is the one to advertise the multi-topology SIDs. */
export function localNodeOf(
  context: InstanceContext,
  sr: SrIntent,
  elected: boolean,
  { settings: { definitions }, participation }: OwnFlexAlgos,
): LocalNode {
  const { settings, topology, sids, ownSids } = context;
  const { name, capabilities, multiTopologySids } = topology.local;
  const hostname = settings.hostname ?? name;
  const { srgb } = sids.database;
  if (!sr.advertised || srgb.length === 0) return { hostname };
  const multiTopology = settings.multiTopology && {
    mrtPriority: capabilities.mrtPriority,
    electionPriority: multiTopologySids && settings.multiTopology.priority,
    sids: elected ? multiTopologySids : undefined,
  };
  const { mappingPreference } = settings;
  const blocks = { srgb, srlb: sids.localSids.srlb };
  const sidsOf = (prefix: string): LocalPrefixSid[] => ownSids.sidsOf(prefix);
  return {
    hostname,
    sr: { ...blocks, sidsOf, capabilities, mappingPreference, multiTopology, flexAlgos: definitions, participation },
  };
}

export function advertisingTermsOf(
  { sids, topology }: InstanceContext,
  { advertised, policies }: SrIntent,
  participation: Participation,
): AdvertisingTerms | undefined {
  const { srgb } = sids.database;
  const { entropyCapable = false } = topology.local.capabilities;
  return advertised && srgb.length > 0 ? { policies, srgb, entropyCapable, participation } : undefined;
}

export function publishingPolicyOf(
  { settings, topology }: InstanceContext,
  { enabled: segmentRouting, advertised, receiveBindings }: SrIntent,
  routerId: string | undefined,
): PublishingPolicy {
  const { multiTopology: chosen } = settings;
  const stands = advertised && topology.local.multiTopologySids && routerId !== undefined;
  const multiTopology = chosen && {
    advertiser: chosen.advertiser,
    candidate: stands ? { routerId, priority: chosen.priority } : undefined,
  };
  return { segmentRouting, receiveBindings, multiTopology };
}
