/** The SIDs of draft-litkowski-spring-sr-yang-00. */
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import { draft, type Commit, type Instance, type ModelReporter, type StateQuery } from '../../datastore/index.js';
import { UNNAMED } from '../../engine/routing/index.js';
import { OWN, type BindingIntent, type ConfiguredRange, type InterfaceSidsIntent } from '../../engine/sids/index.js';
import type { SidAlert, Sids } from '../../engine/sids/index.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import type { SidRows } from '../../sr/sids/rows.js';
import { RpcError, type State } from '../../yang/index.js';
import { listOf } from '../changes.js';
import { DRAFT_INSTANCE, DRAFT_INSTANCE_STATE } from '../routing/index.js';
import { collisionData, outOfRangeData } from './alerts.js';
import { blockData, readRanges } from './blocks.js';
import { faultOfRange } from './ranges.js';
import { claimData, FILTERED_LEAVES, filterOf, keysOf, type RowKeys } from './rows.js';
import type { SidNotification, SidSide } from './side.js';

const ROOT = draft.watch(`${DRAFT_INSTANCE}/ietf-segment-routing:segment-routing`, ['bindings', 'interfaces']);
const SRLB = draft.watch('/sr-agent-sids:sids/srlb');
const MAPPINGS = [
  draft.watch(`${ROOT.path}/bindings/mapping-server/ipv4/mapping-entry`),
  draft.watch(`${ROOT.path}/bindings/mapping-server/ipv6/mapping-entry`),
] as const;
const INTERFACE = draft.watch(`${ROOT.path}/interfaces/interface`, ['adjacency-sid']);
const STATE = draft.path(`${DRAFT_INSTANCE_STATE}/ietf-segment-routing:segment-routing`);
const ROW = draft.path(`${STATE}/global-sid-list/sid`);
const COLLISION = '/ietf-segment-routing:segment-routing-global-sid-collision';
const OUT_OF_RANGE = '/ietf-segment-routing:segment-routing-index-out-of-range';
const MPLS = 'ietf-segment-routing:segment-routing-transport-mpls';

function readSrgbs(commit: Commit): Map<string, ConfiguredRange[]> {
  const srgbs = new Map<string, ConfiguredRange[]>();
  for (const { keys, value } of commit.changes(ROOT)) {
    // The type knows only our modules. One from a user's folder may add a transport.
    const transport: string | undefined = value?.['transport-type'];
    if (value && transport !== MPLS) {
      const path = commit.pathOf(ROOT, keys, 'transport-type');
      throw new RpcError({ tag: 'invalid-value', path, message: `the only transport is ${MPLS}` });
    }
    srgbs.set(keys[0], readRanges('SRGB', commit.pathOf(ROOT, keys), value?.srgb));
  }
  return srgbs;
}

function readMappings(commit: Commit, watch: (typeof MAPPINGS)[number], limits: Limits): Steps<BindingIntent[]> {
  return listOf(commit, watch, ({ keys, value }): BindingIntent => {
    const [instance, target] = keys;
    const [key, origin] = [[`${OWN}mapping`, ...keys].join('\0'), () => commit.pathOf(watch, keys)];
    if (!value) return { instance, key, binding: undefined, origin };
    const sid = value['start-sid'];
    if (sid === undefined) {
      const info = [{ name: 'bad-element', value: 'start-sid' satisfies keyof typeof value }];
      throw new RpcError({
        tag: 'missing-element',
        path: origin(),
        message: 'a mapping entry needs a start-sid',
        info,
      });
    }
    const binding = { target, algorithm: 0, sid, count: value.range ?? 1, type: 'binding-tlv' } as const;
    const message = faultOfRange(binding, limits);
    if (message) throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, keys, 'range'), message });
    return { instance, key, binding, origin };
  });
}

function readInterfaceSids(commit: Commit): Steps<InterfaceSidsIntent[]> {
  return listOf(commit, INTERFACE, ({ keys, value }) => ({
    instance: keys[0],
    interface: keys[1],
    sids:
      value &&
      ([4, 6] as const).flatMap((family) =>
        (value['prefix-sid']?.[`ipv${family}`]?.['prefix-sid'] ?? []).map((data) => ({
          family,
          algorithm: data['sr-agent-draft-algorithms:algorithm'],
          sid: data.value,
          absolute: data['value-type'] === 'absolute',
          node: data['node-flag'],
          lastHop: data['last-hop-behavior'],
          origin: () => commit.pathOf(INTERFACE, [...keys, String(data.value)], `prefix-sid/ipv${family}/prefix-sid`),
        })),
      ),
  }));
}

/** Until there is a routing instance, the main database has no place to be shown in. */
/** What BGP-LS tells of is shown even if no routing instance is configured. */
const databasesOf = ({ databases }: Sids, wanted?: string): [instance: string, database: SidDatabase][] =>
  databases
    .all()
    .map(([name, database]): [string, SidDatabase] => [
      name === UNNAMED && databases.heard.size > 0 ? 'default' : name,
      database,
    ])
    .filter(([name]) => name !== UNNAMED && name === (wanted ?? name));

type InstanceRows = [instance: string, rows: SidRows];

async function rowsFor(sids: Sids, query: StateQuery): Promise<InstanceRows[]> {
  const found: InstanceRows[] = [];
  for (const [name, database] of databasesOf(sids, query.keys[0]))
    found.push([name, await sids.rows(database, filterOf(query))]);
  return found;
}

function* instancesOf(
  found: readonly InstanceRows[],
): Iterable<Instance<State<typeof ROW>, readonly [instance: string, ...RowKeys]>> {
  for (const [name, rows] of found) {
    for (const row of rows)
      yield { keys: [name, ...keysOf(row)], value: Object.assign(claimData(row), { used: row.used }) };
  }
}

/** The draft has none for an SRGB collision. Our list of conflicts has them in both sets. */
function notificationOf(alert: SidAlert, reporter: ModelReporter): SidNotification | undefined {
  if (alert.kind === 'srgb-collision') return undefined;
  if (alert.kind === 'collision') {
    const value = collisionData(alert);
    return { type: 'global-sid-collision', value, send: () => reporter.notify(COLLISION, value) };
  }
  const value = outOfRangeData(alert);
  return { type: 'index-out-of-range', value, send: () => reporter.notify(OUT_OF_RANGE, value) };
}

export const draftSide: SidSide = {
  watches: [ROOT, SRLB, ...MAPPINGS, INTERFACE],
  *read(commit, limits) {
    const [srlb] = commit.changes(SRLB);
    return {
      srgbs: readSrgbs(commit),
      srlb: srlb && readRanges('SRLB', SRLB.path, srlb.value?.srlb),
      bindings: (yield* readMappings(commit, MAPPINGS[0], limits)).concat(
        yield* readMappings(commit, MAPPINGS[1], limits),
      ),
      interfaceSids: yield* readInterfaceSids(commit),
    };
  },
  srlbPath: SRLB.path,
  state: (sids) => ({
    blocks: draft.state(`${STATE}/label-blocks`, 'all', ({ keys: [instance] }) =>
      databasesOf(sids, instance).flatMap(([name, { srgb, used }]) =>
        blockData(srgb, used).map((value) => ({ keys: [name] as const, value })),
      ),
    ),
    rows: draft.state(ROW, 'all', async (query) => instancesOf(await rowsFor(sids, query))),
    counter: {
      leaves: FILTERED_LEAVES,
      count: async (query) =>
        (await rowsFor(sids, query)).map(([name, { count }]) => ({ keys: [name], value: { count } })),
    },
  }),
  keysAbove(sids, database) {
    const found = databasesOf(sids).find(([, each]) => each === database);
    return found && [found[0]];
  },
  listsLocalSids: false,
  notificationOf,
  mentions: [
    draft.mention(COLLISION, (event) => [
      draft.mentioned(ROW, [undefined, event['received-target'], event.index]),
      draft.mentioned(ROW, [undefined, event['original-target'], event.index]),
    ]),
    draft.mention(OUT_OF_RANGE, (event) => [
      draft.mentioned(ROW, [undefined, event['received-target'], event['received-index']]),
    ]),
  ],
};
