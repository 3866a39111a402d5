/** The SIDs of RFC 9020. */
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import {
  both,
  rfc,
  type Commit,
  type Instance,
  type ModelReporter,
  type StateQuery,
  type ValueOf,
} from '../../datastore/index.js';
import { UNNAMED } from '../../engine/routing/index.js';
import { OWN, type BindingIntent, type ConfiguredBinding, type SidAlert, type Sids } from '../../engine/sids/index.js';
import { isFlexible, isHostPrefix, routerNameOf } from '../../sr/sids/binding.js';
import { indexOf, lastLabel } from '../../sr/sids/label-block.js';
import { passes, type SidRow, type SidRows } from '../../sr/sids/rows.js';
import { RpcError, type State } from '../../yang/index.js';
import { listOf } from '../changes.js';
import { collisionData, outOfRangeData } from './alerts.js';
import { KNOWN_ALGORITHMS, numberOfAlgorithm } from './algorithms.js';
import { blockData, readRanges } from './blocks.js';
import { faultOfRange } from './ranges.js';
import { claimData, FILTERED_LEAVES, filterOf, keysOf, type RowKeys } from './rows.js';
import type { SidNotification, SidSide } from './side.js';

const SR_MPLS = rfc.path(
  '/ietf-routing:routing/ietf-segment-routing:segment-routing/ietf-segment-routing-mpls:sr-mpls',
);
const SRGB = rfc.watch(`${SR_MPLS}/srgb`);
const SRLB = rfc.watch(`${SR_MPLS}/srlb`);
const LISTS = {
  mapping: rfc.watch(`${SR_MPLS}/bindings/mapping-server/policy/entries/mapping-entry`),
  connected: rfc.watch(`${SR_MPLS}/bindings/connected-prefix-sid-map/connected-prefix-sid`),
  local: rfc.watch(`${SR_MPLS}/bindings/local-prefix-sid/local-prefix-sid`),
};
const ROW = rfc.path(`${SR_MPLS}/sid-db/sid`);
const COLLISION = '/ietf-segment-routing-mpls:segment-routing-global-sid-collision';
const OUT_OF_RANGE = '/ietf-segment-routing-mpls:segment-routing-index-out-of-range';
const SRGB_COLLISION = '/ietf-segment-routing-mpls:segment-routing-srgb-collision';

type PrefixSidData = ValueOf<typeof LISTS.connected>;

function bindingOf(data: PrefixSidData, algorithm: number, policy: string | undefined): ConfiguredBinding {
  const [target, sid, count] = [data.prefix, data['start-sid'], data.range ?? 1];
  const absolute = data['value-type'] === 'absolute';
  if (policy !== undefined) return { target, algorithm, sid, absolute, count, type: 'binding-tlv', policy };
  const lastHop = data['last-hop-behavior'];
  return { target, algorithm, sid, absolute, count, type: 'prefix-sid', lastHop, node: isHostPrefix(target) };
}

function readBindings(commit: Commit, list: keyof typeof LISTS, limits: Limits): Steps<BindingIntent[]> {
  const watch = LISTS[list];
  return listOf(commit, watch, ({ keys, value }): BindingIntent => {
    const origin = (): string => commit.pathOf(watch, keys);
    const algorithm = numberOfAlgorithm(keys.at(-1)!);
    if (algorithm === undefined) {
      const message = `the algorithm must be one of ${KNOWN_ALGORITHMS}`;
      throw new RpcError({ tag: 'invalid-value', path: origin(), message });
    }
    const policy = list === 'mapping' ? keys[0] : undefined;
    if (policy !== undefined && isFlexible(algorithm)) {
      const message =
        'a mapping server gives no SID of a flexible algorithm; configure it on the node that has the prefix';
      throw new RpcError({ tag: 'operation-not-supported', path: origin(), message });
    }
    const binding = value && bindingOf(value, algorithm, policy);
    const message = binding && faultOfRange(binding, limits);
    if (message) throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, keys, 'range'), message });
    return { instance: UNNAMED, key: [OWN + list, policy, keys.at(-2), algorithm].join('\0'), binding, origin };
  });
}

function localRows({ localSids, source }: Sids, only: string | undefined): SidRow[] {
  const labels = only === undefined ? localSids.labels() : [[localSids.labelOf(only), only] as const];
  return labels.flatMap(([label, target]) => {
    if (label === undefined) return [];
    const sid = indexOf(localSids.srlb, label) ?? label;
    return { target, sid, used: true, binding: { target, sid, source, algorithm: 0, count: 1, type: 'prefix-sid' } };
  });
}

interface ScopedRows {
  readonly global: SidRows | undefined;
  readonly local: readonly SidRow[];
}

async function rowsFor(sids: Sids, query: StateQuery): Promise<ScopedRows> {
  const [only, { scope }] = [filterOf(query), query.leaves];
  return {
    global: scope === 'local' ? undefined : await sids.rows(sids.database, only),
    local: scope === 'global' ? [] : localRows(sids, only.target).filter((row) => passes(row, only)),
  };
}

function* instancesOf(rows: ScopedRows): Iterable<Instance<State<typeof ROW>, RowKeys>> {
  for (const scope of ['global', 'local'] as const) {
    for (const row of rows[scope] ?? [])
      yield { keys: keysOf(row), value: Object.assign(claimData(row), { used: row.used, scope }) };
  }
}

function notificationOf(alert: SidAlert, reporter: ModelReporter): SidNotification {
  if (alert.kind === 'out-of-range') {
    const value = outOfRangeData(alert);
    return { type: 'index-out-of-range', value, send: () => reporter.notify(OUT_OF_RANGE, value) };
  }
  if (alert.kind === 'collision') {
    const value = {
      ...collisionData(alert),
      'new-sid-rtr-id': routerNameOf(alert.received.binding.source),
      'original-sid-rtr-id': routerNameOf(alert.original.binding.source),
    };
    return { type: 'global-sid-collision', value, send: () => reporter.notify(COLLISION, value) };
  }
  const value = {
    'srgb-collisions': alert.ranges.map((range) => ({
      'lower-bound': range.first,
      'upper-bound': lastLabel(range),
      'routing-protocol': alert.router.protocol,
      'originating-rtr-id': routerNameOf(alert.router),
    })),
  };
  return { type: 'srgb-collision', value, send: () => reporter.notify(SRGB_COLLISION, value) };
}

export const rfcSide: SidSide = {
  watches: [SRGB, SRLB, ...Object.values(LISTS)],
  *read(commit, limits) {
    const [[srgb], [srlb]] = [commit.changes(SRGB), commit.changes(SRLB)];
    return {
      srgbs: new Map(srgb && [[UNNAMED, readRanges('SRGB', SRGB.path, srgb.value?.srgb)]]),
      srlb: srlb && readRanges('SRLB', SRLB.path, srlb.value?.srlb),
      bindings: (yield* readBindings(commit, 'mapping', limits)).concat(
        yield* readBindings(commit, 'connected', limits),
        yield* readBindings(commit, 'local', limits),
      ),
      interfaceSids: [],
    };
  },
  srlbPath: SRLB.path,
  state: (sids) => ({
    blocks: rfc.state(`${SR_MPLS}/label-blocks`, 'all', () => {
      const { database, localSids } = sids;
      const labels = localSids.labels();
      const used = localSids.srlb.map(
        (range) => labels.filter(([label]) => indexOf([range], label) !== undefined).length,
      );
      return [
        ...blockData(database.srgb, database.used).map((range) => ({ ...range, scope: 'global' as const })),
        ...blockData(localSids.srlb, used).map((range) => ({ ...range, scope: 'local' as const })),
      ].map((value) => ({ keys: [] as const, value }));
    }),
    rows: rfc.state(ROW, 'all', async (query) => instancesOf(await rowsFor(sids, query))),
    counter: {
      leaves: [...FILTERED_LEAVES, 'scope'],
      async count(query) {
        const { global, local } = await rowsFor(sids, query);
        return [{ keys: [], value: { count: (global?.count ?? 0) + local.length } }];
      },
    },
  }),
  keysAbove: (sids, database) => (database === sids.database ? [] : undefined),
  listsLocalSids: true,
  notificationOf,
  mentions: [
    rfc.mention(COLLISION, (event) => [
      rfc.mentioned(ROW, [event['received-target'], event.index]),
      rfc.mentioned(ROW, [event['original-target'], event.index]),
    ]),
    rfc.mention(OUT_OF_RANGE, (event) => [rfc.mentioned(ROW, [event['received-target'], event['received-index']])]),
    rfc.mention(`${SRGB_COLLISION}/srgb-collisions`, ({ 'routing-protocol': name, 'originating-rtr-id': id }) => [
      both.mentioned('/sr-agent-igp:igp/instances/instance/routers/router', [
        undefined,
        undefined,
        name,
        undefined,
        id,
      ]),
    ]),
  ],
};
