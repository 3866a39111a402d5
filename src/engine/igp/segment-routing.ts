/** What an instance advertises of this node, and which of the SIDs that it learns are used. */
import type { LocalNode, LocalPrefixSid, PublishingPolicy } from '../../igp/index.js';
import type { InstanceContext } from './context.js';
import type { SrIntent } from './intent.js';
import type { AdvertisingTerms } from './sid-feed.js';

/** `elected` is whether this node is the one to advertise the multi-topology SIDs. */
export function localNodeOf(context: InstanceContext, sr: SrIntent, elected: boolean): LocalNode {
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
  return { hostname, sr: { ...blocks, sidsOf, capabilities, mappingPreference, multiTopology } };
}

export function advertisingTermsOf(
  { sids, topology }: InstanceContext,
  { advertised, policies }: SrIntent,
): AdvertisingTerms | undefined {
  const { srgb } = sids.database;
  const { entropyCapable = false } = topology.local.capabilities;
  return advertised && srgb.length > 0 ? { policies, srgb, entropyCapable } : undefined;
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
