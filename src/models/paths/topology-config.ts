/** The configuration of sr-agent-topology: this node, its links, MRT, the static nodes and the names of links. */
import { stepsOf, type Steps } from '../../common/steps.js';
import { label, milliseconds } from '../../common/units.js';
import { both, draft, type Commit, type ValueOf } from '../../datastore/index.js';
import type { AdjacencyRequest, LocalLink, MrtIntent, TopologyIntent } from '../../engine/paths/index.js';
import { LINK_CLIENT } from '../../engine/paths/index.js';
import type { IntentReader, ModelSet } from '../area.js';
import { timingOf } from '../bfd/groupings.js';
import { listOf, tableOf } from '../changes.js';
import { DRAFT_INSTANCE } from '../routing/index.js';
import { srlbPath } from '../sids/index.js';
import { readAdjacencySettings } from './adjacency-sids.js';
import { AFFINITY, INTERFACE_TE, readTe } from './link-attributes.js';
import { NODE, NODE_PREFIX, readStaticNodes, readStaticPrefixes, readTraits } from './static-nodes.js';
import { readTiLfa } from './ti-lfa.js';

const LOCAL = both.watch('/sr-agent-topology:topology/local-node', ['link']);
const LINK = both.watch('/sr-agent-topology:topology/local-node/link');
const MRT = both.watch('/sr-agent-topology:topology/mrt');
const LAN = both.watch('/sr-agent-topology:topology/lan');
const LINK_NAME = both.watch('/sr-agent-topology:topology/link-name');
const DRAFT_SIDS = draft.watch(
  `${DRAFT_INSTANCE}/ietf-segment-routing:segment-routing/interfaces/interface/adjacency-sid`,
);

/** Where a model set has adjacency SIDs, other than on our links and in the IGPs. */
const STANDARD_SIDS: Record<ModelSet, IntentReader<AdjacencyRequest[]>> = {
  rfc: { watches: [], read: () => [] },
  draft: {
    watches: [DRAFT_SIDS],
    read: (commit) =>
      listOf(commit, DRAFT_SIDS, ({ keys, value }) => ({
        client: `routing-instance ${keys[0]}`,
        interface: keys[1],
        settings: value && Object.keys(value).length > 0 ? readAdjacencySettings(value) : undefined,
        origin: () => commit.pathOf(DRAFT_SIDS, keys),
      })),
  },
};

export function topologyReader(set: ModelSet): IntentReader<TopologyIntent> {
  const [standardSids, srlb] = [STANDARD_SIDS[set], srlbPath(set)];
  return {
    watches: [LOCAL, LINK, MRT, NODE, NODE_PREFIX, LAN, LINK_NAME, AFFINITY, INTERFACE_TE, ...standardSids.watches],
    *read(commit) {
      const [[local], [mrt]] = [commit.changes(LOCAL), commit.changes(MRT)];
      return {
        local: local && (local.value ? localNodeOf(local.value) : {}),
        mrt: mrt && mrtOf(mrt.value),
        links: yield* tableOf(commit, LINK, ({ value }) => value && linkOf(value)),
        attributes: yield* tableOf(commit, INTERFACE_TE, ({ value }) => readTe(value)),
        affinities: yield* tableOf(commit, AFFINITY, ({ value }) => value?.bit),
        adjacencies: [...(yield* sidsOfLinks(commit)), ...(yield* stepsOf(standardSids.read(commit)))],
        nodes: yield* readStaticNodes(commit),
        lans: yield* tableOf(commit, LAN, ({ keys, value }) => {
          const members = new Map(value?.member?.map(({ node, address }) => [node, address]));
          return value && { members, origin: () => commit.pathOf(LAN, keys) };
        }),
        prefixes: yield* readStaticPrefixes(commit),
        linkNames: yield* listOf(commit, LINK_NAME, ({ keys: [node, name], value }) => {
          const sid = value?.['adjacency-label'];
          return {
            node,
            name,
            link: value && { neighbor: value.neighbor, label: sid === undefined ? sid : label(sid) },
          };
        }),
        srlbOrigin: () => srlb,
      };
    },
  };
}

function localNodeOf(data: ValueOf<typeof LOCAL>): TopologyIntent['local'] {
  return {
    ...readTraits(data),
    name: data.name,
    maxSidDepth: data['max-sid-depth'],
    convergenceDelay: milliseconds(data['convergence-delay']),
  };
}

function mrtOf(data: ValueOf<typeof MRT> | undefined): MrtIntent {
  const tree = (leaf: 'red-sid' | 'blue-sid'): MrtIntent['trees']['red'] => ({
    sid: data?.[leaf],
    origin: () => both.path(MRT.path, leaf),
  });
  return { enabled: data !== undefined, trees: { red: tree('red-sid'), blue: tree('blue-sid') } };
}

function linkOf({ neighbor, metric, bfd }: ValueOf<typeof LINK>): LocalLink {
  return { neighbor, metric, bfd: bfd && timingOf(bfd) };
}

function sidsOfLinks(commit: Commit): Steps<AdjacencyRequest[]> {
  return listOf(commit, LINK, ({ keys, value }) => ({
    client: LINK_CLIENT,
    interface: keys[0],
    settings: value && {
      ...readAdjacencySettings(value['segment-routing']?.['adjacency-sid']),
      protected: value.protected,
      tiLfa: readTiLfa(value['ti-lfa']),
      lan: value.neighbor === undefined ? undefined : false,
    },
    origin: () => commit.pathOf(LINK, keys),
  }));
}
